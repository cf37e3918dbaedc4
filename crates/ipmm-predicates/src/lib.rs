//! Exact geometric signs for `f64` points in any dimension.
//!
//! ```
//! use ipmm_predicates::{Sign, in_sphere, orientation};
//!
//! let triangle = [[0.0, 0.0], [1e-200, 0.0], [0.0, 1e-200]];
//! assert_eq!(orientation(&triangle), Sign::Positive);
//! assert_eq!(in_sphere(&triangle, &[1e-200, 1e-200]), Sign::Zero);
//! ```
//!
//! Every answer is exact for all finite coordinates. A floating-point filter decides nearly every
//! call, and integer arithmetic the rest. The sign for a NaN or infinite coordinate is unspecified.

mod big;
mod determinant;
mod distance;
mod exact;
mod filter;
mod gram;
mod screen;
mod sign;
mod simplex;
mod wide;

pub use distance::compare_distances;
pub use gram::{are_independent, in_gabriel_sphere};
pub use sign::Sign;
pub use simplex::{in_sphere, in_sphere_perturbed, orientation};

// For the inner loops of `ipmm-delaunay`, and no stable API.
#[doc(hidden)]
pub mod quick;
#[doc(hidden)]
pub use screen::Screen;
