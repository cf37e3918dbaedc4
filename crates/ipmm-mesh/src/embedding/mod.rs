//! Which vertex and facet of the triangulation is which of the surface, and keeping that so.

mod domain;
mod facet_map;
mod recovery;
mod sync;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use ipmm_delaunay::Facet as Side;
use ipmm_delaunay::{Triangulation, Vertex};

pub(crate) use self::domain::{Breach, Domain};
pub(crate) use self::facet_map::Embedded;
pub(crate) use self::recovery::{Recovery, RecoveryMode};
use crate::bulk::grow;
use crate::surface::{Facet, Gap, Point, Surface};

const NO_POINT: Point = Point(u32::MAX);

#[derive(Clone, Debug, Default)]
pub(crate) struct Embedding<const D: usize> {
    /// By point; `None` until the triangulation has caught up with a split.
    vertices: Vec<Option<Vertex>>,
    /// By vertex slot.
    points: Vec<Point>,
    /// By facet: the same facet of the cell on its inner side, unless it is missing.
    inner_sides: Vec<Option<Side>>,
    /// The facets that were missing at the last look, ascending.
    missing: Vec<Facet>,
    /// The facets that may have a new cell on either side in this transaction, with repeats.
    remapped: Vec<Facet>,
    synced: Synced,
    moves: Vec<(Vertex, [f64; D])>,
    found: Vec<Option<Side>>,
}

/// How far it has read the journals of the surface and the triangulation.
#[derive(Clone, Copy, Debug, Default)]
struct Synced {
    have_all_moved: bool,
    dead_points: usize,
    shifted: usize,
    removed_cells: usize,
}

impl<const D: usize> Embedding<D> {
    /// Of a surface whose points are these vertices.
    #[cfg(feature = "serde")]
    pub(crate) fn new(
        vertices: &[Vertex],
        surface: &Surface<D>,
        triangulation: &Triangulation<D>,
    ) -> Self {
        let mut embedding = Self::default();
        vertices.iter().for_each(|&vertex| embedding.add_point(Some(vertex)));
        embedding.map_all_facets(surface, triangulation);
        embedding
    }

    fn add_point(&mut self, vertex: Option<Vertex>) {
        if let Some(vertex) = vertex {
            grow(&mut self.points, vertex.index() + 1, NO_POINT);
            self.points[vertex.index()] = Point::from_index(self.vertices.len());
        }
        self.vertices.push(vertex);
    }

    #[inline]
    pub(crate) fn vertex(&self, point: Point) -> Option<Vertex> {
        *self.vertices.get(point.index())?
    }

    #[inline]
    pub(crate) fn point(&self, vertex: Vertex) -> Option<Point> {
        self.points.get(vertex.index()).copied().filter(|&point| point != NO_POINT)
    }

    #[inline]
    pub(crate) fn inner_side(&self, facet: Facet) -> Option<Side> {
        *self.inner_sides.get(facet.index())?
    }

    pub(crate) fn missing(&self) -> &[Facet] {
        &self.missing
    }

    pub(crate) fn remapped(&self) -> &[Facet] {
        &self.remapped
    }

    pub(crate) fn begin(&mut self) {
        self.synced = Synced::default();
        self.missing.clear();
        self.remapped.clear();
    }

    /// Follows the surface's commit.
    pub(crate) fn close(&mut self, gap: Gap) {
        match gap {
            Gap::Facet(facet) => _ = self.inner_sides.swap_remove(facet.index()),
            Gap::Point(point) => {
                if let Some(dead) = self.vertices.swap_remove(point.index()) {
                    self.points[dead.index()] = NO_POINT;
                }
                if let Some(moved) = self.vertex(point) {
                    self.points[moved.index()] = point;
                }
            }
        }
    }

    /// After the surface and the triangulation have been rolled back.
    pub(crate) fn rollback(&mut self, surface: &Surface<D>, triangulation: &Triangulation<D>) {
        let kept = surface.points().len().min(self.vertices.len());
        self.vertices
            .drain(kept..)
            .flatten()
            .for_each(|vertex| self.points[vertex.index()] = NO_POINT);
        self.map_all_facets(surface, triangulation);
    }
}
