//! A case that runs in memory.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use ipmm::mesh::FieldMesh;
use ipmm_case::embedded::{Input, Running};
use ipmm_setup::AnyCase;
use pyo3::prelude::*;

use crate::arrays::Array;
use crate::calls::{build, call, call_in_steps, functions};
use crate::mesh::Mesh;
use crate::{Any, failed};

/// The lock is never taken: it only tells Python that one thread at a time has the case.
#[pyclass(module = "ipmm._ipmm")]
pub(crate) struct Simulation(Mutex<Running>);

impl Simulation {
    fn of(py: Python, input: Input) -> PyResult<Self> {
        build(py, || Running::new(input).map_err(failed)).map(|running| Self(Mutex::new(running)))
    }

    fn running(&mut self) -> &mut Running {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, text: String, callables: Vec<(String, Py<PyAny>)>) -> PyResult<Self> {
        Self::of(py, Input::Text(text, functions(callables)))
    }

    #[staticmethod]
    fn named(py: Python, path: PathBuf) -> PyResult<Self> {
        Self::of(py, Input::Named(path))
    }

    fn run(&mut self, py: Python, until: f64, is_one_step: bool) -> PyResult<()> {
        let running = self.running();
        call_in_steps(py, || {
            running
                .step(until)
                .map(|()| is_one_step || running.progress().time >= until)
                .map_err(failed)
        })
    }

    fn progress(&mut self) -> (f64, u64, f64) {
        let running = self.running();
        (running.progress().time, running.progress().steps, running.end())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.running().take_warnings()
    }

    fn mesh(&mut self, py: Python) -> PyResult<Mesh> {
        let running = self.running();
        call(py, move || match running.case() {
            AnyCase::D2(case) => Ok(Mesh(Any::D2(FieldMesh::new(case.simulation.mesh().clone())))),
            AnyCase::D3(case) => Ok(Mesh(Any::D3(FieldMesh::new(case.simulation.mesh().clone())))),
        })
    }

    fn fields(&mut self, py: Python) -> PyResult<Vec<(String, usize, Array)>> {
        let running = self.running();
        call(py, move || {
            Ok(running
                .fields()
                .into_iter()
                .map(|field| (field.name, field.width, Array::Numbers(field.values)))
                .collect())
        })
    }

    fn history(&mut self, py: Python) -> PyResult<Vec<(String, Array)>> {
        let running = self.running();
        call(py, move || {
            Ok(running
                .history()
                .into_iter()
                .map(|(name, column)| (name, Array::Numbers(column)))
                .collect())
        })
    }
}
