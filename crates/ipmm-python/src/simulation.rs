//! A case that runs in memory.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use ipmm::Field;
use ipmm::fem::Nodal;
use ipmm::mesh::FieldMesh;
use ipmm_case::embedded::{Input, Running};
use ipmm_setup::AnyCase;
use pyo3::prelude::*;

use crate::arrays::{Array, Given, copied, rows};
use crate::calls::{build, call, call_in_steps, functions};
use crate::mesh::Mesh;
use crate::{Any, failed};

/// The lock is never taken: it only tells Python that one thread at a time has the case.
#[pyclass(module = "ipmm._ipmm")]
pub(crate) struct Simulation(Mutex<Running>);

/// Each field's name, width and values.
type Named = Vec<(String, usize, Array)>;
type Callables = Vec<(String, Py<PyAny>)>;

fn named(fields: Vec<Field>) -> Named {
    fields
        .into_iter()
        .map(|field| (field.name, field.width, Array::Numbers(field.values)))
        .collect()
}

fn flat<const D: usize>(nodal: Nodal<D>) -> ([Array; 3], Named) {
    let mesh = [
        Array::of_points(&nodal.points),
        Array::of_indices(&nodal.cells),
        Array::of_indices(&nodal.phases),
    ];
    (
        mesh,
        named(
            nodal
                .fields
                .into_iter()
                .map(|field| Field::new(field.name, field.width, field.values))
                .collect(),
        ),
    )
}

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
    fn new(py: Python, text: String, callables: Callables) -> PyResult<Self> {
        Self::of(py, Input::Text(text, functions(callables)))
    }

    #[staticmethod]
    fn named(py: Python, path: PathBuf) -> PyResult<Self> {
        Self::of(py, Input::Named(path))
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        Self::of(py, Input::Checkpoint(path))
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: Vec<u8>, callables: Callables) -> PyResult<Self> {
        Self::of(py, Input::Bytes(bytes, functions(callables)))
    }

    fn dump(&mut self, py: Python) -> PyResult<Vec<u8>> {
        let running = self.running();
        call(py, || running.to_bytes().map_err(failed))
    }

    fn write(&mut self, py: Python, path: PathBuf, overwrite: bool) -> PyResult<()> {
        let running = self.running();
        call(py, || running.write(&path, overwrite).map_err(failed))
    }

    fn set(&mut self, py: Python, key: &str, value: &str) -> PyResult<()> {
        let running = self.running();
        call(py, || running.set(key, value).map_err(failed))
    }

    fn dimension(&mut self) -> usize {
        if matches!(self.running().case(), AnyCase::D2(_)) { 2 } else { 3 }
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

    fn fields(&mut self, py: Python) -> PyResult<Named> {
        let running = self.running();
        call(py, move || Ok(named(running.fields())))
    }

    fn sample(&mut self, py: Python, points: Given<f64>) -> PyResult<[Named; 2]> {
        let (running, points) = (self.running(), copied(&points));
        call(py, move || match running.case() {
            AnyCase::D2(case) => Ok(case.simulation.sample(rows(&points)?).map(named)),
            AnyCase::D3(case) => Ok(case.simulation.sample(rows(&points)?).map(named)),
        })
    }

    fn nodal(&mut self, py: Python) -> PyResult<Option<([Array; 3], Named)>> {
        let running = self.running();
        call(py, move || match running.case() {
            AnyCase::D2(case) => Ok(case.simulation.nodal().map(flat)),
            AnyCase::D3(case) => Ok(case.simulation.nodal().map(flat)),
        })
    }

    fn tables(&mut self, py: Python) -> PyResult<[Vec<(String, Array)>; 2]> {
        let running = self.running();
        let arrays = |table: Vec<(String, Vec<f64>)>| {
            table.into_iter().map(|(name, column)| (name, Array::Numbers(column))).collect()
        };
        call(py, move || Ok(running.tables().map(arrays)))
    }
}
