//! Values as the bytes of a pickle.

use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::calls::build;
use crate::{Any, failed};

pub(crate) fn damaged() -> PyErr {
    failed("the stored object is damaged, or from a newer ipmm")
}

pub(crate) fn to_bytes(value: &impl Serialize) -> PyResult<Vec<u8>> {
    postcard::to_stdvec(value).map_err(failed)
}

pub(crate) fn from_bytes<Plane, Space>(
    py: Python,
    dimension: usize,
    bytes: Vec<u8>,
) -> PyResult<Any<Plane, Space>>
where
    Plane: DeserializeOwned + Send + 'static,
    Space: DeserializeOwned + Send + 'static,
{
    let read = move || match dimension {
        2 => postcard::from_bytes(&bytes).map(Any::D2),
        _ => postcard::from_bytes(&bytes).map(Any::D3),
    };
    build(py, move || read().map_err(|_| damaged()))
}
