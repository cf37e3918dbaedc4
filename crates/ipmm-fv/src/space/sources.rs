//! What is no flux: sources, and the terms that turning about an axis adds.

use ipmm_geometry::{Direction, Simplex, Vector};

use super::Space;
use super::activity::{Role, shows_slope};
use super::balance::{Stage, Traces};
use super::reconstruct::Reconstruction;
use crate::grid::{Grid, Side, centroid, volume};
use crate::state::{Arithmetic, State};
use crate::{Face, Phase, Problem, parallel};

/// The share by which a source may change what it is proportional to in a step. The midpoint rule is then
/// off by a part in 600 of that change.
const MOST_CHANGE: f64 = 0.1;

/// Which there are.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    pub(super) has_source: bool,
    pub(super) has_gravity: bool,
    /// Whether a uniform state may change.
    pub(super) has_any: bool,
}

impl Terms {
    pub(super) fn of<S: State, const D: usize>(problem: &Problem<S, D>, grid: &Grid<D>) -> Self {
        let Some(cell) = grid.phases.iter().position(Option::is_some) else {
            return Self::default();
        };
        let (state, phase) = (S::from_fn(|_| 1.0), grid.phase(cell));
        let has_source = problem.source.is_some()
            || problem.equation.source(state, phase, grid.centroid(cell), 0.0).is_some();
        let has_gravity =
            has_source && problem.equation.hydrostatic_change(state, phase, [0.0; D]).is_some();
        Self { has_source, has_gravity, has_any: has_source || grid.is_axisymmetric() }
    }
}

impl<S: State, const D: usize> Space<S, D> {
    fn source(&self, state: S, phase: Phase, position: [f64; D], time: f64) -> S {
        let own = self.problem.equation.source(state, phase, position, time).unwrap_or(S::zero());
        self.problem
            .source
            .as_ref()
            .map_or(own, |more| own.plus(more(state, phase, position, time)))
    }

    /// Whether the states on facets are more than the averages and their shifts.
    #[inline(always)]
    pub(super) fn has_further_shifts(&self) -> bool {
        self.terms.has_gravity || self.grid.is_axisymmetric()
    }

    /// What is then added: for gravity, and since the averages of rings are not at the centroids.
    pub(super) fn further_shift(&self, traces: Traces<S, D>, side: Side) -> S {
        let (cell, roles) = (side.cell(), self.activity.roles());
        let mut shift = if self.terms.has_gravity {
            self.hydrostatic_shift(S::read(traces.averages, cell), side)
        } else {
            S::zero()
        };
        let is_sloped = shows_slope(roles[cell], roles[self.grid.mirror(side).cell()]);
        if let Some(linear) = traces.linear.filter(|_| is_sloped && self.grid.is_axisymmetric()) {
            let (corners, values) = (self.grid.corners(cell), linear.corner_offsets(cell));
            let (facet, on_facet) = (corners.facet(side.corner()), values.facet(side.corner()));
            let outwards = self
                .grid
                .average(&facet, |k| on_facet[k])
                .plus_times(values[side.corner()], 1.0 / D as f64);
            shift = shift.plus(outwards).minus(self.grid.average(&corners, |k| values[k]));
        }
        shift
    }

    /// What each of the wanted cells gains per time.
    pub(super) fn sources(
        &self,
        stage: Stage<S, D>,
        is_wanted: &(impl Fn(usize) -> bool + Sync),
    ) -> Vec<(usize, S)> {
        let cells = self
            .activity
            .cells()
            .iter()
            .take_while(|_| self.terms.has_any)
            .map(|&cell| cell as usize);
        let cells: Vec<_> = cells.filter(|&cell| is_wanted(cell)).collect();
        parallel::map(cells.len(), |i| {
            let (cell, corners) = (cells[i], self.grid.corners_after(cells[i], 0.5 * stage.dt));
            let (state, phase) = (self.central_trace(stage.traces, cell), self.grid.phase(cell));
            let mut gain = S::zero();
            if self.terms.has_source {
                gain = self
                    .source(state, phase, centroid(&corners), stage.time)
                    .times(self.grid.weight(&corners));
            }
            if self.grid.is_axisymmetric() {
                gain = gain.plus(self.problem.equation.hoop_stress(state, phase));
            }
            (cell, gain.times(volume(&corners)))
        })
    }

