//! Linear systems of saddle-point form. Nothing here knows a mesh.

mod conjugate_gradients;
mod factors;
mod gmres;
mod multigrid;
mod saddle;
mod sparse;

pub(crate) use conjugate_gradients::conjugate_gradients;
pub(crate) use factors::Factors;
pub(crate) use saddle::{Constraint, Method, Saddle, Schur, Solution};
pub(crate) use sparse::Sparse;
