//! How long a step each cell can take.
//!
//! A cell's *load* is the share of its volume that waves use up per time. While the step times the
//! load is at most one, the cell's new state is an average of old ones.

use super::stage::Traces;
use super::{Cells, Scheme};
use crate::corners::PerCorner;
use crate::grid::{Side, regular_volume};
use crate::state::{Arithmetic, State, greatest};
use crate::vector::mean;
use crate::{Boundary, Error, Order, parallel};

/// A cell with less than this share of its regular volume is a sliver. It sets the time step as if
/// it had that share, and is merged when the step is too long for it.
const SLIVER: f64 = 0.6;
/// Below this share a cell is merged whatever its load, as dividing by its volume amplifies rounding.
pub(super) const FLAT: f64 = 0.02;
/// The band's load grows with the step, by its cells' change of shape. It may overrun by this much.
const BAND_ALLOWANCE: f64 = 2.0;

#[derive(Default)]
pub(super) struct Loads<const D: usize> {
    /// Area times the cell's own fastest wave, relative to each facet. Unused in steady transport.
    waves: Vec<PerCorner<f64, D>>,
    by_cell: Vec<f64>,
    /// In steady transport, a load that no cell outside the band exceeds.
    fixed_bound: f64,
}

impl<const D: usize> Loads<D> {
    pub(super) fn note_fixed(&mut self, cells: &[u32]) {
        for load in cells.iter().map(|&cell| self.by_cell[cell as usize]) {
            self.fixed_bound =
                self.fixed_bound.max(if load.is_nan() { f64::INFINITY } else { load });
        }
    }
}

impl<S: State, const D: usize> Scheme<S, D> {
    pub(super) fn stable_step(&mut self, states: &[f64], time: f64) -> Result<f64, Error> {
        if !self.geometry.is_transport {
            self.check_states(states)?;
        }
        let (positions, traces) = (self.interface_positions(), Traces::Averages(states));
        let velocities = self.interface_velocities(&positions, traces, time, 0.0)?;
        self.sweep(&velocities, 0.0);
        self.weigh_waves(states, time, None)?;

        // A load is never below its bound, so few bounds have to be computed.
        let greatest_bounds = parallel::map_blocks(self.grid.slots(), &|cells| {
            let mut most = 0.0;
            for (cell, &load) in cells.clone().zip(&self.loads.by_cell[cells]) {
                if load > most || load.is_nan() {
                    most = self.bounded_load(cell)?.max(most);
                }
            }
            Ok(most)
        });
        let load = greatest_bounds
            .into_iter()
            .try_fold(0.0, |most, load| load.map(|load| load.max(most)))?;
        Ok(self.problem.courant * (1.0 / load).min(self.law_step(&positions, traces, time).0))
    }

    /// The place, size and speed that have just set the stable step.
    pub(super) fn step_limit(&self, states: &[f64], time: f64) -> Option<([f64; D], f64, f64)> {
        let cells = (0..self.grid.slots()).filter(|&cell| self.grid.phases[cell].is_some());
        let loads = cells.filter_map(|cell| Some((self.bounded_load(cell).ok()?, cell)));
        let (load, cell) = loads.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let positions = self.interface_positions();
        let (step, facet) = self.law_step(&positions, Traces::Averages(states), time);
        if step * load < 1.0 {
            let corners = self.grid.interface.facets[facet].gather(&positions);
            let width = self.grid.interface.measure(&positions).0[facet].width();
            return Some((mean(&corners), width, width / step));
        }
        let volume = self.geometry.metrics[cell].regular_volume;
        let unit_surface = if D == 2 { 3.0 } else { 3f64.sqrt() };
        let size = (volume / regular_volume::<D>(unit_surface)).powf(1.0 / D as f64);
        let speed = self.demand(cell) / (self.margin() * unit_surface * size.powi(D as i32 - 1));
        Some((self.grid.centroid(cell), size, speed))
    }

