//! Bowyer-Watson insertion: remove the cells in conflict, and cone their rim to the new vertex.

use crate::cells::DEAD;
use crate::face_map::FaceMap;
use crate::handles::{Cell, Link, Vertex};
use crate::simplex::Simplex;
use crate::{Error, Location, Triangulation};

/// The most rim vertices for which a 3D cone is linked through a table of edges.
const TABLE_SIDE: usize = 64;

#[derive(Clone, Default)]
pub(crate) struct Cavity<const D: usize> {
    pending: Vec<Cell>,
    /// Each facet's vertices, oriented inwards, and its outer side.
    rim: Vec<([Vertex; D], Link<D>)>,
    cone: Vec<Cell>,
    /// A number for each vertex, by padded index, that means something only during one operation.
    pub(crate) marks: Vec<u32>,
    edges: Vec<Link<D>>,
    faces: FaceMap<D>,
}

impl<const D: usize> Triangulation<D> {
    /// Adds a vertex at `point`, inside or outside the hull. `near` is a hint, as for
    /// [`locate`](Self::locate).
    ///
    /// # Errors
    /// [`Error::NotFinite`], [`Error::Duplicate`] or [`Error::TooLarge`].
    pub fn insert(&mut self, point: [f64; D], near: Option<Vertex>) -> Result<Vertex, Error> {
        let start = self.find_room(point, near)?;
        let vertex = self.vertices.allocate(point);
        if self.journal.is_open() {
            self.journal.created_vertices.push(vertex);
        }
        self.attach(vertex, start);
        Ok(vertex)
    }

    /// A cell in conflict with `point`, if there are cells.
    pub(crate) fn find_room(
        &self,
        point: [f64; D],
        near: Option<Vertex>,
    ) -> Result<Option<Cell>, Error> {
        self.check_room()?;
        match self.locate(point, near)? {
            Location::Vertex(twin) => Err(Error::Duplicate { twin }),
            Location::Cell(cell) | Location::Outside(cell) => Ok(Some(cell)),
            Location::NoCells => Ok(None),
        }
    }

    /// Joins a vertex to the triangulation, given what [`find_room`](Self::find_room) found.
    pub(crate) fn attach(&mut self, vertex: Vertex, start: Option<Cell>) {
        match start {
            Some(cell) => self.bowyer_watson(vertex, cell),
            None => self.attach_flat(vertex),
        }
        self.latest = vertex;
    }

    pub(crate) fn bowyer_watson(&mut self, vertex: Vertex, start: Cell) {
        self.dig(&self.position(vertex), start);
        self.cone(vertex);
    }

    #[inline(always)]
    fn dig(&mut self, point: &[f64; D], start: Cell) {
        self.cavity.rim.clear();
        self.kill(start);
        self.cavity.pending.push(start);
        while let Some(cell) = self.cavity.pending.pop() {
            let record = self.cells[cell];
            for k in 0..D + 1 {
                let neighbour = record.links[k].cell();
                if self.cells.is(neighbour, DEAD) {
                    continue;
                }
                if self.conflicts(neighbour, point) {
                    self.kill(neighbour);
                    self.cavity.pending.push(neighbour);
                } else {
                    self.cavity.rim.push((record.vertices.facet(k), record.links[k]));
                }
            }
        }
    }

    #[inline(always)]
    fn cone(&mut self, apex: Vertex) {
        self.cavity.cone.clear();
        for facet in 0..self.cavity.rim.len() {
            let (base, outer) = self.cavity.rim[facet];
            let cell = self.create(Simplex { apex, base });
            self.glue(Link::new(cell, 0), outer);
            self.cavity.cone.push(cell);
        }
        self.fit_marks();
        match D {
            2 => self.link_fan(),
            // A sphere of F triangles has F / 2 + 2 vertices.
            3 if self.cavity.rim.len() / 2 + 2 < TABLE_SIDE => self.link_by_edges(),
            _ => self.link_by_hashing(),
        }
    }

    #[inline(always)]
    pub(crate) fn fit_marks(&mut self) {
        if self.cavity.marks.len() <= self.vertex_slots() {
            self.cavity.marks.resize(self.vertex_slots() + 1, 0);
        }
    }

    /// In 2D each rim edge is followed by the one that starts at its end.
    #[inline(always)]
    fn link_fan(&mut self) {
        let Cavity { rim, cone, marks, .. } = &mut self.cavity;
        for ((base, _), cell) in rim.iter().zip(cone.iter()) {
            marks[base[0].padded_index()] = cell.0;
        }
        for ((base, _), &cell) in rim.iter().zip(cone.iter()) {
            let (this, next) =
                (Link::new(cell, 1), Link::new(Cell(marks[base[1].padded_index()]), 2));
            self.cells.point(this, next);
            self.cells.point(next, this);
        }
    }

    /// In 3D each directed rim edge meets its reverse, in a table indexed by local vertex numbers.
    #[inline(always)]
    fn link_by_edges(&mut self) {
        let Cavity { rim, cone, marks, edges, .. } = &mut self.cavity;
        edges.resize(TABLE_SIDE * TABLE_SIDE, Link::NONE);
        let edges = &mut edges[..TABLE_SIDE * TABLE_SIDE];
        let entry =
            |a: Vertex, b: Vertex| a.index() % TABLE_SIDE * TABLE_SIDE + b.index() % TABLE_SIDE;
        // A mark counts only if it leads back to its vertex, so marks need no clearing.
        let (mut owners, mut count) = ([usize::MAX; TABLE_SIDE], 0);
        for ((base, _), &cell) in rim.iter_mut().zip(cone.iter()) {
            for vertex in base.iter_mut() {
                let index = vertex.padded_index();
                let is_known = owners[marks[index] as usize % TABLE_SIDE] == index;
                let number = std::hint::select_unpredictable(is_known, marks[index], count);
                (marks[index], owners[number as usize % TABLE_SIDE]) = (number, index);
                count += u32::from(!is_known);
                *vertex = Vertex(number);
            }
            for k in 0..D {
                edges[entry(base[(k + 1) % D], base[(k + 2) % D])] = Link::new(cell, k + 1);
            }
        }
        for ((base, _), &cell) in rim.iter().zip(cone.iter()) {
            let links = &mut self.cells[cell].links.base;
            for k in 0..D {
                links[k] = edges[entry(base[(k + 2) % D], base[(k + 1) % D])];
            }
        }
    }

    fn link_by_hashing(&mut self) {
        let Cavity { rim, cone, faces, .. } = &mut self.cavity;
        faces.reset(rim.len() * D / 2);
        for ((base, _), &cell) in rim.iter().zip(cone.iter()) {
            for k in 0..D {
                let (mut facet, this) = (*base, Link::new(cell, k + 1));
                facet[k] = self.cells[cell].vertices.apex;
                if let Some(other) = faces.meet(facet, this) {
                    self.cells.point(this, other);
                    self.cells.point(other, this);
                }
            }
        }
    }

    /// Makes the first cell, and the infinite cells around it.
    pub(crate) fn seed(&mut self, mut vertices: Simplex<Vertex, D>) {
        let corners = self.corners(&vertices);
        if ipmm_predicates::orientation(&corners) == ipmm_predicates::Sign::Negative {
            vertices.swap(0, 1);
        }
        let cell = self.create(vertices);
        self.cavity.rim.clear();
        for k in 0..=D {
            let mut outwards = vertices.facet(k);
            outwards.swap(0, 1);
            self.cavity.rim.push((outwards, Link::new(cell, k)));
        }
        self.cone(Vertex::INFINITE);
    }
}
