//! The phases of new cells, by flooding from the interface and from unchanged cells.

use ipmm_delaunay::{Cell, Facet};

use crate::transaction::grow;
use crate::{Error, MovingMesh, Phase};

/// The phase of a cell that has none yet.
pub(crate) const UNKNOWN: Phase = Phase::MAX;

impl<const D: usize> MovingMesh<D> {
    pub(crate) fn assign_phases(&mut self) -> Result<(), Error> {
        grow(&mut self.phases, self.triangulation.cell_slots(), UNKNOWN);
        for &cell in self.triangulation.created_cells() {
            self.phases[cell.index()] = UNKNOWN;
        }
        // The interface overrules what old cells had: a flip or a long step moves it past them.
        for index in 0..self.work.rehomed.len() {
            let facet = self.work.rehomed[index];
            let Some(home) = self.homes[facet as usize] else { continue };
            if self.interface.facet_lives(facet) {
                let [inner, outer] = self.interface.sides[facet as usize];
                self.flood(home.cell, inner)?;
                self.flood(self.triangulation.mirror(home).cell, outer)?;
            }
        }
        // Any new cell that is left is in a group with an old neighbour, or on the interface.
        for index in 0..self.triangulation.created_cells().len() {
            let cell = self.triangulation.created_cells()[index];
            if self.phase(cell) == UNKNOWN && self.triangulation.contains_cell(cell) {
                let known = self.expected_phase(cell);
                known.map_or(Ok(()), |phase| self.flood(cell, phase))?;
            }
        }
        self.work.relabelled.sort_unstable();
        Ok(())
    }

    /// What the interface or a labelled neighbour says that a cell's phase is.
    fn expected_phase(&self, cell: Cell) -> Option<Phase> {
        if let Some(&(opposite, facet)) = self.interface_facets_of(cell).first() {
            return Some(self.phase_beside(facet, Facet { cell, opposite }));
        }
        let neighbours =
            (0..=D).map(|opposite| self.triangulation.mirror(Facet { cell, opposite }));
        neighbours.map(|facet| self.phase(facet.cell)).find(|&phase| phase != UNKNOWN)
    }

    /// The phase that an interface facet has on the side of one of its two cells.
    pub(crate) fn phase_beside(&self, facet: u32, side: Facet) -> Phase {
        let is_outer = self.homes[facet as usize] != Some(side);
        self.interface.sides[facet as usize][usize::from(is_outer)]
    }

    /// Gives a phase to a cell and to all others with another one that it reaches without crossing
    /// the interface. Meeting it from the wrong side, or reaching the outside from within, means
    /// that it has passed through itself.
    fn flood(&mut self, start: Cell, phase: Phase) -> Result<(), Error> {
        self.work.flood.clear();
        self.relabel(start, phase);
        while let Some(cell) = self.work.flood.pop() {
            if phase != 0 && self.triangulation.is_infinite(cell) {
                return Err(Error::Collision { place: self.corners(start)[0].as_slice().to_vec() });
            }
            let walls = self.interface_facets_of(cell);
            for opposite in 0..=D {
                let side = Facet { cell, opposite };
                match walls.iter().find(|wall| wall.0 == opposite) {
                    Some(&(_, facet)) if self.phase_beside(facet, side) != phase => {
                        let place = self.interface.place(&self.interface.facet(facet));
                        return Err(Error::Collision { place });
                    }
                    Some(_) => {}
                    None => self.relabel(self.triangulation.mirror(side).cell, phase),
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn relabel(&mut self, cell: Cell, phase: Phase) {
        let before = std::mem::replace(&mut self.phases[cell.index()], phase);
        if before != phase {
            self.work.flood.push(cell);
            if before != UNKNOWN {
                self.work.relabelled.push((cell, before));
            }
        }
    }
}
