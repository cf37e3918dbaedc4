//! Quadratic elements on a fitted mesh.

mod basis;
mod cell;
mod elements;
mod front;
mod locate;
mod wall;

pub(crate) use basis::{MAX_NODES, nodes, rule};
pub(crate) use cell::CellGeometry;
pub use elements::Elements;
pub(crate) use elements::{Cell, Side};
pub(crate) use front::Front;
pub(crate) use locate::Locator;
pub use wall::WallPoint;
pub(crate) use wall::{MeshMotion, Tangents};
