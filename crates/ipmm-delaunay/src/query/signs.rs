//! The predicates, on vertices and cells.
//!
//! Each tries the quick filter, and gathers the positions anew if that fails. Keeping them for the
//! exact predicate would force them through memory, which doubles the cost of a test.

use crate::Triangulation;
use crate::handles::{Cell, Vertex};
use ipmm_geometry::Simplex;
use ipmm_predicates::{Sign, in_sphere_perturbed, orientation, quick};

impl<const D: usize> Triangulation<D> {
    /// The simplex of `apex` and a finite `base`.
    #[inline(always)]
    #[expect(clippy::manual_memcpy, reason = "copies of whole points defeat store forwarding")]
    fn corners(&self, apex: &[f64; D], base: &[Vertex; D]) -> Simplex<[f64; D], D> {
        let mut corners = Simplex::splat([0.0; D]);
        for i in 0..D + 1 {
            let point = if i == 0 { apex } else { &self.vertices.positions[base[i - 1].index()] };
            for k in 0..D {
                corners[i][k] = point[k];
            }
        }
        corners
    }

    /// The orientation of finite vertices.
    #[inline(never)]
    pub(crate) fn orientation(&self, vertices: &Simplex<Vertex, D>) -> Sign {
        self.side_of(vertices.base, &self.vertices.positions[vertices.apex.index()])
    }

    /// The orientation of the simplex with apex `point` and this finite `base`.
    #[inline(always)]
    pub(crate) fn side_of(&self, base: [Vertex; D], point: &[f64; D]) -> Sign {
        match quick::orientation(&self.corners(point, &base)) {
            Some(sign) => sign,
            None => self.side_of_exactly(base, point),
        }
    }

    #[cold]
    #[inline(never)]
    fn side_of_exactly(&self, base: [Vertex; D], point: &[f64; D]) -> Sign {
        orientation(&self.corners(point, &base))
    }

    /// Whether `point` is in the circumsphere of finite, positively oriented vertices.
    #[inline(always)]
    pub(crate) fn encloses(&self, vertices: &Simplex<Vertex, D>, point: &[f64; D]) -> bool {
        let apex = &self.vertices.positions[vertices.apex.index()];
        match quick::in_sphere(&self.corners(apex, &vertices.base), point) {
            Some(sign) => sign == Sign::Positive,
            None => self.encloses_exactly(vertices, point),
        }
    }

    #[cold]
    #[inline(never)]
    fn encloses_exactly(&self, vertices: &Simplex<Vertex, D>, point: &[f64; D]) -> bool {
        in_sphere_perturbed(&self.corners(&self.position(vertices.apex), &vertices.base), point)
    }

    /// Whether `point` is in the cell's circumsphere, which for an infinite cell is a half-space.
    #[inline(never)]
    pub(crate) fn conflicts(&self, cell: Cell, point: &[f64; D]) -> bool {
        self.conflicts_inlined(cell, point)
    }

    #[inline(always)]
    pub(crate) fn conflicts_inlined(&self, cell: Cell, point: &[f64; D]) -> bool {
        let vertices = &self.cells[cell].vertices;
        if vertices.has(Vertex::INFINITE) {
            return self.conflicts_beyond_hull(cell, point);
        }
        self.encloses(vertices, point)
    }

    #[inline(never)]
    fn conflicts_beyond_hull(&self, cell: Cell, point: &[f64; D]) -> bool {
        let record = &self.cells[cell];
        let infinite = record.vertices.place_of(Vertex::INFINITE).unwrap_or(0);
        match self.side_of(record.vertices.facet(infinite), point) {
            // The inner cell's sphere meets the facet's plane in the facet's own sphere.
            Sign::Zero => self.conflicts(record.links[infinite].cell(), point),
            side => side == Sign::Positive,
        }
    }
}
