//! Renumbering the cells, so that neighbours are close in memory.

use crate::handles::{Cell, Link};
use crate::store::cells::{DEAD, INFINITE, STALE, WATCHED};
use crate::store::watch::Watch;
use crate::{Error, Triangulation};

impl<const D: usize> Triangulation<D> {
    /// Renumbers the cells by their least vertex, the infinite ones last, with no gaps. Earlier
    /// [`Cell`]s lose their meaning.
    ///
    /// After [`from_points`](Self::from_points) this puts the cells along the vertices' curve,
    /// which speeds up loops that look at neighbours.
    ///
    /// # Errors
    /// [`Error::InTransaction`].
    pub fn sort_cells(&mut self) -> Result<(), Error> {
        if self.journal.is_open() {
            return Err(Error::InTransaction);
        }
        let mut targets = self.sorted_slots();
        let cells = &mut self.cells;
        for (record, flags) in cells.records.iter_mut().zip(&cells.flags) {
            for link in record.links.iter_mut().filter(|_| flags & DEAD == 0) {
                *link = Link::new(Cell(targets[link.cell().index()]), link.opposite());
            }
        }
        for anchor in &mut self.vertices.anchors {
            anchor.0 = targets.get(anchor.index()).copied().unwrap_or(anchor.0);
        }
        // In place, to keep the peak of memory low. Each swap settles a cell, and unlike the steps
        // along a cycle, the swaps of a pass do not wait for each other.
        let mut is_done = false;
        while !std::mem::replace(&mut is_done, true) {
            for slot in 0..targets.len() {
                let target = targets[slot] as usize;
                if target != slot {
                    cells.records.swap(slot, target);
                    targets.swap(slot, target);
                    is_done = false;
                }
            }
        }
        cells.records.truncate(cells.records.len() - cells.free.len());
        cells.free.clear();
        cells.flags.clear();
        cells.flags.resize(cells.finite_count, 0);
        cells.flags.resize(cells.records.len(), INFINITE);
        self.watch = Watch::default();
        Ok(())
    }

    /// For `ipmm-mesh`, and no stable API: each slot's number after [`sort_cells`](Self::sort_cells), by a
    /// counting sort. Empty slots go to the end.
    #[doc(hidden)]
    pub fn sorted_slots(&self) -> Vec<u32> {
        let last = self.vertex_slots() as u32;
        let slots = self.cells.records.iter().zip(&self.cells.flags);
        let keys = slots.map(|(record, flags)| match flags & !(WATCHED | STALE) {
            0 => record.vertices.iter().fold(last, |least, vertex| least.min(vertex.0)),
            INFINITE => last,
            _ => last + 1,
        });
        let mut keys: Vec<u32> = keys.collect();
        let mut starts = vec![0; last as usize + 2];
        keys.iter().for_each(|&key| starts[key as usize] += 1);
        starts.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
        for key in &mut keys {
            let start = &mut starts[*key as usize];
            *key = std::mem::replace(start, *start + 1);
        }
        keys
    }
}
