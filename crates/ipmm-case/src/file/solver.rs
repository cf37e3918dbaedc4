//! `[solver]` and `[phase.N]`: an equation with its initial data.

use std::collections::BTreeMap;

use ipmm::Simulation;
use ipmm::fv::{
    Boundary, Burgers, Contact, Equation, Euler, Face, Fluid, Order, Problem, State, StiffenedGas,
};
use ipmm::mesh::{MovingMesh, Phase};
use ipmm::prebuilt::{self, Solvable};
use ipmm_geometry::Brief;
use ipmm_scenarios::Method;

use super::boundary::{Conditions, Groups};
use super::document::Entry;
use super::formulas::{StateFormulas, Velocity};
use super::motion::contact_angle;
use super::untracked::{Part, PhaseSampler};
use crate::error::Result;

#[derive(Clone, Copy)]
enum Kind {
    Advection,
    Burgers,
    Euler,
}

/// With the keys that only they have.
const EQUATIONS: [(&str, (Kind, &[&str])); 3] = [
    ("advection", (Kind::Advection, &["velocity"])),
    ("burgers", (Kind::Burgers, &["direction"])),
    ("euler", (Kind::Euler, &["surface_tension", "mass_flux", "contact_angle"])),
];

pub(super) enum Solver<'a, const D: usize> {
    Scalar(Setup<'a, f64, D>),
    Fluid(Setup<'a, Fluid<D>, D>),
}

pub(super) struct Setup<'a, S: State, const D: usize> {
    root: Entry<'a>,
    problem: Problem<S, D>,
    initial: BTreeMap<Phase, StateFormulas<D>>,
}

impl<'a, const D: usize> Solver<'a, D> {
    /// The interface moves with `motion` if there is one, and else with the solution.
    pub(super) fn read(
        root: &Entry<'a>,
        method: Method,
        groups: Groups,
        motion: Option<Velocity<D>>,
    ) -> Result<Self> {
        let table = root.require("solver")?;
        let known = |own: &[&'static str]| [&["equation", "order", "courant"], own].concat();
        table.allow(&known(&EQUATIONS.map(|(_, (_, own))| own).concat()))?;
        let (kind, own) = table.require("equation")?.choice(&EQUATIONS)?;
        table.allow(&known(own))?;
        let motion = motion.map(Velocity::boxed);
        Ok(match kind {
            Kind::Advection => {
                let velocity = Velocity::read(&table.require("velocity")?)?;

                Self::Scalar(Setup::read(
                    root,
                    method,
                    groups,
                    prebuilt::advection(Box::new(velocity), motion),
                    &[],
                    |u| u,
                )?)
            }
            Kind::Burgers => {
                let equation = Burgers::new(table.require("direction")?.point()?);
                Self::Scalar(Setup::read(
                    root,
                    method,
                    groups,
                    prebuilt::burgers(equation, motion),
                    &[],
                    |u| u,
                )?)
            }
            Kind::Euler => {
                let euler = Euler::new(materials(root)?);
                let contact = Contact::new()
                    .with_contact_angle(contact_angle(&table)?)
                    .with_surface_tension(
                        table.optional("surface_tension", Entry::non_negative)?.unwrap_or(0.0),
                    )
                    .with_mass_flux(table.optional("mass_flux", Entry::number)?.unwrap_or(0.0));
                let problem = prebuilt::euler(euler.clone(), contact, motion);
                Self::Fluid(Setup::read(
                    root,
                    method,
                    groups,
                    problem,
                    &["gamma", "stiffness"],
                    move |state| euler.to_conserved(state, 0),
                )?)
            }
        })
    }

    pub(super) fn fields(&self) -> Vec<(&'static str, usize)> {
        match self {
            Self::Scalar(setup) => setup.problem.equation().fields(),
            Self::Fluid(setup) => setup.problem.equation().fields(),
        }
    }

    /// The phases are those of the `tracked` mesh, if there is one.
    pub(super) fn set_initial_data(
        &self,
        mesh: &mut MovingMesh<D>,
        tracked: Option<&MovingMesh<D>>,
    ) -> Result<()> {
        match self {
            Self::Scalar(setup) => setup.set_initial_data(mesh, tracked),
            Self::Fluid(setup) => setup.set_initial_data(mesh, tracked),
        }
    }

    pub(super) fn simulation(self, mesh: MovingMesh<D>, is_new: bool) -> Result<Simulation<D>> {
        match self {
            Self::Scalar(setup) => setup.simulation(mesh, is_new),
            Self::Fluid(setup) => setup.simulation(mesh, is_new),
        }
    }
}

impl<'a, S: Solvable<D>, const D: usize> Setup<'a, S, D> {
    fn set_initial_data(
        &self,
        mesh: &mut MovingMesh<D>,
        tracked: Option<&MovingMesh<D>>,
    ) -> Result<()> {
        let phases = self.root.require("phase")?;
        let lacks_data = |phase: &Phase| !self.initial.contains_key(phase);
        let with_phases = tracked.unwrap_or(mesh);
        if let Some(phase) =
            with_phases.cells().map(|cell| with_phases.phase(cell)).find(lacks_data)
        {
            let remedy = format!(
                "add [phase.{phase}]; a region's phase is its body's `phase`, or the number of interfaces around it"
            );
            return Err(phases
                .fail(format_args!(
                    "the mesh has cells of phase {phase}, which has no initial data"
                ))
                .help(remedy));
        }
        let (equation, mut bad) = (self.problem.equation(), None);
        let mut state_at = |place: [f64; D], phase| {
            let primitive: S = self.initial[&phase].at(place, 0.0);
            let state = equation.to_conserved(primitive, phase);
            if !((0..S::WIDTH).all(|i| state.component(i).is_finite())
                && equation.is_admissible(state, phase))
            {
                bad.get_or_insert((place, phase, state));
            }
            state
        };
        let mut sampler = tracked.map(PhaseSampler::new);
        mesh.set_cell_data(S::WIDTH, |cell, row| match &mut sampler {
            None => state_at(cell.centroid(), cell.phase).write(row, 0),
            Some(sampler) => {
                for Part { phase, share, centroid } in sampler.parts(cell) {
                    let state = state_at(centroid, phase);
                    (0..S::WIDTH).for_each(|i| row[i] += share * state.component(i));
                }
            }
        });
        let Some((place, phase, state)) = bad else { return Ok(()) };
        let (place, state) = (Brief(&place), self.problem.describe(state, phase));
        let cause = format!("the state near {place} is not finite or not physical: it has {state}");
        Err(phases
            .require(&phase.to_string())?
            .fail(cause)
            .help("check its formulas at that place"))
    }

