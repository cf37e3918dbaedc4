//! The keys of `[boundary]` for viscous flow.

use std::array::from_fn;
use std::cell::Cell;
use std::sync::Arc;

use ipmm::fem::{FlowBoundary, NavierStokes, WallPoint};
use ipmm::mesh::{MovingMesh, Phase};
use ipmm_geometry::{Brief, Vector};

use super::boundary::{Conditions, Groups, angle_formula};
use super::document::Entry;
use super::formulas::{StateFormulas, in_place_and_time, place_and_time};
use super::watch::Watched;
use crate::error::Result;

const PASSAGES: [&str; 4] = ["velocity", "flow_rate", "pressure", "slip_length"];
const ANGLES: [&str; 3] = ["contact_angle", "receding_angle", "advancing_angle"];
/// Quadratic elements follow the flow in the wedge at a contact line if the interface's edges are at most so many slip lengths.
const EDGES_PER_SLIP_LENGTH: f64 = 2.0;

#[derive(Clone)]
enum Flow<const D: usize> {
    Constant(FlowBoundary<D>),
    Velocity(StateFormulas<D>),
    Pressure(Watched),
    /// With the number of its inlet.
    Rate(Watched, usize),
}

#[derive(Clone)]
struct Condition<const D: usize> {
    flow: Flow<D>,
    /// The receding and the advancing one, in degrees.
    angles: Option<[Watched; 2]>,
    phase: Option<Watched>,
}

impl<const D: usize> From<FlowBoundary<D>> for Condition<D> {
    fn from(flow: FlowBoundary<D>) -> Self {
        Self { flow: Flow::Constant(flow), angles: None, phase: None }
    }
}

impl<const D: usize> Condition<D> {
    fn read(entry: &Entry, inlets: &Cell<usize>) -> Result<Self> {
        if !entry.is_table() {
            use FlowBoundary::{NoSlip, Outflow, Slip, Symmetry};
            let word = entry.choice(&[
                ("no_slip", NoSlip),
                ("slip", Slip),
                ("outflow", Outflow),
                ("symmetry", Symmetry),
            ]);
            return word
                .map(Self::from)
                .map_err(|error| error.help("or give a table, as in { velocity = … }"));
        }
        let keys = [&PASSAGES[..], &ANGLES, &["phase"]].concat();
        entry.allow(&keys)?;
        let given = entry.one_of(&PASSAGES)?;
        let flow = match &given {
            Some(("velocity", _)) => {
                Flow::Velocity(StateFormulas::read(entry, &[("velocity", D)], &keys)?)
            }
            Some(("flow_rate", rate)) => {
                Flow::Rate(rate.watched(&["t"])?, inlets.replace(inlets.get() + 1))
            }
            Some(("pressure", pressure)) => Flow::Pressure(in_place_and_time::<D>(pressure)?),
            Some((_, length)) => {
                let length = length.non_negative()?;
                Flow::Constant(if length > 0.0 {
                    FlowBoundary::SlipLength(length)
                } else {
                    FlowBoundary::NoSlip
                })
            }
            None => Flow::Constant(FlowBoundary::NoSlip),
        };
        if let (Some(angle), Some((key @ ("flow_rate" | "pressure"), _))) =
            (ANGLES.iter().find_map(|key| entry.get(key)), given)
        {
            return Err(angle
                .fail(format_args!("it cannot go with `{key}`"))
                .help("a contact angle acts on solid walls only"));
        } else if let (Some(phase), Flow::Constant(_)) = (entry.get("phase"), &flow) {
            return Err(phase
                .fail("nothing enters here")
                .help("add a `velocity`, a `flow_rate` or a `pressure`"));
        }
        Ok(Self {
            flow,
            angles: angles::<D>(entry)?,
            phase: entry.optional("phase", in_place_and_time::<D>)?,
        })
    }

