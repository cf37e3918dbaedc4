//! The balance of each cell: what its fluxes make of it in a step.

use super::Space;
use super::activity::shows_slope;
use super::reconstruct::Reconstruction;
use crate::grid::{IndexSet, Side};
use crate::state::{Arithmetic, State};
use crate::{Boundary, Face, parallel};

/// The states on the two sides of each facet.
#[derive(Clone, Copy)]
pub(crate) struct Traces<'a, S, const D: usize> {
    pub(crate) averages: &'a [f64],
    pub(crate) linear: Option<&'a Reconstruction<S, D>>,
}

impl<'a, S, const D: usize> Traces<'a, S, D> {
    pub(crate) fn of_averages(averages: &'a [f64]) -> Self {
        Self { averages, linear: None }
    }
}

/// What cells have gained in a step from outside their phase, in amounts.
pub(crate) type Gains<S> = Vec<(usize, S)>;

/// What a step starts from. It yields `average - dt (outflow + growth average) / final volume`, with the
/// mesh as it is halfway.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a, S, const D: usize> {
    pub(crate) traces: Traces<'a, S, D>,
    pub(crate) curvatures: &'a [f64],
    /// Halfway.
    pub(crate) time: f64,
    pub(crate) dt: f64,
}

impl<S: State, const D: usize> Space<S, D> {
    pub(super) fn trace(&self, traces: Traces<S, D>, side: Side) -> S {
        let (cell, roles) = (side.cell(), self.activity.roles());
        let state = S::read(traces.averages, cell);
        let linear = traces
            .linear
            .filter(|_| shows_slope(roles[cell], roles[self.grid.mirror(side).cell()]));
        let shift = match (
            linear.map(|linear| linear.shifts().at::<S, D>(side)),
            self.has_further_shifts(),
        ) {
            (None, false) => return state,
            (Some(shift), false) => shift,
            (shift, true) => shift.unwrap_or(S::zero()).plus(self.further_shift(traces, side)),
        };
        self.problem.equation.trace(state, shift, self.grid.phase(cell))
    }

    /// Writes the result to `out`, for `only` some cells if that is given. Those must hold groups whole.
    pub(super) fn balance(
        &self,
        out: &mut [f64],
        stage: Stage<S, D>,
        only: Option<&IndexSet>,
        gains: &mut Gains<S>,
    ) {
        let is_wanted = |cell: usize| only.is_none_or(|cells| cells.contains(cell));
        gains.retain(|gain| !is_wanted(gain.0));
        self.interior.apply(self, stage, only.map(IndexSet::to_list).as_deref(), out);
        self.other_outflows(stage, &is_wanted, |cell, outflow, is_external| {
            gains.extend(is_external.then(|| (cell, outflow.times(-stage.dt))));
            let factor = match self.groups.contains(cell) {
                true => 1.0,
                false => -stage.dt / self.final_volume(cell),
            };
            S::read(out, cell).plus_times(outflow, factor).write(out, cell)
        });
        for group in
            (0..self.groups.len()).filter(|&group| self.groups.members(group).any(is_wanted))
        {
            let (mut outflow, mut volume, mut start) = (S::zero(), 0.0, None);
            for cell in self.groups.members(group) {
                // Under gravity the members' states differ.
                let own = S::read(stage.traces.averages, cell);
                let excess =
                    own.minus(*start.get_or_insert(own)).times(self.final_volume(cell) / stage.dt);
                outflow = outflow.plus(S::read(out, cell)).minus(excess);
                volume += self.final_volume(cell);
            }
            let start = start.unwrap_or(S::zero());
            let slope = stage.traces.linear.and_then(|linear| linear.groups[group].as_ref());
            self.share_out(out, group, start.plus_times(outflow, -stage.dt / volume), slope);
        }
    }

    /// As it counts in a balance.
    #[inline(always)]
    pub(super) fn final_volume(&self, cell: usize) -> f64 {
        self.geometry.weighted(&self.grid, cell)[2]
    }

    /// A cell's state after its outflow through the interior facets, or in a group that outflow.
    #[inline(always)]
    pub(super) fn after_outflow(&self, stage: Stage<S, D>, cell: usize, outflow: S) -> S {
        match self.groups.contains(cell) {
            true => outflow,
            false => S::read(stage.traces.averages, cell)
                .plus_times(outflow, -stage.dt / self.final_volume(cell)),
        }
    }

