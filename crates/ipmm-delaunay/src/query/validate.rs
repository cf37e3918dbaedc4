//! Checking every invariant.

use crate::Triangulation;
use crate::edit::face_map::sort;
use crate::handles::{Cell, Facet, Link, Vertex};
use crate::store::cells::{DEAD, INFINITE, STALE, WATCHED};
use crate::store::vertices::LOOSE;
use ipmm_predicates::Sign;
use std::fmt;

/// A broken invariant.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A count, a free list or the table of identities disagrees with the slots.
    #[error("the {0} disagree with the slots")]
    Bookkeeping(&'static str),
    /// A vertex's position is not finite, or its incident cell does not have it.
    #[error("vertex {} has a bad position or incident cell", .0.index())]
    BadVertex(Vertex),
    /// A cell has a missing or repeated vertex.
    #[error("cell {} has a missing or repeated vertex", .0.index())]
    BadCell(Cell),
    /// A facet's other side is missing, does not lead back, or has other vertices.
    #[error("facet {} of cell {} does not match its other side", .0.opposite, .0.cell.index())]
    Unmatched(Facet),
    /// A finite cell is flat or negatively oriented.
    #[error("cell {} is flat or inverted", .0.index())]
    Inverted(Cell),
    /// The vertex beyond a facet is in the cell's circumsphere, or the hull is not convex there.
    #[error("facet {} of cell {} is not Delaunay", .0.opposite, .0.cell.index())]
    NotDelaunay(Facet),
}

/// What [`Triangulation::validate`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The faults of the first level that has any: slots, adjacency, orientation, Delaunay.
    pub faults: Vec<Fault>,
}

impl Report {
    /// Whether every invariant holds.
    pub fn is_valid(&self) -> bool {
        self.faults.is_empty()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.faults[..] {
            [] => write!(f, "valid"),
            [only] => write!(f, "{only}"),
            [first, rest @ ..] => write!(f, "{first} (and {} more)", rest.len()),
        }
    }
}

impl<const D: usize> Triangulation<D> {
    /// Checks every invariant, exactly, in time proportional to the number of cells.
    pub fn validate(&self) -> Report {
        let levels = [Self::check_slots, Self::check_links, Self::check_signs, Self::check_spheres];
        let mut faults = Vec::new();
        for level in levels {
            if faults.is_empty() {
                level(self, &mut faults);
            }
        }
        Report { faults }
    }

    fn sides(&self) -> impl Iterator<Item = Link<D>> + '_ {
        self.cells.without(DEAD).flat_map(|cell| (0..D + 1).map(move |k| Link::new(cell, k)))
    }

    fn check_slots(&self, faults: &mut Vec<Fault>) {
        let mut hull_degrees = vec![0; self.vertex_slots()];
        for cell in self.cells.without(DEAD) {
            let vertices = &self.cells[cell].vertices;
            let is_sound = |(k, v): (usize, &Vertex)| {
                (*v == Vertex::INFINITE || self.contains_vertex(*v)) && !vertices[..k].contains(v)
            };
            let flags = if vertices.has(Vertex::INFINITE) { INFINITE } else { 0 };
            if !vertices.iter().enumerate().all(is_sound)
                || self.cells.flags[cell.index()] & !(WATCHED | STALE) != flags
            {
                faults.push(Fault::BadCell(cell));
            } else if flags == INFINITE {
                let finite = vertices.iter().filter(|&&vertex| vertex != Vertex::INFINITE);
                finite.for_each(|vertex| hull_degrees[vertex.index()] += 1);
            }
        }
        for vertex in self.vertices() {
            let anchor = self.vertices.anchors[vertex.index()];
            let is_anchored = match self.is_flat() {
                true => {
                    anchor == LOOSE && self.flat.vertex_at(&self.position(vertex)) == Some(vertex)
                }
                false => self.contains_cell(anchor) && self.cells[anchor].vertices.has(vertex),
            };
            if !is_anchored || !self.position(vertex).iter().all(|x| x.is_finite()) {
                faults.push(Fault::BadVertex(vertex));
            }
        }
        let Self { cells, vertices, journal, .. } = self;
        let dead = cells.free.iter().chain(&journal.removed).map(|cell| cell.index());
        let vacant = vertices.free.iter().chain(&journal.removed_vertices).map(|v| v.index());
        let has_id = |vertex| self.id(vertex).and_then(|id| self.vertex(id)) == Some(vertex);
        let id_count = self.vertex_count() + journal.removed_vertices.len();
        let books = [
            ("cell counts", self.cells().count() == self.cell_count()),
            ("vertex counts", self.vertices().count() == self.vertex_count()),
            ("hull degrees", hull_degrees == vertices.hull_degrees),
            ("identities", self.vertices().all(has_id) && vertices.slots.len() == id_count),
            ("spanned dimensions", !self.flat_spans()),
            ("free cells", fills_gaps(cells.flags.iter().map(|flags| flags & DEAD == 0), dead)),
            ("free vertices", {
                let slots = (0..self.vertex_slots()).map(Vertex::from_index);
                fills_gaps(slots.map(|vertex| self.contains_vertex(vertex)), vacant)
            }),
        ];
        faults.extend(books.iter().filter(|book| !book.1).map(|book| Fault::Bookkeeping(book.0)));
    }

    fn check_links(&self, faults: &mut Vec<Fault>) {
        let is_matched = |side: Link<D>| {
            let mirror = self.cells.mirror(side);
            if !self.contains_cell(mirror.cell()) || mirror.opposite() > D {
                return false;
            }
            let (mut here, mut there) = (self.cells.base(side), self.cells.base(mirror));
            self.cells.mirror(mirror) == side
                && self.cells.apex(mirror) != self.cells.apex(side)
                && sort(&mut here) != sort(&mut there)
                && here == there
        };
        let unmatched = self.sides().filter(|&side| !is_matched(side));
        faults.extend(unmatched.map(|side| Fault::Unmatched(side.facet())));
    }

    fn check_signs(&self, faults: &mut Vec<Fault>) {
        let sign = |cell: Cell| self.orientation(&self.cells[cell].vertices);
        faults.extend(self.cells().filter(|&c| sign(c) != Sign::Positive).map(Fault::Inverted));
    }

    fn check_spheres(&self, faults: &mut Vec<Fault>) {
        for side in self.sides().filter(|&side| side < self.cells.mirror(side)) {
            let far = self.cells.apex(self.cells.mirror(side));
            if far != Vertex::INFINITE && self.conflicts(side.cell(), &self.position(far)) {
                faults.push(Fault::NotDelaunay(side.facet()));
            }
        }
    }
}

/// Whether `listed` names each slot that is not taken, once.
fn fills_gaps(taken: impl Iterator<Item = bool>, mut listed: impl Iterator<Item = usize>) -> bool {
    let mut taken: Vec<bool> = taken.collect();
    listed.all(|slot| taken.get_mut(slot).is_some_and(|taken| !std::mem::replace(taken, true)))
        && !taken.contains(&false)
}
