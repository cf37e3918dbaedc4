//! Which cells a step changes, and to which order.

use crate::grid::{Grid, IndexSet, Side, Slots};
use crate::state::State;
use crate::{Equation, parallel};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// No wave has reached it or its neighbours, and the step leaves it alone.
    Quiet,
    /// Level with its neighbours, so without a slope, but next to a cell that may have one.
    Level,
    Sloped,
    /// Second order has failed here. Its facets see averages on both sides.
    Troubled,
}

#[derive(Default)]
pub(crate) struct Activity {
    roles: Vec<Role>,
    /// Those that are not quiet, ascending.
    cells: Vec<u32>,
    is_uneven: Vec<bool>,
    troubled: Vec<u32>,
    has_woken: bool,
}

impl Activity {
    #[inline(always)]
    pub(super) fn roles(&self) -> &[Role] {
        &self.roles
    }

    pub(crate) fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// Whether a cell was selected, and has not merely been woken since.
    pub(super) fn has_nodes<const D: usize>(&self, grid: &Grid<D>, cell: usize) -> bool {
        let is_uneven = |cell: usize| self.is_uneven.get(cell).is_none_or(|&is_uneven| is_uneven);
        is_uneven(cell) || (0..D + 1).any(|k| is_uneven(grid.mirrors[cell][k].cell()))
    }

    /// Gives every slot a slope.
    pub(super) fn select_all(&mut self, slots: usize) {
        self.troubled.drain(..).for_each(|cell| self.roles[cell as usize] = Role::Sloped);
        self.roles.fit(slots, Role::Sloped);
        self.cells.extend(self.cells.len() as u32..slots as u32);
    }

    /// The same for the slots that have a cell.
    pub(super) fn select_cells<const D: usize>(&mut self, grid: &Grid<D>) {
        self.is_uneven.clear();
        self.is_uneven.extend(
            (0..grid.slots()).map(|cell| grid.phases[cell].is_some() && !grid.is_passive(cell)),
        );
        self.add_neighbours(grid);
    }

    /// Gives a slope to the cells that move, are on the boundary or differ from a neighbour.
    pub(super) fn select<E: Equation<D> + ?Sized, const D: usize>(
        &mut self,
        equation: &E,
        grid: &Grid<D>,
        states: &[f64],
    ) {
        self.is_uneven.fit(grid.slots(), false);
        parallel::blocks(&mut self.is_uneven, 1, |first, block| {
            for (cell, is_uneven) in (first..).zip(block) {
                let (own, mirrors) = (E::State::read(states, cell), &grid.mirrors[cell]);
                let differs = |k: usize| {
                    !equation.are_level(own, E::State::read(states, mirrors[k].cell()))
                        || mirrors[k] == Side::new(cell, k)
                };
                *is_uneven = grid.phases[cell].is_some()
                    && !grid.is_passive(cell)
                    && ((0..D + 1).any(differs) || grid.is_in_band(cell));
            }
        });
        self.add_neighbours(grid);
    }

    fn add_neighbours<const D: usize>(&mut self, grid: &Grid<D>) {
        let is_uneven = &self.is_uneven[..];
        self.troubled.clear();
        self.roles.fit(grid.slots(), Role::Quiet);
        parallel::blocks(&mut self.roles, 1, |first, roles| {
            for (cell, role) in (first..).zip(roles) {
                let is_next = || {
                    (0..D + 1).fold(false, |any, k| any | is_uneven[grid.mirrors[cell][k].cell()])
                };
                *role = match is_uneven[cell] {
                    _ if grid.is_passive(cell) => Role::Quiet,
                    true => Role::Sloped,
                    false if is_next() => Role::Level,
                    false => Role::Quiet,
                };
            }
        });
        self.list_cells();
    }

    fn list_cells(&mut self) {
        self.has_woken = false;
        self.cells.fit(self.roles.len(), 0);
        let (cells, mut count) = (&mut self.cells[..], 0);
        for (cell, &role) in (0..).zip(&self.roles) {
            cells[count] = cell;
            count += usize::from(role != Role::Quiet);
        }
        self.cells.truncate(count);
    }

    /// Makes the quiet neighbours of a cell level, and lists them.
    pub(super) fn wake_around<const D: usize>(
        &mut self,
        grid: &Grid<D>,
        cell: usize,
        woken: &mut Vec<u32>,
    ) {
        for other in (0..D + 1).map(|k| grid.mirrors[cell][k].cell()) {
            if self.roles[other] == Role::Quiet {
                (self.roles[other], self.has_woken) = (Role::Level, true);
                woken.push(other as u32);
            }
        }
    }

    /// Takes the slopes of some cells. The list of cells then has all that have been woken.
    pub(super) fn flatten(&mut self, cells: &[u32]) {
        cells.iter().for_each(|&cell| self.roles[cell as usize] = Role::Level);
        if self.has_woken {
            self.list_cells();
        }
    }

    /// Takes cells down to first order. Gives them and their neighbours, but for the quiet ones.
    pub(super) fn trouble<const D: usize>(&mut self, grid: &Grid<D>, cells: &[u32]) -> IndexSet {
        let mut around = IndexSet::new(grid.slots());
        self.troubled.extend(cells);
        around.extend(cells);
        for cell in cells.iter().map(|&cell| cell as usize) {
            self.roles[cell] = Role::Troubled;
            let others = (0..D + 1).map(|k| grid.mirrors[cell][k].cell());
            others
                .filter(|&other| self.roles[other] != Role::Quiet)
                .for_each(|other| around.insert(other));
        }
        around
    }
}

/// Whether a facet sees the slope of a cell that has the first role, next to one that has the second.
#[inline(always)]
pub(super) fn shows_slope(own: Role, other: Role) -> bool {
    (own == Role::Sloped) & (other != Role::Troubled)
}
