//! The compiled part of the Python package. It takes and gives flat arrays, and `python/ipmm` makes them convenient.
#![cfg(feature = "extension")]

// An exception in a callback unwinds through the step that it interrupts.
#[cfg(panic = "abort")]
compile_error!("build with maturin, or with `--config 'profile.release.panic=\"unwind\"'`");

mod arrays;
mod calls;
mod delaunay;
mod geometry;
mod mesh;
mod samples;
mod simulation;
mod stored;

use std::ffi::OsString;

use pyo3::prelude::*;

pyo3::create_exception!(
    ipmm,
    Error,
    pyo3::exceptions::PyValueError,
    "Bad input, or a step that cannot be taken. Nothing has changed."
);

fn failed(cause: impl std::fmt::Display) -> PyErr {
    Error::new_err(cause.to_string())
}

/// A value of a type that is generic over the dimension.
#[derive(Clone)]
enum Any<Plane, Space> {
    D2(Plane),
    D3(Space),
}

/// Evaluates the same expression for either dimension.
macro_rules! either {
    ($any:expr, $value:ident => $body:expr) => {
        match $any {
            $crate::Any::D2($value) => $body,
            $crate::Any::D3($value) => $body,
        }
    };
}
use either;

#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| ipmm_cli::main(arguments))
}

#[pymodule(gil_used = true)]
fn _ipmm(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(calls::set_threads, module)?)?;
    module.add_class::<delaunay::Delaunay>()?;
    module.add_class::<geometry::Background>()?;
    module.add_class::<geometry::Shape>()?;
    module.add_class::<mesh::Compact>()?;
    module.add_class::<mesh::Mesh>()?;
    module.add_class::<simulation::Simulation>()
}
