//! A list of the cells around vertices that move again and again, which spares walking their stars.
//!
//! It is only a cache: no result depends on what it holds, or in what order.

use crate::handles::{Cell, Vertex};
use crate::motion::recheck::Stencil;
use crate::store::cells::{self, Cells};
use ipmm_geometry::{LOOKAHEAD, prefetch};

/// Vertex flags.
const WATCHED: u8 = 1;
const MOVING: u8 = 2;

#[derive(Clone, Default)]
pub(crate) struct Watch<const D: usize> {
    /// Flags by vertex slot, as far as any is set.
    vertices: Vec<u8>,
    watched_count: usize,
    /// One for each finite cell of a watched vertex, as of the last refresh. Streaming through
    /// these is several times faster than chasing the cells' links.
    stencils: Vec<Stencil<D>>,
    /// By cell slot: the index of its stencil plus one, or zero.
    places: Vec<u32>,
    /// The slots whose stencils must be made, renewed or dropped, with repeats.
    changed: Vec<Cell>,
    /// During a refresh, those of them that get a stencil.
    wanted: Vec<Cell>,
    /// How many stencils have been dropped since they were sorted.
    churn: usize,
    /// How many vertices have moved since the list was last of use.
    bypassed: usize,
}

impl<const D: usize> Watch<D> {
    /// Walking a star costs several times as much as screening its cells from the list.
    const MOST_IDLE_PER_MOVING: usize = 8;
    /// Moves of fewer vertices are taken for one-off corrections.
    const FEWEST_MOVING: usize = 16;
    /// The vertices of a shorter list stay in the cache in any order.
    const FEWEST_SORTED: usize = 8192;

