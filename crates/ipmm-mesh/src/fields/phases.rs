//! The phases of new cells, by flooding from the interface and from unchanged cells.

use ipmm_delaunay::Cell;
use ipmm_shape::Phase;

use crate::Error;
use crate::bulk::grow;
use crate::embedding::{Domain, Embedded, Side};

/// The phase of a cell that has none yet.
pub(super) const UNKNOWN: Phase = Phase::MAX;
/// The phase of the cells that are no part of a domain with a wall: the infinite ones, and those in its
/// holes and around it.
pub const BEHIND_WALL: Phase = Phase::MAX - 1;

#[derive(Clone, Debug, Default)]
pub(super) struct Phases {
    by_cell: Vec<Phase>,
    /// Old cells that got another phase in this transaction, with the one they had.
    relabelled: Vec<(Cell, Phase)>,
    /// New cells that are to pass on their phase, each with the facet that it came by.
    labelled: Vec<Side>,
    /// Cells whose phase is wrong, with the right one.
    overruled: Vec<(Cell, Phase)>,
    flood: Vec<Cell>,
}

impl Phases {
    pub(super) fn new(by_cell: Vec<Phase>) -> Self {
        Self { by_cell, ..Self::default() }
    }

    #[inline]
    pub(super) fn by_cell(&self) -> &[Phase] {
        &self.by_cell
    }

    /// Ascending.
    pub(super) fn relabelled(&self) -> &[(Cell, Phase)] {
        &self.relabelled
    }

    /// The phase that a cell had when the transaction began.
    #[inline]
    pub(super) fn before(&self, cell: Cell) -> Phase {
        let entry = self.relabelled.binary_search_by_key(&cell, |entry| entry.0);
        entry.map_or(self.of(cell), |k| self.relabelled[k].1)
    }

    pub(super) fn commit(&mut self) {
        self.relabelled.clear();
    }

    pub(super) fn rollback(&mut self, cell_slots: usize) {
        while let Some((cell, phase)) = self.relabelled.pop() {
            self.by_cell[cell.index()] = phase;
        }
        self.by_cell.truncate(cell_slots);
    }

    pub(super) fn assign<const D: usize>(&mut self, domain: Domain<D>) -> Result<(), Error> {
        let mesh @ Embedded { embedding, surface, triangulation } = domain.mesh;
        grow(&mut self.by_cell, triangulation.cell_slots(), UNKNOWN);
        self.overruled.clear();
        let created = triangulation.created_cells();
        created.iter().for_each(|cell| self.by_cell[cell.index()] = UNKNOWN);
        if domain.bulk.wall().is_some() {
            let is_behind =
                |&&cell: &&Cell| triangulation.contains_cell(cell) && domain.is_behind_wall(cell);
            created
                .iter()
                .filter(is_behind)
                .for_each(|cell| self.by_cell[cell.index()] = BEHIND_WALL);
        }
        for &facet in embedding.remapped().iter().filter(|&&facet| surface.facet_lives(facet)) {
            if let Some(side) = embedding.inner_side(facet) {
                let [inner, outer] = surface.sides()[facet.index()];
                self.label(side, inner);
                self.label(triangulation.mirror(side), outer);
            }
        }
        self.spread(mesh)?;
        // Any new cell that is left is in a group with a labelled neighbour.
        for &cell in created {
            if self.of(cell) == UNKNOWN && triangulation.contains_cell(cell) {
                let mut sides = (0..=D).map(|opposite| Side { cell, opposite });
                let beyond = |side: Side| self.of(triangulation.mirror(side).cell);
                if let Some(side) = sides.find(|&side| beyond(side) < BEHIND_WALL) {
                    self.label(side, beyond(side));
                    self.spread(mesh)?;
                }
            }
        }
        self.relabelled.sort_unstable();
        Ok(())
    }

    #[inline]
    pub(super) fn of(&self, cell: Cell) -> Phase {
        self.by_cell[cell.index()]
    }

