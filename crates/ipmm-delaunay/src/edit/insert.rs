//! Bowyer-Watson insertion: remove the cells in conflict, and cone their rim to the new vertex.

use crate::store::cells::DEAD;

use crate::handles::{Cell, Link, Vertex};
use crate::{Error, Location, Triangulation};
use ipmm_geometry::Simplex;
use ipmm_predicates::Sign;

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

    /// Removes the cells in conflict with `point`, breadth first, and collects their rim.
    #[inline(never)]
    fn dig(&mut self, point: &[f64; D], start: Cell) {
        let mut rim = std::mem::take(&mut self.cavity.rim);
        let mut dug = std::mem::take(&mut self.cavity.cells);
        rim.clear();
        dug.clear();
        dug.push(start);
        self.cells.prefetch_neighbours(start);
        self.mark_dead(start);
        let mut next = 0;
        while let Some(&cell) = dug.get(next) {
            let record = self.cells[cell];
            for k in 0..D + 1 {
                let neighbour = record.links[k].cell();
                if self.cells.is(neighbour, DEAD) {
                    continue;
                } else if self.conflicts_inlined(neighbour, point) {
                    self.cells.prefetch_neighbours(neighbour);
                    self.mark_dead(neighbour);
                    dug.push(neighbour);
                } else {
                    rim.push((record.vertices.facet(k), record.links[k]));
                }
            }
            next += 1;
        }
        self.graves().extend_from_slice(&dug);
        (self.cavity.rim, self.cavity.cells) = (rim, dug);
    }

    /// Makes the first cell, and the infinite cells around it.
    pub(crate) fn seed(&mut self, mut vertices: Simplex<Vertex, D>) {
        if self.orientation(&vertices) == Sign::Negative {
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
