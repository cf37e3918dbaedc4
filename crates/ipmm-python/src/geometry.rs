//! Backgrounds and shapes, which are described as in case files.

use std::sync::Arc;

use ipmm::mesh;
use ipmm_setup::{CaseFile, Functions};
use pyo3::prelude::*;

use crate::arrays::{Array, Given, copied, rows};
use crate::calls::{build, call};
use crate::samples::{Axis, interpolant};
use crate::stored::{from_bytes, to_bytes};
use crate::{Any, either, failed};

#[pyclass(module = "ipmm._ipmm", frozen)]
pub(crate) struct Background(pub(crate) Arc<Any<mesh::Background<2>, mesh::Background<3>>>);

#[pymethods]
impl Background {
    #[new]
    fn new(py: Python, text: String) -> PyResult<Self> {
        let file = CaseFile::generated(text, Functions::new());
        let read = move || match file.background()? {
            Some(plane) => Ok(Some(Any::D2(plane))),
            None => file.background().map(|space| space.map(Any::D3)),
        };
        let background = build(py, move || {
            read().map_err(failed)?.ok_or_else(|| failed("the file has changed while it was read"))
        })?;
        Ok(Self(Arc::new(background)))
    }

    #[staticmethod]
    fn from_bytes(py: Python, dimension: usize, bytes: Vec<u8>) -> PyResult<Self> {
        from_bytes(py, dimension, bytes).map(Arc::new).map(Self)
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        call(py, || either!(&*self.0, own => to_bytes(own)))
    }

    fn dimension(&self) -> usize {
        either!(&*self.0, background => background.points()[0].len())
    }
}

#[pyclass(module = "ipmm._ipmm", frozen)]
pub(crate) struct Shape(pub(crate) Arc<Any<mesh::Shape<2>, mesh::Shape<3>>>);

fn of_arrays<const D: usize>(
    points: &[f64],
    facets: &[u32],
    h: Option<f64>,
    is_open: bool,
) -> PyResult<mesh::Shape<D>> {
    let build = if is_open { mesh::Shape::sheet } else { mesh::Shape::new };
    let shape = build(rows(points)?.to_vec(), rows(facets)?.to_vec()).map_err(failed)?;
    let shape = shape.with_sharp_angle(mesh::Shape::<D>::SHARP_ANGLE);
    h.map(|h| shape.remeshed(h).map_err(failed)).unwrap_or(Ok(shape))
}

#[pymethods]
impl Shape {
    #[new]
    fn new(
        py: Python,
        dimension: usize,
        text: String,
        samples: Option<(Given<f64>, Vec<Axis>)>,
    ) -> PyResult<Self> {
        let level_set = samples.map(|(values, axes)| {
            ("interface.level_set".into(), interpolant(copied(&values), axes))
        });
        let file = CaseFile::generated(text, level_set.into_iter().collect());
        let read = move || match dimension {
            2 => file.shape().map(Any::D2),
            _ => file.shape().map(Any::D3),
        };
        build(py, move || read().map_err(failed)).map(|shape| Self(Arc::new(shape)))
    }

    #[staticmethod]
    fn of_arrays(
        py: Python,
        dimension: usize,
        points: Given<f64>,
        facets: Given<u32>,
        h: Option<f64>,
        is_open: bool,
    ) -> PyResult<Self> {
        let (points, facets) = (copied(&points), copied(&facets));
        let read = move || match dimension {
            2 => of_arrays(&points, &facets, h, is_open).map(Any::D2),
            _ => of_arrays(&points, &facets, h, is_open).map(Any::D3),
        };
        build(py, read).map(|shape| Self(Arc::new(shape)))
    }

    #[staticmethod]
    fn from_bytes(py: Python, dimension: usize, bytes: Vec<u8>) -> PyResult<Self> {
        from_bytes(py, dimension, bytes).map(Arc::new).map(Self)
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        call(py, || either!(&*self.0, own => to_bytes(own)))
    }

    fn union(&self, py: Python, other: &Self) -> PyResult<Self> {
        let pair = ((*self.0).clone(), (*other.0).clone());
        let unite = || match pair {
            (Any::D2(one), Any::D2(other)) => one.union(other).map(Any::D2).map_err(failed),
            (Any::D3(one), Any::D3(other)) => one.union(other).map(Any::D3).map_err(failed),
            _ => Err(failed("one shape has dimension 2 and the other 3")),
        };
        build(py, unite).map(|shape| Self(Arc::new(shape)))
    }

    #[staticmethod]
    fn layered(py: Python, bodies: Vec<(PyRef<Self>, u16)>) -> PyResult<Self> {
        let (mut planar, mut spatial) = (Vec::new(), Vec::new());
        for (shape, phase) in bodies {
            match &*shape.0 {
                Any::D2(shape) => planar.push((shape.clone(), phase)),
                Any::D3(shape) => spatial.push((shape.clone(), phase)),
            }
        }
        let layer = move || match (planar.len(), spatial.len()) {
            (_, 0) => mesh::Shape::layered(&planar).map(Any::D2).map_err(failed),
            (0, _) => mesh::Shape::layered(&spatial).map(Any::D3).map_err(failed),
            _ => Err(failed("one shape has dimension 2 and another 3")),
        };
        build(py, layer).map(|shape| Self(Arc::new(shape)))
    }

    fn arrays(&self) -> (Array, Array) {
        either!(&*self.0, shape => (Array::of_points(shape.points()), Array::of_indices(shape.facets().as_flattened())))
    }
}