    /// Gives a cell the phase that it must have by one of its facets.
    #[inline]
    fn label(&mut self, side: Side, phase: Phase) {
        let own = &mut self.by_cell[side.cell.index()];
        if *own == UNKNOWN {
            *own = phase;
            self.labelled.push(side);
        } else if *own != phase {
            self.overruled.push((side.cell, phase));
        }
    }

    /// Passes phases on from the cells just labelled. All cells on the interface have one by now,
    /// so the interface needs looking up only where two phases meet.
    fn spread<const D: usize>(&mut self, mesh: Embedded<D>) -> Result<(), Error> {
        /// Cells whose neighbours are fetched at once, so that the cache misses overlap.
        const BATCH: usize = 16;
        let exit = |entry: Side, k: usize| Side {
            opposite: k + usize::from(k >= entry.opposite),
            ..entry
        };
        let mut done = 0;
        while let Some(&first) = self.labelled.get(done) {
            let batch = done..self.labelled.len().min(done + BATCH);
            let mut neighbours = [[first; D]; BATCH];
            for (&entry, neighbours) in self.labelled[batch.clone()].iter().zip(&mut neighbours) {
                for k in 0..D {
                    neighbours[k] = mesh.triangulation.mirror(exit(entry, k));
                }
            }
            done = batch.end;
            for (index, neighbours) in batch.zip(&neighbours) {
                let entry = self.labelled[index];
                let phase = self.of(entry.cell);
                for (k, &beyond) in neighbours.iter().enumerate() {
                    let other = self.of(beyond.cell);
                    if other == UNKNOWN
                        || other != phase
                            && other != BEHIND_WALL
                            && mesh.facet_at(exit(entry, k)).is_none()
                    {
                        self.label(beyond, phase);
                    }
                }
            }
        }
        self.labelled.clear();
        // The interface overrules what old cells had: a flip or a long step moves it past them.
        while let Some((cell, phase)) = self.overruled.pop() {
            self.flood(mesh, cell, phase)?;
        }
        Ok(())
    }

    /// Gives a phase to a cell and to all others with another one that it reaches without crossing
    /// the interface. Meeting it from the wrong side, or reaching the outside from within, means
    /// that it has passed through itself.
    fn flood<const D: usize>(
        &mut self,
        mesh: Embedded<D>,
        start: Cell,
        phase: Phase,
    ) -> Result<(), Error> {
        let Embedded { triangulation, surface, .. } = mesh;
        let place = || {
            let corners = triangulation.cell_vertices(start).iter().copied();
            corners.min().into_iter().flat_map(|corner| triangulation.position(corner)).collect()
        };
        if self.of(start) == BEHIND_WALL {
            let point = triangulation
                .cell_vertices(start)
                .iter()
                .find_map(|&vertex| mesh.embedding.point(vertex));
            return Err(Error::BoundaryConflict {
                place: point.map_or_else(place, |point| surface.place(&[point])),
            });
        }
        self.flood.clear();
        self.relabel(start, phase);
        while let Some(cell) = self.flood.pop() {
            if phase != 0 && triangulation.is_infinite(cell) {
                return Err(Error::Collision { place: place() });
            }
            for side in (0..=D).map(|opposite| Side { cell, opposite }) {
                match mesh.facet_at(side) {
                    Some(facet) if mesh.phase_beside(facet, side) != phase => {
                        return Err(Error::Collision {
                            place: surface.place(&surface.facet(facet)),
                        });
                    }
                    Some(_) => {}
                    None => self.relabel(triangulation.mirror(side).cell, phase),
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn relabel(&mut self, cell: Cell, phase: Phase) {
        let before = self.of(cell);
        if before != phase && before != BEHIND_WALL {
            self.by_cell[cell.index()] = phase;
            self.flood.push(cell);
            if before != UNKNOWN {
                self.relabelled.push((cell, before));
            }
        }
    }
}
