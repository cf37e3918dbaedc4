//! `[solver]`: which equation, with its own keys and materials.

use ipmm::fv::{Burgers, Contact, Euler, Isothermal, PhaseBoundary, StiffenedGas, VanDerWaals};
use ipmm_equations::{Flux, Kinetic};

use super::boundary::Groups;
use super::document::Entry;
use super::formulas::Velocity;
use super::implicit;
use super::motion::contact_angle;
use super::solver::{Setup, Solver, by_phase};
use super::watch::WatchedProgram;
use crate::Method;
use crate::error::Result;

#[derive(Clone, Copy)]
enum Kind {
    Advection,
    Burgers,
    Scalar,
    Euler,
    LiquidVapour,
    NavierStokes,
    Heat,
}

/// With the keys that not all have.
const EQUATIONS: [(&str, (Kind, &[&str])); 7] = [
    ("advection", (Kind::Advection, &["velocity"])),
    ("burgers", (Kind::Burgers, &["direction"])),
    ("scalar", (Kind::Scalar, &["flux", "kinetic"])),
    ("euler", (Kind::Euler, &["surface_tension", "mass_flux", "contact_angle", "gravity"])),
    (
        "liquid-vapour",
        (
            Kind::LiquidVapour,
            &["temperature", "kinetic_coefficient", "surface_tension", "contact_angle", "gravity"],
        ),
    ),
    ("navier-stokes", (Kind::NavierStokes, &["surface_tension", "contact_angle", "gravity"])),
    (
        "heat",
        (Kind::Heat, &["latent_heat", "melting_temperature", "capillary_length", "contact_angle"]),
    ),
];

/// The interface moves with `motion` if there is one, and else with the solution.
pub(super) fn read<'a, const D: usize>(
    root: &Entry<'a>,
    method: Method,
    groups: Groups,
    motion: Option<Velocity<D>>,
) -> Result<Box<dyn Solver<D> + 'a>> {
    let table = root.require("solver")?;
    let known = |own: &[&'static str]| [&["equation", "order", "courant", "source"], own].concat();
    let mut all = known(&EQUATIONS.map(|(_, (_, own))| own).concat());
    all.sort_unstable();
    all.dedup();
    table.allow(&all)?;
    let (kind, own) = table.require("equation")?.choice(&EQUATIONS)?;
    table.allow(&known(own))?;
    let (shared, motion) = ((root, method, groups), motion.map(Velocity::boxed));
    let or_zero =
        |key| Ok::<_, crate::Error>(table.optional(key, Entry::non_negative)?.unwrap_or(0.0));
    let gravity = table.optional("gravity", |entry| gravity::<D>(root, entry))?.unwrap_or([0.0; D]);
    match kind {
        Kind::Advection => {
            let velocity = Velocity::read(&table.require("velocity")?)?;
            Setup::read(shared, ipmm_equations::advection(Box::new(velocity), motion), &[])
        }
        Kind::Burgers => Setup::read(
            shared,
            ipmm_equations::burgers(Burgers::new(table.require("direction")?.point()?), motion),
            &[],
        ),
        Kind::Scalar => {
            let program = WatchedProgram::of(
                &table.require("flux")?.vector::<_, D>(|entry| entry.watched(&["u"]))?,
            );
            let flux: Flux<D> = Box::new(move |u| {
                let mut flux = [0.0; D];
                program.eval(&[u], &mut flux);
                flux
            });
            let kinetic = table.optional("kinetic", |entry| entry.watched(&["u"]))?;
            let kinetic = kinetic.map(|formula| Box::new(move |u| formula.eval(&[u])) as Kinetic);
            Setup::read(shared, ipmm_equations::scalar(flux, kinetic, motion), &[])
        }
        Kind::Euler => {
            let contact = Contact::new()
                .with_contact_angle(contact_angle(&table)?)
                .with_surface_tension(or_zero("surface_tension")?)
                .with_mass_flux(table.optional("mass_flux", Entry::number)?.unwrap_or(0.0));
            let euler = Euler::new(materials(root)?).with_gravity(gravity);
            Setup::read(
                shared,
                ipmm_equations::euler(euler, contact, motion),
                &["gamma", "stiffness"],
            )
        }
        Kind::LiquidVapour => {
            let temperature = table.require("temperature")?.number_that(
                |value| value > 0.0 && value < 1.0,
                "a number above 0 and below the critical temperature, which is 1",
            )?;
            let law = PhaseBoundary::new(or_zero("kinetic_coefficient")?)
                .with_contact_angle(contact_angle(&table)?)
                .with_surface_tension(or_zero("surface_tension")?);
            let fluid = Isothermal::new(VanDerWaals::new(temperature)).with_gravity(gravity);
            Setup::read(shared, ipmm_equations::liquid_vapour(fluid, law), &[])
        }
        Kind::NavierStokes => {
            implicit::navier_stokes(root, groups, or_zero("surface_tension")?, gravity)
        }
        Kind::Heat => implicit::heat(root, groups),
    }
}

fn gravity<const D: usize>(root: &Entry, entry: &Entry) -> Result<[f64; D]> {
    let gravity = entry.point()?;
    if gravity[1] != 0.0
        && root.require("domain")?.optional("axisymmetric", Entry::flag)? == Some(true)
    {
        return Err(entry
            .fail("it pulls towards the axis or away from it")
            .help("an axisymmetric case turns about x, so give gravity along x"));
    }
    Ok(gravity)
}

/// Where the fluids mix, as they do with `feature`, no cell could tell its material.
pub(super) fn check_one_material(root: &Entry, feature: &str) -> Result<()> {
    let equation = root.require("solver")?.require("equation")?;
    match equation.choice(&EQUATIONS)?.0 {
        Kind::Euler => {}
        Kind::LiquidVapour => {
            return Err(equation
                .fail(format_args!(
                    "with {feature} liquid and vapour would mix into the spinodal region"
                ))
                .help("let the solution move the interface"));
        }
        Kind::NavierStokes | Kind::Heat => {
            return Err(equation
                .fail(format_args!(
                    "it cannot go with {feature}, as it is solved for the interface's own motion"
                ))
                .help("let the solution move the interface"));
        }
        _ => return Ok(()),
    }
    let materials = materials(root)?;
    let Some(phase) = materials.iter().position(|material| *material != materials[0]) else {
        return Ok(());
    };
    let cause =
        format!("with {feature} the phases mix, but this material is not that of the first phase");
    Err(root.require("phase")?.require(&phase.to_string())?.fail(cause).help(
        "give all phases one `gamma` and `stiffness`, or let the solution move the interface",
    ))
}

pub(super) fn check_no_interface_terms(root: &Entry, feature: &str) -> Result<()> {
    let table = root.require("solver")?;
    for entry in ["surface_tension", "mass_flux"].into_iter().filter_map(|key| table.get(key)) {
        if entry.number()? != 0.0 {
            return Err(entry
                .fail(format_args!("with {feature} there is no contact that this could act on"))
                .help("remove it, or let the solution move the interface"));
        }
    }
    Ok(())
}

fn materials(root: &Entry) -> Result<Vec<StiffenedGas>> {
    by_phase(root, &|table| {
        let gamma = table.optional("gamma", |gamma| {
            gamma.number_that(|value| value > 1.0, "a number above 1")
        })?;
        Ok(StiffenedGas::new(
            gamma.unwrap_or(1.4),
            table.optional("stiffness", Entry::non_negative)?.unwrap_or(0.0),
        ))
    })
}
