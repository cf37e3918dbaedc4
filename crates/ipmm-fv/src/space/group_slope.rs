//! A group of merged cells as one cell with one slope.

use ipmm_geometry::Simplex;

use super::Space;
use super::activity::Role;
use super::bounds::Bounds;
use super::reconstruct::{Gradient, Reconstruction};
use crate::grid::centroid;
use crate::parallel;
use crate::state::{Arithmetic, State};

/// The linear function of a group, in primitive variables.
pub(super) struct GroupSlope<S, const D: usize> {
    pub(super) bounds: Bounds<S>,
    /// For each member, its shifts, and by how much it differs from the others after the step.
    members: Vec<(Simplex<S, D>, S)>,
}

impl<S: State, const D: usize> Space<S, D> {
    /// Gives the members of each group its average, and lists their own states.
    pub(crate) fn average_groups(&self, states: &mut [f64], own: &mut Vec<(usize, S)>) {
        for group in 0..self.groups.len() {
            let average = self.group_average(
                group,
                false,
                self.groups.members(group).map(|cell| S::read(states, cell)),
            );
            let layered = self.layered(group, false, average);
            for (k, cell) in self.groups.members(group).enumerate() {
                own.push((cell, S::read(states, cell)));
                layered.get(k).unwrap_or(&average).write(states, cell);
            }
        }
    }

    /// Gives the members of each group the shifts of one linear function about that average.
    pub(crate) fn reconstruct_groups(
        &self,
        out: &mut Reconstruction<S, D>,
        states: &[f64],
        time: f64,
        dt: f64,
    ) {
        out.groups = parallel::map(self.groups.len(), |group| {
            self.group_slope(group, out, states, time, dt)
        });
        for (group, slope) in out.groups.iter().enumerate() {
            for (cell, member) in
                self.groups.members(group).zip(slope.iter().flat_map(|slope| &slope.members))
            {
                Reconstruction::set_shifts(&mut out.rows, cell, member.0);
            }
        }
        self.predict_sources(out, states, self.groups.all_members(), [time, dt]);
    }

    fn group_slope(
        &self,
        group: usize,
        linear: &Reconstruction<S, D>,
        states: &[f64],
        time: f64,
        dt: f64,
    ) -> Option<GroupSlope<S, D>> {
        let (cells, grid, equation) =
            (self.groups.members(group), &self.grid, &self.problem.equation);
        let first =
            cells.clone().next().filter(|&cell| self.activity.roles()[cell] == Role::Sloped)?;
        let (state, phase) = (S::read(states, first), grid.phase(first));
        let mean = equation.to_primitive(state, phase);
        let functions: Vec<_> = cells
            .clone()
            .map(|cell| {
                self.interpolant(&linear.nodes, cell, mean)
                    .moved(self.hydrostatic_between(mean, first, cell))
            })
            .collect();
        let level =
            self.group_average(group, false, functions.iter().map(|function| function.level));
        let (mut bounds, mut range) = (Bounds::at(mean), Bounds::at(S::zero()));
        for function in &functions {
            let (own, shift) = (function.offset_range(), function.level.minus(level));
            range = range.union(Bounds { low: own.low.plus(shift), high: own.high.plus(shift) });
            bounds = bounds.union(function.bounds);
        }
        let limiter = bounds
            .limiter::<D>(mean, range)
            .times(1.0 - equation.damping(bounds.low, bounds.high, phase));

        let (mut outflow, mut gradient, mut volume) = (S::zero(), Gradient::zero(), 0.0);
        let mut members = Vec::with_capacity(functions.len());
        for (cell, function) in cells.clone().zip(&functions) {
            let tilt = function.level.minus(level).scaled(limiter);
            let offsets = Simplex::from_fn(|k| tilt.plus(function.offsets[k].scaled(limiter)));
            let traces = Simplex::from_fn(|k| equation.to_conserved(mean.plus(offsets[k]), phase));
            outflow = outflow.plus(self.interior.divergence(
                &**equation,
                grid,
                cell,
                (state, traces),
                time,
            ));
            gradient = gradient.plus(Gradient::of(grid, cell, offsets));
            volume += self.geometry.metrics[cell].volume;
            members.push((offsets, tilt));
        }
        let reach = 0.5 * dt / volume;
        let change = equation.to_primitive(state.plus_times(outflow, -reach), phase).minus(mean);
        let gradient = gradient.times(reach);
        for (cell, (shifts, tilt)) in cells.zip(&mut members) {
            *shifts = Simplex::from_fn(|k| shifts[k].plus(change));
            gradient.follow(grid, cell, shifts);
            *tilt = tilt.plus_times(gradient.along(centroid(&grid.corner_velocities(cell))), 2.0);
        }
        Some(GroupSlope { bounds, members })
    }

