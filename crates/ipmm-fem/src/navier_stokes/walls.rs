//! Walls, inflows and outflows, and what the fluid does to them.
//!
//! The equation of continuity takes the flux through a wall from its condition, and not from the velocity at its nodes.
//! So nothing leaks through the kinks of a curved wall, a pressure cannot drive a flow along them, and an inlet delivers
//! the integral of its formula.

use std::array::from_fn;
use std::collections::BTreeMap;

use ipmm_geometry::{Direction, Vector, outer};

use super::boundary::SLIDING;
use super::bulk::add_facet_mass;
use super::openings::developed_profile;
use super::void::OpenVoid;
use super::{FlowBoundary, NavierStokes, VELOCITY};
use crate::Error;
use crate::algebra::{Constraint, Saddle};
use crate::error::Range;
use crate::forms::Form;
use crate::space::{Elements, FacetGeometry, Side, Tangents, WallPoint, nodes, rule};
use crate::stage::Stage;

/// Velocities that balance may miss that by this share of what passes, as on the polygon of a round inlet. All cells
/// share the difference, and the books show it.
const IMBALANCE: f64 = 0.03;

/// What a facet of the wall lets through.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Passage<const D: usize> {
    /// The integrals of the outward velocity times each barycentric coordinate.
    Given([f64; D]),
    Outflow,
    /// With the pressure at each corner, less the hydrostatic one of phase 0.
    Pressure([f64; D]),
}

impl<const D: usize> Passage<D> {
    pub(super) fn is_open(self) -> bool {
        !matches!(self, Self::Given(_))
    }
}

/// The conditions on all of the wall at one time.
pub(super) struct Walls<'a, const D: usize> {
    pub(super) flow: &'a NavierStokes<D>,
    corrections: &'a [(f64, f64)],
    /// By node.
    pub(super) constraints: Vec<Option<Constraint<D>>>,
    /// By facet.
    pub(super) passages: Vec<Passage<D>>,
    /// The facets that have one.
    pub(super) slip_lengths: Vec<(usize, f64)>,
    /// By how much the given fluxes may fail to add up to zero in a closed domain.
    tolerance: f64,
}

