//! Removal in 3D by gift wrapping, which takes half as long as a patch.
//!
//! Floating point only guesses the cells. They are used if the exact predicates find them positive
//! and locally Delaunay, for then they are the Delaunay cells of the hole.

use crate::Triangulation;
use crate::edit::face_map::{FaceMap, sort};
use crate::handles::{Cell, Link, Vertex};
use crate::store::cells::Record;
use ipmm_geometry::prefetch;
use ipmm_geometry::{Simplex, cross, dot};
use ipmm_predicates::Sign;

/// The work is quadratic in the number of facets, so larger holes are left to the general method.
const MOST_FACETS: usize = 96;

#[derive(Default)]
pub(crate) struct Polyhedron<const D: usize> {
    star: Vec<Cell>,
    /// The outer side of each rim facet.
    outer: Vec<Link<D>>,
    corners: Vec<(Vertex, [f64; D])>,
    /// A stand-in for the cell beyond each rim facet, then the filling. Links refer to this list.
    plan: Vec<Record<D>>,
    faces: FaceMap<D>,
}

impl<const D: usize> Triangulation<D> {
    /// Fills the star of an inner `vertex` in 3D. Returns false, with nothing done, if it is large
    /// or a guess was wrong.
    pub(crate) fn refill_polyhedron(&mut self, vertex: Vertex) -> bool {
        let mut hole = self.polyhedron.take();
        self.star(vertex, &mut hole.star);
        let is_filled = hole.star.len() <= MOST_FACETS && {
            hole.open(self, vertex);
            hole.wrap(self).is_some()
        };
        if is_filled {
            hole.replace(self);
        }
        self.polyhedron.put(hole);
        is_filled
    }
}

impl<const D: usize> Polyhedron<D> {
    fn open(&mut self, mesh: &Triangulation<D>, vertex: Vertex) {
        self.outer.clear();
        self.corners.clear();
        self.plan.clear();
        for &cell in &self.star {
            let record = &mesh.cells[cell];
            let here = record.vertices.place_of(vertex).unwrap_or(0);
            let base = reversed(record.vertices.facet(here));
            prefetch(&mesh.cells.records, record.links[here].cell().index());
            prefetch(&mesh.cells.flags, cell.index());
            self.outer.push(record.links[here]);
            // Only its first facet is open.
            let links = Simplex::splat(Link::default()).with(0, Link::NONE);
            self.plan.push(Record { vertices: Simplex { apex: Vertex::INFINITE, base }, links });
            for corner in base {
                if !self.corners.iter().any(|known| known.0 == corner) {
                    prefetch(&mesh.vertices.anchors, corner.index());
                    self.corners.push((corner, mesh.position(corner)));
                }
            }
        }
    }

    /// Puts a cell on each open facet until none is left.
    fn wrap(&mut self, mesh: &Triangulation<D>) -> Option<()> {
        let rim = self.star.len();
        // A typical filling has fewer cells than the rim has facets.
        let most_cells = 3 * rim;
        self.faces.reset(rim + D * most_cells);
        for index in 0..rim {
            self.faces.meet(self.plan[index].vertices.base, Link::new(Cell::from_index(index), 0));
        }
        let mut next = 0;
        while next < self.plan.len() {
            for k in 0..D + 1 {
                if self.plan[next].links[k] != Link::NONE {
                    continue;
                }
                let base = reversed(self.plan[next].vertices.facet(k));
                let vertices = Simplex { apex: self.guess_apex(mesh, base)?, base };
                let cell = Cell::from_index(self.plan.len());
                if cell.index() == rim + most_cells || mesh.orientation(&vertices) != Sign::Positive
                {
                    return None;
                }
                self.plan.push(Record { vertices, links: Simplex::splat(Link::NONE) });
                self.join(mesh, Link::new(cell, 0), Link::new(Cell::from_index(next), k))?;
                for j in 1..D + 1 {
                    if let Some(other) = self.faces.meet(vertices.facet(j), Link::new(cell, j)) {
                        self.join(mesh, Link::new(cell, j), other)?;
                    }
                }
            }
            next += 1;
        }
        Some(())
    }

    /// Links two sides with the same vertices, if the old one is open and they make a Delaunay pair.
    fn join(&mut self, mesh: &Triangulation<D>, new: Link<D>, old: Link<D>) -> Option<()> {
        let (here, there) = (&self.plan[new.cell().index()], &self.plan[old.cell().index()]);
        let far = there.vertices[old.opposite()];
        let fits = there.links[old.opposite()] == Link::NONE
            && sort(&mut here.vertices.facet(new.opposite()))
                != sort(&mut there.vertices.facet(old.opposite()))
            && (far == Vertex::INFINITE
                || !mesh.encloses(&here.vertices, &mesh.vertices.positions[far.index()]));
        self.plan[new.cell().index()].links[new.opposite()] = old;
        self.plan[old.cell().index()].links[old.opposite()] = new;
        fits.then_some(())
    }

    /// The corner that a sphere through `base` meets first as it swells into the hole.
    fn guess_apex(&self, mesh: &Triangulation<D>, base: [Vertex; D]) -> Option<Vertex> {
        let origin = mesh.position(base[0]);
        let offset = |p: &[f64; D]| [0, 1, D - 1].map(|k| p[k] - origin[k]);
        let (u, v) = (offset(&mesh.position(base[1])), offset(&mesh.position(base[D - 1])));
        let normal = cross(v, u);
        let (along_u, along_v, scale) =
            (cross(normal, v), cross(u, normal), 1.0 / dot(normal, normal));
        // Twice the centre of the base's circle.
        let diameter = [0, 1, 2].map(|k| (dot(u, u) * along_u[k] + dot(v, v) * along_v[k]) * scale);
        let (mut best, mut least) = (Vertex::INFINITE, f64::INFINITY);
        for (corner, position) in &self.corners {
            let w = offset(position);
            let height = dot(w, normal);
            let swelling = (dot(w, w) - dot(w, diameter)) / height;
            let is_other = base.iter().fold(true, |all, vertex| all & (vertex != corner));
            let is_better = is_other & (height > 0.0) & (swelling < least);
            (best, least) =
                std::hint::select_unpredictable(is_better, (*corner, swelling), (best, least));
        }
        (best != Vertex::INFINITE).then_some(best)
    }

    fn replace(&mut self, mesh: &mut Triangulation<D>) {
        let (rim, made) = (self.outer.len(), &mut self.star);
        made.drain(..).for_each(|cell| mesh.kill(cell));
        made.extend(self.plan[rim..].iter().map(|record| mesh.create(record.vertices)));
        for (record, &cell) in self.plan[rim..].iter().zip(made.iter()) {
            for (k, link) in record.links.iter().enumerate() {
                match link.cell().index().checked_sub(rim) {
                    Some(index) => mesh
                        .cells
                        .point(Link::new(cell, k), Link::new(made[index], link.opposite())),
                    None => mesh.glue(Link::new(cell, k), self.outer[link.cell().index()]),
                }
            }
        }
    }
}

fn reversed<const D: usize>(mut base: [Vertex; D]) -> [Vertex; D] {
    base.swap(0, 1);
    base
}
