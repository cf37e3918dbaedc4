//! The built-in equations and their solvers, compiled here and nowhere else. For ipmm's own crates,
//! and no stable API: elsewhere `Problem::new` and `Flow` do the same.
#![allow(missing_docs, clippy::missing_errors_doc, reason = "no user reads these pages")]

use ipmm_fv::{
    Burgers, Carried, Contact, Equation, Euler, Fluid, InterfaceLaw, Isothermal, IsothermalFluid,
    Nonclassical, PhaseBoundary, Problem, Scalar, Shock, State, Transparent, VanDerWaals,
};
use ipmm_geometry::precompiled;
use ipmm_mesh::MovingMesh;

use crate::flow::FieldAdvection;
pub use crate::normal_motion::source::{InBatches, Source, SpeedField, SpeedOfMany};
use crate::{Error, Flow, Simulation};

pub type Velocity<const D: usize> = Box<dyn Fn([f64; D], f64) -> [f64; D] + Send + Sync>;
/// A velocity that moves the interface in place of the law.
type Motion<const D: usize> = Option<Velocity<D>>;

/// A velocity that is cheaper at many points at once.
pub trait VelocityField<const D: usize>: Send + Sync {
    fn is_steady(&self) -> bool;
    fn at(&self, position: [f64; D], time: f64) -> [f64; D];
    fn at_many(&self, positions: &[[f64; D]], time: f64, velocities: &mut [[f64; D]]);

    /// The points of one call and one parallel task. These fit the cache, and fewer do not pay for handing them out.
    fn batch(&self) -> usize {
        256
    }
}

impl<const D: usize, V: Fn([f64; D], f64) -> [f64; D] + Send + Sync> VelocityField<D> for V {
    fn is_steady(&self) -> bool {
        false
    }

    fn at(&self, position: [f64; D], time: f64) -> [f64; D] {
        self(position, time)
    }

    fn at_many(&self, positions: &[[f64; D]], time: f64, velocities: &mut [[f64; D]]) {
        velocities
            .iter_mut()
            .zip(positions)
            .for_each(|(velocity, &position)| *velocity = self(position, time));
    }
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

pub type Flux<const D: usize> = Box<dyn Fn(f64) -> [f64; D] + Send + Sync>;
pub type Kinetic = Box<dyn Fn(f64) -> f64 + Send + Sync>;

pub fn scalar<const D: usize>(
    flux: Flux<D>,
    kinetic: Option<Kinetic>,
    motion: Motion<D>,
) -> Problem<f64, D> {
    let equation = Scalar::new(flux);
    match kinetic {
        Some(kinetic) => precompiled!(
            problem,
            fn(Scalar<Flux<D>>, Nonclassical<Kinetic>, Motion<D>) -> Problem<f64, D>
        )(equation, Nonclassical::new(kinetic), motion),
        None => precompiled!(problem, fn(Scalar<Flux<D>>, Shock, Motion<D>) -> Problem<f64, D>)(
            equation, Shock, motion,
        ),
    }
}

pub fn liquid_vapour<const D: usize>(
    equation: Isothermal<VanDerWaals>,
    law: PhaseBoundary,
) -> Problem<IsothermalFluid<D>, D> {
    precompiled!(
        Problem::new,
        fn(Isothermal<VanDerWaals>, PhaseBoundary) -> Problem<IsothermalFluid<D>, D>
    )(equation, law)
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
