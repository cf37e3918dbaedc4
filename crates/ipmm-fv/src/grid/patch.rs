//! Bringing the grid up to date with a mesh.

use ipmm_geometry::Simplex;

use super::layout::CUT;
use super::{Grid, IndexSet, Side, Slots};
use crate::state::Arithmetic;
use crate::{CellMesh, Error};

impl<const D: usize> Grid<D> {
    /// Reads the `changed` cells, or all for the first time, and the interface's positions anew. Gives the cells that have been
    /// replaced or emptied, have new neighbours, or have joined or left the band.
    pub(crate) fn patch(
        &mut self,
        mesh: &impl CellMesh<D>,
        changed: &[usize],
    ) -> Result<Vec<u32>, Error> {
        let is_first = self.slots() == 0;
        self.is_axisymmetric = mesh.is_axisymmetric();
        self.grow(mesh.cell_slots())?;
        let replaced =
            if is_first { (0..self.slots() as u32).collect() } else { self.in_order(changed)? };
        let mut touched = IndexSet::new(self.slots());
        touched.extend(&replaced);
        self.boundary.retain(|(side, _)| !touched.contains(side.cell()));

        let mut rim = Vec::new();
        for cell in replaced.iter().map(|&cell| cell as usize) {
            let across = (0..=D).map(|corner| self.mirrors[cell][corner]);
            rim.extend(across.filter(|side| !touched.contains(side.cell())));
            self.detach(cell);
        }
        if self.stars.is_empty() {
            self.reserve_stars(mesh);
        }
        // A rank also has numbers for vertices whose cells have left its halo.
        let numbered = self.layout.as_ref().map_or(0, |layout| layout.vertices.len());
        self.fit_vertices(numbered.max(self.positions.len()));
        let mut suspects = self.interface.vertices.clone();
        for &cell in &replaced {
            self.attach(mesh, cell as usize, &mut suspects)?;
        }

        let kept = self.boundary.len();
        for &cell in &replaced {
            self.link(mesh, cell as usize, &mut touched)?;
        }
        if let Some(side) = rim.iter().find(|&&side| self.mirror(self.mirror(side)) != side) {
            let fault = "has lost a neighbour to a change that was not listed";
            return Err(Error::Mesh { cell: side.cell(), fault });
        }
        if self.boundary.len() > kept {
            self.boundary.sort();
        }

        self.follow_interface(mesh, &suspects, touched)
    }

    fn grow(&mut self, slots: usize) -> Result<(), Error> {
        if slots > Side::MAX_CELLS {
            return Err(Error::Mesh {
                cell: slots - 1,
                fault: "is beyond the 2^30 that the solver can index",
            });
        }
        self.mirrors.fit(slots, unlinked(0));
        (self.slots()..slots).for_each(|cell| self.mirrors[cell] = unlinked(cell));
        self.nodes.fit(slots, Simplex::splat(0));
        self.phases.fit(slots, None);
        self.band_members.grow(slots);
        Ok(())
    }

    /// Stars that grew cell by cell would take twice the room, and lie scattered.
    fn reserve_stars(&mut self, mesh: &impl CellMesh<D>) {
        let mut counts = Vec::<u8>::new();
        let cells = (0..self.slots()).filter(|&cell| mesh.phase(cell).is_some());
        let vertices = cells.flat_map(|cell| (0..=D).map(move |corner| mesh.vertex(cell, corner)));
        for vertex in vertices.filter(|&vertex| vertex < Side::MAX_CELLS) {
            counts.resize(counts.len().max(vertex + 1), 0);
            counts[vertex] = counts[vertex].saturating_add(1);
        }
        self.fit_vertices(counts.len());
        self.stars
            .iter_mut()
            .step_by(2)
            .zip(counts)
            .for_each(|(star, count)| star.reserve_exact(count.into()));
    }

    fn fit_vertices(&mut self, count: usize) {
        self.positions.fit(count, [0.0; D]);
        if self.velocities.len() < count {
            // Each step sets the interface's anew. The other pages are never written, and take no memory.
            self.velocities = vec![[0.0; D]; self.positions.capacity()];
        }
        self.stars.fit(2 * count, Vec::new());
    }

    fn in_order(&self, cells: &[usize]) -> Result<Vec<u32>, Error> {
        let mut set = IndexSet::new(self.slots());
        for &cell in cells {
            if cell >= self.slots() {
                return Err(Error::Mesh { cell, fault: "is beyond its last slot" });
            }
            set.insert(cell);
        }
        Ok(set.to_list())
    }

    fn detach(&mut self, cell: usize) {
        if self.phases[cell].take().is_some() {
            for corner in 0..=D {
                self.stars[self.nodes[cell][corner] as usize]
                    .retain(|&other| other as usize != cell);
            }
            self.mirrors[cell] = unlinked(cell);
        }
    }