    /// The condition on an entry of the grid's boundary, and the point that it is for. The axis is a mirror,
    /// whatever is said of it.
    pub(super) fn condition(&self, entry: usize, time: f64) -> (Boundary<S>, Face<D>) {
        let face =
            Face { tag: self.grid.boundary[entry].1, ..self.geometry.boundary[entry].1.face(time) };
        let is_axis = self.grid.is_axisymmetric() && face.position[1] == 0.0;
        (if is_axis { Boundary::Wall } else { (self.problem.boundary)(&face) }, face)
    }

    /// Reports what cells lose to their growth, through the boundary and through the interface, and whether their phase
    /// loses that too.
    fn other_outflows(
        &self,
        stage: Stage<S, D>,
        is_wanted: &(impl Fn(usize) -> bool + Sync),
        mut lose: impl FnMut(usize, S, bool),
    ) {
        for cell in self.grid.band.iter().map(|&cell| cell as usize).filter(|&cell| is_wanted(cell))
        {
            lose(
                cell,
                S::read(stage.traces.averages, cell)
                    .times(self.geometry.weighted(&self.grid, cell)[1]),
                false,
            );
        }
        self.sources(stage, is_wanted)
            .into_iter()
            .for_each(|(cell, gain)| lose(cell, gain.times(-1.0), self.terms.has_source));
        let (boundary, equation) = (&self.geometry.boundary, &self.problem.equation);
        let entries: Vec<_> =
            (0..boundary.len()).filter(|&entry| is_wanted(boundary[entry].0.cell())).collect();
        let fluxes = parallel::map(entries.len(), |i| {
            let ((side, facet), (condition, face)) =
                (&boundary[entries[i]], self.condition(entries[i], stage.time));
            let (inside, phase) = (self.trace(stage.traces, *side), self.grid.phase(side.cell()));
            let flux = match condition {
                Boundary::Wall => equation.wall_flux(inside, phase, &face),
                Boundary::Inflow(outside) | Boundary::FarField(outside) => {
                    equation.numerical_flux(inside, outside, phase, &face)
                }
                // Waves that come in from the cell's own slope would feed on it.
                Boundary::Outflow => equation.numerical_flux(
                    inside,
                    self.outflow_state(stage.traces, *side),
                    phase,
                    &face,
                ),
            };
            (
                side.cell(),
                flux.times(if self.grid.is_axisymmetric() {
                    self.grid.weighted_facet(*side, stage.dt).area
                } else {
                    facet.area
                }),
            )
        });
        fluxes.into_iter().for_each(|(cell, flux)| lose(cell, flux, true));

        if !self.problem.law.has_fluxes() {
            return;
        }
        let mut facets: Vec<_> = self
            .grid
            .interface
            .facets
            .iter()
            .map(|facet| (facet, [facet.inner, self.grid.mirror(facet.inner)].map(Side::cell)))
            .collect();
        facets.retain(|(_, cells)| cells.iter().copied().any(is_wanted));
        let fluxes = parallel::map(facets.len(), |f| self.interface_fluxes(facets[f].0, stage));
        for ((_, [inner, outer]), [leaving, entering]) in facets.into_iter().zip(fluxes) {
            for (cell, outflow) in [(inner, leaving), (outer, entering.times(-1.0))] {
                if is_wanted(cell) {
                    lose(cell, outflow, true);
                }
            }
        }
    }

    /// What is outside an outflow: the cell's state, at the facet's depth.
    fn outflow_state(&self, traces: Traces<S, D>, side: Side) -> S {
        let state = self.central_trace(traces, side.cell());
        match self.terms.has_gravity {
            true => self.problem.equation.trace(
                state,
                self.hydrostatic_shift(state, side),
                self.grid.phase(side.cell()),
            ),
            false => state,
        }
    }

    /// The state at a cell's centroid halfway through the step.
    pub(super) fn central_trace(&self, traces: Traces<S, D>, cell: usize) -> S {
        let (state, role) = (S::read(traces.averages, cell), self.activity.roles()[cell]);
        let Some(linear) = traces.linear.filter(|_| shows_slope(role, role)) else { return state };
        let sum = (0..D + 1)
            .fold(S::zero(), |sum, k| sum.plus(linear.shifts().at::<S, D>(Side::new(cell, k))));
        let mut shift = sum.times(1.0 / (D + 1) as f64);
        if self.grid.is_axisymmetric() {
            let offsets = linear.corner_offsets(cell);
            shift = shift.minus(self.grid.average(&self.grid.corners(cell), |k| offsets[k]));
        }
        self.problem.equation.trace(state, shift, self.grid.phase(cell))
    }
}
