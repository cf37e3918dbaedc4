//! The quadrature correction of a moving facet: what its flux at the centroid misses.
//!
//! A facet between a moving and a fixed vertex sweeps more at one end than at the other, however
//! fine the mesh. With a slope along the facet that is a flux of first order. Left out, it acts as
//! a diffusion in the band, and the order of the whole scheme falls to 1.5.

use ipmm_geometry::{Simplex, dot, mean};

use super::Space;
use super::activity::Role;
use super::balance::Stage;
use super::reconstruct::Reconstruction;
use crate::grid::{Side, area_vector};
use crate::parallel;
use crate::state::{Arithmetic, State};

impl<S: State, const D: usize> Space<S, D> {
    /// Adds that flux, over a whole step, to its result.
    pub(super) fn correct_quadrature(
        &self,
        out: &mut [f64],
        stage: Stage<S, D>,
        linear: &Reconstruction<S, D>,
    ) {
        let mut band = self.grid.band.clone();
        self.grid.sort_by_key(&mut band);
        let all_amounts =
            parallel::map(band.len(), |i| self.missed_amounts(band[i] as usize, stage, linear));
        let mut range = (None, 0.0, 0.0);
        for (&cell, amounts) in band.iter().zip(all_amounts) {
            let (cell, Some(amounts)) = (cell as usize, amounts) else { continue };
            if S::WIDTH == 1 && range.0 != self.grid.phases[cell] {
                let (phase, equation) = (self.grid.phase(cell), &self.problem.equation);
                let [a, b] = linear
                    .ranges
                    .of(phase)
                    .ends()
                    .map(|end| equation.to_conserved(end, phase).component(0));
                range = (Some(phase), a.min(b), a.max(b));
            }
            for side in (0..D + 1).map(|k| Side::new(cell, k)) {
                let other = self.grid.mirror(side).cell();
                if self.grid.is_interior(side)
                    && !self.groups.contains(other)
                    && self.activity.roles()[other] == Role::Sloped
                {
                    self.hand_over(out, [cell, other], amounts[side.corner()], [range.1, range.2]);
                }
            }
        }
    }

    /// Half of what leaves through each facet by the cell's own slope; the neighbour's gives the rest.
    fn missed_amounts(
        &self,
        cell: usize,
        stage: Stage<S, D>,
        linear: &Reconstruction<S, D>,
    ) -> Option<Simplex<S, D>> {
        let shifts = Simplex::<S, D>::from_fn(|k| linear.shifts().at::<S, D>(Side::new(cell, k)));
        let is_level = (1..D + 1).all(|k| shifts[k].equals(shifts[0]));
        if is_level || self.groups.contains(cell) || self.activity.roles()[cell] != Role::Sloped {
            return None;
        }
        let traces = self.problem.equation.traces(
            S::read(stage.traces.averages, cell),
            shifts,
            self.grid.phase(cell),
        );
        let (corners, sum) = (self.grid.corners(cell), traces.fold(Arithmetic::plus));
        let at_corners = Simplex::<_, D>::from_fn(|k| sum.plus_times(traces[k], -(D as f64)));
        let (velocities, dt) = (self.grid.corner_velocities(cell), stage.dt);
        let mut amounts = Simplex::splat(S::zero());
        for k in 0..D + 1 {
            let weight = if self.grid.is_axisymmetric() { mean(&corners.facet(k))[1] } else { 1.0 };
            let normal =
                area_vector(&corners.facet(k)).times(-0.5 * dt * weight / (D * (D + 1)) as f64);
            let (states, velocities) = (at_corners.facet(k), velocities.facet(k));
            for j in 0..D {
                amounts[k] =
                    amounts[k].plus_times(states[j].minus(traces[k]), dot(velocities[j], normal));
            }
        }
        Some(amounts)
    }

    /// Moves an amount between cells; of a scalar only as much as keeps both within `[low, high]`.
    #[inline]
    fn hand_over(&self, out: &mut [f64], cells: [usize; 2], mut amount: S, [low, high]: [f64; 2]) {
        let [from, to] = cells;
        if S::WIDTH == 1 {
            let [from, to] = if amount.component(0) > 0.0 { [from, to] } else { [to, from] };
            let spare = (out[from] - low) * self.final_volume(from);
            let most = spare.min((high - out[to]) * self.final_volume(to)).max(0.0);
            amount = S::from_fn(|_| amount.component(0).max(-most).min(most));
        }
        S::read(out, from).plus_times(amount, -1.0 / self.final_volume(from)).write(out, from);
        S::read(out, to).plus_times(amount, 1.0 / self.final_volume(to)).write(out, to);
    }
}
