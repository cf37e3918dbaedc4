//! The conservation laws of case files with their laws at the interface, compiled here and nowhere else: beside
//! the mesh, on which they do not depend. For ipmm's own crates, which pin its version; elsewhere `Problem::new`
//! does the same.
#![allow(missing_docs, reason = "no user reads these pages")]

mod advection;

use ipmm_fv::{
    Burgers, Carried, Contact, Equation, Euler, Fluid, InterfaceLaw, Isothermal, IsothermalFluid,
    Nonclassical, PhaseBoundary, Problem, Scalar, Shock, Transparent, VanDerWaals,
};
use ipmm_geometry::{VelocityField, precompiled};

use self::advection::FieldAdvection;

pub type Velocity<const D: usize> = Box<dyn Fn([f64; D], f64) -> [f64; D] + Send + Sync>;
/// A velocity that moves the interface in place of the law.
type Motion<const D: usize> = Option<Velocity<D>>;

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
