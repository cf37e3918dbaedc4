//! A list of the cells around vertices that move again and again, which spares walking their stars.
//!
//! It is only a cache: no result depends on what it holds, or in what order.

use crate::cells::{Cells, DEAD, INFINITE};
use crate::handles::{Cell, Vertex};

const WATCHED: u8 = 1;
const MOVING: u8 = 2;

#[derive(Clone, Default)]
pub(crate) struct Watch {
    /// Flags by vertex slot, as far as any is set.
    vertices: Vec<u8>,
    watched_count: usize,
    /// Every finite cell of a watched vertex, and slots that no longer hold such a cell.
    listed: Vec<Cell>,
    /// A bit per cell slot: whether it is in `listed`.
    is_listed: Vec<u64>,
    /// How many vertices have moved since the list was last of use.
    bypassed: usize,
}

impl Watch {
    /// Walking a star costs several times as much as passing over its cells in the list.
    const MOST_IDLE_PER_MOVING: usize = 8;
    /// Moves of fewer vertices are taken for one-off corrections.
    const FEWEST_MOVING: usize = 16;

    #[inline(always)]
    fn flags(&self, vertex: Vertex) -> u8 {
        self.vertices.get(vertex.index()).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn joint_flags(&self, vertices: &[Vertex]) -> u8 {
        vertices.iter().fold(0, |flags, &vertex| flags | self.flags(vertex))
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
    pub(crate) fn serves(&mut self, moving: usize) -> bool {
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

    /// Takes note of a finite cell that has come to life.
    #[inline(always)]
    pub(crate) fn notice(&mut self, cell: Cell, vertices: &[Vertex]) {
        if self.watched_count > 0 && self.joint_flags(vertices) & WATCHED != 0 {
            self.list(cell);
        }
    }

    pub(crate) fn list(&mut self, cell: Cell) {
        let (word, bit) = (cell.index() / 64, 1 << (cell.index() % 64));
        if word >= self.is_listed.len() {
            self.is_listed.resize(word + 1, 0);
        }
        if self.is_listed[word] & bit == 0 {
            self.is_listed[word] |= bit;
            self.listed.push(cell);
        }
    }

    /// Appends the listed cells that have a moving vertex to `touched`, and drops stale entries.
    pub(crate) fn collect<const D: usize>(&mut self, cells: &Cells<D>, touched: &mut Vec<Cell>) {
        let mut listed = std::mem::take(&mut self.listed);
        listed.retain(|&cell| {
            let is_finite =
                cells.flags.get(cell.index()).is_some_and(|f| f & (DEAD | INFINITE) == 0);
            let flags = if is_finite { self.joint_flags(&cells[cell].vertices) } else { 0 };
            if flags & MOVING != 0 {
                touched.push(cell);
            } else if flags == 0 {
                self.is_listed[cell.index() / 64] &= !(1 << (cell.index() % 64));
            }
            flags != 0
        });
        self.listed = listed;
    }
}