impl<'a, const D: usize> Walls<'a, D> {
    /// Where conditions meet at a node, rest goes first, then a velocity, then slip, and a pressure last.
    pub(super) fn new(
        flow: &'a NavierStokes<D>,
        elements: &Elements<D>,
        positions: &[Vector<D>],
        (time, corrections): (f64, &'a [(f64, f64)]),
    ) -> Result<Self, Error> {
        let (constraints, (passages, slip_lengths)) =
            (vec![None; elements.node_count()], Default::default());
        let mut walls =
            Self { flow, corrections, constraints, passages, slip_lengths, tolerance: 0.0 };
        // By node: the slip length if there is friction, the directions of slip, and the normal of a given pressure.
        let (mut frictions, mut slips, mut crossings) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let mut inlets = BTreeMap::new();
        for (index, wall) in elements.walls.iter().enumerate() {
            let (facet, mut passage) =
                (elements.facet(&wall.0, positions), Passage::Given([0.0; D]));
            let (mut velocities, mut pressures, mut moving, area) =
                ([Vector::zeros(); 6], [0.0; 6], None, facet.measure());
            for (j, (node, point)) in
                WallPoint::at_nodes(elements, positions, wall, time).enumerate()
            {
                // The axis has no area.
                let (condition, is_last) = (
                    if area > 0.0 { walls.condition(&point)? } else { FlowBoundary::Slip },
                    j + 1 == nodes(D - 1),
                );
                match condition {
                    FlowBoundary::NoSlip => _ = frictions.insert(node, 0.0),
                    FlowBoundary::Slip | FlowBoundary::Symmetry | FlowBoundary::SlipLength(_) => {
                        slips
                            .entry(node)
                            .or_insert_with(Tangents::all)
                            .add(facet.normal, if area > 0.0 { area } else { 1.0 });
                        if let FlowBoundary::SlipLength(length) = condition {
                            frictions.entry(node).or_insert(length);
                            walls.slip_lengths.extend(is_last.then_some((index, length)));
                        }
                    }
                    FlowBoundary::Outflow => passage = Passage::Outflow,
                    FlowBoundary::Pressure(pressure) => {
                        pressures[j] = pressure
                            - flow.reference_density() * flow.gravity.dot(&point.position.into());
                        passage = Passage::Pressure(from_fn(|k| pressures[k]));
                        *crossings.entry(node).or_insert(Vector::zeros()) += facet.normal * area;
                    }
                    FlowBoundary::FlowRate { rate, inlet } => inlets
                        .entry(inlet)
                        .or_insert((rate, Vec::new()))
                        .1
                        .extend(is_last.then_some(index)),
                    FlowBoundary::Velocity(velocity) => {
                        (velocities[j], moving) = (velocity.into(), Some(point));
                        walls.constraints[node] = Some(Constraint::fixed(velocity));
                    }
                }
            }
            if let (Passage::Given(fluxes), Some(point)) = (&mut passage, moving) {
                *fluxes = walls.given_fluxes(&facet, point, &velocities)?;
            }
            walls.passages.push(passage);
        }
        for (rate, facets) in inlets.into_values() {
            let profile = developed_profile(elements, positions, &facets, &|node| {
                frictions.get(&node).copied()
            });
            walls.feed(elements, positions, &facets, &|node| rate * profile[node])?;
        }
        for (node, _) in frictions.into_iter().filter(|friction| friction.1 == 0.0) {
            walls.constraints[node] = Some(Constraint::fixed([0.0; D]));
        }
        let along_wall = slips.into_iter().map(|(node, tangents)| (node, tangents.projection()));
        let across = crossings.into_iter().map(|(node, normal): (_, Vector<D>)| {
            (node, outer(normal.direction(), normal.direction()))
        });
        for (node, free) in along_wall.chain(across) {
            walls.constraints[node].get_or_insert(Constraint { free, value: Vector::zeros() });
        }
        Ok(walls)
    }

    fn condition(&self, point: &WallPoint<D>) -> Result<FlowBoundary<D>, Error> {
        fn numbers<const D: usize>(condition: &mut FlowBoundary<D>) -> &mut [f64] {
            match condition {
                FlowBoundary::Velocity(velocity) => velocity,
                FlowBoundary::FlowRate { rate, .. } => std::slice::from_mut(rate),
                _ => &mut [],
            }
        }
        let mut own = (self.flow.boundary)(point);
        let mut condition = own;
        for &(time, weight) in self
            .corrections
            .iter()
            .filter(|_| {
                matches!(condition, FlowBoundary::Velocity(_) | FlowBoundary::FlowRate { .. })
            })
            .collect::<Vec<_>>()
        {
            let mut other = (self.flow.boundary)(&WallPoint { time, ..*point });
            if std::mem::discriminant(&other) == std::mem::discriminant(&own) {
                let changes = numbers(&mut other)
                    .iter()
                    .zip(numbers(&mut own))
                    .map(|(other, own)| other - *own);
                numbers(&mut condition)
                    .iter_mut()
                    .zip(changes)
                    .for_each(|(number, change)| *number += weight * change);
            }
        }
        let is_finite = numbers(&mut condition).iter().all(|number| number.is_finite());
        match condition {
            FlowBoundary::SlipLength(length) => {
                Range::POSITIVE.check("slip_length", length).map(|()| condition)
            }
            FlowBoundary::Pressure(pressure) if pressure.is_finite() => Ok(condition),
            _ if is_finite && !matches!(condition, FlowBoundary::Pressure(_)) => Ok(condition),
            _ => Err(Error::NotFinite { place: point.position.to_vec() }),
        }
    }

    /// Gives some facets a speed into the domain at each node.
    fn feed(
        &mut self,
        elements: &Elements<D>,
        positions: &[Vector<D>],
        facets: &[usize],
        speed: &dyn Fn(usize) -> f64,
    ) -> Result<(), Error> {
        for &wall in facets {
            let side = &elements.walls[wall].0;
            let (facet, own) = (
                elements.facet(side, positions),
                side.nodes[..nodes(D - 1)].iter().map(|&node| node as usize),
            );
            own.clone().for_each(|node| {
                self.constraints[node] =
                    Some(Constraint::fixed((facet.normal * -speed(node)).into()))
            });
            let fluxes: [f64; D] = from_fn(|k| {
                own.clone().enumerate().map(|(j, node)| -facet.mixed_mass(k, j) * speed(node)).sum()
            });
            if !fluxes.iter().all(|flux| flux.is_finite()) {
                return Err(Error::NotFinite {
                    place: positions[side.nodes[0] as usize].as_slice().to_vec(),
                });
            }
            self.tolerance += SLIDING * fluxes.iter().sum::<f64>().abs();
            self.passages[wall] = Passage::Given(fluxes);
        }
        Ok(())
    }

    fn given_fluxes(
        &mut self,
        facet: &FacetGeometry<D>,
        point: WallPoint<D>,
        at_nodes: &[Vector<D>],
    ) -> Result<[f64; D], Error> {
        let mut fluxes = [0.0; D];
        for q in rule(D - 1) {
            let velocity = match self
                .condition(&WallPoint { position: facet.position(q.at).into(), ..point })?
            {
                FlowBoundary::Velocity(velocity) => velocity.into(),
                _ => Vector::zeros(),
            };
            let (weight, speed) =
                (q.weight * facet.area * facet.turn(q.at), velocity.dot(&facet.normal));
            (0..D).for_each(|k| fluxes[k] += weight * speed * q.at[k]);
            // Where a formula jumps, the rule is as uncertain as it differs from the nodes.
            let doubt = (speed - q.value(D - 1, at_nodes).dot(&facet.normal)).abs();
            self.tolerance +=
                weight * (0.5 * IMBALANCE * speed.abs() + SLIDING * velocity.norm() + doubt);
        }
        Ok(fluxes)
    }

    /// The facets through which fluid passes as it will.
    pub(super) fn outflows(&self) -> Vec<usize> {
        (0..self.passages.len()).filter(|&wall| self.passages[wall].is_open()).collect()
    }

    /// Whether they may feed energy in.
    pub(super) fn are_driving(&self) -> bool {
        self.passages.iter().any(|passage| *passage != Passage::Given([0.0; D]))
            || self.constraints.iter().flatten().any(|own| own.value != Vector::<D>::zeros())
    }

    /// Makes the condition `μ ∂u/∂n = (p − outside) n`, which a developed flow meets, given that pressure at the corners.
    fn add_opening(
        &self,
        stage: &Stage<D>,
        side: &Side<D>,
        outside: [f64; D],
        saddle: &mut Saddle<D>,
    ) {
        let Stage { elements, positions, .. } = *stage;
        let (cell, fluid) = (&elements.cells[side.cell], self.flow.fluid(elements, side.cell));
        let (facet, gradients) =
            (elements.facet(side, positions), elements.geometry(cell, positions).gradients());
        for q in rule(D - 1) {
            let pressure: f64 = (0..D).map(|k| outside[k] * q.at[k]).sum();
            for (&row, share) in side.nodes[..nodes(D - 1)].iter().zip(q.basis) {
                let weight = q.weight * facet.area * facet.turn(q.at) * share;
                saddle.f[row as usize] = (Vector::from(saddle.f[row as usize])
                    - facet.normal * (pressure * weight))
                    .into();
                for (j, &column) in cell.nodes[..nodes(D)].iter().enumerate() {
                    let gradient: Vector<D> =
                        (0..D).map(|k| gradients[j][side.places[k]] * q.at[k]).sum();
                    saddle.a.add(
                        row,
                        column,
                        outer(gradient, facet.normal) * (-fluid.viscosity * weight),
                    );
                }
            }
        }
    }

    /// Without an outflow, the equations of continuity have a solution only if their right sides add up to zero.
    fn balance(&self, stage: &Stage<D>, right: &mut [f64]) -> Result<(), Error> {
        let (Stage { elements, positions, .. }, outflow) = (*stage, right.iter().sum::<f64>());
        if outflow.abs() > self.tolerance {
            return Err(Error::NoOutflow { inflow: -outflow });
        }
        let measures: Vec<_> = elements
            .cells
            .iter()
            .map(|cell| elements.geometry(cell, positions).measure())
            .collect();
        let each = outflow / ((D + 1) as f64 * measures.iter().sum::<f64>());
        for (cell, measure) in elements.cells.iter().zip(measures) {
            cell.pressures.iter().for_each(|&k| right[k as usize] -= each * measure);
        }
        Ok(())
    }
}

impl<const D: usize> Form<D, D> for Walls<'_, D> {
    fn add_facets(&self, stage: &Stage<D>, saddle: &mut Saddle<D>) -> Result<(), Error> {
        let Stage { elements, positions, .. } = *stage;
        let void = OpenVoid(self.flow.open_void(elements));
        let outflows: Vec<_> = (0..self.passages.len())
            .filter(|&wall| self.passages[wall] == Passage::Outflow)
            .collect();
        let layers = if outflows.is_empty() {
            Vec::new()
        } else {
            self.flow.layers_pressure(stage.front, positions, &outflows)
        };
        for ((side, _), passage) in elements.walls.iter().zip(&self.passages) {
            let (facet, rows) = (
                elements.facet(side, positions),
                from_fn::<_, D, _>(|k| elements.cells[side.cell].pressures[side.places[k]]),
            );
            match *passage {
                Passage::Pressure(_) | Passage::Outflow if void.has_cell(elements, side.cell) => {}
                Passage::Pressure(outside) => self.add_opening(stage, side, outside, saddle),
                Passage::Outflow => {
                    self.add_opening(stage, side, rows.map(|row| layers[row as usize]), saddle);
                    // What comes back in brings no energy.
                    let velocities = side
                        .nodes
                        .map(|node| Vector::from(stage.guess.rows::<D>(VELOCITY)[node as usize]));
                    let density = self.flow.fluid(elements, side.cell).density;
                    add_facet_mass(
                        side,
                        &facet,
                        &|q| {
                            -0.5 * density * q.value(D - 1, &velocities).dot(&facet.normal).min(0.0)
                        },
                        saddle,
                    );
                }
                Passage::Given(fluxes) => {
                    for (k, row) in rows.into_iter().enumerate() {
                        saddle.g[row as usize] += fluxes[k];
                        for (j, &node) in side.nodes[..nodes(D - 1)].iter().enumerate() {
                            saddle.b.add(row, node, facet.normal * facet.mixed_mass(k, j));
                        }
                    }
                }
            }
        }
        for &(wall, length) in &self.slip_lengths {
            let side = &elements.walls[wall].0;
            add_facet_mass(
                side,
                &elements.facet(side, positions),
                &|_| self.flow.fluid(elements, side.cell).viscosity / length,
                saddle,
            );
        }
        if void.0.is_some() || self.passages.iter().any(|passage| passage.is_open()) {
            Ok(())
        } else {
            self.balance(stage, &mut saddle.g)
        }
    }
}
