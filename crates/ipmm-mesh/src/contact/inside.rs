//! Which cells are inside a surface that the mesh may not conform to, and that may cross itself.

use std::collections::HashMap;

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Bounds, BoxTree, Simplex, Vector, centroid};
use ipmm_shape::{Phase, winding_number};
use smallvec::SmallVec;

use crate::embedding::{Embedded, Side};
use crate::surface::{Facet, Point};

/// The inside of the facets with one inner phase.
pub(super) struct Inside<'a, const D: usize> {
    mesh: Embedded<'a, D>,
    inner: Phase,
    /// Of all facets, built for the first ray.
    tree: Option<(BoxTree<D>, Bounds<D>)>,
    vertices: HashMap<Vertex, bool>,
}

impl<'a, const D: usize> Inside<'a, D> {
    pub(super) fn new(mesh: Embedded<'a, D>, inner: Phase) -> Self {
        Self { mesh, inner, tree: None, vertices: HashMap::new() }
    }

    /// The point at a vertex, if it is on these facets.
    pub(super) fn own_point(&self, vertex: Vertex) -> Option<Point> {
        let (point, surface) = (self.mesh.embedding.point(vertex)?, self.mesh.surface);
        (surface.sides()[surface.star(point).first()?.index()][0] == self.inner).then_some(point)
    }

    pub(super) fn corners(&self, cell: Cell) -> Simplex<Vector<D>, D> {
        let triangulation = self.mesh.triangulation;
        Simplex::from_fn(|k| Vector(triangulation.position(triangulation.cell_vertices(cell)[k])))
    }

    /// Where facets are missing, a cell goes by the winding number: at a vertex of its that is off the
    /// surface, so that the border avoids that vertex, and otherwise at its centroid.
    pub(super) fn has(&mut self, cell: Cell) -> bool {
        if let Some(is_inside) = self.by_nearest_facet(cell) {
            return is_inside;
        }
        let triangulation = self.mesh.triangulation;
        match triangulation.cell_vertices(cell).iter().find(|&&v| self.own_point(v).is_none()) {
            Some(&vertex) => {
                let known = self.vertices.get(&vertex).copied();
                let is_inside =
                    known.unwrap_or_else(|| self.surrounds(triangulation.position(vertex)));
                self.vertices.insert(vertex, is_inside);
                is_inside
            }
            None => self.surrounds(centroid(&self.corners(cell)).0),
        }
    }

    /// Goes around one of the cell's points until it meets a facet. That takes a mesh that conforms.
    fn by_nearest_facet(&self, cell: Cell) -> Option<bool> {
        let Embedded { embedding, triangulation, .. } = self.mesh;
        let mut vertices = triangulation.cell_vertices(cell).iter();
        let pivot =
            *vertices.find(|&&v| embedding.missing().is_empty() && self.own_point(v).is_some())?;
        let (mut cells, mut done) = (SmallVec::<[Cell; 32]>::from_slice(&[cell]), 0);
        while let Some(&cell) = cells.get(done) {
            for opposite in (0..=D).filter(|&k| triangulation.cell_vertices(cell)[k] != pivot) {
                let side = Side { cell, opposite };
                match (self.mesh.facet_at(side), triangulation.mirror(side).cell) {
                    (Some(facet), _) => return Some(embedding.inner_side(facet) == Some(side)),
                    (None, other) if !cells.contains(&other) => cells.push(other),
                    _ => {}
                }
            }
            done += 1;
        }
        None
    }

    fn surrounds(&mut self, place: [f64; D]) -> bool {
        let surface = self.mesh.surface;
        let (points, facets) = (surface.points(), surface.facets());
        let (tree, bounds) = self.tree.get_or_insert_with(|| {
            (BoxTree::of_facets(points, facets), Bounds::around(points.iter().copied().map(Vector)))
        });
        let counts = |facet: usize| {
            surface.facet_lives(Facet::from_index(facet)) && surface.sides()[facet][0] == self.inner
        };
        winding_number((points, facets), (tree, bounds), place, &counts) > Some(0)
    }
}
