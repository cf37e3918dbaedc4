//! How long a step each cell can take.
//!
//! A cell's *Courant rate* is the share of its volume that waves use up per time. While the step times the
//! rate is at most one, the cell's new state is an average of old ones.

use ipmm_geometry::mean;

use super::Space;
use super::balance::{Stage, Traces};
use super::bounds::{Bounds, Ranges};
use super::interior::Interior;
use super::kernels::is_good;
use crate::grid::{FacetShape, Side, regular_volume};
use crate::state::{Arithmetic, State, greatest, least};
use crate::{Boundary, Error, Order, parallel};

/// A cell with less than this share of its regular volume is a sliver. It sets the time step as if
/// it had that share, and is merged when the step is too long for it.
/// In the band, whose cells are few and seldom regular, more of them may be.
const SLIVER: [f64; 2] = [0.6, 0.9];
/// Below this share a cell is merged whatever its rate, as dividing by its volume amplifies rounding.
pub(super) const FLAT: f64 = 0.02;
/// The band's rate grows with the step, by its cells' change of shape. It may overrun by this much.
const BAND_ALLOWANCE: f64 = 2.0;

/// The share of the stable step that is left, whatever the interface law asks for accuracy.
const LEAST_FOR_ACCURACY: f64 = 0.125;
/// Half the waves through a cell's facets leave it.
const LEAVING: f64 = 0.5;

/// Rounding must not refuse the very step that `stable_step` gave.
fn bearable_rate(dt: f64) -> f64 {
    (1.0 + 4.0 * f64::EPSILON) / dt
}

/// For `ipmm`, and no stable API: the cell or facet that sets the automatic step.
#[doc(hidden)]
pub struct Limit<const D: usize> {
    pub(crate) step: f64,
    pub place: [f64; D],
    pub size: f64,
    pub speed: f64,
}

/// Which cells' waves are out of date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// All that are not quiet.
    All,
    /// Those that depend on the time, if the flux does not.
    Unsteady,
    Band,
}

impl<S: State, const D: usize> Space<S, D> {
    /// Whether the waves that `stable_step` finds for some states hold for a step from them.
    pub(crate) fn has_lasting_waves(&self, states: &[f64]) -> bool {
        let state = self.activity.cells().first().map(|&cell| S::read(states, cell as usize));
        matches!(self.interior, Interior::Riemann(_))
            && state.is_some_and(|state| self.problem.equation.are_level(state, state))
    }

    pub(crate) fn stable_step(&mut self, states: &[f64], time: f64) -> Result<f64, Error> {
        self.select(states)?;
        let (positions, traces) = (self.interface_positions(), Traces::of_averages(states));
        let velocities = self.interface_velocities(&positions, traces, time, 0.0)?;
        self.follow(&velocities, Stage { traces, curvatures: &[], time, dt: 0.0 }, Extent::All)?;

        // A rate is never below its bound, so few bounds have to be computed.
        let cells = self.activity.cells();
        let greatest_bounds = parallel::map_blocks(cells.len(), &|range| {
            let mut most = 0.0;
            for cell in cells[range].iter().map(|&cell| cell as usize) {
                let room = self.geometry.least_volume(cell);
                let is_slower = (room > 0.0) & (self.own_demand(cell) / room <= most);
                if !is_slower && self.grid.counts(cell) {
                    most = self.bounded_rate(cell)?.max(most);
                }
            }
            Ok(most)
        });
        let rate = greatest_bounds
            .into_iter()
            .try_fold(0.0, |most, rate| rate.map(|rate| rate.max(most)))?;
        let rate = self.greatest_of_ranks(rate)?;
        let floor = if self.problem.order == Order::Second {
            LEAST_FOR_ACCURACY / rate
        } else {
            f64::INFINITY
        };
        Ok(self.problem.courant
            * (1.0 / rate.max(self.source_rate(states, time)))
                .min(self.law_step(&positions, traces, time, floor).0))
    }

    /// What has just set the stable step.
    pub(crate) fn step_limit(&self, states: &[f64], time: f64) -> Option<Limit<D>> {
        let cells = self
            .activity
            .cells()
            .iter()
            .map(|&cell| cell as usize)
            .filter(|&cell| self.grid.phases[cell].is_some() && self.grid.counts(cell));
        let rates = cells.filter_map(|cell| Some((self.bounded_rate(cell).ok()?, cell)));
        let (rate, cell) = rates.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let positions = self.interface_positions();
        let (step, facet) =
            self.law_step(&positions, Traces::of_averages(states), time, f64::INFINITY);
        if step * rate < 1.0 {
            let corners = self.grid.interface.facets[facet].gather(&positions);
            let width =
                FacetShape::new(self.grid.interface.facets[facet].gather(&positions)).width();
            return Some(Limit { step, place: mean(&corners), size: width, speed: width / step });
        }
        let volume = self.geometry.metrics[cell].regular_volume();
        let unit_surface = if D == 2 { 3.0 } else { 3f64.sqrt() };
        let size = libm::pow(volume / regular_volume::<D>(unit_surface), 1.0 / D as f64);
        let speed = self.own_demand(cell) / (LEAVING * unit_surface * size.powi(D as i32 - 1));
        Some(Limit { step: 1.0 / rate, place: self.grid.centroid(cell), size, speed })
    }

