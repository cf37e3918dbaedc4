//! The paper's algorithms "Remove Vertex", "Insert Vertex" and "Move Vertex", with cell data.

use ipmm_delaunay::Vertex;

use crate::mesh::Role;
use crate::sites::State;
use crate::transaction::Displaced;
use crate::{Error, MovingMesh};

impl<const D: usize> MovingMesh<D> {
    /// Removes a bulk vertex for good, and transfers the data of its cells to those that fill the
    /// hole.
    ///
    /// # Errors
    /// [`Error::NotABulkVertex`].
    pub fn remove_vertex(&mut self, vertex: Vertex) -> Result<(), Error> {
        let site = self.site_of(vertex)?;
        self.transact(None, |mesh| {
            mesh.triangulation.remove(vertex)?;
            mesh.sites.set_state(site, State::Gone);
            // Taking a vertex away makes no facet less Delaunay: this only finds their new cells.
            mesh.find_missing_facets();
            Ok(())
        })
    }

    /// Adds a vertex to the background, and transfers the data of the cells in conflict with it.
    /// Like all others it steps aside for the interface; the next round of remeshing rebuilds the
    /// index of the background.
    ///
    /// # Errors
    /// [`Error::OutsideDomain`], [`Error::TooCloseToInterface`], and [`Error::Triangulation`] for a
    /// position that is taken or not finite.
    pub fn insert_vertex(&mut self, position: [f64; D]) -> Result<Vertex, Error> {
        let vertex = self.transact(None, |mesh| {
            let vertex = mesh.triangulation.insert(position, None)?;
            mesh.set_role(vertex, Role::Fixed);
            mesh.check_placement(vertex).map(|()| vertex)
        })?;
        let site = self.sites.add(position, vertex, None);
        self.set_role(vertex, Role::Site(site));
        Ok(vertex)
    }

    /// Moves a bulk vertex over any distance, and transfers the data of its old cells and of those
    /// in conflict with its new position.
    ///
    /// # Errors
    /// Those of [`remove_vertex`](Self::remove_vertex) and [`insert_vertex`](Self::insert_vertex).
    pub fn move_vertex(&mut self, vertex: Vertex, position: [f64; D]) -> Result<(), Error> {
        let site = self.site_of(vertex)?;
        let from = self.triangulation.position(vertex);
        self.transact(Some(Displaced::Vertex(vertex, from)), |mesh| {
            mesh.triangulation.move_vertex(vertex, position)?;
            mesh.sites.set_state(site, State::Gone);
            mesh.check_placement(vertex)
        })?;
        let site = self.sites.add(position, vertex, Some(site));
        self.set_role(vertex, Role::Site(site));
        Ok(())
    }

    fn site_of(&self, vertex: Vertex) -> Result<u32, Error> {
        match self.roles.get(vertex.index()) {
            Some(&Role::Site(site)) if self.sites.state(site) == State::Present(vertex) => Ok(site),
            _ => Err(Error::NotABulkVertex),
        }
    }

    fn check_placement(&mut self, vertex: Vertex) -> Result<(), Error> {
        let place = self.triangulation.position(vertex).to_vec();
        if self.triangulation.is_on_hull(vertex) {
            return Err(Error::OutsideDomain { place });
        }
        self.find_missing_facets();
        if self.work.doubtful.is_empty() {
            Ok(())
        } else {
            Err(Error::TooCloseToInterface { place })
        }
    }
}
