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
            for cell in self.groups.members(group) {
                own.push((cell, S::read(states, cell)));
                average.write(states, cell);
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
        let functions: Vec<_> =
            cells.clone().map(|cell| linear.nodes.interpolant(grid, cell)).collect();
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

    /// The average of the members' values by their volumes at the step's start or end.
    fn group_average(&self, group: usize, at_end: bool, values: impl Iterator<Item = S>) -> S {
        let (mut sum, mut total) = (S::zero(), 0.0);
        for (cell, value) in self.groups.members(group).zip(values) {
            let volume = if at_end {
                self.geometry.final_volume(cell)
            } else {
                self.geometry.metrics[cell].volume
            };
            (sum, total) = (sum.plus_times(value, volume), total + volume);
        }
        sum.times(1.0 / total)
    }
}