    #[inline(always)]
    fn flags(&self, vertex: Vertex) -> u8 {
        self.vertices.get(vertex.index()).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub(crate) fn is_moving(&self, vertex: Vertex) -> bool {
        self.flags(vertex) & MOVING != 0
    }

    pub(crate) fn watched_count(&self) -> usize {
        self.watched_count
    }

    pub(crate) fn fit(&mut self, vertex_slots: usize) {
        if self.vertices.len() < vertex_slots {
            self.vertices.resize(vertex_slots, 0);
        }
    }

    #[inline(always)]
    pub(crate) fn set_moving(&mut self, vertex: Vertex, is_moving: bool) {
        if let Some(flags) = self.vertices.get_mut(vertex.index()) {
            *flags = *flags & !MOVING | if is_moving { MOVING } else { 0 };
        }
    }

    /// Whether the list should serve a move of this many vertices. Drops it if it has long been idle.
    pub(crate) fn serves(&mut self, moving: usize, cells: &mut Cells<D>) -> bool {
        if moving < Self::FEWEST_MOVING {
            return false;
        }
        if moving * Self::MOST_IDLE_PER_MOVING < self.watched_count {
            self.bypassed += moving;
            if self.bypassed < self.watched_count {
                return false;
            }
            self.refresh(cells);
            for Stencil { cell, .. } in self.stencils.drain(..) {
                cells.unset(cell, cells::WATCHED);
                self.places[cell.index()] = 0;
            }
            self.vertices.iter_mut().for_each(|flags| *flags &= !WATCHED);
            self.watched_count = 0;
        }
        if self.places.is_empty() {
            // Fresh zeroed memory costs nothing where it is never written.
            self.places = vec![0; cells.records.len()];
        }
        self.bypassed = 0;
        true
    }

    /// Only vertices inside the hull are watched.
    #[inline(always)]
    pub(crate) fn is_watched(&self, vertex: Vertex) -> bool {
        self.flags(vertex) & WATCHED != 0
    }

    /// Starts to watch a vertex, whose cells are `star`.
    pub(crate) fn adopt(&mut self, vertex: Vertex, star: &[Cell], cells: &mut Cells<D>) {
        self.vertices[vertex.index()] |= WATCHED;
        self.watched_count += 1;
        star.iter().for_each(|&cell| self.list(cell, cells));
    }

    #[inline]
    pub(crate) fn forget(&mut self, vertex: Vertex) {
        if self.is_watched(vertex) {
            self.vertices[vertex.index()] &= !WATCHED;
            self.watched_count -= 1;
        }
    }

    #[inline(always)]
    pub(crate) fn is_active(&self) -> bool {
        !self.places.is_empty()
    }

    /// Whether a cell with these vertices belongs in the list.
    #[inline(always)]
    pub(crate) fn covers(&self, vertices: &[Vertex]) -> bool {
        self.is_active() && vertices.iter().fold(0, |all, &v| all | self.flags(v)) & WATCHED != 0
    }

    #[inline]
    pub(crate) fn list(&mut self, cell: Cell, cells: &mut Cells<D>) {
        if cell.index() >= self.places.len() {
            self.places.resize(cell.index() + 1, 0);
        }
        if self.changed.len() > 2 * self.places.len() {
            self.drop_repeats();
        }
        cells.set(cell, cells::WATCHED);
        self.notice(cell, cells);
    }

    /// Slots may be used again and again between two moves.
    #[cold]
    fn drop_repeats(&mut self) {
        self.changed.sort_unstable();
        self.changed.dedup();
    }

    /// Takes note that a cell, if it is listed, is about to die or has a new neighbour.
    #[inline(always)]
    pub(crate) fn notice(&mut self, cell: Cell, cells: &mut Cells<D>) {
        if cells.flags[cell.index()] & (cells::WATCHED | cells::STALE) == cells::WATCHED {
            cells.set(cell, cells::STALE);
            self.changed.push(cell);
        }
    }

    /// Brings the stencils up to date.
    pub(crate) fn refresh(&mut self, cells: &mut Cells<D>) {
        self.pick_wanted(cells);
        self.renew(cells);
    }

    /// Leaves only the dead among the changed cells.
    fn pick_wanted(&mut self, cells: &mut Cells<D>) {
        // Without branches, so that the cache misses overlap.
        self.wanted.clone_from(&self.changed);
        let (mut wanted, mut others) = (0, 0);
        for index in 0..self.changed.len() {
            let (cell, mut beyond_last) = (self.changed[index], 0);
            let flags = cells.flags.get_mut(cell.index()).unwrap_or(&mut beyond_last);
            (self.wanted[wanted], self.changed[others]) = (cell, cell);
            wanted += usize::from(*flags & cells::STALE != 0);
            others += usize::from(*flags & cells::WATCHED == 0);
            *flags &= !cells::STALE;
        }
        self.wanted.truncate(wanted);
        self.changed.truncate(others);
    }

    fn renew(&mut self, cells: &Cells<D>) {
        self.drop_dead();
        for (index, &cell) in self.wanted.iter().enumerate() {
            if let Some(later) = self.wanted.get(index + 2 * LOOKAHEAD) {
                let next = self.wanted[index + LOOKAHEAD];
                prefetch(&cells.records, later.index());
                prefetch(&self.places, later.index());
                cells.prefetch_neighbours(next);
                prefetch(&self.stencils, (self.places[next.index()] as usize).saturating_sub(1));
            }
            let (place, stencil) = (&mut self.places[cell.index()], Stencil::of(cell, cells));
            match (*place as usize).checked_sub(1) {
                Some(index) => self.stencils[index] = stencil,
                None => {
                    self.stencils.push(stencil);
                    *place = self.stencils.len() as u32;
                }
            }
        }
        // Cells that share vertices are screened faster one after the other.
        if self.stencils.len() >= Self::FEWEST_SORTED && self.churn > 2 * self.stencils.len() {
            self.churn = 0;
            self.stencils.sort_unstable_by_key(|stencil| stencil.corners.iter().copied().min());
            for (place, stencil) in (1..).zip(&self.stencils) {
                self.places[stencil.cell.index()] = place;
            }
        }
    }

    fn drop_dead(&mut self) {
        for (index, &cell) in self.changed.iter().enumerate() {
            if let Some(later) = self.changed.get(index + LOOKAHEAD) {
                prefetch(&self.places, later.index());
            }
            let vacated = std::mem::take(&mut self.places[cell.index()]);
            if let Some(index) = (vacated as usize).checked_sub(1) {
                self.stencils.swap_remove(index);
                if let Some(moved) = self.stencils.get(index) {
                    self.places[moved.cell.index()] = vacated;
                }
                self.churn += 1;
            }
        }
        self.changed.clear();
    }

    /// All listed cells, right after a [`refresh`](Self::refresh).
    pub(crate) fn stencils(&self) -> &[Stencil<D>] {
        &self.stencils
    }
}