    /// Brings the loads of `cells` (or all) up to date with the states.
    pub(super) fn weigh_waves(
        &mut self,
        states: &[f64],
        time: f64,
        cells: Option<&[u32]>,
    ) -> Result<(), Error> {
        if self.geometry.is_transport {
            return Ok(());
        }
        let Self { problem, grid, geometry, loads, .. } = self;
        loads.waves.resize(grid.slots(), PerCorner::splat(0.0));
        let listed = Cells { grid, facets: &geometry.facets, listed: cells };
        problem.equation.find_waves(&mut loads.waves, listed, states, time);
        for (side, facet) in &geometry.boundary {
            let (face, phase) = (facet.face(time), grid.phase(side.cell()));
            if let Boundary::Inflow(state) = (problem.boundary)(&face) {
                if !(state.all_finite() && problem.equation.is_admissible(state, phase)) {
                    return Err(Error::Inadmissible {
                        place: face.position.to_vec(),
                        state: state.components(),
                    });
                }
                let wave = &mut loads.waves[side.cell()][side.corner()];
                *wave = greatest(
                    facet.area * problem.equation.fastest_wave(state, phase, &face),
                    *wave,
                );
            }
        }
        self.sum_loads(cells);
        Ok(())
    }

    pub(super) fn sum_loads(&mut self, cells: Option<&[u32]>) {
        let mut loads = std::mem::take(&mut self.loads.by_cell);
        loads.resize(self.grid.slots(), 0.0);
        parallel::each_of(&mut loads, cells, |cell, load| {
            let metric = &self.geometry.metrics[cell];
            let room = metric.least_volume();
            *load = if room > FLAT * metric.regular_volume {
                self.demand(cell) / room
            } else {
                f64::INFINITY
            };
        });
        self.loads.by_cell = loads;
    }

    /// What a facet adds to the demand of each of its cells. Half the waves leave a cell,
    /// and with slopes they may carry off `1 + 1/D` times the cell's own distance from a bound.
    /// In transport this is zero on the boundary and the interface, whose rates are not kept here.
    #[inline(always)]
    pub(super) fn exchange(&self, side: Side) -> f64 {
        let waves = if self.geometry.is_transport {
            self.geometry.upwindings[side.cell()].rates[side.corner()].abs()
        } else {
            let wave = |side: Side| self.loads.waves[side.cell()][side.corner()];
            greatest(wave(self.grid.mirror(side)), wave(side))
        };
        self.margin() * waves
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
        if self.geometry.is_transport {
            return shrinking + self.margin() * metric.traffic;
        }
        (0..D + 1).fold(shrinking, |sum, k| sum + self.exchange(Side::new(cell, k)))
    }

    /// The load that a cell would have if it were no sliver.
    fn bounded_load(&self, cell: usize) -> Result<f64, Error> {
        let metric = &self.geometry.metrics[cell];
        let load = self.demand(cell) / metric.least_volume().max(SLIVER * metric.regular_volume);
        let place = || self.grid.centroid(cell).to_vec();
        if load.is_finite() {
            Ok(load)
        } else {
            Err(Error::NotFinite { what: "wave speed", place: place() })
        }
    }

    /// The cells for which `dt` is too long.
    pub(super) fn overloaded_cells(&self, dt: f64) -> Result<Vec<u32>, Error> {
        // Rounding must not refuse the very step that `stable_step` gave.
        let limit = (1.0 + 4.0 * f64::EPSILON) / dt;
        let band = &self.grid.band;
        let only_band = self.geometry.is_transport && self.loads.fixed_bound <= limit;
        let blocks = parallel::map_blocks(
            if only_band { band.len() } else { self.grid.slots() },
            &|range| {
                let (loads, mut overloaded) = (&self.loads.by_cell, Vec::new());
                let cells = range.map(|i| if only_band { band[i] as usize } else { i });
                for cell in cells.filter(|&cell| loads[cell] > limit || loads[cell].is_nan()) {
                    let excess = self.bounded_load(cell)? / limit;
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
