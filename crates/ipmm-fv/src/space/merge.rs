//! Virtual merging: a cell that is too small for the step shares it with neighbours of its phase.

use std::collections::{HashMap, VecDeque};

use super::Space;
use super::activity::Role;
use super::balance::Stage;
use super::stability::FLAT;
use crate::Error;
use crate::grid::{IndexSet, Side};
use crate::state::State;

/// A group this large smears the solution: a shorter step is better.
const MAX_MEMBERS: usize = 64;

/// The groups of one step. Each acts as one cell.
#[derive(Default)]
pub(super) struct Groups {
    members: Vec<u32>,
    /// Where each group's members end.
    ends: Vec<u32>,
    is_member: IndexSet,
    /// Of the members.
    by_cell: HashMap<u32, u32>,
}

impl Groups {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn all_members(&self) -> &[u32] {
        &self.members
    }

    /// Where a group is in [`Self::all_members`].
    pub(super) fn range(&self, group: usize) -> std::ops::Range<usize> {
        group.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
            ..self.ends[group] as usize
    }

    pub(super) fn members(&self, group: usize) -> impl Iterator<Item = usize> + Clone {
        self.members[self.range(group)].iter().map(|&cell| cell as usize)
    }

    #[inline(always)]
    pub(super) fn contains(&self, cell: usize) -> bool {
        self.is_member.contains(cell)
    }

    #[inline]
    pub(super) fn of(&self, cell: usize) -> Option<usize> {
        self.contains(cell).then(|| self.by_cell[&(cell as u32)] as usize)
    }

    /// The cells of a cell's group, or that alone.
    pub(super) fn partners(&self, cell: usize) -> impl Iterator<Item = usize> {
        let group = self.of(cell);
        group
            .into_iter()
            .flat_map(|group| self.members(group))
            .chain(group.is_none().then_some(cell))
    }

    /// The same for some cells, with repeats.
    pub(super) fn with_partners(&self, cells: Vec<u32>) -> Vec<u32> {
        cells
            .into_iter()
            .flat_map(|cell| self.partners(cell as usize))
            .map(|cell| cell as u32)
            .collect()
    }

    fn clear(&mut self, slots: usize) {
        self.members.clear();
        self.ends.clear();
        self.by_cell.clear();
        self.is_member = IndexSet::new(slots);
    }

    /// Moves the group with the cell, or the cell alone, into the last group.
    fn absorb(&mut self, cell: usize) {
        let old = match self.of(cell) {
            Some(group) => self.range(group),
            None => 0..0,
        };
        let first_new = self.members.len();
        if old.is_empty() {
            self.members.push(cell as u32)
        } else {
            self.members.extend_from_within(old)
        }
        let last = self.len() - 1;
        self.is_member.insert(cell);
        self.by_cell.extend(self.members[first_new..].iter().map(|&member| (member, last as u32)));
        self.ends[last] = self.members.len() as u32;
    }

    /// Drops the groups that later ones have absorbed.
    fn compact(&mut self) {
        let (mut members, mut ends) = (Vec::with_capacity(self.members.len()), Vec::new());
        for group in 0..self.len() {
            let range = self.range(group);
            if self.by_cell[&self.members[range.start]] == group as u32 {
                self.by_cell.extend(
                    self.members[range.clone()].iter().map(|&cell| (cell, ends.len() as u32)),
                );
                members.extend_from_slice(&self.members[range]);
                ends.push(members.len() as u32);
            }
        }
        (self.members, self.ends) = (members, ends);
    }
}

