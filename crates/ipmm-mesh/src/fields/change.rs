//! What a transaction did to the cells.

use ipmm_delaunay::Cell;

use super::phases::{BEHIND_WALL, Phases};
use crate::embedding::Embedded;
use crate::surface::Event;

/// The cells of the domain that a change removed and made. A cell that changed its phase is in both
/// lists. Apart from these, only cells with an interface vertex changed their shape or data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Change {
    removed: Vec<Cell>,
    created: Vec<Cell>,
    events: Vec<Event>,
    /// How many finite cells behind the wall went and came.
    behind_wall: [usize; 2],
}

impl Change {
    /// The cells that are gone. Their slots may be used again by a later change.
    pub fn removed(&self) -> &[Cell] {
        &self.removed
    }

    /// The cells that are new.
    pub fn created(&self) -> &[Cell] {
        &self.created
    }

    /// The changes of topology, in order.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// Whether cells that are in neither list may have got or lost a facet on the wall.
    pub fn has_changed_wall(&self) -> bool {
        self.behind_wall != [0; 2]
    }

    pub(super) fn behind_wall(&self) -> [usize; 2] {
        self.behind_wall
    }

    pub(super) fn set_events(&mut self, events: &[Event]) {
        self.events = events.to_vec();
    }

    /// Reads the open transaction, whose new cells have their phases.
    pub(super) fn record<const D: usize>(
        &mut self,
        Embedded { triangulation, .. }: Embedded<D>,
        phases: &Phases,
        has_wall: bool,
    ) {
        let journals = [triangulation.removed_cells(), triangulation.created_cells()];
        let is_behind =
            |&&cell: &&Cell| phases.of(cell) == BEHIND_WALL && !triangulation.is_infinite(cell);
        self.behind_wall = journals
            .map(|journal| journal.iter().take_while(|_| has_wall).filter(is_behind).count());
        for (list, journal) in [&mut self.removed, &mut self.created].into_iter().zip(journals) {
            // Cells that came and went within the transaction never got a phase. Many do, so the
            // list is filtered without a branch.
            list.clear();
            list.extend_from_slice(journal);
            let mut count = 0;
            for &cell in journal {
                list[count] = cell;
                count +=
                    usize::from((phases.of(cell) < BEHIND_WALL) & !triangulation.is_infinite(cell));
            }
            list.truncate(count);
            list.extend(phases.relabelled().iter().map(|entry| entry.0));
        }
    }
}
