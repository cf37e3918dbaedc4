//! A Delaunay mesh that follows a sharp moving interface and carries cell data.
//!
//! ```
//! use ipmm_mesh::{Background, MovingMesh, Settings, Shape};
//!
//! let background = Background::in_box([0.0; 2], [1.0; 2], 0.05)?;
//! let circle = Shape::sphere([0.3, 0.5], 0.2, 0.03)?;
//! let mut mesh = MovingMesh::new(&background, &circle, Settings::accurate())?;
//! mesh.set_cell_data(1, |cell, row| row[0] = if cell.phase == 1 { 1000.0 } else { 1.0 });
//!
//! let targets: Vec<_> = mesh.interface().points().iter().map(|&[x, y]| [x + 0.4, y]).collect();
//! mesh.move_interface(&targets)?;
//!
//! assert!(mesh.validate().is_valid());
//! assert!((mesh.integrals(1)[0] - 1000.0 * circle.volume()).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The method is that of M. Alkämper, J. Magiera and C. Rohde, *An Interface Preserving Moving Mesh
//! in Multiple Space Dimensions*, called "the paper" here. Its six algorithms are methods of
//! [`MovingMesh`] under the same names.
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

// From the top down: no part imports one above it.
mod named;

mod mesh;

mod algorithms;

mod fields;

mod resolution;

mod contact;

mod embedding;

mod remesh;

mod bulk;

mod surface;

#[cfg(feature = "serde")]
mod stored;

mod error;

pub use algorithms::{Conserved, Costs};
pub use bulk::{Background, BackgroundError};
pub use error::Error;
pub use fields::{Average, BEHIND_WALL, Change, Projection, Simplices, Stencil, Transfer};
pub use ipmm_delaunay::{self as delaunay, Cell, Facet, Triangulation, Vertex, VertexId};
pub use ipmm_geometry::CellMesh;
pub use ipmm_shape::{Phase, Shape, ShapeError};
pub use mesh::{CellInfo, Fault, Interface, MovingMesh, Report};
pub use named::{CompactMesh, FieldError, FieldKind, FieldMesh};
pub use remesh::{Indicator, Route, Settings, Surroundings, Thresholds, Topology};
pub use resolution::Quality;
pub use surface::{Event, EventKind};
