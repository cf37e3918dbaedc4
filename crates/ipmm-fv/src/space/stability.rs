//! How long a step each cell can take.
//!
//! A cell's *Courant rate* is the share of its volume that waves use up per time. While the step times the
//! rate is at most one, the cell's new state is an average of old ones.

use ipmm_geometry::mean;

use super::Space;
use super::balance::Traces;
use crate::grid::{Side, regular_volume};
use crate::state::{State, greatest, least};
use crate::{Error, Order, parallel};

/// A cell with less than this share of its regular volume is a sliver. It sets the time step as if
/// it had that share, and is merged when the step is too long for it.
const SLIVER: f64 = 0.6;
/// Below this share a cell is merged whatever its rate, as dividing by its volume amplifies rounding.
pub(super) const FLAT: f64 = 0.02;
/// The band's rate grows with the step, by its cells' change of shape. It may overrun by this much.
const BAND_ALLOWANCE: f64 = 2.0;

#[derive(Default)]
pub(super) struct CourantRates {
    by_cell: Vec<f64>,
    /// A rate that no cell outside the band exceeds.
    fixed_bound: f64,
}

impl<S: State, const D: usize> Space<S, D> {
    pub(crate) fn stable_step(&mut self, states: &[f64], time: f64) -> Result<f64, Error> {
        if self.needs_admissible_states() {
            self.check_states(states)?;
        }
        let (positions, traces) = (self.interface_positions(), Traces::Averages(states));
        let velocities = self.interface_velocities(&positions, traces, time, 0.0)?;
        self.sweep(&velocities, 0.0);
        self.weigh_waves(states, time, None)?;

        // A rate is never below its bound, so few bounds have to be computed.
        let greatest_bounds = parallel::map_blocks(self.grid.slots(), &|cells| {
            let mut most = 0.0;
            for (cell, &rate) in cells.clone().zip(&self.rates.by_cell[cells]) {
                if rate > most || rate.is_nan() {
                    most = self.bounded_rate(cell)?.max(most);
                }
            }
            Ok(most)
        });
        let rate = greatest_bounds
            .into_iter()
            .try_fold(0.0, |most, rate| rate.map(|rate| rate.max(most)))?;
        Ok(self.problem.courant * (1.0 / rate).min(self.law_step(&positions, traces, time).0))
    }

    /// The place, size and speed that have just set the stable step.
    pub(crate) fn step_limit(&self, states: &[f64], time: f64) -> Option<([f64; D], f64, f64)> {
        let cells = (0..self.grid.slots()).filter(|&cell| self.grid.phases[cell].is_some());
        let rates = cells.filter_map(|cell| Some((self.bounded_rate(cell).ok()?, cell)));
        let (rate, cell) = rates.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let positions = self.interface_positions();
        let (step, facet) = self.law_step(&positions, Traces::Averages(states), time);
        if step * rate < 1.0 {
            let corners = self.grid.interface.facets[facet].gather(&positions);
            let width = self.measure_interface(&positions).0[facet].width();
            return Some((mean(&corners), width, width / step));
        }
        let volume = self.geometry.metrics[cell].regular_volume;
        let unit_surface = if D == 2 { 3.0 } else { 3f64.sqrt() };
        let size = (volume / regular_volume::<D>(unit_surface)).powf(1.0 / D as f64);
        let speed = self.demand(cell) / (self.margin() * unit_surface * size.powi(D as i32 - 1));
        Some((self.grid.centroid(cell), size, speed))
    }

    /// Brings the rates of `cells` (or all) up to date with the states.
    pub(super) fn weigh_waves(
        &mut self,
        states: &[f64],
        time: f64,
        cells: Option<&[u32]>,
    ) -> Result<(), Error> {
        let cells = self.interior.weigh(
            &self.problem,
            &self.geometry,
            &self.grid,
            (states, time),
            cells,
        )?;
        self.sum_rates(cells.as_deref());
        Ok(())
    }

    /// Refuses a step that is too long for the interface law.
    pub(crate) fn check_step(
        &self,
        positions: &[[f64; D]],
        states: &[f64],
        time: f64,
        dt: f64,
    ) -> Result<(), Error> {
        if self.needs_admissible_states() {
            self.check_states(states)?;
        }
        let (longest, facet) = self.law_step(positions, Traces::Averages(states), time);
        if dt > longest {
            Err(self.too_long(self.grid.interface.facets[facet].inner.cell(), dt))
        } else {
            Ok(())
        }
    }

