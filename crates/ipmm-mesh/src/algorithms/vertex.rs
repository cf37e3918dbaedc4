//! The paper's "Remove Vertex", "Insert Vertex" and "Move Vertex", with cell data.

use ipmm_delaunay::Vertex;
use ipmm_geometry::Vector;

use super::transaction::{Parts, Transaction};
use crate::Error;
use crate::bulk::State;
use crate::fields::OldPositions;

pub(crate) fn remove_vertex<const D: usize>(
    mut parts: Parts<D>,
    vertex: Vertex,
) -> Result<(), Error> {
    let own = parts.bulk.background().at_vertex(vertex).ok_or(Error::NotABulkVertex)?;
    let mut mesh = parts.begin();
    mesh.bulk.triangulation_mut().remove(vertex)?;
    mesh.bulk.background_mut().set_state(own, State::Gone);
    // Taking a vertex away makes no facet less Delaunay: this only finds their new cells.
    mesh.find_missing_facets();
    mesh.commit(OldPositions::Unmoved, None)
}

pub(crate) fn insert_vertex<const D: usize>(
    mut parts: Parts<D>,
    position: [f64; D],
) -> Result<Vertex, Error> {
    let mut mesh = parts.begin();
    let vertex = mesh.bulk.triangulation_mut().insert(position, None)?;
    mesh.check_placement(vertex)?;
    mesh.commit(OldPositions::Unmoved, None)?;
    parts.bulk.background_mut().add(position, vertex, None);
    Ok(vertex)
}

pub(crate) fn move_vertex<const D: usize>(
    mut parts: Parts<D>,
    vertex: Vertex,
    position: [f64; D],
) -> Result<(), Error> {
    let own = parts.bulk.background().at_vertex(vertex).ok_or(Error::NotABulkVertex)?;
    let from = parts.bulk.triangulation().position(vertex);
    let mut mesh = parts.begin();
    mesh.bulk.triangulation_mut().move_vertex(vertex, position)?;
    mesh.bulk.background_mut().set_state(own, State::Gone);
    mesh.check_placement(vertex)?;
    mesh.commit(OldPositions::Vertex(vertex, from), None)?;
    parts.bulk.background_mut().add(position, vertex, Some(own));
    Ok(())
}

impl<const D: usize> Transaction<'_, D> {
    fn check_placement(&mut self, vertex: Vertex) -> Result<(), Error> {
        self.bulk.expect(vertex);
        let place = self.bulk.triangulation().position(vertex).to_vec();
        let position = Vector(self.bulk.triangulation().position(vertex));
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
