//! The paper's "Remove Vertex", "Insert Vertex" and "Move Vertex", with cell data.

use ipmm_delaunay::Vertex;
use ipmm_geometry::Vector;

use super::transaction::{Parts, Transaction};
use crate::Error;
use crate::bulk::{Layer, State};
use crate::fields::OldPositions;

pub(crate) fn remove_vertex<const D: usize>(
    mut parts: Parts<D>,
    vertex: Vertex,
) -> Result<(), Error> {
    check_movable(&parts, vertex)?;
    let mut mesh = parts.begin();
    mesh.bulk.triangulation_mut().remove(vertex)?;
    mesh.bulk.forget(vertex, State::Gone);
    // Taking a vertex away makes no facet less Delaunay: this only finds their new cells.
    mesh.find_missing_facets();
    mesh.commit_vertex(OldPositions::Unmoved)
}

pub(crate) fn insert_vertex<const D: usize>(
    mut parts: Parts<D>,
    position: [f64; D],
) -> Result<Vertex, Error> {
    let mut mesh = parts.begin();
    let vertex = mesh.bulk.triangulation_mut().insert(position, None)?;
    mesh.check_placement(vertex)?;
    mesh.commit_vertex(OldPositions::Unmoved)?;
    parts.bulk.background_mut().add(position, vertex, None);
    Ok(vertex)
}

pub(crate) fn move_vertex<const D: usize>(
    mut parts: Parts<D>,
    vertex: Vertex,
    position: [f64; D],
) -> Result<(), Error> {
    check_movable(&parts, vertex)?;
    let own = parts.bulk.background().at_vertex(vertex);
    let from = parts.bulk.triangulation().position(vertex);
    let mut mesh = parts.begin();
    mesh.bulk.triangulation_mut().move_vertex(vertex, position)?;
    mesh.bulk.forget(vertex, State::Gone);
    mesh.check_placement(vertex)?;
    mesh.commit_vertex(OldPositions::Vertex(vertex, from))?;
    parts.bulk.background_mut().add(position, vertex, own);
    Ok(())
}

fn check_movable<const D: usize>(parts: &Parts<D>, vertex: Vertex) -> Result<(), Error> {
    (parts.bulk.layer_of(vertex) == Some(Layer::Inner)).then_some(()).ok_or(Error::NotABulkVertex)
}

impl<const D: usize> Transaction<'_, D> {
    /// The cells that the user has made are measured, but not repaired.
    fn commit_vertex(mut self, old: OldPositions<D>) -> Result<(), Error> {
        let created = self.bulk.triangulation().created_cells().to_vec();
        self.record_angles(&created, &Default::default());
        self.commit(old, None)
    }

    fn check_placement(&mut self, vertex: Vertex) -> Result<(), Error> {
        self.bulk.expect(vertex);
        let place = self.bulk.triangulation().position(vertex).to_vec();
        let position = Vector::from(self.bulk.triangulation().position(vertex));
        let (domain, created) = (
            self.embedding.domain(self.surface, self.bulk),
            self.bulk.triangulation().created_cells(),
        );
        if created
            .iter()
            .any(|&cell| !domain.find_breaches(cell, self.remesher.edge_length()).is_empty())
            || self.bulk.triangulation().is_on_hull(vertex)
            || self.bulk.wall().is_some_and(|wall| !wall.surrounds(position))
        {
            return Err(Error::OutsideDomain { place });
        }
        if self.find_missing_facets() { Err(Error::TooCloseToInterface { place }) } else { Ok(()) }
    }
}
