//! Closed curves and surfaces: simple solids, level sets and CAD files, checked exactly and meshed
//! to a wanted size.
//!
//! ```
//! use ipmm_shape::Shape;
//!
//! let cube = Shape::cuboid([0.0; 3], [1.0; 3], 0.25)?;
//! let hollow = cube.union(Shape::sphere([0.5; 3], 0.3, 0.1)?)?;
//! assert_eq!(hollow.corners().len(), 8);
//! assert!(hollow.sides().contains(&[2, 1]));
//! # Ok::<(), ipmm_shape::ShapeError>(())
//! ```
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

// For `ipmm-mesh`, and no stable API.
#[doc(hidden)]
pub mod complex;
mod crossing;
mod curvature;
mod error;
mod features;
mod groups;
mod hypersphere;
mod labelled;
mod layers;
mod level_set;
mod nesting;
mod remesh;
mod shape;
mod solids;
mod soup;
mod sphere;
#[cfg(feature = "serde")]
mod stored;
mod topology;
mod voronoi;
mod winding;

pub use error::ShapeError;
pub use shape::{Phase, Shape};
use shape::{closed_chain, cone_volume};
#[doc(hidden)]
pub use {
    crossing::crossing_pairs,
    curvature::normals_and_curvature,
    winding::{PhaseFinder, winding_number},
};
