//! Giving back the volume that remeshing has taken, by shifts along the normals.

use std::collections::BTreeSet;

use ipmm_geometry::Vector;

use super::{Remesher, TUNING};
use crate::surface::{Point, Surface};

impl<const D: usize> Remesher<D> {
    /// Corrects each body over its whole surface. Local defects mostly cancel, as what a split gains
    /// a later collapse loses, so this keeps points far closer to the true surface than
    /// [`correct_locally`](Self::correct_locally). Thin parts take less, since they magnify a shift
    /// when they thicken. Returns the volume that each body gains by a unit shift.
    pub(crate) fn correct_evenly(&self, surface: &mut Surface<D>) -> Vec<f64> {
        let length = self.edge_length();
        let direction = |surface: &Surface<D>, point| match surface.is_sharp(point) {
            false => self.survey.normal(point) * (surface.sizes(point).gap / length).min(1.0),
            true => Vector::zeros(),
        };
        let mut slopes = vec![0.0; surface.body_defects().len()];
        for point in surface.live_points() {
            slopes[surface.body(point)] +=
                direction(surface, point).dot(&self.survey.gradient(point));
        }
        let (limit, mut shifts) = (TUNING.max_correction * length, vec![0.0; slopes.len()]);
        for ((shift, defect), &slope) in
            shifts.iter_mut().zip(surface.body_defects_mut()).zip(&slopes)
        {
            if slope > 0.0 && defect.abs() > TUNING.least_correction * length * slope {
                *shift = (*defect / slope).clamp(-limit, limit);
                *defect -= *shift * slope;
            }
        }
        for point in (0..surface.points().len()).map(Point::from_index) {
            if surface.point_lives(point) && shifts[surface.body(point)] != 0.0 {
                surface.displace(point, direction(surface, point) * shifts[surface.body(point)]);
            }
        }
        slopes
    }

    /// Defects usually wait for the next round's survey. Large ones are worth one of their own.
    pub(crate) fn correct_large_defects(&mut self, surface: &mut Surface<D>, slopes: &[f64]) {
        let large = TUNING.urgent_correction * self.edge_length();
        surface.pool_defects();
        for _ in 0..TUNING.urgent_rounds {
            let mut bodies = surface.body_defects().iter().zip(slopes);
            if !bodies.any(|(defect, &slope)| slope > 0.0 && defect.abs() > large * slope) {
                break;
            }
            self.take_survey(surface);
            self.correct_evenly(surface);
        }
    }

    /// Corrects each point's defect where it is. What a point cannot take passes to its neighbours,
    /// and the exempt move only if no other can. Returns whether any point moved.
    pub(crate) fn correct_locally(
        &self,
        surface: &mut Surface<D>,
        exempt: &BTreeSet<Point>,
    ) -> bool {
        let before = [surface.shifted().len(), surface.facets().len()];
        for _ in 0..TUNING.correction_passes {
            super::share_out(surface, true, exempt);
            for point in surface.take_points_with_defects() {
                if surface.point_lives(point) {
                    self.correct_at(surface, point, exempt);
                }
            }
        }
        [surface.shifted().len(), surface.facets().len()] != before
    }

    fn correct_at(&self, surface: &mut Surface<D>, point: Point, exempt: &BTreeSet<Point>) {
        let (mut defect, sizes, nominal) =
            (surface.take_defect(point), *surface.sizes(point), self.edge_length());
        let length = (nominal * sizes.scale).min(2.0 * sizes.needed);
        // No shift that the coordinates can express would correct less.
        let area = length.powi(D as i32 - 1)
            * surface.revolution(&[surface.at(point).map(|y| y.max(length))]);
        if defect.abs() <= f64::EPSILON * surface.at(point).amax() * area {
            return;
        }
        let is_free = |point| {
            let sizes = surface.sizes(point);
            let is_delicate =
                sizes.gap < TUNING.delicate_gap * TUNING.min_gap * nominal * sizes.scale;
            !(surface.is_sharp(point) || is_delicate || exempt.contains(&point))
        };
        if !is_free(point) {
            // Straight to the nearest that are, for defects spread but slowly from ring to ring.
            let (free, passed) = nearest(surface, point, is_free);
            if !free.is_empty() {
                // That ties both places into one stencil of the transfer.
                surface.touch(passed);
                return surface.book(&free, surface.sides_at(point), -defect);
            }
        }
        let gradient = surface.volume_gradient(point);
        let slope = gradient.norm();
        if slope > 0.0 && !surface.is_sharp(point) {
            let in_gap = TUNING.max_correction_in_gap * sizes.gap.max(TUNING.min_gap * length);
            let limit = slope * (TUNING.max_correction * length).min(in_gap);
            let corrected = defect.clamp(-limit, limit);
            let by = gradient * (corrected / (slope * slope));
            defect -=
                if surface.is_axisymmetric() { surface.swept_volume(point, by) } else { corrected };
            surface.displace(point, by);
        }
        surface.book_around(point, -defect);
    }
}

/// The wanted points of a point's sheet in the first ring around it that has any, and all up to there.
fn nearest<const D: usize>(
    surface: &Surface<D>,
    point: Point,
    is_wanted: impl Fn(Point) -> bool,
) -> (Vec<Point>, BTreeSet<Point>) {
    let (mut seen, mut ring) = (BTreeSet::from([point]), vec![point]);
    while !ring.is_empty() && !ring.iter().any(|&other| is_wanted(other)) {
        let next = ring.iter().flat_map(|&other| surface.ring(other));
        ring = next.filter(|&other| !surface.is_junction(other) && seen.insert(other)).collect();
    }
    ring.retain(|&other| is_wanted(other));
    (ring, seen)
}
