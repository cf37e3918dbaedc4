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
        match traces.linear {
            Some(linear) if shows_slope(roles[cell], roles[self.grid.mirror(side).cell()]) => self
                .problem
                .equation
                .trace(state, linear.shifts().at::<S, D>(side), self.grid.phase(cell)),
            _ => state,
        }
    }

    /// Writes the result to `out`, for `only` some cells if that is given. Those must hold groups whole.
    pub(super) fn balance(&self, out: &mut [f64], stage: Stage<S, D>, only: Option<&IndexSet>) {
        let is_wanted = |cell: usize| only.is_none_or(|cells| cells.contains(cell));
        self.interior.apply(self, stage, only.map(IndexSet::to_list).as_deref(), out);
        self.other_outflows(stage, &is_wanted, |cell, outflow| {
            let factor = match self.groups.contains(cell) {
                true => 1.0,
                false => -stage.dt / self.geometry.final_volume(cell),
            };
            S::read(out, cell).plus_times(outflow, factor).write(out, cell)
        });
        for group in
            (0..self.groups.len()).filter(|&group| self.groups.members(group).any(is_wanted))
        {
            let (mut outflow, mut volume, mut start) = (S::zero(), 0.0, S::zero());
            for cell in self.groups.members(group) {
                (outflow, start) =
                    (outflow.plus(S::read(out, cell)), S::read(stage.traces.averages, cell));
                volume += self.geometry.final_volume(cell);
            }
            let slope = stage.traces.linear.and_then(|linear| linear.groups[group].as_ref());
            self.share_out(out, group, start.plus_times(outflow, -stage.dt / volume), slope);
        }
    }

    /// A cell's state after its outflow through the interior facets, or in a group that outflow.
    #[inline(always)]
    pub(super) fn after_outflow(&self, stage: Stage<S, D>, cell: usize, outflow: S) -> S {
        match self.groups.contains(cell) {
            true => outflow,
            false => S::read(stage.traces.averages, cell)
                .plus_times(outflow, -stage.dt / self.geometry.final_volume(cell)),
        }
    }

    /// The condition on an entry of the grid's boundary, and the point that it is for.
    pub(super) fn condition(&self, entry: usize, time: f64) -> (Boundary<S>, Face<D>) {
        let face =
            Face { tag: self.grid.boundary[entry].1, ..self.geometry.boundary[entry].1.face(time) };
        ((self.problem.boundary)(&face), face)
    }

    /// Reports what cells lose to their growth, through the boundary and through the interface.
    fn other_outflows(
        &self,
        stage: Stage<S, D>,
        is_wanted: &(impl Fn(usize) -> bool + Sync),
        mut lose: impl FnMut(usize, S),
    ) {
        for cell in self.grid.band.iter().map(|&cell| cell as usize).filter(|&cell| is_wanted(cell))
        {
            lose(cell, S::read(stage.traces.averages, cell).times(self.geometry.growth(cell)));
        }
        let (boundary, equation) = (&self.geometry.boundary, &self.problem.equation);
        let entries: Vec<_> =
            (0..boundary.len()).filter(|&entry| is_wanted(boundary[entry].0.cell())).collect();
        let fluxes = parallel::map(entries.len(), |i| {
            let ((side, facet), (condition, face)) =
                (&boundary[entries[i]], self.condition(entries[i], stage.time));
            let (inside, phase) = (self.trace(stage.traces, *side), self.grid.phase(side.cell()));
            let flux = match condition {
                Boundary::Wall => equation.wall_flux(inside, phase, &face),
                Boundary::Inflow(outside) => equation.numerical_flux(inside, outside, phase, &face),
                // Waves that come in from the cell's own slope would feed on it.
                Boundary::Outflow => equation.numerical_flux(
                    inside,
                    self.central_trace(stage.traces, side.cell()),
                    phase,
                    &face,
                ),
            };
            (side.cell(), flux.times(facet.area))
        });
        fluxes.into_iter().for_each(|(cell, flux)| lose(cell, flux));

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
                    lose(cell, outflow);
                }
            }
        }
    }

    /// The state at a cell's centroid halfway through the step.
    fn central_trace(&self, traces: Traces<S, D>, cell: usize) -> S {
        let (state, role) = (S::read(traces.averages, cell), self.activity.roles()[cell]);
        let Some(linear) = traces.linear.filter(|_| shows_slope(role, role)) else { return state };
        let sum = (0..D + 1)
            .fold(S::zero(), |sum, k| sum.plus(linear.shifts().at::<S, D>(Side::new(cell, k))));
        self.problem.equation.trace(state, sum.times(1.0 / (D + 1) as f64), self.grid.phase(cell))
    }
}
