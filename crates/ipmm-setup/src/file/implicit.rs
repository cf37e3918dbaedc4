//! `[solver]` with `equation = "navier-stokes"` or `"heat"`, and their phases and boundaries.

use std::array::from_fn;

use ipmm::fem::{Conductor, Heat, HeatBoundary, NavierStokes, Problem, ViscousFluid};
use ipmm::mesh::{MovingMesh, Phase};
use ipmm::{Implicit, Simulation};

use super::boundary::{Conditions, Groups};
use super::document::Entry;
use super::flow_boundary::with_conditions;
use super::formulas::{AXES, NORMAL, StateFormulas};
use super::motion::contact_angle;
use super::solver::{Solver, by_phase, check_phases};
use super::watch::Watched;
use crate::error::{Result, with_step_remedy};

struct Setup<'a, const D: usize> {
    root: Entry<'a>,
    dynamics: Implicit<D>,
    /// The first is the one that is solved for.
    fields: Vec<(&'static str, usize)>,
    /// By phase. Without formulas a fluid is at rest.
    initial: Vec<Option<StateFormulas<D>>>,
}

/// A condition for heat: one that has a name, or the formula of a temperature.
#[derive(Clone)]
enum Condition<const D: usize> {
    Named(HeatBoundary),
    Given(StateFormulas<D>),
}

fn heat_condition<const D: usize>(entry: &Entry) -> Result<Condition<D>> {
    if entry.is_table() {
        return StateFormulas::read(entry, &[("temperature", 1)], &[]).map(Condition::Given);
    }
    let word = entry
        .choice(&[("insulated", HeatBoundary::Insulated), ("symmetry", HeatBoundary::Symmetry)]);
    word.map(Condition::Named)
        .map_err(|error| error.help("or give a value, as in { temperature = … }"))
}

/// The two constants of each phase, and its initial data.
fn materials<M: Clone, const D: usize>(
    root: &Entry,
    (keys, new): ([&'static str; 2], impl Fn(f64, f64) -> M),
    field: (&'static str, usize),
    void: Option<M>,
) -> Result<(Vec<M>, Vec<Option<StateFormulas<D>>>)> {
    let read = |table: &Entry| {
        let keys = if void.is_some() { &[keys[0], keys[1], "void"][..] } else { &keys[..] };
        table.allow(&[keys, &[field.0]].concat())?;
        if let (Some(void), Some(true)) = (&void, table.optional("void", Entry::flag)?) {
            [keys[0], keys[1], field.0]
                .into_iter()
                .try_for_each(|key| table.one_of(&["void", key]).map(drop))?;
            return Ok((void.clone(), None));
        }
        let material =
            new(table.require(keys[0])?.positive()?, table.require(keys[1])?.positive()?);
        let is_at_rest = field.0 == "velocity" && table.get(field.0).is_none();
        Ok((
            material,
            (!is_at_rest).then(|| StateFormulas::read(table, &[field], keys)).transpose()?,
        ))
    };
    Ok(by_phase(root, &read)?.into_iter().unzip())
}

fn source_formula<const D: usize>(entry: &Entry) -> Result<Watched> {
    entry.watched(&[&AXES[..D], &["t", "phase"]].concat())
}

fn source_at<const D: usize>(
    formula: &Watched,
    position: [f64; D],
    time: f64,
    phase: Phase,
) -> f64 {
    let mut values = [phase.into(); 5];
    values[..D].copy_from_slice(&position);
    values[D] = time;
    formula.eval(&values)
}

pub(super) fn navier_stokes<'a, const D: usize>(
    root: &Entry<'a>,
    groups: Groups,
    surface_tension: f64,
    gravity: [f64; D],
) -> Result<Box<dyn Solver<D> + 'a>> {
    let (table, field) = (root.require("solver")?, ("velocity", D));
    let (fluids, initial) = materials(
        root,
        (["density", "viscosity"], ViscousFluid::new),
        field,
        Some(ViscousFluid::void()),
    )?;
    if fluids.iter().all(|&fluid| fluid == ViscousFluid::void()) {
        return Err(root
            .require("phase")?
            .fail("there is no fluid")
            .help("give a phase a `density` and a `viscosity`"));
    }
    let equation =
        NavierStokes::new(fluids).with_surface_tension(surface_tension).with_gravity(gravity);
    let mut equation = with_conditions(equation, root, groups, contact_angle(&table)?)?;
    if let Some(force) =
        table.optional("source", |entry| entry.vector::<_, D>(source_formula::<D>))?
    {
        equation = equation
            .with_source(move |at, time, phase| from_fn(|k| source_at(&force[k], at, time, phase)));
    }
    Setup::boxed(root, equation.into(), vec![field, ("pressure", 1)], initial)
}

pub(super) fn heat<'a, const D: usize>(
    root: &Entry<'a>,
    groups: Groups,
) -> Result<Box<dyn Solver<D> + 'a>> {
    let (table, field) = (root.require("solver")?, ("temperature", 1));
    let (conductors, initial) =
        materials(root, (["conductivity", "heat_capacity"], Conductor::new), field, None)?;
    let conditions = Conditions::read::<D>(
        root,
        groups,
        Condition::Named(HeatBoundary::Insulated),
        &heat_condition::<D>,
    )?;
    let melting = table.optional("melting_temperature", Entry::number)?.unwrap_or(0.0);
    let mut equation = Heat::new(conductors, table.require("latent_heat")?.positive()?, melting)
        .with_contact_angle(contact_angle(&table)?)
        .with_boundary(move |point| match conditions.at(point.tag, point.normal) {
            Condition::Named(condition) => *condition,
            Condition::Given(formula) => {
                HeatBoundary::Temperature(formula.component(0, point.position, point.time))
            }
        });
    if let Some(length) = table.optional("capillary_length", |entry| entry.watched(&NORMAL[..D]))? {
        equation = equation.with_capillary_length(move |normal| length.eval(&normal));
    }
    if let Some(heat) = table.optional("source", source_formula::<D>)? {
        equation = equation.with_source(move |at, time, phase| source_at(&heat, at, time, phase));
    }
    Setup::boxed(root, equation.into(), vec![field], initial)
}

