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

mod build;
mod cells;
mod cone;
mod curve;
mod edit;
mod error;
mod face_map;
mod flat;
mod flip;
mod handles;
mod insert;
mod locate;
mod motion;

mod polygon;
mod polyhedron;
mod prefetch;
mod recheck;
mod refill;
mod remove;
mod reorder;
mod signs;
mod simplex;
mod star;
#[cfg(feature = "serde")]
mod stored;
mod transaction;
mod triangulation;
mod validate;
mod vertices;
mod walks;
mod watch;

pub use error::Error;
pub use handles::{Cell, Facet, Vertex, VertexId};
pub use locate::Location;
pub use triangulation::Triangulation;
pub use validate::{Fault, Report};
