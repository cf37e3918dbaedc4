//! Calls into Rust without the GIL, and from there back into Python.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use ipmm::threads::Pool;
use ipmm_setup::{Function, Functions};
use numpy::PyArray1;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::arrays::Given;
use crate::failed;

/// How long Ctrl-C may wait.
const PATIENCE: Duration = Duration::from_millis(50);

struct Threads {
    count: Option<usize>,
    /// With the process that started it.
    pool: Option<(u32, Arc<Pool>)>,
}

/// It is locked only under the GIL, and so never during a fork.
static THREADS: Mutex<Threads> = Mutex::new(Threads { count: None, pool: None });

fn pool(_: Python, count: Option<usize>) -> PyResult<Arc<Pool>> {
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    // A forked child has none of the threads, and must not touch their locks.
    std::mem::forget(threads.pool.take_if(|pool| pool.0 != std::process::id()));
    match &threads.pool {
        // The call that has the pool may be waiting for this one, as it does for a callback.
        Some((_, pool)) if count.is_none() && Arc::strong_count(pool) > 1 => {
            Pool::new(Some(1)).map(Arc::new).map_err(failed)
        }
        Some((_, pool)) if count.is_none() => Ok(Arc::clone(pool)),
        _ => {
            let count = count.or(threads.count);
            let pool = Arc::new(Pool::new(count).map_err(failed)?);
            *threads = Threads { count, pool: Some((std::process::id(), Arc::clone(&pool))) };
            Ok(pool)
        }
    }
}

#[pyfunction]
pub(crate) fn set_threads(py: Python, count: usize) -> PyResult<()> {
    pool(py, Some(count)).map(drop)
}

fn on<T: Send>(pool: &Pool, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(|| pool.install(work))).unwrap_or_else(|payload| {
        Err(payload.downcast::<PyErr>().map(|error| *error).unwrap_or_else(|payload| {
            let text = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(payload.downcast_ref().copied());
            PyRuntimeError::new_err(format!("this is a bug in ipmm: {}", text.unwrap_or("a panic")))
        }))
    })
}

/// Does work that is short, or cannot be stopped.
pub(crate) fn call<T: Send>(py: Python, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    let pool = pool(py, None)?;
    py.detach(|| on(&pool, work))
}

/// Takes steps until one says that it was the last, and looks for Ctrl-C between them.
pub(crate) fn call_in_steps(
    py: Python,
    mut step: impl FnMut() -> PyResult<bool> + Send,
) -> PyResult<()> {
    loop {
        let start = Instant::now();
        let some_steps = || {
            while !step()? {
                if start.elapsed() > PATIENCE {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        if call(py, some_steps)? {
            return Ok(());
        }
        py.check_signals()?;
    }
}

/// Makes something new. On Ctrl-C the work is left to end by itself, and its result is dropped.
pub(crate) fn build<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (pool, (sender, mut receiver)) = (pool(py, None)?, channel());
    std::thread::Builder::new().spawn(move || {
        let outcome = on(&pool, work);
        // The next call must find the pool free.
        drop(pool);
        _ = sender.send(outcome);
    })?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(PATIENCE)) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => {
                // The next call must not queue behind this one.
                py.check_signals().inspect_err(|_| {
                    THREADS.lock().unwrap_or_else(PoisonError::into_inner).pool = None
                })?
            }
            Err(error) => return Err(failed(error)),
        }
    }
}

/// An exception unwinds as a panic does, which leaves a mesh as it was, and [`on`] raises it again.
pub(crate) fn functions(callables: Vec<(String, Py<PyAny>)>) -> Functions {
    let wrap = |callable: Py<PyAny>| -> Function {
        Arc::new(move |rows, width, time, results| {
            let outcome = Python::try_attach(|py| {
                let answer = callable.bind(py).call1((
                    PyArray1::from_slice(py, rows),
                    width,
                    time,
                    results.len(),
                ))?;
                let answer: Given<f64> = answer.extract()?;
                results
                    .iter_mut()
                    .zip(answer.as_array())
                    .for_each(|(result, value)| *result = *value);
                Ok(())
            });
            if let Err(error) = outcome.unwrap_or_else(|| Err(failed("Python is shutting down"))) {
                resume_unwind(Box::<PyErr>::new(error));
            }
        })
    };
    callables.into_iter().map(|(key, callable)| (key, wrap(callable))).collect()
}
