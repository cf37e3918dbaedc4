//! File formats and pictures for ipmm, on plain arrays and iterators.
//!
//! ```
//! use ipmm_io::{PointTable, Vtu};
//!
//! let table = PointTable::parse(b"x;y\n0;0\n1,5;0\n0;1,5\n")?;
//! let points = table.points::<2>().expect("two columns");
//! assert_eq!(points[1], [1.5, 0.0]);
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("triangle.vtu");
//! Vtu::new(3, points.iter().copied())
//!     .cells(1, 3, [0, 1, 2])
//!     .cell_field("pressure", 1, [101.3])
//!     .write(&path)?;
//! # Ok::<(), ipmm_io::Error>(())
//! ```
//!
//! Readers check every count against the size of the file before they allocate. Writers replace
//! their file atomically, so a reader never sees half of one.
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod checkpoint;
mod error;
mod file;
mod formula;
mod msh;
mod picture;
mod points;
mod scanner;
mod surface;
mod text;
mod vtk;

pub use checkpoint::Checkpoint;
pub use error::{Error, ErrorKind, Place};
pub use file::write_atomically;
pub use formula::Formula;
#[doc(hidden)]
pub use formula::Program;
pub use msh::{ElementBlock, Msh, PhysicalGroup, write_msh};
#[doc(hidden)]
pub use msh::{FacetGroup, write_msh_with_groups};
pub use picture::{Picture, Scene, plot, write_gif};
pub use points::PointTable;
pub use surface::{Polylines, Surface, SurfaceFormat, write_obj, write_stl};
pub use text::{likely_name, read_text};
pub use vtk::{Vtu, write_pvd};

/// Files hold three coordinates whatever the dimension.
fn in_space<const D: usize>(point: [f64; D]) -> [f64; 3] {
    std::array::from_fn(|axis| if axis < D { point[axis] } else { 0.0 })
}
