//! Transactions: a journal of changes, which can be read and undone.

use crate::Triangulation;
use crate::handles::{Cell, Link, Vertex};
use crate::store::cells::DEAD;

/// What happened since the outermost `begin`. The pairs hold overwritten values.
#[derive(Clone, Default)]
pub(crate) struct Journal<const D: usize> {
    savepoints: Vec<Savepoint>,
    pub(crate) created: Vec<Cell>,
    pub(crate) removed: Vec<Cell>,
    pub(crate) created_vertices: Vec<Vertex>,
    pub(crate) removed_vertices: Vec<Vertex>,
    pub(crate) links: Vec<(Link<D>, Link<D>)>,
    pub(crate) anchors: Vec<(Vertex, Cell)>,
    pub(crate) positions: Vec<(Vertex, [f64; D])>,
}

/// The lengths of the journal's lists, and the state that they do not cover, at a `begin`.
#[derive(Clone, Copy)]
struct Savepoint {
    created: usize,
    removed: usize,
    created_vertices: usize,
    removed_vertices: usize,
    links: usize,
    anchors: usize,
    positions: usize,
    cell_slots: usize,
    vertex_slots: usize,
    vertex_count: usize,
    latest: Vertex,
}

impl<const D: usize> Journal<D> {
    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        !self.savepoints.is_empty()
    }
}

impl<const D: usize> Triangulation<D> {
    /// Starts a transaction, which [`commit`](Self::commit) or [`rollback`](Self::rollback) ends.
    /// Transactions nest.
    ///
    /// Until the outermost ends, no slot is reused, and removed cells and vertices keep their
    /// [`cell_vertices`](Self::cell_vertices) and [`position`](Self::position). A cell's vertices
    /// are never rewritten: it is removed, and others are created.
    pub fn begin(&mut self) {
        let journal = &self.journal;
        let savepoint = Savepoint {
            created: journal.created.len(),
            removed: journal.removed.len(),
            created_vertices: journal.created_vertices.len(),
            removed_vertices: journal.removed_vertices.len(),
            links: journal.links.len(),
            anchors: journal.anchors.len(),
            positions: journal.positions.len(),
            cell_slots: self.cell_slots(),
            vertex_slots: self.vertex_slots(),
            vertex_count: self.vertex_count(),
            latest: self.latest,
        };
        self.journal.savepoints.push(savepoint);
    }

    /// Ends the innermost transaction, if there is one, and keeps its changes.
    pub fn commit(&mut self) {
        let journal = &mut self.journal;
        journal.savepoints.pop();
        if journal.is_open() {
            return;
        }
        self.cells.free.append(&mut journal.removed);
        journal.removed_vertices.drain(..).for_each(|vertex| self.vertices.release(vertex));
        journal.created.clear();
        journal.created_vertices.clear();
        journal.links.clear();
        journal.anchors.clear();
        journal.positions.clear();
    }

    /// Ends the innermost transaction, if there is one, and restores positions, slots, identities
    /// and adjacency to what they were at its start.
    pub fn rollback(&mut self) {
        let Some(start) = self.journal.savepoints.pop() else { return };
        for (facet, mirror) in self.journal.links.drain(start.links..).rev() {
            self.cells.point(facet, mirror);
            self.watch.notice(facet.cell(), &mut self.cells);
        }
        for (vertex, anchor) in self.journal.anchors.drain(start.anchors..).rev() {
            self.vertices.anchors[vertex.index()] = anchor;
        }
        for (vertex, position) in self.journal.positions.drain(start.positions..).rev() {
            self.vertices.positions[vertex.index()] = position;
        }
        self.restore_cells(&start);
        for vertex in self.journal.created_vertices.drain(start.created_vertices..).rev() {
            self.watch.forget(vertex);
            self.vertices.release(vertex);
            if vertex.index() >= start.vertex_slots {
                self.vertices.free.pop();
            }
        }
        self.journal.removed_vertices.truncate(start.removed_vertices);
        self.vertices.truncate(start.vertex_slots);
        self.vertices.count = start.vertex_count;
        self.latest = start.latest;
        self.reindex_flat();
    }

    fn restore_cells(&mut self, start: &Savepoint) {
        for entry in start.removed..self.journal.removed.len() {
            let cell = self.journal.removed[entry];
            let vertices = self.cells[cell].vertices;
            self.mark_alive(cell, &vertices);
        }
        for entry in (start.created..self.journal.created.len()).rev() {
            let cell = self.journal.created[entry];
            assert!(!self.cells.is(cell, DEAD));
            self.mark_dead(cell);
            if cell.index() < start.cell_slots {
                self.cells.free.push(cell);
            }
        }
        self.journal.removed.truncate(start.removed);
        self.journal.created.truncate(start.created);
        self.cells.records.truncate(start.cell_slots);
        self.cells.flags.truncate(start.cell_slots);
    }

    /// The cells, finite or not, removed in the innermost transaction, in order. Those that it
    /// also created are included.
    pub fn removed_cells(&self) -> &[Cell] {
        self.journal.savepoints.last().map_or(&[], |start| &self.journal.removed[start.removed..])
    }

    /// The cells, finite or not, created in the innermost transaction, in order. Some may have
    /// been removed again.
    pub fn created_cells(&self) -> &[Cell] {
        self.journal.savepoints.last().map_or(&[], |start| &self.journal.created[start.created..])
    }

    /// Runs `change` in a transaction of its own, which is undone if it fails.
    pub(crate) fn atomically<E>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        self.begin();
        let outcome = change(self);
        match outcome {
            Ok(()) => self.commit(),
            Err(_) => self.rollback(),
        }
        outcome
    }
}