    fn at(&self, point: &WallPoint<D>) -> FlowBoundary<D> {
        match &self.flow {
            Flow::Constant(flow) => *flow,
            Flow::Velocity(formulas) => FlowBoundary::Velocity(from_fn(|k| {
                formulas.component(k, point.position, point.time)
            })),
            Flow::Pressure(formula) => FlowBoundary::Pressure(value(formula, point)),
            Flow::Rate(formula, inlet) => {
                FlowBoundary::FlowRate { rate: formula.eval(&[point.time]), inlet: *inlet }
            }
        }
    }
}

fn value<const D: usize>(formula: &Watched, point: &WallPoint<D>) -> f64 {
    formula.eval(&place_and_time(point.position, point.time))
}

fn angles<const D: usize>(table: &Entry) -> Result<Option<[Watched; 2]>> {
    ANGLES[1..].iter().try_for_each(|key| table.one_of(&[ANGLES[0], key]).map(drop))?;
    let [receding, advancing] = match table.get(ANGLES[0]) {
        Some(both) => [both.clone(), both],
        None if ANGLES.iter().all(|key| table.get(key).is_none()) => return Ok(None),
        None => [table.require(ANGLES[1])?, table.require(ANGLES[2])?],
    };
    let formulas = [angle_formula::<D>(&receding)?, angle_formula::<D>(&advancing)?];
    if receding.number().is_ok_and(|least| advancing.number().is_ok_and(|most| most < least)) {
        return Err(receding.fail("it is above the `advancing_angle`").help("swap them"));
    }
    Ok(Some(formulas))
}

/// Gives an equation the conditions of `[boundary]`. A wall without an angle of its own has `contact_angle`, in radians.
pub(super) fn with_conditions<const D: usize>(
    mut equation: NavierStokes<D>,
    root: &Entry,
    groups: Groups,
    contact_angle: f64,
) -> Result<NavierStokes<D>> {
    let inlets = Cell::new(0);
    let all =
        Arc::new(Conditions::read::<D>(root, groups, FlowBoundary::NoSlip.into(), &|entry| {
            Condition::<D>::read(entry, &inlets)
        })?);
    if all.iter().any(|condition| condition.angles.is_some()) {
        let all = all.clone();
        equation = equation.with_contact_angles(move |point| {
            match &all.at(point.tag, point.normal).angles {
                Some(formulas) => {
                    formulas.each_ref().map(|formula| value(formula, point).to_radians())
                }
                None => [contact_angle; 2],
            }
        });
    }
    if all.iter().any(|condition| condition.phase.is_some()) {
        let all = all.clone();
        equation = equation.with_entering_phase(move |point| {
            Some(value(all.at(point.tag, point.normal).phase.as_ref()?, point).round() as Phase)
        });
    }
    Ok(equation
        .with_contact_angle(contact_angle)
        .with_boundary(move |point| all.at(point.tag, point.normal).at(point)))
}

/// Warns of each slip length that is too short for the interface's edges.
pub(super) fn check_slip_lengths<const D: usize>(
    root: &Entry,
    mesh: &MovingMesh<D>,
    warn: &mut dyn FnMut(&str),
) -> Result<()> {
    let (points, facets) = (mesh.interface().points(), mesh.interface().facets());
    let edges = facets.iter().map(|facet| {
        (Vector::from(points[facet[0] as usize]) - Vector::from(points[facet[1] as usize])).norm()
    });
    let edge = edges.sum::<f64>() / facets.len().max(1) as f64;
    for (_, condition) in
        root.get("boundary").map(|table| table.members()).transpose()?.unwrap_or_default()
    {
        let Some(entry) = condition.get("slip_length") else { continue };
        let needed = EDGES_PER_SLIP_LENGTH * entry.number()?;
        if 0.0 < needed && needed < edge {
            let (place, needed) = (entry.place(), Brief(needed));
            warn(&format!(
                "{place}: the mesh cannot resolve it, so the speed of a contact line depends on the mesh; an interface with h = {needed} would"
            ));
        }
    }
    Ok(())
}