impl<S: State, const D: usize> Space<S, D> {
    /// Grows a group around each overloaded cell until the group can take the step.
    pub(crate) fn merge(&mut self, stage: Stage<S, D>) -> Result<(), Error> {
        let dt = stage.dt;
        self.groups.clear(self.grid.slots());
        let mut seeds = self.overloaded_cells(dt)?;
        self.grid.sort_by_key(&mut seeds);
        let mut seeds = VecDeque::from(seeds);
        while let Some(seed) = seeds.pop_front().map(|cell| cell as usize) {
            if self.groups.contains(seed) {
                continue;
            }
            let group = self.groups.len();
            self.groups.ends.push(self.groups.members.len() as u32);
            self.groups.absorb(seed);
            while !self.is_stable(group, dt) {
                seeds.extend(self.wake_around(group, stage)?);
                match self.best_neighbour(group, dt) {
                    Some(cell) if self.groups.range(group).len() < MAX_MEMBERS => {
                        self.groups.absorb(cell)
                    }
                    _ if self.grid.counts(seed) => return Err(self.too_long(seed, dt)),
                    _ => break,
                }
            }
            // The group's average differs from its members' states, which may disturb quiet cells.
            seeds.extend(self.wake_around(group, stage)?);
        }
        self.groups.compact();
        // Where a member has no slope, the group has none.
        let is_sloped = |cell: usize| self.activity.roles()[cell] == Role::Sloped;
        let flat =
            (0..self.groups.len()).filter(|&group| !self.groups.members(group).all(is_sloped));
        let flat: Vec<_> =
            flat.flat_map(|group| self.groups.members(group)).map(|cell| cell as u32).collect();
        self.activity.flatten(&flat);
        Ok(())
    }

    /// Finds the waves of the quiet cells next to a group, and gives those that are overloaded.
    fn wake_around(&mut self, group: usize, stage: Stage<S, D>) -> Result<Vec<u32>, Error> {
        let mut woken = Vec::new();
        self.groups
            .members(group)
            .for_each(|cell| self.activity.wake_around(&self.grid, cell, &mut woken));
        if !woken.is_empty() {
            woken.sort_unstable();
            self.interior.weigh(&*self.problem.equation, &self.geometry, &self.grid, stage, &woken);
        }
        self.grid.sort_by_key(&mut woken);
        self.overloaded_among(&woken, stage.dt)
    }

    /// Tells how the last step has treated a cell: to which order, and with which others. It fits an `f64`.
    pub(crate) fn treatment(&self, cell: usize) -> u64 {
        let keys = self.groups.partners(cell).map(|cell| self.grid.key(cell) as u64);
        let mix =
            |hash: u64, key: u64| (hash.rotate_left(23) ^ key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        keys.fold(self.activity.roles()[cell] as u64, mix) >> (u64::BITS - f64::MANTISSA_DIGITS)
    }

    fn is_stable(&self, group: usize, dt: f64) -> bool {
        let (mut volume, mut final_volume, mut demand, mut regular) = (0.0, 0.0, 0.0, 0f64);
        for cell in self.groups.members(group) {
            let metric = &self.geometry.metrics[cell];
            volume += metric.volume;
            final_volume += self.geometry.final_volume(cell);
            regular = regular.max(metric.regular_volume());
            demand += self.demand(cell);
            for side in (0..D + 1).map(|k| Side::new(cell, k)) {
                let other = self.grid.mirror(side);
                if other != side && self.groups.of(other.cell()) == Some(group) {
                    demand -= self.exchange(side);
                }
            }
        }
        f64::min(volume, final_volume) >= (dt * demand).max(FLAT * regular)
    }

    /// The neighbour that brings the most spare volume, counting the waves that stay inside.
    fn best_neighbour(&self, group: usize, dt: f64) -> Option<usize> {
        let sides =
            self.groups.members(group).flat_map(|cell| (0..D + 1).map(move |k| Side::new(cell, k)));
        let candidates = sides.filter(|&side| self.grid.is_interior(side)).filter_map(|side| {
            let cell = self.grid.mirror(side).cell();
            let spare = || self.geometry.least_volume(cell) - dt * self.demand(cell);
            (self.groups.of(cell) != Some(group))
                .then(|| (spare() + 2.0 * dt * self.exchange(side), cell))
        });
        candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cell)| cell)
    }
}
