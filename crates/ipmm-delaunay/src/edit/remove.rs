//! Removing a vertex, and moving one by removal and insertion.

use crate::error::check_finite;
use crate::handles::Vertex;
use crate::store::vertices::VACANT;
use crate::{Error, Triangulation};

impl<const D: usize> Triangulation<D> {
    /// Removes a vertex, on the hull or inside. If the rest do not span the space, no cell is left.
    ///
    /// # Errors
    /// [`Error::NoSuchVertex`].
    pub fn remove(&mut self, vertex: Vertex) -> Result<(), Error> {
        self.check_vertex(vertex)?;
        self.watch.forget(vertex);
        self.vertices.count -= 1;
        if self.journal.is_open() {
            self.journal.removed_vertices.push(vertex);
        } else {
            self.vertices.release(vertex);
        }
        self.detach(vertex);
        Ok(())
    }

    /// Moves any vertex any distance, by removing and inserting it. It keeps its slot and identity.
    ///
    /// For vertices inside the hull, [`move_interior`](Self::move_interior) is much faster.
    ///
    /// # Errors
    /// [`Error::NoSuchVertex`], [`Error::NotFinite`], [`Error::Duplicate`] or [`Error::TooLarge`].
    pub fn move_vertex(&mut self, vertex: Vertex, to: [f64; D]) -> Result<(), Error> {
        self.check_vertex(vertex)?;
        check_finite(&to, 0)?;
        if self.position(vertex) == to {
            return Ok(());
        }
        self.atomically(|mesh| {
            let near = mesh.detach(vertex);
            mesh.reattach(vertex, to, near)
        })
    }

    /// Takes a vertex out, but keeps its slot. Returns one of its former neighbours.
    pub(crate) fn detach(&mut self, vertex: Vertex) -> Option<Vertex> {
        let Some(cell) = self.incident_cell(vertex) else {
            self.detach_flat(vertex);
            return None;
        };
        let near = self.cell_vertices(cell).iter().copied().filter(|&v| v != vertex).min();
        let is_filled = !self.is_on_hull(vertex)
            && match D {
                2 => self.refill_polygon(vertex),
                3 => self.refill_polyhedron(vertex),
                _ => false,
            };
        if !is_filled {
            self.refill_star(vertex);
        }
        self.set_anchor(vertex, VACANT);
        if self.is_flat() {
            self.reindex_flat();
        }
        near
    }

    pub(crate) fn reattach(
        &mut self,
        vertex: Vertex,
        to: [f64; D],
        near: Option<Vertex>,
    ) -> Result<(), Error> {
        let start = self.find_room(to, near)?;
        self.set_position(vertex, to);
        self.attach(vertex, start);
        Ok(())
    }
}
