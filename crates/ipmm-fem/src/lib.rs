//! Implicit finite elements on a mesh whose facets hold a moving interface: viscous two-phase flow, and
//! melting and freezing. In 2D, axisymmetric or not, and in 3D.
//!
//! The mesh is anything that implements [`CellMesh`]. A [`Solver`] owns the solution of a [`Problem`] on it: it
//! says where the interface goes in a step, and carries the solution to the mesh that has followed. `ipmm::Implicit`
//! does that for a `MovingMesh`. A [`Term`] adds to either equation.
//!
//! | part | is | does not know |
//! |---|---|---|
//! | `space`, `field` | nodes and bases, and named values on them | equations |
//! | `forms` | terms that add to the system of one block | other terms |
//! | `block` | the assembly and solution of such a system | which terms |
//! | `navier_stokes`, `heat` | the fields and forms of an equation, and what it conserves | the method in time |
//! | `stepper`, `control` | stages, the predicted mesh, and the length of a step | which physics |
//! | `remap` | from one mesh to the next | the step |
//! | `algebra` | sparse matrices and their solvers | meshes |
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod algebra;
mod block;
mod control;
mod error;
mod field;
mod forms;
mod heat;
mod navier_stokes;
mod output;
mod physics;
mod problem;
mod remap;
mod rows;
mod solver;
mod space;
mod stage;
mod state;
mod stepper;
#[cfg(test)]
mod testing;

pub use error::Error;
pub use forms::{CellPoint, Coefficients, Term};
pub use heat::{Conductor, Heat, HeatBoundary};
pub use ipmm_geometry::{Amount, CellMesh, Phase};
pub use navier_stokes::{FlowBoundary, NavierStokes, ViscousFluid};
pub use output::{Nodal, Quantity};
pub use problem::{Problem, Step};
pub use solver::{Solved, Solver};
pub use space::{Elements, WallPoint};
