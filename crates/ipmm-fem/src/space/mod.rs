//! Quadratic elements on a fitted mesh.

mod basis;
mod cell;
mod elements;
mod front;
mod outline;
mod rim;
#[cfg(test)]
mod tests;
mod wall;

pub(crate) use basis::{
    Barycentric, MAX_NODES, MAX_POINTS, QuadraturePoint, basis, edges, nodes, rule,
};
pub(crate) use cell::{CellGeometry, CellMatrix, FacetGeometry, Gradients};
pub use elements::Elements;
pub(crate) use elements::{Cell, Side};
pub(crate) use front::Front;
pub(crate) use rim::{Contact, Rim};
pub use wall::WallPoint;
pub(crate) use wall::{MeshMotion, Tangents};
