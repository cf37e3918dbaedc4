//! The phases of new cells, by flooding from the interface and from unchanged cells.

use ipmm_delaunay::{Cell, Facet};

use crate::homes::Walls;
use crate::transaction::grow;
use crate::{Error, MovingMesh, Phase};

/// The phase of a cell that has none yet.
pub(crate) const UNKNOWN: Phase = Phase::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Buffers {
    /// New cells that are to pass on their phase, each with the facet that it came by.
    labelled: Vec<Facet>,
    /// Cells whose phase is wrong, with the right one.
    overruled: Vec<(Cell, Phase)>,
    flood: Vec<Cell>,
}

struct Labelling<'a, const D: usize> {
    walls: Walls<'a, D>,
    phases: &'a mut [Phase],
    relabelled: &'a mut Vec<(Cell, Phase)>,
    work: &'a mut Buffers,
}

impl<const D: usize> MovingMesh<D> {
    /// Gives the new cells their phases and, if that succeeds, records the change.
    pub(crate) fn assign_phases(&mut self) -> Result<(), Error> {
        grow(&mut self.phases, self.triangulation.cell_slots(), UNKNOWN);
        let Self { triangulation, interface, roles, homes, phases, change, work, .. } = self;
        triangulation.read_while_preparing(|triangulation| {
            let walls = Walls { triangulation, interface, roles, homes };
            let relabelled = &mut work.relabelled;
            Labelling { walls, phases, relabelled, work: &mut work.phases }.run(&work.rehomed)?;
            change.record(triangulation, phases, relabelled);
            Ok(())
        })
    }
}

impl<const D: usize> Labelling<'_, D> {
    /// `rehomed` are all interface facets that have a new cell.
    fn run(mut self, rehomed: &[u32]) -> Result<(), Error> {
        self.work.overruled.clear();
        let Walls { triangulation, interface, homes, .. } = self.walls;
        let created = triangulation.created_cells();
        created.iter().for_each(|cell| self.phases[cell.index()] = UNKNOWN);
        for &facet in rehomed.iter().filter(|&&facet| interface.facet_lives(facet)) {
            if let Some(home) = homes[facet as usize] {
                let [inner, outer] = interface.sides[facet as usize];
                self.label(home, inner);
                self.label(triangulation.mirror(home), outer);
            }
        }
        self.spread()?;
        // Any new cell that is left is in a group with a labelled neighbour.
        for &cell in created {
            if self.phase(cell) == UNKNOWN && triangulation.contains_cell(cell) {
                let mut sides = (0..=D).map(|opposite| Facet { cell, opposite });
                let beyond = |side: Facet| self.phase(triangulation.mirror(side).cell);
                if let Some(side) = sides.find(|&side| beyond(side) != UNKNOWN) {
                    self.label(side, beyond(side));
                    self.spread()?;
                }
            }
        }
        self.relabelled.sort_unstable();
        Ok(())
    }

    #[inline]
    fn phase(&self, cell: Cell) -> Phase {
        self.phases[cell.index()]
    }

    /// Gives a cell the phase that it must have by one of its facets.
    #[inline]
    fn label(&mut self, side: Facet, phase: Phase) {
        let own = &mut self.phases[side.cell.index()];
        if *own == UNKNOWN {
            *own = phase;
            self.work.labelled.push(side);
        } else if *own != phase {
            self.work.overruled.push((side.cell, phase));
        }
    }

    /// Passes phases on from the cells just labelled. All cells on the interface have one by now,
    /// so the interface needs looking up only where two phases meet.
    fn spread(&mut self) -> Result<(), Error> {
        /// Cells whose neighbours are fetched at once, so that the cache misses overlap.
        const BATCH: usize = 16;
        let exit = |entry: Facet, k: usize| Facet {
            opposite: k + usize::from(k >= entry.opposite),
            ..entry
        };
        let mut done = 0;
        while let Some(&first) = self.work.labelled.get(done) {
            let batch = done..self.work.labelled.len().min(done + BATCH);
            let mut neighbours = [[first; D]; BATCH];
            for (&entry, neighbours) in
                self.work.labelled[batch.clone()].iter().zip(&mut neighbours)
            {
                for k in 0..D {
                    neighbours[k] = self.walls.triangulation.mirror(exit(entry, k));
                }
            }
            done = batch.end;
            for (index, neighbours) in batch.zip(&neighbours) {
                let entry = self.work.labelled[index];
                let phase = self.phase(entry.cell);
                for (k, &beyond) in neighbours.iter().enumerate() {
                    let other = self.phase(beyond.cell);
                    if other == UNKNOWN || other != phase && self.walls.at(exit(entry, k)).is_none()
                    {
                        self.label(beyond, phase);
                    }
                }
            }
        }
        self.work.labelled.clear();
        // The interface overrules what old cells had: a flip or a long step moves it past them.
        while let Some((cell, phase)) = self.work.overruled.pop() {
            self.flood(cell, phase)?;
        }
        Ok(())
    }

    /// Gives a phase to a cell and to all others with another one that it reaches without crossing
    /// the interface. Meeting it from the wrong side, or reaching the outside from within, means
    /// that it has passed through itself.
    fn flood(&mut self, start: Cell, phase: Phase) -> Result<(), Error> {
        let Walls { triangulation, interface, .. } = self.walls;
        self.work.flood.clear();
        self.relabel(start, phase);
        while let Some(cell) = self.work.flood.pop() {
            if phase != 0 && triangulation.is_infinite(cell) {
                let corners = triangulation.cell_vertices(start).iter().copied();
                let place = corners.min().map(|corner| triangulation.position(corner));
                return Err(Error::Collision { place: place.into_iter().flatten().collect() });
            }
            for side in (0..=D).map(|opposite| Facet { cell, opposite }) {
                match self.walls.at(side) {
                    Some(facet) if self.walls.phase_beside(facet, side) != phase => {
                        return Err(Error::Collision {
                            place: interface.place(&interface.facet(facet)),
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
        let before = std::mem::replace(&mut self.phases[cell.index()], phase);
        if before != phase {
            self.work.flood.push(cell);
            if before != UNKNOWN {
                self.relabelled.push((cell, before));
            }
        }
    }
}
