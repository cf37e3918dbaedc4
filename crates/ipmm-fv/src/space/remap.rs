//! Second order through a remeshing.
//!
//! A mesh that transfers cell averages knows no slopes, and leaves an error of first order in each
//! new cell. So each new cell is moved towards what the old slopes give at its centroid, as far as
//! the integral over each remeshed region allows.

use ipmm_geometry::{NormalEquations, Simplex, dot};

use super::Space;
use crate::grid::{IndexSet, Side, centroid, volume};
use crate::state::{Arithmetic, State};
use crate::{CellMesh, Phase, parallel};

/// Keeps the fit regular where the old cells' centroids lie in a plane. Relative to their spread.
const RIDGE: f64 = 1e-6;

/// The cells as a step has left them, numbered in the order of their keys.
pub(crate) trait OldCells<S, const D: usize>: Sync {
    /// Those of a phase around a vertex, which may be unknown.
    fn star(&self, vertex: usize, phase: Phase) -> &[u32];
    fn state(&self, cell: usize) -> S;
    fn centroid(&self, cell: usize) -> [f64; D];
}

impl<S: State, const D: usize> OldCells<S, D> for (&Space<S, D>, &[f64]) {
    fn star(&self, vertex: usize, phase: Phase) -> &[u32] {
        self.0.grid.star(vertex, phase)
    }

    fn state(&self, cell: usize) -> S {
        S::read(self.1, cell)
    }

    fn centroid(&self, cell: usize) -> [f64; D] {
        centroid(&self.0.grid.corners_after(cell, self.0.geometry.dt()))
    }
}

impl<S: State, const D: usize> Space<S, D> {
    /// Moves the `states` of one region's new cells towards what the `old` ones suggest.
    pub(crate) fn sharpen_region(
        &self,
        phase: Phase,
        cell: &(dyn Fn(usize) -> (Simplex<usize, D>, Simplex<[f64; D], D>) + Sync),
        old: &impl OldCells<S, D>,
        states: &mut [f64],
    ) {
        let region = parallel::map(states.len() / S::WIDTH, |row| {
            let (vertices, corners) = &cell(row);
            let estimate = Self::sample(phase, *vertices, centroid(corners), old);
            (
                row,
                estimate.map_or(S::zero(), |estimate| estimate.minus(S::read(states, row))),
                volume(corners).max(0.0) * self.grid.weight(corners),
            )
        });
        let mut sharpened = Vec::new();
        self.change_conservatively(phase, states, &region, &mut sharpened);
        sharpened.into_iter().for_each(|(row, state)| state.write(states, row));
    }

    /// For each new cell, in ascending order, the state that the old cells suggest, if any do. The
    /// grid must still be the old one.
    pub(crate) fn estimate(
        &self,
        mesh: &impl CellMesh<D>,
        changed: &[usize],
        old: &[f64],
    ) -> Vec<(usize, Option<S>)> {
        let mut slots = IndexSet::new(mesh.cell_slots());
        changed
            .iter()
            .filter(|&&cell| cell < mesh.cell_slots())
            .for_each(|&cell| slots.insert(cell));
        let describe = |cell: usize| {
            let phase = mesh.phase(cell)?;
            let vertices = Simplex::<_, D>::from_fn(|k| mesh.vertex(cell, k));
            let corners = Simplex::<_, D>::from_fn(|k| mesh.position(vertices[k]));
            Some((cell, phase, vertices, centroid(&corners)))
        };
        let cells: Vec<_> =
            slots.to_list().into_iter().filter_map(|cell| describe(cell as usize)).collect();
        parallel::map(cells.len(), |i| {
            let (cell, phase, vertices, centroid) = cells[i];
            (cell, Self::sample(phase, vertices, centroid, &(self, old)))
        })
    }

