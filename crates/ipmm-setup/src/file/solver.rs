//! What all equations share: the scheme, the boundary, sources, and the initial data of `[phase.N]`.

use std::collections::{BTreeMap, BTreeSet};

use ipmm::Simulation;
use ipmm::fv::{Boundary, Face, Order, Problem, State};
use ipmm::mesh::{MovingMesh, Phase};
use ipmm::prebuilt::Solvable;
use ipmm_geometry::Brief;

use super::boundary::{Conditions, Groups, Wetting, explicit_condition};
use super::document::Entry;
use super::formulas::{SourceFormulas, StateFormulas};
use super::untracked::{Part, PhaseSampler};
use crate::Method;
use crate::error::{Cause, Result};

/// An equation with its initial data, whatever its state is.
pub(super) trait Solver<const D: usize> {
    fn fields(&self) -> Vec<(&'static str, usize)>;

    /// The least angle of the cells that it needs, if any.
    fn min_angle(&self) -> Option<f64> {
        None
    }

    /// The phases are those of the `tracked` mesh, if there is one.
    fn set_initial_data(
        &mut self,
        mesh: &mut MovingMesh<D>,
        tracked: Option<&MovingMesh<D>>,
    ) -> Result<()>;

    /// A new mesh is checked as at time zero. One from a checkpoint has passed that.
    fn simulation(self: Box<Self>, mesh: MovingMesh<D>, is_new: bool) -> Result<Simulation<D>>;
}

pub(super) struct Setup<'a, S: State, const D: usize> {
    root: Entry<'a>,
    problem: Problem<S, D>,
    initial: BTreeMap<Phase, StateFormulas<D>>,
}

impl<S: Solvable<D>, const D: usize> Solver<D> for Setup<'_, S, D> {
    fn fields(&self) -> Vec<(&'static str, usize)> {
        self.problem.equation().fields()
    }

    fn set_initial_data(
        &mut self,
        mesh: &mut MovingMesh<D>,
        tracked: Option<&MovingMesh<D>>,
    ) -> Result<()> {
        let phases = self.root.require("phase")?;
        check_phases(&phases, tracked.unwrap_or(mesh))?;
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
        let table = phases.require(&phase.to_string())?;
        let unphysical = || table.fail(&cause).help("check its formulas at that place");
        Err(table.failed_formula(&cause).unwrap_or_else(unphysical))
    }

    fn simulation(self: Box<Self>, mesh: MovingMesh<D>, is_new: bool) -> Result<Simulation<D>> {
        let phases = self.root.require("phase")?;
        let remedy =
            "check the formulas of the initial data, the boundary and the velocity at that place";
        S::starter()(self.problem, mesh, is_new).map_err(|error| {
            let failed =
                phases.failed_formula(&error).unwrap_or_else(|| phases.fail(&error).help(remedy));
            match error {
                ipmm::Error::Solver { cause, .. } => failed.because(Cause::Solver(cause)),
                _ => failed,
            }
        })
    }
}

impl<'a, S: Solvable<D>, const D: usize> Setup<'a, S, D> {
    /// Adds all that equations share to a problem. Its boundary's states are those of phase 0.
    pub(super) fn read(
        (root, method, groups): (&Entry<'a>, Method, Groups),
        mut problem: Problem<S, D>,
        material_keys: &[&str],
    ) -> Result<Box<dyn Solver<D> + 'a>> {
        let (root, table, fields) =
            (root.clone(), root.require("solver")?, problem.equation().fields());
        let formulas = |(phase, table): (Phase, Entry)| {
            Ok((phase, StateFormulas::read(&table, &fields, material_keys)?))
        };
        let initial = phases(&root)?.into_iter().map(formulas).collect::<Result<_>>()?;
        let conditions = Conditions::read::<D>(&root, groups, Boundary::Outflow, &|entry| {
            explicit_condition(entry, &fields)
        })?;
        let wetting = Conditions::read::<D>(&root, groups, Wetting::Neutral, &Wetting::read::<D>)?;
        problem =
            problem.with_contact_angles(move |face| wetting.at(face.tag, face.normal).at(face));
        let equation = problem.shared_equation();
        if let Some(entry) = table.get("source") {
            let (source, equation) =
                (SourceFormulas::<D>::read(&entry, &fields, &equation.totals())?, equation.clone());
            problem = problem.with_source(move |state, phase, position, time| {
                source.at(equation.to_primitive(state, phase), phase, position, time)
            });
        }
        let outside = move |state: &StateFormulas<D>, face: &Face<D>| {
            equation.to_conserved(state.at(face.position, face.time), 0)
        };
        let boundary = move |face: &Face<D>| match conditions.at(face.tag, face.normal) {
            Boundary::Inflow(state) => Boundary::Inflow(outside(state, face)),
            Boundary::FarField(state) => Boundary::FarField(outside(state, face)),
            Boundary::Wall => Boundary::Wall,
            _ => Boundary::Outflow,
        };
        let usual_order = if method == Method::Paper { 1 } else { 2 };
        let order = table.optional("order", |order| order.whole(1, 2))?.unwrap_or(usual_order);

        if let Some(courant) = table.get("courant") {
            problem = problem.with_courant(courant.number_that(
                |value| value > 0.0 && value <= 1.0,
                "a number above 0 and at most 1",
            )?);
        }
        let problem = problem.with_boundary(boundary).with_order(if order == 1 {
            Order::First
        } else {
            Order::Second
        });
        Ok(Box::new(Self { root, problem, initial }))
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

/// What `read` makes of each phase's table, by the phase's number. A number that is left out has no cells, and
/// repeats the first.
pub(super) fn by_phase<T: Clone>(
    root: &Entry,
    read: &dyn Fn(&Entry) -> Result<T>,
) -> Result<Vec<T>> {
    let mut all: Vec<T> = Vec::new();
    for (phase, table) in phases(root)? {
        let own = read(&table)?;
        all.resize(phase.into(), all.first().unwrap_or(&own).clone());
        all.push(own);
    }
    Ok(all)
}

fn present_phases<const D: usize>(mesh: &MovingMesh<D>) -> BTreeSet<Phase> {
    let mut present = BTreeSet::new();
    present.extend(mesh.cells().map(|cell| mesh.phase(cell)));
    present
}

/// The tables of phases that have no cell.
pub(super) fn unused_phases<'a, const D: usize>(
    root: &Entry<'a>,
    mesh: &MovingMesh<D>,
) -> Result<Vec<Entry<'a>>> {
    let present = present_phases(mesh);
    Ok(phases(root)?.into_iter().filter(|own| !present.contains(&own.0)).map(|own| own.1).collect())
}

/// Refuses a mesh with a phase that `[phase]` lacks.
pub(super) fn check_phases<const D: usize>(phases: &Entry, mesh: &MovingMesh<D>) -> Result<()> {
    let Some(phase) =
        present_phases(mesh).into_iter().find(|phase| phases.get(&phase.to_string()).is_none())
    else {
        return Ok(());
    };
    let remedy = format!(
        "add [phase.{phase}]; a region's phase is its body's `phase`, or the number of interfaces around it"
    );
    Err(phases
        .fail(format_args!("the mesh has cells of phase {phase}, which has no initial data"))
        .help(remedy))
}
