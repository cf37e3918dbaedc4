//! The state in which the vertices do not span the space, so that there are no cells.

use crate::Triangulation;
use crate::handles::Vertex;
use crate::store::vertices::{LOOSE, VACANT};
use ipmm_geometry::Simplex;
use ipmm_predicates::are_independent;
use std::collections::HashMap;

/// An index of the vertices, empty while there are cells.
#[derive(Clone, Default)]
pub(crate) struct Flat<const D: usize> {
    by_position: HashMap<[u64; D], Vertex>,
    /// The positions of independent vertices that span the same subspace as all.
    basis: Vec<[f64; D]>,
}

impl<const D: usize> Flat<D> {
    pub(crate) fn vertex_at(&self, point: &[f64; D]) -> Option<Vertex> {
        self.by_position.get(&key(point)).copied()
    }

    fn add(&mut self, vertex: Vertex, position: [f64; D]) {
        self.by_position.insert(key(&position), vertex);
        self.offer(position);
    }

    fn offer(&mut self, position: [f64; D]) {
        self.basis.push(position);
        if !are_independent(&self.basis) {
            self.basis.pop();
        }
    }
}

/// Adding zero turns -0 into 0.
fn key<const D: usize>(point: &[f64; D]) -> [u64; D] {
    point.map(|x| (x + 0.0).to_bits())
}

impl<const D: usize> Triangulation<D> {
    pub(crate) fn attach_flat(&mut self, vertex: Vertex) {
        self.set_anchor(vertex, LOOSE);
        self.flat.add(vertex, self.position(vertex));
        if self.flat_spans() {
            self.triangulate_loose();
        }
    }

    pub(crate) fn detach_flat(&mut self, vertex: Vertex) {
        self.set_anchor(vertex, VACANT);
        let position = self.position(vertex);
        self.flat.by_position.remove(&key(&position));
        let rank = self.flat.basis.len();
        self.flat.basis.retain(|member| *member != position);
        for other in (0..self.vertex_slots()).rev().map(Vertex::from_index) {
            if self.flat.basis.len() == rank {
                break;
            } else if self.contains_vertex(other) {
                self.flat.offer(self.position(other));
            }
        }
    }

    /// Rebuilds the index, or drops it if there are cells.
    pub(crate) fn reindex_flat(&mut self) {
        let mut flat = Flat::default();
        if self.is_flat() {
            self.vertices().for_each(|vertex| flat.add(vertex, self.position(vertex)));
        }
        self.flat = flat;
    }

    /// The first of `candidates` that span the space, if they do.
    pub(crate) fn first_simplex(
        &self,
        candidates: impl Iterator<Item = Vertex>,
    ) -> Option<Simplex<Vertex, D>> {
        let mut vertices = Simplex::splat(Vertex::INFINITE);
        let mut corners = Simplex::<_, D>::splat([0.0; D]);
        let mut count = 0;
        for vertex in candidates {
            (vertices[count], corners[count]) = (vertex, self.position(vertex));
            count += usize::from(are_independent(&corners[..=count]));
            if count > D {
                return Some(vertices);
            }
        }
        None
    }

    /// Whether the index has found the vertices to span the space.
    pub(crate) fn flat_spans(&self) -> bool {
        self.flat.basis.len() > D
    }
}
