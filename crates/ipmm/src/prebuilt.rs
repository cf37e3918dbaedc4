//! The built-in equations and their solvers, compiled here and nowhere else. For ipmm's own crates,
//! and no stable API: elsewhere `Problem::new` and `Flow` do the same.
#![allow(missing_docs, clippy::missing_errors_doc, reason = "no user reads these pages")]

use ipmm_fv::{
    Burgers, Carried, Contact, Equation, Euler, Fluid, InterfaceLaw, Problem, Shock, State,
    Transparent,
};
use ipmm_geometry::precompiled;
use ipmm_mesh::MovingMesh;

use crate::flow::FieldAdvection;
use crate::{Error, Flow, Simulation};

pub type Velocity<const D: usize> = Box<dyn Fn([f64; D], f64) -> [f64; D] + Send + Sync>;
/// A velocity that moves the interface in place of the law.
type Motion<const D: usize> = Option<Velocity<D>>;

/// A velocity that is cheaper at many points at once.
pub trait VelocityField<const D: usize>: Send + Sync {
    fn is_steady(&self) -> bool;
    fn at(&self, position: [f64; D], time: f64) -> [f64; D];
    fn at_many(&self, positions: &[[f64; D]], time: f64, velocities: &mut [[f64; D]]);
}

pub fn advection<const D: usize>(
    field: Box<dyn VelocityField<D>>,
    motion: Motion<D>,
) -> Problem<f64, D> {
    precompiled!(problem, fn(FieldAdvection<D>, Carried, Motion<D>) -> Problem<f64, D>)(
        FieldAdvection(field),
        Carried,
        motion,
    )
}

pub fn burgers<const D: usize>(equation: Burgers<D>, motion: Motion<D>) -> Problem<f64, D> {
    precompiled!(problem, fn(Burgers<D>, Shock, Motion<D>) -> Problem<f64, D>)(
        equation, Shock, motion,
    )
}

pub fn euler<const D: usize>(
    equation: Euler,
    law: Contact,
    motion: Motion<D>,
) -> Problem<Fluid<D>, D> {
    precompiled!(problem, fn(Euler, Contact, Motion<D>) -> Problem<Fluid<D>, D>)(
        equation, law, motion,
    )
}

fn problem<E: Equation<D> + 'static, const D: usize>(
    equation: E,
    law: impl InterfaceLaw<E, D> + 'static,
    motion: Motion<D>,
) -> Problem<E::State, D> {
    match motion {
        Some(velocity) => Problem::new(equation, Transparent::new(velocity)),
        None => Problem::new(equation, law),
    }
}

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

fn start<S: State, const D: usize>(
    problem: Problem<S, D>,
    mesh: MovingMesh<D>,
    is_new: bool,
) -> Result<Simulation<D>, Error> {
    let flow = Flow::new(problem);
    if is_new { flow.start_from_data(mesh) } else { Ok(Simulation::new(mesh, flow)) }
}