    /// Brings waves up to date.
    pub(super) fn weigh_waves(&mut self, stage: Stage<S, D>, extent: Extent) -> Result<(), Error> {
        let only_band = extent == Extent::Band;
        let unsteady =
            (extent == Extent::Unsteady).then(|| self.grid.with_band(&self.inflow_cells));
        let cells = unsteady.as_deref().unwrap_or(if only_band {
            &self.grid.band
        } else {
            self.activity.cells()
        });
        self.inflow_cells.clear();
        self.interior.weigh(&*self.problem.equation, &self.geometry, &self.grid, stage, cells);
        if let Interior::Transport(_) = self.interior {
            return Ok(());
        }
        let is_wanted =
            |entry: &usize| !only_band || self.grid.is_in_band(self.grid.boundary[*entry].0.cell());
        let inflow = |entry: usize| match self.condition(entry, stage.time) {
            (Boundary::Inflow(state) | Boundary::FarField(state), face) => {
                Some((entry, state, face))
            }
            _ => None,
        };
        let inflows = parallel::map_blocks(self.grid.boundary.len(), &|entries| {
            entries.filter(is_wanted).filter_map(inflow).collect::<Vec<_>>()
        });
        if !only_band {
            let entries = inflows.iter().flatten().map(|inflow| inflow.0);
            let is_far = |&entry: &usize| {
                matches!(self.condition(entry, stage.time).0, Boundary::FarField(_))
            };
            self.far_entries = entries.filter(is_far).collect();
            ipmm_geometry::sort_by_key(&mut self.far_entries, |&entry| {
                self.grid.side_key(self.grid.boundary[entry].0)
            });
        }
        let hidden = self.hidden_waves(
            stage,
            cells,
            inflows.iter().flatten().map(|&(entry, state, _)| (entry, state)),
        )?;
        let (equation, Interior::Riemann(riemann)) = (&*self.problem.equation, &mut self.interior)
        else {
            return Ok(());
        };
        for (side, state) in hidden {
            let facet = self.grid.swept_facet(side, stage.dt);
            riemann.add_waves(
                equation,
                side,
                (state, self.grid.phase(side.cell())),
                &facet.face(stage.time),
                facet.area,
            );
        }
        for (entry, state, face) in inflows.into_iter().flatten() {
            let (side, facet) = &self.geometry.boundary[entry];
            let phase = self.grid.phase(side.cell());
            if !is_good(equation, state, phase) {
                return Err(Error::Inadmissible {
                    place: face.position.to_vec(),
                    state: state.components(),
                });
            }
            self.inflow_cells.push(side.cell() as u32);
            riemann.add_waves(equation, *side, (state, phase), &face, facet.area);
        }
        Ok(())
    }

    /// If the equation has any, states between those on the two sides of facets, a sixteenth of their whole range apart.
    fn hidden_waves(
        &self,
        stage: Stage<S, D>,
        cells: &[u32],
        inflows: impl Iterator<Item = (usize, S)>,
    ) -> Result<Vec<(Side, S)>, Error> {
        const SAMPLES: f64 = 16.0;
        if !self.problem.equation.has_hidden_waves() {
            return Ok(Vec::new());
        }
        let state = |side: Side| S::read(stage.traces.averages, side.cell());
        let sides =
            cells.iter().flat_map(|&cell| (0..D + 1).map(move |k| Side::new(cell as usize, k)));
        let inflows: Vec<_> =
            inflows.map(|(entry, state)| (self.geometry.boundary[entry].0, state)).collect();
        let active =
            self.activity.cells().iter().map(|&cell| S::read(stage.traces.averages, cell as usize));
        let own = active
            .chain(inflows.iter().map(|inflow| inflow.1))
            .map(Bounds::at)
            .reduce(Bounds::union);
        // Of all phases as one.
        let mut ranges = Ranges::new();
        own.into_iter().for_each(|bounds| ranges.include(0, bounds));
        self.share_ranges(&mut ranges)?;
        let range = ranges.of(0);
        let between = |(side, other): (Side, S)| {
            let (own, shares) = (
                state(side),
                other
                    .minus(state(side))
                    .combine(range.high.minus(range.low), |step, all| step / all),
            );
            let count = (SAMPLES
                * shares.components().into_iter().fold(0.0, |most, share| share.abs().max(most)))
                as usize;
            (1..=count)
                .map(move |k| (side, own.plus_times(other.minus(own), k as f64 / count as f64)))
        };
        Ok(sides
            .map(|side| (side, state(self.grid.mirror(side))))
            .chain(inflows)
            .flat_map(between)
            .collect())
    }

