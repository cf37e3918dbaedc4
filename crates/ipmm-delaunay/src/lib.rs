//! Exact, fully dynamic Delaunay triangulations in 2 to 6 dimensions.
//!
//! ```
//! use ipmm_delaunay::Triangulation;
//!
//! let square = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
//! let (mut mesh, corners) = Triangulation::from_points(&square)?;
//! let centre = mesh.insert([0.5, 0.5], None)?;
//! assert_eq!(mesh.cell_count(), 4);
//!
//! mesh.move_interior(&[(centre, [0.3, 0.4])])?;
//! mesh.remove(corners[0])?;
//! assert_eq!(mesh.nearest_vertex([0.0, 0.0], None)?, Some(centre));
//! assert!(mesh.validate().is_valid());
//! # Ok::<(), ipmm_delaunay::Error>(())
//! ```
//!
//! The cells are a function of the point set alone, whatever operations led to it. An operation
//! that fails changes nothing.
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod edit;
mod error;
mod handles;
mod motion;
mod query;
mod store;
#[cfg(feature = "serde")]
mod stored;
mod triangulation;

pub use error::Error;
pub use handles::{Cell, Facet, Vertex, VertexId};
pub use query::locate::Location;
pub use query::validate::{Fault, Report};
pub use triangulation::Triangulation;
