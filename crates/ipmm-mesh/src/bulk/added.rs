//! The vertices that grading and the least angle add to the background, and take away again.

use std::collections::BTreeSet;

use ipmm_delaunay::Vertex;

use super::{Layer, grow};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Added {
    pub(crate) layer: Layer,
    /// The interface's whole travel at which it is next asked whether it is needed. Not negative.
    pub(crate) due: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct AddedVertices {
    /// By vertex slot.
    entries: Vec<Option<Added>>,
    /// By the bits of `due`, which sort as it does.
    schedule: BTreeSet<(u64, Vertex)>,
    /// By layer.
    counts: [usize; 2],
    journal: Vec<(Vertex, Option<Added>)>,
}

impl AddedVertices {
    #[inline]
    pub(crate) fn get(&self, vertex: Vertex) -> Option<Added> {
        *self.entries.get(vertex.index())?
    }

    pub(crate) fn count(&self, layer: Layer) -> usize {
        self.counts[layer as usize]
    }

    /// Those that are due by this travel, ascending.
    pub(crate) fn due_by(&self, travel: f64) -> Vec<Vertex> {
        let due = self.schedule.iter().take_while(|entry| f64::from_bits(entry.0) <= travel);
        let mut vertices: Vec<_> = due.map(|entry| entry.1).collect();
        vertices.sort_unstable();
        vertices
    }

    pub(crate) fn set(&mut self, vertex: Vertex, entry: Option<Added>) {
        let before = self.replace(vertex, entry);
        self.journal.push((vertex, before));
    }

    fn replace(&mut self, vertex: Vertex, entry: Option<Added>) -> Option<Added> {
        grow(&mut self.entries, vertex.index() + 1, None);
        let before = std::mem::replace(&mut self.entries[vertex.index()], entry);
        if let Some(Added { layer, due }) = before {
            self.schedule.remove(&(due.to_bits(), vertex));
            self.counts[layer as usize] -= 1;
        }
        if let Some(Added { layer, due }) = entry {
            self.schedule.insert((due.to_bits(), vertex));
            self.counts[layer as usize] += 1;
        }
        before
    }

    pub(crate) fn commit(&mut self) {
        self.journal.clear();
    }

    pub(super) fn rollback(&mut self) {
        while let Some((vertex, entry)) = self.journal.pop() {
            self.replace(vertex, entry);
        }
    }
}
