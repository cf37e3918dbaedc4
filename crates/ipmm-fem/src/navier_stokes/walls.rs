//! Walls, inflows and outflows, and what the fluid does to them.
//!
//! The equation of continuity takes the flux through a wall from its condition, and not from the velocity at its nodes.
//! So nothing leaks through the kinks of a curved wall, a pressure cannot drive a flow along them, and an inlet delivers
//! the integral of its formula.

use std::array::from_fn;

use ipmm_geometry::{Matrix, Vector, outer};

use super::{NavierStokes, PRESSURE, VELOCITY};
use crate::Error;
use crate::algebra::{Constraint, Saddle};
use crate::block::{in_cell, share_reactions};
use crate::field::Fields;
use crate::forms::Form;
use crate::space::{
    Elements, FacetGeometry, QuadraturePoint, Side, Tangents, WallPoint, nodes, rule,
};
use crate::stage::Stage;

/// Velocities that balance may miss that by this share of what passes, as on the polygon of a round inlet. All cells
/// share the difference, and the books show it.
const IMBALANCE: f64 = 0.03;
/// The share of a wall's sliding speed that may pass through it by the rounding of its normal.
const SLIDING: f64 = 1e-6;

/// What a viscous flow does at the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FlowBoundary<const D: usize> {
    /// It rests. A contact line still moves, as if the slip length were a fraction of an edge.
    NoSlip,
    /// It slides without friction, as on a plane of symmetry.
    Slip,
    /// It has this velocity: an inflow, or a wall that slides.
    Velocity([f64; D]),
    /// It passes freely, at the hydrostatic pressure of phase 0, which is zero at the origin.
    Outflow,
}

/// What a facet of the wall lets through.
#[derive(Clone, Copy, PartialEq)]
enum Passage<const D: usize> {
    /// The integrals of the outward velocity times each barycentric coordinate.
    Given([f64; D]),
    Outflow,
}

/// The conditions on all of the wall at one time.
pub(super) struct Walls<'a, const D: usize> {
    flow: &'a NavierStokes<D>,
    corrections: &'a [(f64, f64)],
    /// By node.
    pub(super) constraints: Vec<Option<Constraint<D>>>,
    /// By facet.
    passages: Vec<Passage<D>>,
    /// By how much the given fluxes may fail to add up to zero in a closed domain.
    tolerance: f64,
}

