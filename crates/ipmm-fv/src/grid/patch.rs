//! Bringing the grid up to date with a mesh.

use super::{Grid, IndexSet, Side};
use crate::corners::PerCorner;
use crate::state::Arithmetic;
use crate::{CellMesh, Error};

impl<const D: usize> Grid<D> {
    /// Reads the `changed` cells and the interface's positions anew. Gives the cells whose shape or
    /// neighbours may differ from before, emptied slots included.
    pub(crate) fn patch(
        &mut self,
        mesh: &impl CellMesh<D>,
        changed: &[usize],
    ) -> Result<Vec<u32>, Error> {
        self.grow(mesh.cell_slots())?;
        let replaced = self.replaced_cells(mesh, changed)?;
        let mut touched = IndexSet::new(self.slots());
        touched.extend(&replaced);
        self.boundary.retain(|side| !touched.contains(side.cell()));

        for &cell in &replaced {
            self.detach(cell as usize);
        }
        let mut suspects = std::mem::take(&mut self.interface.vertices);
        for &cell in &replaced {
            self.attach(mesh, cell as usize, &mut suspects)?;
        }
        let kept = self.boundary.len();
        for &cell in &replaced {
            self.link(mesh, cell as usize, &mut touched)?;
        }
        if self.boundary.len() > kept {
            self.boundary.sort();
        }

        touched.extend(&self.band);
        self.find_interface(mesh, &suspects)?;
        touched.extend(&self.band);
        Ok(touched.to_list())
    }

    fn grow(&mut self, slots: usize) -> Result<(), Error> {
        if slots > Side::MAX_CELLS {
            return Err(Error::Mesh {
                cell: slots - 1,
                fault: "is beyond the 2^30 that the solver can index",
            });
        }
        self.mirrors.extend((self.slots()..slots).map(unlinked));
        self.nodes.resize(slots, PerCorner::splat(0));
        self.phases.resize(slots, None);
        Ok(())
    }

    /// The changed cells, and those next to the interface that have changed sides.
    fn replaced_cells(
        &self,
        mesh: &impl CellMesh<D>,
        changed: &[usize],
    ) -> Result<Vec<u32>, Error> {
        let differs = |cell: usize| mesh.phase(cell) != self.phases[cell];
        let mut pending = changed.to_vec();
        pending.extend(self.band.iter().map(|&cell| cell as usize).filter(|&cell| differs(cell)));
        let mut replaced = IndexSet::new(self.slots());
        while let Some(cell) = pending.pop() {
            if cell >= self.slots() {
                return Err(Error::Mesh { cell, fault: "is beyond its last slot" });
            }
            if replaced.insert(cell) && mesh.phase(cell).is_some() {
                let around = (0..=D).filter_map(|corner| mesh.neighbour(cell, corner));
                pending.extend(
                    around.filter(|&c| c >= self.slots() || !replaced.contains(c) && differs(c)),
                );
            }
        }
        Ok(replaced.to_list())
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
                self.positions.resize(vertex + 1, [0.0; D]);
                self.velocities.resize(vertex + 1, [0.0; D]);
                self.stars.resize_with(2 * vertex + 2, Vec::new);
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
            let star = &mut self.stars[node];
            let place = star.partition_point(|&other| (other as usize) < cell);
            star.insert(place, cell as u32);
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
                self.boundary.push(side);
                continue;
            };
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

    /// Rebuilds the interface and the band from the vertices that were or may now be on it.
    fn find_interface(&mut self, mesh: &impl CellMesh<D>, suspects: &[u32]) -> Result<(), Error> {
        let mut vertices = IndexSet::new(self.positions.len());
        let mut band = IndexSet::new(self.slots());
        for vertex in suspects.iter().map(|&vertex| vertex as usize) {
            self.velocities[vertex] = [0.0; D];
            let (one, other) = (&self.stars[2 * vertex], &self.stars[2 * vertex + 1]);
            if !one.is_empty() && !other.is_empty() {
                vertices.insert(vertex);
                band.extend(one);
                band.extend(other);
            }
            if let Some(&cell) = one.first().or(other.first()) {
                self.read_position(mesh, vertex, cell as usize)?;
            }
        }
        self.band = band.to_list();
        self.interface = super::Interface::new(self, vertices.to_list());
        Ok(())
    }
}

fn unlinked<const D: usize>(cell: usize) -> PerCorner<Side, D> {
    PerCorner::from_fn(|corner| Side::new(cell, corner))
}
