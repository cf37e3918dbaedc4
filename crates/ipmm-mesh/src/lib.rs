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

mod adapt;
mod background;
mod box_tree;
mod bulk;
mod change;
mod clearing;
mod coarsen;
mod conform;
mod costs;
mod data;
mod error;
mod gaps;
mod geometry;
mod grid;
mod homes;
mod indicator;
mod interface;
mod mesh;
mod motion;
mod partition;
mod phases;
mod recover;
mod refine;
mod settings;

mod shape;
mod sites;
#[cfg(feature = "serde")]
mod stored;
mod sync;
mod transaction;
mod transfer;
mod untangle;
mod validate;

pub use background::{Background, BackgroundError};
pub use change::Change;
pub use costs::Costs;
pub use data::CellInfo;
pub use error::Error;
pub use indicator::{Indicator, Surroundings};
pub use interface::Interface;
pub use ipmm_delaunay::{self as delaunay, Cell, Facet, Triangulation, Vertex, VertexId};
pub use mesh::MovingMesh;
#[doc(hidden)]
pub use motion::Sweep;
pub use settings::{Route, Settings, Thresholds};
pub use shape::{Phase, Shape, ShapeError};
pub use transfer::{Average, Projection, Simplices, Stencil, Transfer};
pub use validate::{Fault, Report};
