//! Which cells are behind the wall.

use std::collections::BTreeSet;

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Bounds, Simplex, Vector, centroid};

use super::{Embedded, Side};
use crate::bulk::{Bulk, Foot};
use crate::remesh::TUNING;
use crate::surface::Point;

/// A mesh with its wall, if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Domain<'a, const D: usize> {
    pub(crate) mesh: Embedded<'a, D>,
    pub(crate) bulk: &'a Bulk<D>,
}

impl<const D: usize> Domain<'_, D> {
    #[inline]
    pub(crate) fn corners(&self, cell: Cell) -> Simplex<Vector<D>, D> {
        let triangulation = self.mesh.triangulation;
        Simplex::from_fn(|k| {
            Vector::from(triangulation.position(triangulation.cell_vertices(cell)[k]))
        })
    }

    fn is_inner(&self, vertex: Vertex) -> bool {
        match self.mesh.embedding.point(vertex) {
            Some(point) => !self.mesh.surface.is_on_rim(point),
            None => self.bulk.is_inner(vertex),
        }
    }

    /// A cell without an inner vertex is, unless it has some depth inside the wall. So the flat cells
    /// between two ways to triangulate a wall are no part of the domain.
    #[inline]
    pub(crate) fn is_behind_wall(&self, cell: Cell) -> bool {
        let (Some(wall), triangulation) = (self.bulk.wall(), self.mesh.triangulation) else {
            return false;
        };
        let vertices = triangulation.cell_vertices(cell);
        if triangulation.is_infinite(cell) {
            return true;
        } else if wall.outline().is_box || vertices.iter().any(|&vertex| self.is_inner(vertex)) {
            return false;
        }
        let corners = self.corners(cell);
        !wall.surrounds(centroid(&corners)) || self.is_flat(&corners)
    }

    /// Whether a live cell is infinite or behind the wall.
    #[inline]
    pub(crate) fn is_outside(&self, cell: Cell) -> bool {
        self.mesh.triangulation.is_infinite(cell) || self.is_behind_wall(cell)
    }

    /// Whether all corners are on one face of the wall.
    pub(crate) fn is_flat(&self, corners: &[Vector<D>]) -> bool {
        let (Some(wall), size) =
            (self.bulk.wall(), Bounds::around(corners.iter().copied()).diagonal())
        else {
            return false;
        };
        let lies_on = |foot: Foot<D>| {
            corners
                .iter()
                .all(|&corner| wall.is_on_face(corner, foot.normal, TUNING.on_wall * size))
        };
        wall.foot_within(centroid(corners), TUNING.flat_at_wall * size).is_some_and(lies_on)
    }

    /// The points of the rim within `reach` of those vertices of new cells at which more than two facets of the
    /// boundary share a ridge. The bluntness that an edge of the wall is allowed can do that. Old cells are
    /// `known` to be behind it or not.
    pub(crate) fn find_pinches(
        &self,
        known: &dyn Fn(Cell) -> Option<bool>,
        reach: f64,
    ) -> Vec<Point> {
        let Embedded { triangulation, surface, .. } = self.mesh;
        if !surface.has_rim() || self.bulk.wall().is_none_or(|wall| wall.outline().is_box) {
            return Vec::new();
        }
        // What is known of a new cell's slot is about some earlier cell.
        let mut new = triangulation.created_cells().to_vec();
        new.sort_unstable();
        let is_behind = |cell: Cell| {
            known(cell)
                .filter(|_| new.binary_search(&cell).is_err())
                .unwrap_or_else(|| self.is_behind_wall(cell))
        };
        let cells = triangulation
            .created_cells()
            .iter()
            .filter(|&&cell| triangulation.contains_cell(cell) && !triangulation.is_infinite(cell));
        let vertices = cells
            .filter(|&&cell| !is_behind(cell))
            .flat_map(|&cell| triangulation.cell_vertices(cell))
            .copied();
        let on_wall: BTreeSet<_> = vertices.filter(|&vertex| !self.is_inner(vertex)).collect();
        let is_pinched = |vertex: Vertex| {
            let (mut behind, mut others) = (Vec::new(), Vec::new());
            triangulation.star(vertex, &mut behind);
            behind.retain(|&cell| is_behind(cell));
            for facet in
                behind.iter().flat_map(|&cell| (0..=D).map(move |opposite| Side { cell, opposite }))
            {
                let vertices = triangulation.facet_vertices(facet);
                if vertices.contains(&vertex) && !behind.contains(&triangulation.mirror(facet).cell)
                {
                    others.extend(vertices.into_iter().filter(|&other| other != vertex));
                }
            }
            // In space each of them spans a ridge with the vertex. In the plane that is a ridge itself.
            others.sort_unstable();
            others.chunk_by(|a, b| D == 2 || a == b).any(|facets| facets.len() > 2)
        };
        let nearest = |vertex: Vertex| {
            let distance = |point: Point| {
                (surface.at(point) - Vector::from(triangulation.position(vertex))).norm()
            };
            surface
                .rim()
                .filter(|&point| distance(point) < reach)
                .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        };
        on_wall
            .into_iter()
            .filter_map(|vertex| nearest(vertex).filter(|_| is_pinched(vertex)))
            .collect()
    }

    /// The edges of a cell that show that the mesh has lost the wall's shape, those from inner vertices first.
    pub(crate) fn find_breaches(&self, cell: Cell, edge_length: f64) -> Vec<Breach<D>> {
        let (Some(wall), triangulation) = (self.bulk.wall(), self.mesh.triangulation) else {
            return Vec::new();
        };
        if wall.outline().is_box
            || !triangulation.contains_cell(cell)
            || triangulation.is_infinite(cell)
        {
            return Vec::new();
        }
        let vertices = triangulation.cell_vertices(cell);
        if vertices.iter().all(|&vertex| self.is_inner(vertex)) {
            return Vec::new();
        }
        let (corners, is_shallow) =
            (self.corners(cell), !vertices.iter().any(|&vertex| self.is_inner(vertex)));
        if is_shallow && self.is_flat(&corners) {
            return Vec::new();
        }
        let is_behind = is_shallow && !wall.surrounds(centroid(&corners));
        let size = Bounds::around(corners.iter().copied()).diagonal();
        let edges = (0..=D).flat_map(|i| (0..i).map(move |j| [j, i]));
        let breaches = edges.filter_map(|edge| {
            let (ends, are_inner) =
                (edge.map(|k| corners[k]), edge.map(|k| self.is_inner(vertices[k])));
            let length = (ends[1] - ends[0]).norm();
            let stray = wall.stretch(
                ends,
                is_behind,
                are_inner == [false; 2],
                (TUNING.breach[0] * length)
                    .max((TUNING.blunting[0] * edge_length).min(TUNING.blunting[1] * length)),
            )?;
            let foot = wall.foot(stray);
            let is_on_face = |k: usize| {
                are_inner[k] || wall.is_on_face(ends[k], foot.normal, TUNING.on_wall * size)
            };
            let is_chord = are_inner != [true; 2]
                && is_on_face(0)
                && is_on_face(1)
                && foot.distance
                    < (TUNING.breach[1] * length).min(TUNING.deepest_chord * edge_length);
            (!is_chord).then(|| Breach {
                vertices: edge.map(|k| vertices[k]),
                are_inner,
                stray,
                foot,
            })
        });
        let mut breaches: Vec<_> = breaches.collect();
        ipmm_geometry::sort_by_key(&mut breaches, |breach| breach.are_inner == [false; 2]);
        breaches
    }
}

/// An edge that lies on the other side of the wall than its cell, in part or whole.
pub(crate) struct Breach<const D: usize> {
    pub(crate) vertices: [Vertex; 2],
    pub(crate) are_inner: [bool; 2],
    /// A point of it there, and the nearest of the wall.
    pub(crate) stray: Vector<D>,
    pub(crate) foot: Foot<D>,
}
