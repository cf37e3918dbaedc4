//! Arrays on their way to and from Python. All are copies, so none can dangle or change during a call.

use numpy::{Element, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::failed;

pub(crate) type Given<'py, T> = PyReadonlyArray1<'py, T>;

pub(crate) enum Array {
    Numbers(Vec<f64>),
    Indices(Vec<i32>),
}

impl Array {
    pub(crate) fn of_points<const D: usize>(points: &[[f64; D]]) -> Self {
        Self::Numbers(points.as_flattened().to_vec())
    }

    /// A mesh has fewer than 2³¹ of anything.
    pub(crate) fn of_indices<T: Copy + Into<i64>>(indices: &[T]) -> Self {
        Self::Indices(indices.iter().map(|&index| index.into() as i32).collect())
    }
}

impl<'py> IntoPyObject<'py> for Array {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(match self {
            Self::Numbers(numbers) => PyArray1::from_vec(py, numbers).into_any(),
            Self::Indices(indices) => PyArray1::from_vec(py, indices).into_any(),
        })
    }
}

pub(crate) fn copied<T: Element + Copy>(array: &Given<T>) -> Vec<T> {
    array.as_array().to_vec()
}

pub(crate) fn rows<T, const D: usize>(flat: &[T]) -> PyResult<&[[T; D]]> {
    match flat.as_chunks() {
        (rows, []) => Ok(rows),
        _ => Err(failed(format_args!("{} numbers do not make rows of {D}", flat.len()))),
    }
}

pub(crate) fn unknown(name: &str) -> PyErr {
    pyo3::exceptions::PyKeyError::new_err(name.to_owned())
}
