//! What the fluid does to the wall, and what passes through it.

use std::array::from_fn;

use ipmm_geometry::{Matrix, Vector};

use super::walls::{Passage, Walls};
use super::{PRESSURE, VELOCITY};
use crate::Error;
use crate::block::{in_cell, share_reactions};
use crate::field::Fields;
use crate::space::{FacetGeometry, QuadraturePoint, Side, WallPoint, nodes, rule};
use crate::stage::Stage;

impl<const D: usize> Walls<'_, D> {
    /// For each facet: the fluid's force on it, the integral of the pressure, and the flow rate into the domain.
    pub(super) fn loads(
        &self,
        stage: &Stage<D>,
        solution: &Fields<D>,
        mut reactions: Vec<Vector<D>>,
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
            !self.passages[wall].is_open()
                && elements.facet(&elements.walls[wall].0, positions).measure() > 0.0
        };
        for &(wall, length) in &self.slip_lengths {
            let side = &elements.walls[wall].0;
            let (facet, viscosity) =
                (elements.facet(side, positions), self.flow.fluid(elements, side.cell).viscosity);
            let velocities =
                side.nodes.map(|node| Vector::from(solution.rows::<D>(VELOCITY)[node as usize]));
            for q in rule(D - 1) {
                let drag = q.value(D - 1, &velocities)
                    * (viscosity / length * q.weight * facet.area * facet.turn(q.at));
                (0..nodes(D - 1))
                    .for_each(|i| reactions[side.nodes[i] as usize] -= drag * q.basis[i]);
            }
        }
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
                if self.passages[wall].is_open() {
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
        let Stage { elements, front, .. } = *stage;
        let (mut pulls, mut counts) =
            (vec![Vector::zeros(); elements.positions.len()], vec![0.0; elements.positions.len()]);
        for (k, point) in front.points.iter().enumerate().filter(|point| point.1.is_on_wall()) {
            pulls[elements.points[k] as usize] =
                point.conormal(front.tension(k) / point.sweep) * self.flow.surface_tension;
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

    /// Refuses an inflow of the wrong phase, given the [loads](Self::loads). Facets at the interface may have either.
    pub(super) fn check_phases(&self, stage: &Stage<D>, loads: &[f64]) -> Result<(), Error> {
        /// A smaller share of the greatest rate through any facet is noise.
        const TRICKLE: f64 = 1e-3;
        let (Some(entering), elements) = (&self.flow.entering_phase, stage.elements) else {
            return Ok(());
        };
        let rates = loads.chunks(D + 2).map(|row| row[D + 1]);
        let least = TRICKLE * rates.clone().map(f64::abs).fold(0.0, f64::max);
        for (wall, _) in rates.enumerate().filter(|rate| rate.1 > least) {
            let (point, side) =
                (WallPoint::in_middle(elements, wall, stage.time), &elements.walls[wall].0);
            let found = elements.cells[side.cell].phase;
            let is_clear =
                || side.nodes[..D].iter().all(|vertex| !elements.points.contains(vertex));
            if let Some(wanted) = entering(&point).filter(|&wanted| wanted != found && is_clear()) {
                return Err(Error::WrongPhase { place: point.position.to_vec(), wanted, found });
            }
        }
        Ok(())
    }
}
