//! Filling a cavity with the cone from one vertex to its rim.

use ipmm_geometry::Simplex;

use crate::Triangulation;
use crate::edit::face_map::FaceMap;
use crate::handles::{Cell, Link, Vertex};
use crate::store::cells::{Cells, Record};

/// In 3D, the most rim facets whose corners and edges can be numbered in a byte.
const MOST_TABULATED: usize = 64;

#[derive(Clone, Default)]
pub(crate) struct Cavity<const D: usize> {
    /// The cells that it replaces, and then those that fill it.
    pub(crate) cells: Vec<Cell>,
    /// Each facet's vertices, oriented inwards, and its outer side.
    pub(crate) rim: Vec<([Vertex; D], Link<D>)>,
    /// A number for each vertex, by padded index, that means something only during one operation.
    pub(crate) marks: Vec<u32>,
    edges: Vec<u8>,
    faces: FaceMap<D>,
}

impl<const D: usize> Triangulation<D> {
    /// Does what [`create`](Self::create) and [`glue`](Self::glue) would for each rim facet, with
    /// their rare cases in loops apart.
    #[inline(never)]
    pub(crate) fn cone(&mut self, apex: Vertex) {
        self.fit_marks();
        let Self { cells, vertices, journal, cavity, .. } = self;
        cells.allocate_many(cavity.rim.len(), &mut cavity.cells);
        let anchors = &mut vertices.anchors[..];
        if journal.is_open() {
            journal.created.extend_from_slice(&cavity.cells);
            journal.links.extend(cavity.rim.iter().map(|&(_, outer)| (outer, cells.mirror(outer))));
            let touched = cavity.rim.iter().flat_map(|(base, _)| base).chain([&apex]);
            touched.for_each(|&v| journal.anchors.extend(anchors.get(v.index()).map(|&a| (v, a))));
        }
        let (records, flags) = (&mut cells.records[..], &mut cells.flags[..]);
        let mut is_finite = apex != Vertex::INFINITE;
        for (&(base, outer), &cell) in cavity.rim.iter().zip(&cavity.cells) {
            let (vertices, links) = (Simplex { apex, base }, Simplex::splat(outer));
            (records[cell.index()], flags[cell.index()]) = (Record { vertices, links }, 0);
            records[outer.cell().index()].links[outer.opposite()] = Link::new(cell, 0);
            for vertex in base {
                match anchors.get_mut(vertex.index()) {
                    Some(anchor) => *anchor = cell,
                    None => is_finite = false,
                }
            }
        }
        if let Some(anchor) = anchors.get_mut(apex.index()) {
            *anchor = cavity.cells[0];
        }
        match D {
            2 => cavity.link_fan(cells),
            3 if cavity.rim.len() <= MOST_TABULATED => cavity.link_by_edges(cells),
            _ => cavity.link_by_hashing(cells, apex),
        }
        if is_finite && !self.watch.is_active() {
            self.cells.finite_count += self.cavity.cells.len();
            return;
        }
        for index in 0..self.cavity.cells.len() {
            let (base, outer) = self.cavity.rim[index];
            self.watch.notice(outer.cell(), &mut self.cells);
            self.mark_alive(self.cavity.cells[index], &Simplex { apex, base });
        }
    }

    #[inline(always)]
    pub(crate) fn fit_marks(&mut self) {
        if self.cavity.marks.len() <= self.vertex_slots() {
            self.cavity.marks.resize(self.vertex_slots() + 1, 0);
        }
    }
}

impl<const D: usize> Cavity<D> {
    /// In 2D each rim edge is followed by the one that starts at its end.
    #[inline(always)]
    fn link_fan(&mut self, cells: &mut Cells<D>) {
        let (marks, records) = (&mut self.marks[..], &mut cells.records[..]);
        for ((base, _), cell) in self.rim.iter().zip(&self.cells) {
            marks[base[0].padded_index()] = cell.0;
        }
        for ((base, _), &cell) in self.rim.iter().zip(&self.cells) {
            let next = Cell(marks[base[1].padded_index()]);
            records[cell.index()].links[1] = Link::new(next, 2);
            records[next.index()].links[2] = Link::new(cell, 1);
        }
    }

    /// In 3D each directed rim edge finds its reverse in a table. A corner of a rim facet, and the
    /// edge opposite it, are numbered like a link; a vertex takes the number of its last corner.
    #[inline(always)]
    fn link_by_edges(&mut self, cells: &mut Cells<D>) {
        self.edges.resize(1 << 16, 0);
        let (marks, edges) = (&mut self.marks[..], &mut self.edges[..1 << 16]);
        let entry = |from: u8, to: u8| usize::from(from) << 8 | usize::from(to);
        for (facet, (base, _)) in self.rim.iter().enumerate() {
            for k in 0..D {
                marks[base[k].padded_index()] = (4 * facet + k + 1) as u32;
            }
        }
        let mut numbers = [[0; D]; MOST_TABULATED];
        for ((base, _), numbers) in self.rim.iter().zip(&mut numbers) {
            for k in 0..D {
                numbers[k] = marks[base[k].padded_index()] as u8;
            }
        }
        for (facet, &numbers) in numbers[..self.rim.len()].iter().enumerate() {
            for k in 0..D {
                edges[entry(numbers[(k + 1) % D], numbers[(k + 2) % D])] =
                    (4 * facet + k + 1) as u8;
            }
        }
        let (cone, records) = (&self.cells[..], &mut cells.records[..]);
        for (&numbers, cell) in numbers.iter().zip(cone) {
            let mut links = [Link::NONE; D];
            for k in 0..D {
                let reverse = usize::from(edges[entry(numbers[(k + 2) % D], numbers[(k + 1) % D])]);
                links[k] = Link::new(cone[reverse / 4], reverse % 4);
            }
            records[cell.index()].links.base = links;
        }
    }

    #[inline(never)]
    fn link_by_hashing(&mut self, cells: &mut Cells<D>, apex: Vertex) {
        self.faces.reset(self.rim.len() * D / 2);
        for ((base, _), &cell) in self.rim.iter().zip(&self.cells) {
            for k in 0..D {
                let this = Link::new(cell, k + 1);
                let facet = std::array::from_fn(|j| if j == k { apex } else { base[j] });
                if let Some(other) = self.faces.meet(facet, this) {
                    cells.point(this, other);
                    cells.point(other, this);
                }
            }
        }
    }
}