    /// Refuses a step that is too long for the interface law.
    pub(crate) fn check_step(
        &self,
        positions: &[[f64; D]],
        states: &[f64],
        time: f64,
        dt: f64,
    ) -> Result<(), Error> {
        let (longest, facet) =
            self.law_step(positions, Traces::of_averages(states), time, f64::INFINITY);
        if dt > longest {
            Err(self.too_long(self.grid.interface.facets[facet].inner.cell(), dt))
        } else {
            Ok(())
        }
    }

    /// The Courant rate: infinite if the cell is flat, or the demand is not a number.
    pub(super) fn rate(&self, cell: usize) -> f64 {
        let room = self.geometry.least_volume(cell);
        match room > FLAT * self.geometry.metrics[cell].regular_volume() {
            true => least(self.demand(cell) / room, f64::INFINITY),
            false => f64::INFINITY,
        }
    }

    /// The same against a limit, without a division.
    #[inline(always)]
    fn is_within(&self, cell: usize, demand: f64, limit: f64) -> bool {
        let room = self.geometry.least_volume(cell);
        (room > FLAT * self.geometry.metrics[cell].regular_volume()) & (demand <= limit * room)
    }

    /// What a facet adds to the demand of each of its cells.
    #[inline(always)]
    pub(super) fn exchange(&self, side: Side) -> f64 {
        LEAVING * self.interior.waves(self, side)
    }

    /// The volume that waves use up in a cell per time.
    #[inline(always)]
    pub(super) fn demand(&self, cell: usize) -> f64 {
        LEAVING
            * (greatest(0.0, -self.geometry.growth(cell)) + self.interior.throughput(self, cell))
    }

    /// The same by the cell's own waves. Those set the step, and faster ones from next door only merge it.
    #[inline(always)]
    fn own_demand(&self, cell: usize) -> f64 {
        LEAVING * (greatest(0.0, -self.geometry.growth(cell)) + self.interior.own_throughput(cell))
    }

    /// The volume of a cell, or what it would need to take the step alone.
    #[inline(always)]
    pub(super) fn room(&self, cell: usize, dt: f64) -> f64 {
        let metric = &self.geometry.metrics[cell];
        greatest(
            greatest(
                dt * LEAVING * self.interior.own_throughput(cell),
                FLAT * metric.regular_volume(),
            ),
            metric.volume,
        )
    }

    /// The rate that a cell would have if it were no sliver, and on the interface not much smaller than
    /// the neighbour that it can be merged with.
    fn bounded_rate(&self, cell: usize) -> Result<f64, Error> {
        let metrics = &self.geometry.metrics;
        let sides = (0..D + 1).map(|k| Side::new(cell, k));
        let partners =
            sides.filter(|&side| self.grid.is_in_band(cell) && self.grid.is_interior(side));
        let volumes =
            partners.map(|side| self.geometry.least_volume(self.grid.mirror(side).cell()));
        let usual = volumes.fold(metrics[cell].regular_volume(), f64::max);
        let share = SLIVER[usize::from(self.grid.is_in_band(cell))];
        let rate = self.own_demand(cell) / self.geometry.least_volume(cell).max(share * usual);
        let place = || self.grid.centroid(cell).to_vec();
        if rate.is_finite() {
            Ok(rate)
        } else {
            Err(Error::NotFinite { what: "wave speed", place: place() })
        }
    }

    /// The cells for which `dt` is too long.
    pub(super) fn overloaded_cells(&self, dt: f64) -> Result<Vec<u32>, Error> {
        let cells = if self.fixed_rate <= bearable_rate(dt) {
            &self.grid.band
        } else {
            self.activity.cells()
        };
        let blocks =
            parallel::map_blocks(cells.len(), &|range| self.overloaded_among(&cells[range], dt));
        Ok(blocks.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub(super) fn overloaded_among(&self, cells: &[u32], dt: f64) -> Result<Vec<u32>, Error> {
        let (limit, mut overloaded) = (bearable_rate(dt), Vec::new());
        for cell in cells.iter().map(|&cell| cell as usize) {
            if !self.is_within(cell, self.demand(cell), limit) && !self.grid.is_passive(cell) {
                let allowance = if self.grid.is_in_band(cell) { BAND_ALLOWANCE } else { 1.0 };
                if self.grid.counts(cell) && self.bounded_rate(cell)? > allowance * limit {
                    return Err(self.too_long(cell, dt));
                }
                overloaded.push(cell as u32);
            }
        }
        Ok(overloaded)
    }

    pub(super) fn too_long(&self, cell: usize, dt: f64) -> Error {
        Error::StepTooLong { dt, place: self.grid.centroid(cell).to_vec() }
    }
}
