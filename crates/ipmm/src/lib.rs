//! Simulations with a sharp moving interface. This crate holds the time loop, and re-exports the
//! crates below it, so one dependency is enough.
//!
//! ```
//! use ipmm::mesh::{Background, MovingMesh, Settings, Shape};
//! use ipmm::{Advected, Integrator, Simulation};
//!
//! let background = Background::in_box([-1.0, -1.0], [1.0, 1.0], 0.1)?;
//! let circle = Shape::sphere([0.5, 0.0], 0.25, 0.05)?;
//! let mesh = MovingMesh::new(&background, &circle, Settings::accurate())?;
//! let rotation = Advected::new(|[x, y]: [f64; 2], _time| [-y, x], Integrator::RungeKutta4);
//!
//! let mut simulation = Simulation::new(mesh, rotation);
//! simulation.run(std::f64::consts::PI)?;
//! assert!(simulation.mesh().interface().points().iter().all(|p| p[0] < -0.24));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod advected;
mod books;
mod collapse;
mod dynamics;
mod error;
mod flow;
mod implicit;
mod normal_motion;
#[doc(hidden)]
pub mod prebuilt;
mod progress;
mod simulation;
#[cfg(feature = "serde")]
mod stored;

pub use advected::{Advected, Integrator};
pub use books::{Books, Defect};
pub use collapse::StepLimit;
pub use dynamics::{Distributed, Dynamics, Field, Notice, StepReport};
pub use error::Error;
pub use flow::Flow;
pub use implicit::Implicit;
pub use ipmm_fem as fem;
pub use ipmm_fv as fv;
pub use ipmm_geometry::Amount;
pub use ipmm_threads as threads;
pub use normal_motion::{Corners, NormalMotion, SurfacePoint};
pub use progress::{Progress, Seconds};
pub use simulation::Simulation;
pub use {ipmm_delaunay as delaunay, ipmm_mesh as mesh, ipmm_predicates as predicates};
