//! Which cells are behind the wall.

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Bounds, Simplex, Vector, centroid};

use super::{Embedded, Side};
use crate::bulk::Bulk;
use crate::remesh::TUNING;

/// A mesh with its wall, if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Domain<'a, const D: usize> {
    pub(crate) mesh: Embedded<'a, D>,
    pub(crate) bulk: &'a Bulk<D>,
}

impl<const D: usize> Domain<'_, D> {
    pub(crate) fn corners(&self, cell: Cell) -> Simplex<Vector<D>, D> {
        let triangulation = self.mesh.triangulation;
        Simplex::from_fn(|k| Vector(triangulation.position(triangulation.cell_vertices(cell)[k])))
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
        let (centre, size) =
            (centroid(&corners), Bounds::around(corners.iter().copied()).diagonal());
        let is_at_rim = vertices.iter().any(|&vertex| self.mesh.embedding.point(vertex).is_some());
        let depth = TUNING.flat_at_wall[usize::from(is_at_rim)] * size;
        !wall.surrounds(centre)
            || wall.foot_within(centre, depth).is_some_and(|foot| {
                corners.iter().all(|corner| (corner - foot.point).dot(&foot.normal).abs() <= depth)
            })
    }

    /// Where a cell of the domain shows that the mesh has lost the wall's shape, if it does.
    pub(crate) fn find_breach(
        &self,
        cell: Cell,
        is_behind: impl Fn(Cell) -> bool,
    ) -> Option<Vector<D>> {
        let (wall, triangulation) = (self.bulk.wall()?, self.mesh.triangulation);
        if wall.outline().is_box
            || triangulation.cell_vertices(cell).iter().all(|&v| self.is_inner(v))
        {
            return None;
        }
        let corners = self.corners(cell);
        let is_off_wall = |corners: &[Vector<D>]| {
            let size = Bounds::around(corners.iter().copied()).diagonal();
            wall.foot_within(centroid(corners), TUNING.breach * size).is_none()
        };
        let on_border = (0..=D)
            .filter(|&opposite| is_behind(triangulation.mirror(Side { cell, opposite }).cell));
        let has_breach =
            on_border.map(|opposite| corners.facet(opposite)).any(|facet| is_off_wall(&facet))
                || (!wall.surrounds(centroid(&corners)) && is_off_wall(&corners));
        let vertices = triangulation.cell_vertices(cell);
        let culprit =
            vertices.iter().position(|&vertex| self.mesh.embedding.point(vertex).is_some());
        has_breach.then(|| culprit.map_or(centroid(&corners), |k| corners[k]))
    }
}
