//! The energy of a flow, which a closed domain without forcing must not gain.

use ipmm_geometry::{Vector, centroid};

use super::{NavierStokes, VELOCITY};
use crate::field::Fields;
use crate::space::{Elements, WallPoint};

/// The share of the kinetic energy that one step may lose to make up for a gain. Remeshing can add area that a slow
/// flow has no energy to pay for, and must not stop that flow.
const MOST_REMOVED: f64 = 0.05;

impl<const D: usize> NavierStokes<D> {
    pub(super) fn kinetic(&self, elements: &Elements<D>, fields: &Fields<D>) -> f64 {
        let squares = elements
            .integrals::<D, 1>(fields.rows(VELOCITY), |velocity| [velocity.norm_squared()].into());
        squares
            .iter()
            .zip(&self.fluids)
            .map(|(square, fluid)| 0.5 * fluid.density * square[0])
            .sum()
    }

    /// The energy of the interface, of the wetted wall and of gravity. Heights count from `origin`.
    fn potential(&self, elements: &Elements<D>, origin: Vector<D>) -> f64 {
        let area = |side| elements.facet(side, &elements.positions).measure();
        let is_wet = |&wall: &usize| elements.cells[elements.walls[wall].0.cell].phase != 0;
        let of_wall = |wall: usize| {
            libm::cos(self.angles(&WallPoint::in_middle(elements, wall, 0.0))[0])
                * area(&elements.walls[wall].0)
        };
        let surface = elements.interface.iter().map(|facet| area(&facet.inner)).sum::<f64>()
            - (0..elements.walls.len()).filter(is_wet).map(of_wall).sum::<f64>();
        let weight = |cell| {
            let geometry = elements.geometry(cell, &elements.positions);
            (self.density(cell.phase) - self.density(0))
                * self.gravity.dot(&(geometry.centre() - origin))
                * geometry.measure()
        };
        self.surface_tension * surface
            - elements.cells.iter().filter(|cell| cell.phase != 0).map(weight).sum::<f64>()
    }

    /// Slows the flow until its energy is no more than before, and returns the energy that this takes.
    pub(super) fn remove_gain(
        &self,
        before: (&Elements<D>, &Fields<D>),
        elements: &Elements<D>,
        fields: &mut Fields<D>,
    ) -> f64 {
        // A little volume that is lost or found at the interface then weighs least.
        let points: Vec<_> =
            elements.points.iter().map(|&vertex| elements.positions[vertex as usize]).collect();
        let origin = if points.is_empty() { Vector::zeros() } else { centroid(&points) };
        let kinetic = self.kinetic(elements, fields);
        let faster = kinetic - self.kinetic(before.0, before.1);
        let gain = faster + (self.potential(elements, origin) - self.potential(before.0, origin));
        let removed =
            gain.min(faster.max(0.0) + MOST_REMOVED * (kinetic - faster.max(0.0))).max(0.0);
        if removed > 0.0 {
            let factor = (1.0 - removed / kinetic).sqrt();
            fields.values_mut(VELOCITY).iter_mut().for_each(|velocity| *velocity *= factor);
        }
        removed
    }
}
