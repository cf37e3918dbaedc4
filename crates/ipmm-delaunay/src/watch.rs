//! A list of the cells around vertices that move again and again, which spares walking their stars.
//!
//! It is only a cache: no result depends on what it holds, or in what order.

use crate::cells::{self, Cells};
use crate::handles::{Cell, Vertex};
use crate::recheck::Stencil;

const WATCHED: u8 = 1;
const MOVING: u8 = 2;

#[derive(Clone, Default)]
pub(crate) struct Watch<const D: usize> {
    /// Flags by vertex slot, as far as any is set.
    vertices: Vec<u8>,
    watched_count: usize,
    /// Every finite cell of a watched vertex, and slots that no longer hold such a cell.
    listed: Vec<Cell>,
    /// A stencil for each of `listed` that is flagged as copied. Streaming through these is several
    /// times faster than chasing the cells' links.
    stencils: Vec<Stencil<D>>,
    /// How many entries have been dropped since the list was sorted.
    churn: usize,
    /// A bit per cell slot: whether it is in `listed`.
    is_listed: Vec<u64>,
    /// How many vertices have moved since the list was last of use.
    bypassed: usize,
}

impl<const D: usize> Watch<D> {
    /// Walking a star costs several times as much as passing over its cells in the list.
    const MOST_IDLE_PER_MOVING: usize = 8;
    /// Moves of fewer vertices are taken for one-off corrections.
    const FEWEST_MOVING: usize = 16;

    #[inline(always)]
    fn flags(&self, vertex: Vertex) -> u8 {
        self.vertices.get(vertex.index()).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub(crate) fn is_moving(&self, vertex: Vertex) -> bool {
        self.flags(vertex) & MOVING != 0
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
            self.vertices.iter_mut().for_each(|flags| *flags &= !WATCHED);
            self.watched_count = 0;
            self.refresh(cells);
            self.listed.iter().for_each(|&cell| cells.unset(cell, cells::WATCHED | cells::COPIED));
        }
        self.bypassed = 0;
        true
    }

    /// Starts to watch a vertex. If that is new, the caller must [`list`](Self::list) its star.
    #[inline(always)]
    pub(crate) fn adopt(&mut self, vertex: Vertex) -> bool {
        let is_new = self.flags(vertex) & WATCHED == 0;
        if is_new {
            self.vertices[vertex.index()] |= WATCHED;
            self.watched_count += 1;
        }
        is_new
    }

    pub(crate) fn forget(&mut self, vertex: Vertex) {
        if self.flags(vertex) & WATCHED != 0 {
            self.vertices[vertex.index()] &= !WATCHED;
            self.watched_count -= 1;
        }
    }

    #[inline(always)]
    pub(crate) fn is_active(&self) -> bool {
        !self.listed.is_empty()
    }

    /// Whether a cell with these vertices belongs in the list.
    #[inline(always)]
    pub(crate) fn covers(&self, vertices: &[Vertex]) -> bool {
        self.is_active() && vertices.iter().fold(0, |all, &v| all | self.flags(v)) & WATCHED != 0
    }

    pub(crate) fn list(&mut self, cell: Cell, cells: &mut Cells<D>) {
        cells.set(cell, cells::WATCHED);
        let (word, bit) = (cell.index() / 64, 1 << (cell.index() % 64));
        if word >= self.is_listed.len() {
            self.is_listed.resize(word + 1, 0);
        }
        if self.is_listed[word] & bit == 0 {
            self.is_listed[word] |= bit;
            self.listed.push(cell);
            self.stencils.push(Stencil::blank(cell));
        }
    }

    /// Drops the entries whose cells have gone, and renews the stencils that have changed.
    pub(crate) fn refresh(&mut self, cells: &mut Cells<D>) {
        let mut index = 0;
        loop {
            let flags = |cell: &Cell| cells.flags.get(cell.index()).copied().unwrap_or(0);
            let is_stale = |cell: &Cell| flags(cell) & cells::COPIED == 0;
            let Some(skipped) = self.listed[index..].iter().position(is_stale) else { break };
            index += skipped;
            let cell = self.listed[index];
            if flags(&cell) & cells::WATCHED != 0 {
                self.stencils[index] = Stencil::of(cell, cells);
                cells.set(cell, cells::COPIED);
            } else {
                self.is_listed[cell.index() / 64] &= !(1 << (cell.index() % 64));
                self.listed.swap_remove(index);
                self.stencils.swap_remove(index);
                self.churn += 1;
            }
        }
        // Cells that share vertices are screened faster one after the other.
        if self.churn > self.listed.len() {
            self.churn = 0;
            self.stencils.sort_unstable_by_key(|s| s.corners.iter().copied().min());
            self.listed.clear();
            self.listed.extend(self.stencils.iter().map(|stencil| stencil.cell));
        }
    }

    /// All watched cells, right after a [`refresh`](Self::refresh).
    pub(crate) fn stencils(&self) -> &[Stencil<D>] {
        &self.stencils
    }
}
