//! Floating-point geometry for ipmm's own crates, which pin its version. Only what those re-export is stable.
//! Signs that decide topology come from `ipmm-predicates`.
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
#![allow(missing_docs, reason = "no user reads these pages")]

mod amount;
mod box_tree;
mod brief;
mod cell_mesh;
mod conjugate_gradients;
mod exact_sum;
mod facets;
mod lanes;
mod matrix;
mod measures;
mod partition;
mod precompiled;
mod prefetch;
mod simd;
mod simplex;
mod sort;
mod spheres;
mod vector;
mod velocity;
mod wall;

pub use amount::Amount;
pub use box_tree::{Bounds, BoxTree};
pub use brief::Brief;
pub use cell_mesh::{CellMesh, Phase};
pub use conjugate_gradients::ConjugateGradients;
pub use exact_sum::ExactSum;
pub use facets::{CellFacet, cell_facets};
pub use lanes::{cross, dot, length, mean};
pub use matrix::{Matrix, NormalEquations, determinant, outer, solve};
pub use measures::{
    area_normal, centroid, corners_of, distance_to_simplex, factorial, foot_on_simplex,
    hat_gradient, is_odd, revolution, signed_volume, squared_spokes, with_hoop_curvature,
};
pub use partition::Partition;
pub use precompiled::same_type;
pub use prefetch::{LOOKAHEAD, prefetch};
pub use simd::with_simd;
pub use simplex::Simplex;
pub use sort::{sort_by, sort_by_key};
pub use spheres::{circumsphere, minimum_covering_sphere};
pub use vector::{Direction, Vector, direction, distance, squared_distance};
pub use velocity::VelocityField;
pub use wall::{WALL_EDGE, WallPlanes};
