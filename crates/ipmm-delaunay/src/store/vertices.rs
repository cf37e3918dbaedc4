//! The vertices' storage.

use crate::handles::{Cell, Vertex, VertexId};
use slotmap::SlotMap;

/// The anchor of an empty slot.
pub(crate) const VACANT: Cell = Cell(u32::MAX);
/// The anchor of a vertex while the points do not span the space.
pub(crate) const LOOSE: Cell = Cell(u32::MAX - 1);

#[derive(Clone, Debug, Default)]
pub(crate) struct Vertices<const D: usize> {
    pub(crate) positions: Vec<[f64; D]>,
    /// A cell of each vertex.
    pub(crate) anchors: Vec<Cell>,
    /// How many infinite cells each vertex has.
    pub(crate) hull_degrees: Vec<u32>,
    pub(crate) ids: Vec<VertexId>,
    pub(crate) slots: SlotMap<VertexId, Vertex>,
    pub(crate) free: Vec<Vertex>,
    pub(crate) count: usize,
}

impl<const D: usize> Vertices<D> {
    /// Appends a slot, without an identity.
    pub(crate) fn push(&mut self, position: [f64; D], anchor: Cell) -> Vertex {
        self.positions.push(position);
        self.anchors.push(anchor);
        self.hull_degrees.push(0);
        Vertex::from_index(self.positions.len() - 1)
    }

    /// A slot with a new identity, which stays vacant until it is anchored.
    pub(crate) fn allocate(&mut self, position: [f64; D]) -> Vertex {
        let vertex = self.free.pop().unwrap_or_else(|| {
            self.ids.push(VertexId::default());
            self.push(position, VACANT)
        });
        self.positions[vertex.index()] = position;
        self.ids[vertex.index()] = self.slots.insert(vertex);
        self.count += 1;
        vertex
    }

    pub(crate) fn release(&mut self, vertex: Vertex) {
        self.slots.remove(self.ids[vertex.index()]);
        self.free.push(vertex);
    }

    #[inline]
    pub(crate) fn contains(&self, vertex: Vertex) -> bool {
        self.anchors.get(vertex.index()).is_some_and(|&anchor| anchor != VACANT)
    }

    pub(crate) fn truncate(&mut self, slots: usize) {
        self.positions.truncate(slots);
        self.anchors.truncate(slots);
        self.hull_degrees.truncate(slots);
        self.ids.truncate(slots);
    }
}
