//! Iteration over vertices, edges, facets, cells and the hull.

use crate::Triangulation;
use crate::handles::{Cell, Facet, Vertex};
use crate::store::cells::{DEAD, INFINITE};

impl<const D: usize> Triangulation<D> {
    /// The finite vertices, in the order of their slots.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + Clone + '_ {
        (0..self.vertex_slots()).map(Vertex::from_index).filter(|&v| self.contains_vertex(v))
    }

    /// The finite cells, in the order of their slots.
    pub fn cells(&self) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.cells.without(DEAD | INFINITE)
    }

    /// Each finite facet once, seen from a finite cell.
    pub fn facets(&self) -> impl Iterator<Item = Facet> + Clone + '_ {
        let sides = |cell| (0..=D).map(move |opposite| Facet { cell, opposite });
        self.cells().flat_map(sides).filter(|&facet| {
            let neighbour = self.mirror(facet).cell;
            facet.cell < neighbour || self.is_infinite(neighbour)
        })
    }

    /// The facets of the convex hull, seen from inside. Scans all cell slots.
    pub fn hull_facets(&self) -> impl Iterator<Item = Facet> + Clone + '_ {
        self.cells.without(DEAD).filter(|&cell| self.is_infinite(cell)).filter_map(|cell| {
            let opposite = self.cells[cell].vertices.place_of(Vertex::INFINITE)?;
            Some(self.mirror(Facet { cell, opposite }))
        })
    }

    /// Each finite edge once, with its lower vertex first.
    pub fn edges(&self) -> impl Iterator<Item = [Vertex; 2]> + '_ {
        self.vertices().flat_map(|a| {
            self.neighbours(a).into_iter().filter(move |&b| a < b).map(move |b| [a, b])
        })
    }

    /// The finite vertices that share an edge with `vertex`, in ascending order.
    pub fn neighbours(&self, vertex: Vertex) -> Vec<Vertex> {
        let mut star = Vec::with_capacity(64);
        self.star(vertex, &mut star);
        let mut neighbours = Vec::with_capacity(star.len() * D);
        for cell in star {
            let others = self.cell_vertices(cell).iter();
            neighbours.extend(others.filter(|&&v| v != vertex && v != Vertex::INFINITE));
        }
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours
    }
}