impl<'a, const D: usize> Setup<'a, D> {
    fn boxed(
        root: &Entry<'a>,
        mut problem: Problem<D>,
        fields: Vec<(&'static str, usize)>,
        initial: Vec<Option<StateFormulas<D>>>,
    ) -> Result<Box<dyn Solver<D> + 'a>> {
        let table = root.require("solver")?;
        table.optional("order", |order| {
            order.number_that(|order| order == 2.0, "2, which is this solver's order")
        })?;
        if let Some(courant) = table.get("courant") {
            problem = problem.with_courant(courant.number_that(
                |value| value > 0.0 && value <= 2.0,
                "a number above 0 and at most 2",
            )?);
        }
        Ok(Box::new(Self {
            root: root.clone(),
            dynamics: Implicit::new(problem).leaving_cell_data(),
            fields,
            initial,
        }))
    }
}

impl<const D: usize> Solver<D> for Setup<'_, D> {
    fn fields(&self) -> Vec<(&'static str, usize)> {
        self.fields.clone()
    }

    fn min_angle(&self) -> Option<f64> {
        Implicit::<D>::settings().min_angle
    }

    fn set_initial_data(
        &mut self,
        mesh: &mut MovingMesh<D>,
        _: Option<&MovingMesh<D>>,
    ) -> Result<()> {
        check_phases(&self.root.require("phase")?, mesh)?;
        let initial = |position, phase: Phase, value: &mut [f64]| {
            if let Some(formulas) = &self.initial[usize::from(phase)] {
                (0..value.len()).for_each(|k| value[k] = formulas.component(k, position, 0.0));
            }
        };
        let table = self.root.require("solver")?;
        let outcome = self.dynamics.set_initial_data(mesh, self.fields[0].1, &initial);
        outcome.map_err(|error| {
            table
                .failed_formula(&error)
                .unwrap_or_else(|| with_step_remedy(table.fail(&error), &error))
        })
    }

    fn simulation(self: Box<Self>, mesh: MovingMesh<D>, _: bool) -> Result<Simulation<D>> {
        Ok(Simulation::new(mesh, self.dynamics))
    }
}
