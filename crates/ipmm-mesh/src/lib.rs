//! A Delaunay mesh that follows a sharp moving interface and carries cell data.
//!
//! ```
//! use ipmm_mesh::{Background, Shape};
//!
//! let background = Background::in_box([0.0; 2], [1.0; 2], 0.05)?;
//! let circle = Shape::sphere([0.5; 2], 0.25, 0.02)?;
//! assert!(circle.points().len() < background.points().len());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod background;
#[allow(dead_code)]
mod geometry;
#[allow(dead_code)]
mod shape;

pub use background::{Background, BackgroundError};
pub use shape::{Phase, Shape, ShapeError};