    /// Enters a cell in its nodes' stars, and notes the vertices that thereby get a second phase.
    fn attach(
        &mut self,
        mesh: &impl CellMesh<D>,
        cell: usize,
        suspects: &mut Vec<u32>,
    ) -> Result<(), Error> {
        let Some(phase) = mesh.phase(cell) else { return Ok(()) };
        self.phases[cell] = Some(phase);
        for corner in 0..=D {
            let vertex = mesh.vertex(cell, corner);
            if vertex >= Side::MAX_CELLS {
                return Err(Error::Mesh {
                    cell,
                    fault: "has a vertex beyond the 2^30 that the solver can index",
                });
            }
            if vertex >= self.positions.len() {
                self.fit_vertices(vertex + 1);
            }
            self.read_position(mesh, vertex, cell)?;
            let pair = [2 * vertex, 2 * vertex + 1];
            let phase_at =
                |node: usize| self.stars[node].first().map(|&other| self.phase(other as usize));
            let node = (pair.into_iter().find(|&node| phase_at(node) == Some(phase)))
                .or_else(|| pair.into_iter().find(|&node| phase_at(node).is_none()))
                .ok_or(Error::Mesh { cell, fault: "has a vertex at which three phases meet" })?;
            if self.stars[node].is_empty() && !self.stars[node ^ 1].is_empty() {
                suspects.push(vertex as u32);
            }
            let place = self.stars[node]
                .partition_point(|&other| self.key(other as usize) < self.key(cell));
            self.stars[node].insert(place, cell as u32);
            self.nodes[cell][corner] = node as u32;
        }
        Ok(())
    }

    fn read_position(
        &mut self,
        mesh: &impl CellMesh<D>,
        vertex: usize,
        cell: usize,
    ) -> Result<(), Error> {
        self.positions[vertex] = mesh.position(vertex);
        match self.positions[vertex].all_finite() {
            true => Ok(()),
            false => Err(Error::Mesh { cell, fault: "has a vertex that is not finite" }),
        }
    }

    fn link(
        &mut self,
        mesh: &impl CellMesh<D>,
        cell: usize,
        touched: &mut IndexSet,
    ) -> Result<(), Error> {
        if self.phases[cell].is_none() {
            return Ok(());
        }
        let vertices = self.vertices(cell);
        for corner in 0..=D {
            let side = Side::new(cell, corner);
            if self.mirror(side) != side {
                continue;
            }
            let Some(other) = mesh.neighbour(cell, corner) else {
                let tag = mesh.boundary_tag(cell, corner);
                if tag != CUT || self.layout.is_none() {
                    self.boundary.push((side, tag));
                }
                continue;
            };
            if other >= self.slots() {
                return Err(Error::Mesh { cell, fault: "has a neighbour beyond the last slot" });
            }
            let (facet, across) = (vertices.facet(corner), self.vertices(other));
            let mut apart = (0..=D).filter(|&k| !facet.contains(&across[k]));
            let back = match (self.phases[other], apart.next(), apart.next()) {
                (Some(_), Some(k), None)
                    if other != cell && mesh.neighbour(other, k) == Some(cell) =>
                {
                    k
                }
                _ => {
                    return Err(Error::Mesh {
                        cell,
                        fault: "has a neighbour that does not share its facet",
                    });
                }
            };
            self.mirrors[cell][corner] = Side::new(other, back);
            self.mirrors[other][back] = side;
            touched.insert(other);
        }
        Ok(())
    }

    /// Updates the interface and the band, given the vertices that were or may now be on it.
    /// Completes the `touched` cells.
    fn follow_interface(
        &mut self,
        mesh: &impl CellMesh<D>,
        suspects: &[u32],
        mut touched: IndexSet,
    ) -> Result<Vec<u32>, Error> {
        let mut vertices = IndexSet::new(self.positions.len());
        for vertex in suspects.iter().map(|&vertex| vertex as usize) {
            self.velocities[vertex] = [0.0; D];
            let (one, other) = (&self.stars[2 * vertex], &self.stars[2 * vertex + 1]);
            let is_on_interface = !one.is_empty() && !other.is_empty();
            vertices.set(vertex, is_on_interface);
            if is_on_interface != self.interface.point_at(vertex).is_some() {
                touched.extend(one);
                touched.extend(other);
            }
            if let Some(&cell) = one.first().or(other.first()) {
                self.read_position(mesh, vertex, cell as usize)?;
            }
        }
        let cells = touched.to_list();
        for cell in cells.iter().map(|&cell| cell as usize) {
            let moves = |k: usize| vertices.contains(self.vertices(cell)[k]);
            let is_member = self.phases[cell].is_some() && (0..D + 1).any(moves);
            self.band_members.set(cell, is_member);
        }
        self.band = self.band_members.to_list();
        let mut interface = std::mem::take(&mut self.interface);
        interface.update(self, vertices.to_list(), &touched, &cells);
        interface.find_contacts(self);
        self.interface = interface;
        Ok(cells)
    }
}

fn unlinked<const D: usize>(cell: usize) -> Simplex<Side, D> {
    Simplex::from_fn(|corner| Side::new(cell, corner))
}
