//! Implicit finite elements on a mesh whose facets hold a moving interface: viscous two-phase flow, and
//! melting and freezing. In 2D, axisymmetric or not, and in 3D.
//!
//! The mesh is anything that implements [`CellMesh`], and the whole state is a row of numbers for each
//! of its cells. A [`Step`] says where the interface goes, and fills the rows of the mesh that has
//! followed it. `ipmm::Implicit` does that for a `MovingMesh`.
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod algebra;
mod control;
mod equation;
mod error;
mod heat;
mod navier_stokes;
mod problem;
mod space;
mod state;
mod step;
mod volume;

pub use error::Error;
pub use heat::{Conductor, Heat, HeatBoundary};
pub use ipmm_geometry::{CellMesh, Phase};
pub use navier_stokes::{FlowBoundary, NavierStokes, ViscousFluid};
pub use problem::{Problem, Quantity, Step};
pub use space::{Elements, WallPoint};