    /// Extends the nearest old cell around some vertices to a point, by the least-squares slope of
    /// all of them, and within their range.
    fn sample(
        phase: Phase,
        vertices: Simplex<usize, D>,
        point: [f64; D],
        old: &impl OldCells<S, D>,
    ) -> Option<S> {
        let stars = Simplex::<_, D>::from_fn(|k| old.star(vertices[k], phase));
        let around = || (0..D + 1).flat_map(|k| stars[k]).map(|&cell| cell as usize);
        let first = old.state(around().next()?);
        let (low, high) = around().fold((first, first), |(low, high), cell| {
            (low.least(old.state(cell)), high.greatest(old.state(cell)))
        });
        if low.equals(high) {
            return Some(first);
        }

        let mut cells: Vec<_> = around().collect();
        cells.sort_unstable();
        cells.dedup();
        let offset = |cell: usize| old.centroid(cell).minus(point);
        let offsets: Vec<_> = cells.into_iter().map(|cell| (cell, offset(cell))).collect();
        let (count, mut sum, mut spread, mut nearest) =
            (offsets.len() as f64, [0.0; D], NormalEquations::default(), offsets[0]);
        for &(cell, offset) in &offsets {
            sum = sum.plus(offset);
            spread.add(offset, 1.0);
            if dot(offset, offset) < dot(nearest.1, nearest.1) {
                nearest = (cell, offset);
            }
        }
        spread.add(sum, -1.0 / count);
        let lever = spread.solve(RIDGE * spread.trace(), nearest.1.times(-1.0));
        let (base, level) = (old.state(nearest.0), dot(lever, sum) / count);
        let change = offsets.iter().fold(S::zero(), |change, &(cell, offset)| {
            change.plus_times(old.state(cell).minus(base), dot(lever, offset) - level)
        });
        Some(base.plus(change).least(high).greatest(low))
    }

    /// Moves the new cells' states towards the estimates. The grid must be the new one.
    pub(crate) fn sharpen(
        &self,
        states: &[f64],
        estimates: &[(usize, Option<S>)],
    ) -> Vec<(usize, S)> {
        let mut sharpened = Vec::with_capacity(estimates.len());
        let mut is_new = IndexSet::new(self.grid.slots());
        estimates.iter().for_each(|&(cell, _)| is_new.insert(cell));
        let (mut is_seen, mut region) = (vec![false; estimates.len()], Vec::new());
        for seed in 0..estimates.len() {
            region.clear();
            let mut visit = |index: usize, region: &mut Vec<(usize, S, f64)>| {
                if !std::mem::replace(&mut is_seen[index], true) {
                    let (cell, estimate) = estimates[index];
                    let change = estimate
                        .map_or(S::zero(), |estimate| estimate.minus(S::read(states, cell)));
                    let corners = self.grid.corners(cell);
                    region.push((
                        cell,
                        change,
                        volume(&corners).max(0.0) * self.grid.weight(&corners),
                    ));
                }
            };
            visit(seed, &mut region);
            let mut done = 0;
            while let Some(&(cell, ..)) = region.get(done) {
                for side in (0..D + 1)
                    .map(|k| Side::new(cell, k))
                    .filter(|&side| self.grid.is_interior(side))
                {
                    let other = self.grid.mirror(side).cell();
                    if is_new.contains(other) {
                        visit(estimates.partition_point(|entry| entry.0 < other), &mut region);
                    }
                }
                done += 1;
            }
            self.change_conservatively(
                self.grid.phase(estimates[seed].0),
                states,
                &region,
                &mut sharpened,
            );
        }
        sharpened
    }

    /// Applies changes to cells of given volumes, scaling down the gains or the losses to match.
    fn change_conservatively(
        &self,
        phase: Phase,
        states: &[f64],
        region: &[(usize, S, f64)],
        out: &mut Vec<(usize, S)>,
    ) {
        let (mut gains, mut losses) = (S::zero(), S::zero());
        for &(_, change, volume) in region {
            gains = gains.plus_times(change.greatest(S::zero()), volume);
            losses = losses.plus_times(change.least(S::zero()), -volume);
        }
        let share = |own: f64, other: f64| if own > other { other / own } else { 1.0 };
        let (of_gains, of_losses) = (gains.combine(losses, share), losses.combine(gains, share));
        let changed = |&(cell, change, _): &(usize, S, f64)| {
            let share = |i: usize| {
                if change.component(i) > 0.0 { of_gains } else { of_losses }.component(i)
            };
            (cell, S::read(states, cell).plus(S::from_fn(|i| change.component(i) * share(i))))
        };
        let is_safe = |&(_, state): &(usize, S)| {
            state.all_finite() && self.problem.equation.is_admissible(state, phase)
        };
        let before = out.len();
        out.extend(region.iter().map(changed));
        if !out[before..].iter().all(is_safe) {
            out.truncate(before);
        }
    }
}
