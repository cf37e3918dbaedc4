//! The elementary changes, each of which keeps the counts, the journal and the watch list in step.

use ipmm_geometry::Simplex;

use crate::Triangulation;
use crate::handles::{Cell, Link, Vertex};
use crate::store::cells::{DEAD, INFINITE, Record};

impl<const D: usize> Triangulation<D> {
    /// Makes a cell and anchors its vertices to it. The caller links it.
    #[inline(always)]
    pub(crate) fn create(&mut self, vertices: Simplex<Vertex, D>) -> Cell {
        let cell = self.cells.allocate(Record { vertices, links: Simplex::splat(Link::NONE) });
        if self.journal.is_open() {
            self.journal.created.push(cell);
        }
        for &vertex in vertices.iter() {
            if vertex != Vertex::INFINITE {
                self.set_anchor(vertex, cell);
            }
        }
        self.mark_alive(cell, &vertices);
        cell
    }

    /// Removes a cell. Its record stays readable until the slot is reused.
    #[inline(always)]
    pub(crate) fn kill(&mut self, cell: Cell) {
        self.mark_dead(cell);
        self.graves().push(cell);
    }

    /// Where the slots of removed cells go.
    #[inline(always)]
    pub(crate) fn graves(&mut self) -> &mut Vec<Cell> {
        if self.journal.is_open() { &mut self.journal.removed } else { &mut self.cells.free }
    }

    /// Links a facet of a new cell with one of a cell that was there before.
    #[inline(always)]
    pub(crate) fn glue(&mut self, new: Link<D>, old: Link<D>) {
        self.reglue(new, old, self.cells.mirror(old));
    }

    /// The same where the `former` mirror of `old` is known, which spares waiting for its record.
    #[inline(always)]
    pub(crate) fn reglue(&mut self, new: Link<D>, old: Link<D>, former: Link<D>) {
        if self.journal.is_open() {
            self.journal.links.push((old, former));
        }
        self.cells.point(old, new);
        self.watch.notice(old.cell(), &mut self.cells);
        self.cells.point(new, old);
    }

    #[inline(always)]
    pub(crate) fn set_anchor(&mut self, vertex: Vertex, anchor: Cell) {
        let slot = &mut self.vertices.anchors[vertex.index()];
        if self.journal.is_open() {
            self.journal.anchors.push((vertex, *slot));
        }
        *slot = anchor;
    }

    #[inline(always)]
    pub(crate) fn set_position(&mut self, vertex: Vertex, position: [f64; D]) {
        let slot = &mut self.vertices.positions[vertex.index()];
        if self.journal.is_open() {
            self.journal.positions.push((vertex, *slot));
        }
        *slot = position;
    }

    #[inline(always)]
    pub(crate) fn mark_alive(&mut self, cell: Cell, vertices: &Simplex<Vertex, D>) {
        if vertices.has(Vertex::INFINITE) {
            self.cells.flags[cell.index()] = INFINITE;
            self.count_hull_cell(cell, 1);
        } else {
            self.cells.flags[cell.index()] = 0;
            self.cells.finite_count += 1;
            if self.watch.covers(vertices) {
                self.watch.list(cell, &mut self.cells);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn mark_dead(&mut self, cell: Cell) {
        if self.cells.is(cell, INFINITE) {
            self.cells.flags[cell.index()] = DEAD | INFINITE;
            self.count_hull_cell(cell, -1);
        } else {
            self.watch.notice(cell, &mut self.cells);
            self.cells.flags[cell.index()] = DEAD;
            self.cells.finite_count -= 1;
        }
    }

    #[inline(never)]
    fn count_hull_cell(&mut self, cell: Cell, change: i32) {
        for vertex in self.cells[cell].vertices.iter() {
            self.watch.forget(*vertex);
            if let Some(degree) = self.vertices.hull_degrees.get_mut(vertex.index()) {
                *degree = degree.wrapping_add_signed(change);
            }
        }
    }
}