    /// Gives the members of a group its new average, tilted by its slope where that is safe.
    pub(super) fn share_out(
        &self,
        out: &mut [f64],
        group: usize,
        average: S,
        slope: Option<&GroupSlope<S, D>>,
    ) {
        let (equation, cells) = (&self.problem.equation, self.groups.members(group));
        let layered = self.layered(group, true, average);
        if !layered.is_empty() {
            return cells.zip(layered).for_each(|(cell, state)| state.write(out, cell));
        }
        if let Some(slope) = slope
            && cells.clone().all(|cell| {
                self.geometry.final_volume(cell) > 0.0
                    && self.activity.roles()[cell] == Role::Sloped
            })
        {
            let phase = cells.clone().map(|cell| self.grid.phase(cell)).next().unwrap_or(0);
            let mean = equation.to_primitive(average, phase);
            for (cell, &(_, tilt)) in cells.clone().zip(&slope.members) {
                equation.to_conserved(mean.plus(tilt), phase).write(out, cell);
            }
            let shift = average.minus(self.group_average(
                group,
                true,
                cells.clone().map(|cell| S::read(out, cell)),
            ));
            let is_safe = cells.clone().all(|cell| {
                let state = S::read(out, cell).plus(shift);
                state.write(out, cell);
                // Only a scalar has a maximum principle to keep.
                let keeps_bounds = || slope.bounds.contains(equation.to_primitive(state, phase));
                equation.is_admissible(state, phase) && (S::WIDTH > 1 || keeps_bounds())
            });
            if is_safe {
                return;
            }
        }
        cells.for_each(|cell| average.write(out, cell));
    }

    /// Under gravity, the members' states at rest with this average. There are none without, or if one is not admissible.
    fn layered(&self, group: usize, at_end: bool, average: S) -> Vec<S> {
        let cells = self.groups.members(group);
        let Some(first) = cells.clone().next().filter(|_| self.terms.has_gravity) else {
            return Vec::new();
        };
        let (equation, phase, time) = (
            &self.problem.equation,
            self.grid.phase(first),
            if at_end { self.geometry.dt() } else { 0.0 },
        );
        let (mean, centre) = (equation.to_primitive(average, phase), |cell| {
            centroid(&self.grid.corners_after(cell, time))
        });
        let at_rest = |cell| {
            equation.to_conserved(
                mean.plus(self.hydrostatic(mean, phase, centre(cell).minus(centre(first)))),
                phase,
            )
        };
        let excess = self.group_average(group, at_end, cells.clone().map(at_rest)).minus(average);
        let states: Vec<_> = cells.map(|cell| at_rest(cell).minus(excess)).collect();
        if states.iter().all(|&state| equation.is_admissible(state, phase)) {
            states
        } else {
            Vec::new()
        }
    }

    /// The average of the members' values by their volumes at the step's start or end.
    fn group_average(&self, group: usize, at_end: bool, values: impl Iterator<Item = S>) -> S {
        let (mut sum, mut total) = (S::zero(), 0.0);
        for (cell, value) in self.groups.members(group).zip(values) {
            let volume = self.geometry.weighted(&self.grid, cell)[if at_end { 2 } else { 0 }];
            (sum, total) = (sum.plus_times(value, volume), total + volume);
        }
        sum.times(1.0 / total)
    }
}
