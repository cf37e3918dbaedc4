//! Finite volumes for conservation laws on triangles and tetrahedra, with a sharp interface that
//! the solution moves.
//!
//! A [`Problem`] joins an [`Equation`] for the bulk, an [`InterfaceLaw`] and the [`Boundary`]
//! conditions. A [`Solver`] advances it on any mesh that implements [`CellMesh`], and says where
//! the interface vertices go. Moving them, and remeshing, is up to the mesh.
//!
//! ```
//! use ipmm_fv::{Advection, Boundary, Carried, CellMesh, Order, Phase, Problem, Solver};
//!
//! /// The unit square, cut along a diagonal.
//! struct Square;
//!
//! impl CellMesh<2> for Square {
//!     fn cell_slots(&self) -> usize { 2 }
//!     fn phase(&self, _cell: usize) -> Option<Phase> { Some(0) }
//!     fn vertex(&self, cell: usize, corner: usize) -> usize { [[0, 1, 2], [3, 2, 1]][cell][corner] }
//!     fn neighbour(&self, cell: usize, corner: usize) -> Option<usize> { (corner == 0).then_some(1 - cell) }
//!     fn position(&self, vertex: usize) -> [f64; 2] { [(vertex % 2) as f64, (vertex / 2) as f64] }
//! }
//!
//! let problem = Problem::new(Advection::steady(|_| [1.0, 0.0]), Carried)
//!     .with_boundary(|_| Boundary::Inflow(1.0))
//!     .with_order(Order::First);
//! let mut solver = Solver::new(problem);
//! solver.load(&Square)?;
//! let mut u = [0.0, 0.0];
//! solver.advance(&mut u, 0.0, 0.25)?;
//! assert_eq!(u, [0.5, 0.0]);
//! # Ok::<(), ipmm_fv::Error>(())
//! ```
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod equation;
mod error;
mod grid;
mod law;
mod parallel;
mod part;
mod peers;
mod problem;
mod solver;
mod space;
mod state;
mod time;

pub use equation::{
    Advection, Burgers, Equation, EquationOfState, Euler, Face, Fluid, Isothermal, IsothermalFluid,
    Scalar, StiffenedGas, VanDerWaals,
};
pub use error::Error;
pub use ipmm_geometry::{CellMesh, Phase};
pub use law::{
    Carried, Contact, InterfaceLaw, Jump, Nonclassical, PhaseBoundary, PhaseStates, Shock,
    Transparent,
};
#[doc(hidden)]
pub use part::{Part, Region};
pub use problem::{Boundary, Order, Problem};
pub use solver::Solver;
#[doc(hidden)]
pub use space::Limit;
pub use state::State;
