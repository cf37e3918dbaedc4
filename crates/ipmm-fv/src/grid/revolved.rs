//! The measures of cells and facets as they count in a balance. If the plane turns about the x axis, they are
//! weighted by y. Waves and slopes need no weights: those of a cell's facets are about its own.

use ipmm_geometry::{Simplex, dot, mean};

use super::{Grid, Side, SweptFacet, area_vector, centroid};
use crate::state::{Arithmetic, State};

impl<const D: usize> Grid<D> {
    #[inline(always)]
    pub(crate) fn is_axisymmetric(&self) -> bool {
        D == 2 && self.is_axisymmetric
    }

    /// What a cell's volume is multiplied by.
    #[inline(always)]
    pub(crate) fn weight(&self, corners: &Simplex<[f64; D], D>) -> f64 {
        if self.is_axisymmetric() { centroid(corners)[1] } else { 1.0 }
    }

    /// Where a linear function has its average over a cell or a facet.
    #[inline(always)]
    pub(crate) fn centre_of(&self, corners: &[[f64; D]]) -> [f64; D] {
        self.average(corners, |k| corners[k])
    }

    /// That average, from the values at the corners.
    #[inline(always)]
    pub(crate) fn average<S: State>(&self, corners: &[[f64; D]], value: impl Fn(usize) -> S) -> S {
        let (count, heights) =
            (corners.len() as f64, corners.iter().map(|corner| corner[1]).sum::<f64>());
        let share = |k: usize| {
            if self.is_axisymmetric() && heights > 0.0 {
                (1.0 + corners[k][1] / heights) / (count + 1.0)
            } else {
                1.0 / count
            }
        };
        (0..corners.len()).fold(S::zero(), |sum, k| sum.plus_times(value(k), share(k)))
    }

    /// As [`swept_facet`](Self::swept_facet). One on the axis has no area.
    #[inline(always)]
    pub(crate) fn weighted_facet(&self, side: Side, dt: f64) -> SweptFacet<D> {
        if self.is_axisymmetric() { self.ring(side, dt) } else { self.swept_facet(side, dt) }
    }

    #[inline(never)]
    fn ring(&self, side: Side, dt: f64) -> SweptFacet<D> {
        let SweptFacet { centroid, area_vector: normal, .. } = self.swept_facet(side, dt);
        let halfway = self.corners_after(side.cell(), 0.5 * dt).facet(side.corner());
        let velocities = self.corner_velocities(side.cell()).facet(side.corner());
        // The mean along the facet of a height times a speed, which are both linear.
        let product = |heights: &[[f64; D]; D], normal| {
            let (rise, spread) =
                (heights[1][1] - heights[0][1], velocities[1].minus(velocities[0]));
            mean(heights)[1] * dot(mean(&velocities), normal) + rise * dot(spread, normal) / 12.0
        };
        let sweep_rate = product(&halfway, normal)
            + dt * dt / 12.0 * product(&velocities, area_vector(&velocities));
        SweptFacet::with_area_vector(centroid, normal.times(mean(&halfway)[1]), sweep_rate)
    }
}
