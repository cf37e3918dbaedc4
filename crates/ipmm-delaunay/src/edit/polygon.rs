//! Removal in 2D, where the hole of an inner vertex is a polygon that needs no patch.

use crate::Triangulation;
use crate::handles::{Link, Vertex};
use ipmm_geometry::Simplex;
use ipmm_geometry::prefetch;
use ipmm_predicates::Sign;

/// The work is quadratic in the number of corners, so larger holes are left to the general method.
const MOST_CORNERS: usize = 16;

/// The hole's corners, counter-clockwise, each with the outer side of the edge that starts there.
struct Polygon<const D: usize> {
    vertices: [Vertex; MOST_CORNERS],

    outer: [Link<D>; MOST_CORNERS],
}

impl<const D: usize> Triangulation<D> {
    /// Fills the star of an inner `vertex` in 2D. Returns false, with nothing done, if it is large.
    pub(crate) fn refill_polygon(&mut self, vertex: Vertex) -> bool {
        let start = self.vertices.anchors[vertex.index()];
        let mut star = [start; MOST_CORNERS];
        let mut hole =
            Polygon { vertices: [vertex; MOST_CORNERS], outer: [Link::NONE; MOST_CORNERS] };
        let (mut cell, mut count) = (start, 0);
        while count == 0 || cell != start {
            let record = &self.cells[cell];
            let Some(here) = record.vertices.place_of(vertex).filter(|_| count < MOST_CORNERS)
            else {
                return false;
            };
            let next = (here + 1) % (D + 1);
            (star[count], hole.outer[count]) = (cell, record.links[here]);
            hole.vertices[count] = record.vertices[next];
            self.cells.prefetch_neighbours(cell);
            prefetch(&self.cells.flags, cell.index());
            prefetch(&self.vertices.positions, record.vertices[next].index());
            prefetch(&self.vertices.anchors, record.vertices[next].index());

            (cell, count) = (record.links[next].cell(), count + 1);
        }
        star[..count].iter().for_each(|&cell| self.kill(cell));
        self.wrap(&hole, 0, count - 1, hole.outer[count - 1]);
        true
    }

    /// Fills the part of `hole` that the chord from `last` to `first` cuts off, against `beyond`.
    fn wrap(&mut self, hole: &Polygon<D>, first: usize, last: usize, beyond: Link<D>) {
        let triangle = |middle: usize| {
            Simplex::<_, D>::from_fn(|k| hole.vertices[[middle, last, first][k % 3]])
        };
        let is_left = |&middle: &usize| self.orientation(&triangle(middle)) == Sign::Positive;
        let better = |best, next: usize| {
            if self.encloses(&triangle(best), &self.position(hole.vertices[next])) {
                next
            } else {
                best
            }
        };
        let middle = (first + 1..last).filter(is_left).reduce(better);
        let middle = middle.expect("a Delaunay edge inside the hull has a cell on each side");
        let cell = self.create(triangle(middle));
        self.glue(Link::new(cell, 0), beyond);
        for (opposite, from, to) in [(1, first, middle), (2, middle, last)] {
            if to == from + 1 {
                self.glue(Link::new(cell, opposite), hole.outer[from]);
            } else {
                self.wrap(hole, from, to, Link::new(cell, opposite));
            }
        }
    }
}