    /// How fast a cell's state changes, besides by the divergence that its slope gives in the plane.
    pub(super) fn other_change(&self, cell: usize, state: S, time: f64) -> S {
        let (equation, phase, position) =
            (&self.problem.equation, self.grid.phase(cell), self.grid.centroid(cell));
        let flux = |state, axis| {
            equation.flux(
                state,
                phase,
                &Face { time, ..Face::new(position, Vector::<D>::along(axis).into()) },
            )
        };
        let mut change = if self.terms.has_source {
            self.source(state, phase, position, time)
        } else {
            S::zero()
        };
        if self.grid.is_axisymmetric() {
            change = change.plus_times(
                equation.hoop_stress(state, phase).minus(flux(state, 1)),
                1.0 / position[1],
            );
        }
        for axis in (0..D).filter(|_| self.terms.has_gravity) {
            let length = libm::pow(self.geometry.metrics[cell].regular_volume(), 1.0 / D as f64);
            let shift = self.hydrostatic(
                equation.to_primitive(state, phase),
                phase,
                (Vector::<D>::along(axis) * length).into(),
            );
            let [ahead, behind] =
                [1.0, -1.0].map(|sign| flux(equation.trace(state, shift.times(sign), phase), axis));
            change = change.plus_times(ahead.minus(behind), -0.5 / length);
        }
        change
    }

    /// Adds half a step of that to the shifts of the sloped ones among some cells.
    pub(super) fn predict_sources(
        &self,
        out: &mut Reconstruction<S, D>,
        states: &[f64],
        cells: &[u32],
        [time, dt]: [f64; 2],
    ) {
        if !self.terms.has_any {
            return;
        }
        let (equation, shifts) = (&self.problem.equation, out.shifts());
        let all = parallel::map(cells.len(), |i| {
            let (cell, phase) = (cells[i] as usize, self.grid.phase(cells[i] as usize));
            let state = Some(S::read(states, cell))
                .filter(|_| self.activity.roles()[cell] == Role::Sloped)?;
            let later =
                state.plus_times(self.other_change(cell, state, time - 0.25 * dt), 0.5 * dt);
            let change =
                equation.to_primitive(later, phase).minus(equation.to_primitive(state, phase));
            Some(Simplex::<_, D>::from_fn(|k| shifts.at::<S, D>(Side::new(cell, k)).plus(change)))
        });
        for (&cell, shifts) in cells.iter().zip(all) {
            shifts.into_iter().for_each(|shifts| {
                Reconstruction::set_shifts(&mut out.rows, cell as usize, shifts)
            });
        }
    }

    /// The inverse of the longest step that follows the source, by how each component acts on itself.
    pub(super) fn source_rate(&self, states: &[f64], time: f64) -> f64 {
        /// Leaves half the digits.
        const NUDGE: f64 = 1e-8;
        let cells = if self.terms.has_source { self.activity.cells() } else { &[] };
        let rates = parallel::map(cells.len(), |i| {
            let cell = cells[i] as usize;
            let (state, phase, position) =
                (S::read(states, cell), self.grid.phase(cell), self.grid.centroid(cell));
            let source = self.source(state, phase, position, time);
            let rate = |own: usize| {
                let nudge = NUDGE
                    * Some(state.component(own).abs())
                        .filter(|size| size.is_normal())
                        .unwrap_or(1.0);
                let nudged =
                    S::from_fn(|k| state.component(k) + if k == own { nudge } else { 0.0 });
                let (before, after) = (
                    source.component(own),
                    self.source(nudged, phase, position, time).component(own),
                );
                // What is only the rounding of a large source does not count.
                ((after - before).abs() - 8.0 * f64::EPSILON * before.abs()) / nudge
            };
            (0..S::WIDTH).map(rate).fold(0.0, f64::max)
        });
        rates.into_iter().fold(0.0, f64::max) / MOST_CHANGE
    }
}
