//! Building, inserting, removing and flipping.

pub(crate) mod build;
pub(crate) mod cone;
pub(crate) mod curve;
pub(crate) mod face_map;
pub(crate) mod flip;
pub(crate) mod insert;
pub(crate) mod polygon;
pub(crate) mod polyhedron;
pub(crate) mod refill;
pub(crate) mod remove;