impl<'a, const D: usize> Walls<'a, D> {
    pub(super) fn new(
        flow: &'a NavierStokes<D>,
        elements: &Elements<D>,
        positions: &[Vector<D>],
        (time, corrections): (f64, &'a [(f64, f64)]),
    ) -> Result<Self, Error> {
        let mut walls = Self {
            flow,
            corrections,
            constraints: vec![None; elements.node_count()],
            passages: Vec::new(),
            tolerance: 0.0,
        };
        let (mut at_rest, mut slips) = (Vec::new(), Vec::new());
        for wall in &elements.walls {
            let (facet, mut passage) =
                (elements.facet(&wall.0, positions), Passage::Given([0.0; D]));
            let (mut velocities, mut moving) = ([Vector::zeros(); 6], None);
            for (j, (node, point)) in
                WallPoint::at_nodes(elements, positions, wall, time).enumerate()
            {
                // The axis has no area.
                match if facet.measure() > 0.0 {
                    walls.condition(&point)?
                } else {
                    FlowBoundary::Slip
                } {
                    FlowBoundary::NoSlip => at_rest.push(node),
                    FlowBoundary::Slip => slips.push((node, facet.normal, facet.measure())),
                    FlowBoundary::Outflow => passage = Passage::Outflow,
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
        at_rest
            .into_iter()
            .for_each(|node| walls.constraints[node] = Some(Constraint::fixed([0.0; D])));
        ipmm_geometry::sort_by_key(&mut slips, |slip| slip.0);
        for facets in slips.chunk_by(|a, b| a.0 == b.0) {
            let mut tangents = Tangents::all();
            facets.iter().for_each(|&(_, normal, area)| {
                tangents.add(normal, if area > 0.0 { area } else { 1.0 })
            });
            walls.constraints[facets[0].0]
                .get_or_insert(Constraint { free: tangents.projection(), value: Vector::zeros() });
        }
        Ok(walls)
    }

    fn condition(&self, point: &WallPoint<D>) -> Result<FlowBoundary<D>, Error> {
        let mut condition = (self.flow.boundary)(point);
        if let FlowBoundary::Velocity(own) = condition {
            let correction = |&(time, weight): &(f64, f64)| match (self.flow.boundary)(&WallPoint {
                time,
                ..*point
            }) {
                FlowBoundary::Velocity(other) => (Vector::from(other) - Vector::from(own)) * weight,
                _ => Vector::zeros(),
            };
            condition = FlowBoundary::Velocity(
                self.corrections
                    .iter()
                    .map(correction)
                    .fold(own.into(), |sum: Vector<D>, term| sum + term)
                    .into(),
            );
        }
        match condition {
            FlowBoundary::Velocity(velocity) if !velocity.iter().all(|speed| speed.is_finite()) => {
                Err(Error::NotFinite { place: point.position.to_vec() })
            }
            condition => Ok(condition),
        }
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

    pub(super) fn outflows(&self) -> Vec<usize> {
        (0..self.passages.len()).filter(|&wall| self.passages[wall] == Passage::Outflow).collect()
    }

    /// Whether they may feed energy in.
    pub(super) fn are_driving(&self) -> bool {
        self.passages.iter().any(|passage| *passage != Passage::Given([0.0; D]))
            || self.constraints.iter().flatten().any(|own| own.value != Vector::<D>::zeros())
    }

    /// Makes the condition `μ ∂u/∂n = p n`, which a developed flow meets. What comes back in brings no energy.
    fn add_outflow(&self, stage: &Stage<D>, side: &Side<D>, saddle: &mut Saddle<D>) {
        let Stage { elements, positions, guess, .. } = *stage;
        let (cell, fluid) = (&elements.cells[side.cell], self.flow.fluid(elements, side.cell));
        let (facet, gradients) =
            (elements.facet(side, positions), elements.geometry(cell, positions).gradients());
        let velocities =
            side.nodes.map(|node| Vector::from(guess.rows::<D>(VELOCITY)[node as usize]));
        let own = || side.nodes[..nodes(D - 1)].iter().copied().enumerate();
        for q in rule(D - 1) {
            let backflow =
                -0.5 * fluid.density * q.value(D - 1, &velocities).dot(&facet.normal).min(0.0);
            for (i, row) in own() {
                let weight = q.weight * facet.area * facet.turn(q.at) * q.basis[i];
                for (j, &column) in cell.nodes[..nodes(D)].iter().enumerate() {
                    let gradient: Vector<D> =
                        (0..D).map(|k| gradients[j][side.places[k]] * q.at[k]).sum();
                    saddle.a.add(
                        row,
                        column,
                        outer(gradient, facet.normal) * (-fluid.viscosity * weight),
                    );
                }
                for (j, column) in own() {
                    saddle.a.add(
                        row,
                        column,
                        Matrix::from_diagonal_element(backflow * weight * q.basis[j]),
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

    /// For each facet: the fluid's force on it, the integral of the pressure, and the flow rate into the domain.
    pub(super) fn loads(
        &self,
        stage: &Stage<D>,
        solution: &Fields<D>,
        reactions: Vec<Vector<D>>,
    ) -> Vec<f64> {
        let Stage { elements, positions, .. } = *stage;
        let (velocity, pressure) = (solution.get(VELOCITY), solution.get(PRESSURE));
        let friction = |side: &Side<D>, facet: &FacetGeometry<D>, q: &QuadraturePoint| {
            let (cell, at) = (&elements.cells[side.cell], in_cell(side, q));
            let geometry = elements.geometry(cell, positions);
            let gradient = Matrix::<D>::from_columns(&from_fn::<_, D, _>(|k| {
                velocity.gradient(cell, &geometry, at, k)
            }));
            (gradient + gradient.transpose())
                * facet.normal
                * self.flow.fluid(elements, side.cell).viscosity
        };
        let holds = |wall: usize| {
            self.passages[wall] != Passage::Outflow
                && elements.facet(&elements.walls[wall].0, positions).measure() > 0.0
        };
        let (frictions, pulls) =
            (share_reactions(stage, reactions, &holds, &friction), self.pulls(stage, &holds));
        let mut rows = Vec::new();
        for (wall, (side, _)) in elements.walls.iter().enumerate() {
            let (cell, facet) = (&elements.cells[side.cell], elements.facet(side, positions));
            let (geometry, mut force) =
                (elements.geometry(cell, positions), pulls[wall] - frictions[wall]);
            let (mut push, mut outflow) = (0.0, 0.0);
            for q in rule(D - 1) {
                let (weight, at) = (q.weight * facet.area * facet.turn(q.at), in_cell(side, q));
                push += weight * pressure.value(cell, &geometry, at, 0);
                if self.passages[wall] == Passage::Outflow {
                    force -= friction(side, &facet, q) * weight;
                    outflow += weight
                        * (0..D)
                            .map(|k| velocity.interpolate(cell, at, k) * facet.normal[k])
                            .sum::<f64>();
                }
            }
            if let Passage::Given(fluxes) = self.passages[wall] {
                outflow = fluxes.iter().sum();
            }
            force += facet.normal * push;
            if elements.is_axisymmetric {
                force[1] = 0.0;
            }
            rows.extend(force.iter().copied().chain([push, 0.0 - outflow]));
        }
        rows
    }

    /// By facet, the pull of the contact lines on it.
    fn pulls(&self, stage: &Stage<D>, holds: &dyn Fn(usize) -> bool) -> Vec<Vector<D>> {
        let (Stage { elements, front, .. }, cosine) = (*stage, libm::cos(self.flow.contact_angle));
        let (mut pulls, mut counts) =
            (vec![Vector::zeros(); elements.positions.len()], vec![0.0; elements.positions.len()]);
        for (point, &vertex) in
            front.points.iter().zip(&elements.points).filter(|pair| pair.0.is_on_wall())
        {
            pulls[vertex as usize] = point.conormal(cosine) * self.flow.surface_tension;
        }
        let corners = |wall: usize| {
            elements.walls[wall].0.nodes[..if holds(wall) { D } else { 0 }]
                .iter()
                .map(|&vertex| vertex as usize)
        };
        (0..elements.walls.len()).flat_map(corners).for_each(|vertex| counts[vertex] += 1.0);
        (0..elements.walls.len())
            .map(|wall| corners(wall).map(|vertex| pulls[vertex] / counts[vertex]).sum())
            .collect()
    }
}

impl<const D: usize> Form<D, D> for Walls<'_, D> {
    fn add_facets(&self, stage: &Stage<D>, saddle: &mut Saddle<D>) -> Result<(), Error> {
        let Stage { elements, positions, .. } = *stage;
        for ((side, _), passage) in elements.walls.iter().zip(&self.passages) {
            let Passage::Given(fluxes) = passage else {
                self.add_outflow(stage, side, saddle);
                continue;
            };
            let facet = elements.facet(side, positions);
            for (k, flux) in fluxes.iter().enumerate() {
                let row = elements.cells[side.cell].pressures[side.places[k]];
                saddle.g[row as usize] += flux;
                for (j, &node) in side.nodes[..nodes(D - 1)].iter().enumerate() {
                    saddle.b.add(row, node, facet.normal * facet.mixed_mass(k, j));
                }
            }
        }
        if self.passages.contains(&Passage::Outflow) {
            Ok(())
        } else {
            self.balance(stage, &mut saddle.g)
        }
    }
}