    /// A new mesh is checked as at time zero. One from a checkpoint has passed that.
    fn simulation(self, mesh: MovingMesh<D>, is_new: bool) -> Result<Simulation<D>> {
        let phases = self.root.require("phase")?;
        let remedy =
            "check the formulas of the initial data, the boundary and the velocity at that place";
        S::starter()(self.problem, mesh, is_new).map_err(|error| phases.fail(error).help(remedy))
    }

    /// `outside` turns the primitive variables of phase 0 into conserved ones.
    fn read(
        root: &Entry<'a>,
        method: Method,
        groups: Groups,
        mut problem: Problem<S, D>,
        material_keys: &[&str],
        outside: impl Fn(S) -> S + Send + Sync + 'static,
    ) -> Result<Self> {
        let (root, table, fields) =
            (root.clone(), root.require("solver")?, problem.equation().fields());
        let formulas = |(phase, table): (Phase, Entry)| {
            Ok((phase, StateFormulas::read(&table, &fields, material_keys)?))
        };
        let initial = phases(&root)?.into_iter().map(formulas).collect::<Result<_>>()?;
        let conditions = Conditions::<D>::read(&root, &fields, groups)?;
        let boundary = move |face: &Face<D>| match conditions.at(face) {
            Boundary::Inflow(state) => {
                Boundary::Inflow(outside(state.at(face.position, face.time)))
            }
            Boundary::Wall => Boundary::Wall,
            _ => Boundary::Outflow,
        };
        let usual_order = if method == Method::Paper { 1 } else { 2 };
        let order = table.optional("order", |order| order.whole(1, 2))?.unwrap_or(usual_order);

        if let Some(courant) = table.get("courant") {
            problem =
                problem.with_courant(courant.number_that(
                    |value| value > 0.0 && value <= 1.0,
                    "a number above 0, up to 1",
                )?);
        }
        let problem = problem.with_boundary(boundary).with_order(if order == 1 {
            Order::First
        } else {
            Order::Second
        });
        Ok(Setup { root, problem, initial })
    }
}

fn phases<'a>(root: &Entry<'a>) -> Result<BTreeMap<Phase, Entry<'a>>> {
    let numbered = |(name, table): (&str, Entry<'a>)| match name.parse::<Phase>() {
        Ok(phase) if phase.to_string() == name => Ok((phase, table)),
        _ => Err(table
            .fail("phases have numbers")
            .help("write [phase.0] for the outside and [phase.1] for the inside")),
    };
    root.require("phase")?.members()?.into_iter().map(numbered).collect()
}

/// Where the fluids mix, as they do with `feature`, no cell could tell its material.
pub(super) fn check_one_material(root: &Entry, feature: &str) -> Result<()> {
    if root.require("solver")?.require("equation")?.text()? != "euler" {
        return Ok(());
    }
    let materials = materials(root)?;
    let Some(phase) = materials.iter().position(|material| *material != materials[0]) else {
        return Ok(());
    };
    let cause = format!("with {feature} the phases mix, but this material is not that of phase 0");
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
    let material = |phase: usize| {
        let table = root.require("phase")?.require(&phase.to_string())?;
        let gamma = table.optional("gamma", |gamma| {
            gamma.number_that(|value| value > 1.0, "a number above 1")
        })?;
        Ok(StiffenedGas::new(
            gamma.unwrap_or(1.4),
            table.optional("stiffness", Entry::non_negative)?.unwrap_or(0.0),
        ))
    };
    (0..phases(root)?.len()).map(material).collect()
}