    fn sum_rates(&mut self, cells: Option<&[u32]>) {
        let mut rates = std::mem::take(&mut self.rates.by_cell);
        rates.resize(self.grid.slots(), 0.0);
        parallel::each_of(&mut rates, cells, |cell, rate| {
            let metric = &self.geometry.metrics[cell];
            let room = metric.least_volume();
            *rate = if room > FLAT * metric.regular_volume {
                self.demand(cell) / room
            } else {
                f64::INFINITY
            };
        });
        self.rates.fixed_bound = cells.map_or(f64::INFINITY, |cells| {
            let fixed =
                cells.iter().map(|&cell| cell as usize).filter(|&cell| !self.grid.is_in_band(cell));
            fixed.fold(self.rates.fixed_bound, |bound, cell| {
                bound.max(least(rates[cell], f64::INFINITY))
            })
        });
        self.rates.by_cell = rates;
    }

    /// What a facet adds to the demand of each of its cells. Half the waves leave a cell,
    /// and with slopes they may carry off `1 + 1/D` times the cell's own distance from a bound.
    #[inline(always)]
    pub(super) fn exchange(&self, side: Side) -> f64 {
        self.margin() * self.interior.waves(&self.grid, side)
    }

    #[inline(always)]
    fn margin(&self) -> f64 {
        match self.problem.order {
            Order::First => 0.5,
            Order::Second => 0.5 + 0.5 / D as f64,
        }
    }

    /// The volume that waves use up in a cell per time.
    #[inline(always)]
    pub(super) fn demand(&self, cell: usize) -> f64 {
        let metric = &self.geometry.metrics[cell];
        let shrinking = self.margin() * greatest(0.0, -metric.growth);
        self.interior.add_waves(&self.grid, cell, shrinking, self.margin())
    }

    /// The rate that a cell would have if it were no sliver, and on the interface not much smaller than
    /// the neighbour that it can be merged with.
    fn bounded_rate(&self, cell: usize) -> Result<f64, Error> {
        let metrics = &self.geometry.metrics;
        let sides = (0..D + 1).map(|k| Side::new(cell, k));
        let partners =
            sides.filter(|&side| self.grid.is_in_band(cell) && self.grid.is_interior(side));
        let volumes = partners.map(|side| metrics[self.grid.mirror(side).cell()].least_volume());
        let usual = volumes.fold(metrics[cell].regular_volume, f64::max);
        let rate = self.demand(cell) / metrics[cell].least_volume().max(SLIVER * usual);
        let place = || self.grid.centroid(cell).to_vec();
        if rate.is_finite() {
            Ok(rate)
        } else {
            Err(Error::NotFinite { what: "wave speed", place: place() })
        }
    }

    /// The cells for which `dt` is too long.
    pub(super) fn overloaded_cells(&self, dt: f64) -> Result<Vec<u32>, Error> {
        // Rounding must not refuse the very step that `stable_step` gave.
        let limit = (1.0 + 4.0 * f64::EPSILON) / dt;
        let band = &self.grid.band;
        let only_band = self.rates.fixed_bound <= limit;
        let blocks = parallel::map_blocks(
            if only_band { band.len() } else { self.grid.slots() },
            &|range| {
                let (rates, mut overloaded) = (&self.rates.by_cell, Vec::new());
                let cells = range.map(|i| if only_band { band[i] as usize } else { i });
                for cell in cells.filter(|&cell| rates[cell] > limit || rates[cell].is_nan()) {
                    let excess = self.bounded_rate(cell)? / limit;
                    if excess > BAND_ALLOWANCE
                        || excess > 1.0 && band.binary_search(&(cell as u32)).is_err()
                    {
                        return Err(self.too_long(cell, dt));
                    }
                    overloaded.push(cell as u32);
                }
                Ok(overloaded)
            },
        );
        Ok(blocks.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub(super) fn too_long(&self, cell: usize, dt: f64) -> Error {
        Error::StepTooLong { dt, place: self.grid.centroid(cell).to_vec() }
    }
}
