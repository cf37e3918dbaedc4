//! The solvers of the built-in states, compiled here and nowhere else. For ipmm's own crates, and no stable API:
//! elsewhere `Flow` does the same.
#![allow(missing_docs, clippy::missing_errors_doc, reason = "no user reads these pages")]

use ipmm_fv::{Fluid, IsothermalFluid, Problem, State};
use ipmm_geometry::precompiled;
use ipmm_mesh::MovingMesh;

pub use crate::normal_motion::source::{InBatches, Source, SpeedField, SpeedOfMany};
use crate::{Error, Flow, Simulation};

/// A simulation from the mesh's cell data. They are checked as at time zero if they are new.
pub type Start<S, const D: usize> =
    fn(Problem<S, D>, MovingMesh<D>, bool) -> Result<Simulation<D>, Error>;

pub trait Solvable<const D: usize>: State {
    fn starter() -> Start<Self, D>;
}

impl<const D: usize> Solvable<D> for f64 {
    fn starter() -> Start<Self, D> {
        precompiled!(start, Start<f64, D>)
    }
}

impl<const D: usize> Solvable<D> for Fluid<D> {
    fn starter() -> Start<Self, D> {
        precompiled!(start, Start<Fluid<D>, D>)
    }
}

impl<const D: usize> Solvable<D> for IsothermalFluid<D> {
    fn starter() -> Start<Self, D> {
        precompiled!(start, Start<IsothermalFluid<D>, D>)
    }
}

fn start<S: State, const D: usize>(
    problem: Problem<S, D>,
    mesh: MovingMesh<D>,
    is_new: bool,
) -> Result<Simulation<D>, Error> {
    let flow = Flow::new(problem);
    if is_new { flow.start_from_data(mesh) } else { Ok(Simulation::new(mesh, flow)) }
}
