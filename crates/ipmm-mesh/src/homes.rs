//! Finding the interface's facets in the triangulation, and the reverse.

use ipmm_delaunay::{Facet, Triangulation, Vertex};

use crate::geometry::is_odd;
use crate::mesh::Role;
use crate::{Interface, MovingMesh, Phase};

/// Lookups per parallel task; fewer do not pay for handing them out.
const TASK: usize = 128;

impl<const D: usize> MovingMesh<D> {
    /// Looks up the facets that are new or have lost their cell, and leaves those that are missing
    /// from the mesh in `work.doubtful`, ascending.
    pub(crate) fn find_missing_facets(&mut self) {
        self.list_doubtful_facets();
        let mut found = std::mem::take(&mut self.work.found);
        let doubtful = &self.work.doubtful;
        ipmm_threads::fill(&mut found, doubtful.len(), TASK, |index| {
            self.find_home(self.interface.facet(doubtful[index]))
        });
        for (&facet, home) in doubtful.iter().zip(found.drain(..)) {
            self.homes[facet as usize] = home;
        }
        self.work.rehomed.extend(doubtful);
        self.work.doubtful.retain(|&facet| self.homes[facet as usize].is_none());
        self.work.found = found;
    }

    fn list_doubtful_facets(&mut self) {
        let mut doubtful = std::mem::take(&mut self.work.doubtful);
        doubtful.extend(self.homes.len() as u32..self.interface.facets.len() as u32);
        self.homes.resize(self.interface.facets.len(), None);
        let removed = &self.triangulation.removed_cells()[self.work.synced.removed_cells..];
        self.work.synced.removed_cells += removed.len();
        // Asking a cell for its facets costs about four times as much as asking a facet for its cells.
        if 4 * removed.len() > self.homes.len() {
            for (facet, home) in (0..).zip(&self.homes) {
                match home {
                    Some(home) if self.triangulation.contains_cell(home.cell) => {
                        self.work.rehomed.push(facet);
                    }
                    Some(_) => doubtful.push(facet),
                    None => {}
                }
            }
        } else {
            for side in removed
                .iter()
                .flat_map(|&cell| (0..=D).map(move |opposite| Facet { cell, opposite }))
            {
                match self.walls().at(side) {
                    Some(facet) if self.homes[facet as usize] == Some(side) => doubtful.push(facet),
                    outer => self.work.rehomed.extend(outer),
                }
            }
        }
        doubtful.retain(|&facet| self.interface.facet_lives(facet));
        doubtful.sort_unstable();
        doubtful.dedup();
        self.work.doubtful = doubtful;
    }

    pub(crate) fn find_all_homes(&mut self) {
        self.homes = self.interface.facets.iter().map(|&facet| self.find_home(facet)).collect();
    }

    /// The mesh facet with these interface points, seen from the inner side.
    pub(crate) fn find_home(&self, points: [u32; D]) -> Option<Facet> {
        let mut vertices = [Vertex::INFINITE; D];
        for k in 0..D {
            vertices[k] = self.interface.node(points[k]).vertex?;
        }
        let found = self.triangulation.find_facet(&vertices)?;
        // Cells are positive, so the side follows from the parity of (apex, vertices..) in the cell.
        let corners = self.triangulation.cell_vertices(found.cell);
        let places = vertices.map(|vertex| corners.iter().position(|&corner| corner == vertex));
        let is_inner = is_odd(&places) == (found.opposite % 2 == 1);
        Some(if is_inner { found } else { self.triangulation.mirror(found) })
    }

    pub(crate) fn walls(&self) -> Walls<'_, D> {
        let Self { triangulation, interface, roles, homes, .. } = self;
        Walls { triangulation, interface, roles, homes }
    }
}

/// The interface as the cells see it.
#[derive(Clone, Copy)]
pub(crate) struct Walls<'a, const D: usize> {
    pub(crate) triangulation: &'a Triangulation<D>,
    pub(crate) interface: &'a Interface<D>,
    pub(crate) roles: &'a [Role],
    pub(crate) homes: &'a [Option<Facet>],
}

impl<const D: usize> Walls<'_, D> {
    /// The live interface facet that has the vertices of a mesh facet, if there is one.
    #[inline]
    pub(crate) fn at(&self, side: Facet) -> Option<u32> {
        let vertices = self.triangulation.facet_vertices(side);
        let mut face = [0; D];
        for k in 0..D {
            let &Role::Interface(point) = self.roles.get(vertices[k].index())? else { return None };
            face[k] = point;
        }
        self.interface.facets_with(&face).next()
    }

    /// The phase that an interface facet has on the side of one of its two cells.
    pub(crate) fn phase_beside(&self, facet: u32, side: Facet) -> Phase {
        let is_outer = self.homes[facet as usize] != Some(side);
        self.interface.sides[facet as usize][usize::from(is_outer)]
    }
}
