//! Finding the surface's facets in the triangulation, and the reverse.

use ipmm_delaunay::{Triangulation, Vertex};
use ipmm_geometry::is_odd;
use ipmm_shape::Phase;

use super::{Domain, Embedding, Side};
use crate::bulk::Bulk;
use crate::surface::{Facet, Point, Surface};

/// Lookups per parallel task; fewer do not pay for handing them out.
const TASK: usize = 128;

impl<const D: usize> Embedding<D> {
    pub(crate) fn of<'a>(
        &'a self,
        surface: &'a Surface<D>,
        triangulation: &'a Triangulation<D>,
    ) -> Embedded<'a, D> {
        Embedded { embedding: self, surface, triangulation }
    }

    pub(crate) fn domain<'a>(
        &'a self,
        surface: &'a Surface<D>,
        bulk: &'a Bulk<D>,
    ) -> Domain<'a, D> {
        Domain { mesh: self.of(surface, bulk.triangulation()), bulk }
    }

    /// Looks up the facets that are new or have lost their cell, and lists the missing ones.
    pub(crate) fn find_missing_facets(
        &mut self,
        surface: &Surface<D>,
        triangulation: &Triangulation<D>,
    ) {
        let mut facets = self.facets_to_look_up(surface, triangulation);
        let mut found = std::mem::take(&mut self.found);
        let embedded = self.of(surface, triangulation);
        ipmm_threads::fill(&mut found, facets.len(), TASK, |k| {
            embedded.find(surface.facet(facets[k]))
        });
        facets.iter().zip(&found).for_each(|(&facet, &side)| self.inner_sides[facet] = side);
        self.remapped.extend(&facets);
        facets.retain(|&facet| self.inner_sides[facet].is_none());
        (self.missing, self.found) = (facets, found);
    }

    fn facets_to_look_up(
        &mut self,
        surface: &Surface<D>,
        triangulation: &Triangulation<D>,
    ) -> Vec<Facet> {
        let mut facets = std::mem::take(&mut self.missing);
        facets.extend(surface.facets_from(self.inner_sides.len()));
        self.inner_sides.resize(surface.facets().len(), None);
        let removed = &triangulation.removed_cells()[self.synced.removed_cells..];
        self.synced.removed_cells += removed.len();
        // Asking a cell for its facets costs about four times as much as asking a facet for its cells.
        if 4 * removed.len() > self.inner_sides.len() {
            for (facet, side) in surface.facets_from(0).zip(&self.inner_sides) {
                match side {
                    Some(side) if triangulation.contains_cell(side.cell) => {
                        self.remapped.push(facet)
                    }
                    Some(_) => facets.push(facet),
                    None => {}
                }
            }
        } else {
            for side in removed
                .iter()
                .flat_map(|&cell| (0..=D).map(move |opposite| Side { cell, opposite }))
            {
                match self.of(surface, triangulation).facet_at(side) {
                    Some(facet) if self.inner_sides[facet] == Some(side) => facets.push(facet),
                    outer => self.remapped.extend(outer),
                }
            }
        }
        facets.retain(|&facet| surface.facet_lives(facet));
        facets.sort_unstable();
        facets.dedup();
        facets
    }

    pub(crate) fn map_all_facets(
        &mut self,
        surface: &Surface<D>,
        triangulation: &Triangulation<D>,
    ) {
        let embedded = self.of(surface, triangulation);
        self.inner_sides =
            surface.facets_from(0).map(|facet| embedded.find(surface.facet(facet))).collect();
    }
}

/// A surface in a triangulation, to be read.
#[derive(Clone, Copy)]
pub(crate) struct Embedded<'a, const D: usize> {
    pub(crate) embedding: &'a Embedding<D>,
    pub(crate) surface: &'a Surface<D>,
    pub(crate) triangulation: &'a Triangulation<D>,
}

impl<const D: usize> Embedded<'_, D> {
    /// The mesh facet with these points, seen from the inner side.
    pub(crate) fn find(&self, points: [Point; D]) -> Option<Side> {
        let mut vertices = [Vertex::INFINITE; D];
        for k in 0..D {
            vertices[k] = self.embedding.vertex(points[k])?;
        }
        let found = self.triangulation.find_facet(&vertices)?;
        // Cells are positive, so the side follows from the parity of (apex, vertices..) in the cell.
        let corners = self.triangulation.cell_vertices(found.cell);
        let places = vertices.map(|vertex| corners.iter().position(|&corner| corner == vertex));
        let is_inner = is_odd(&places) == (found.opposite % 2 == 1);
        Some(if is_inner { found } else { self.triangulation.mirror(found) })
    }

    /// The live facet of the surface that has the vertices of a mesh facet, if there is one.
    #[inline]
    pub(crate) fn facet_at(&self, side: Side) -> Option<Facet> {
        let vertices = self.triangulation.facet_vertices(side);
        let mut face = [Point(0); D];
        for k in 0..D {
            face[k] = self.embedding.point(vertices[k])?;
        }
        self.surface.facets_with(&face).next()
    }

    /// The phase that a facet has on the side of one of its two cells.
    pub(crate) fn phase_beside(&self, facet: Facet, side: Side) -> Phase {
        self.surface.sides()[facet.index()]
            [usize::from(self.embedding.inner_side(facet) != Some(side))]
    }
}
