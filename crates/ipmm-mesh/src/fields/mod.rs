//! The phase and the data of each cell, and how both follow a change of the mesh.

mod change;
mod phases;
#[cfg(test)]
mod tests;
mod transfer;

use std::fmt;
use std::sync::Arc;

use ipmm_delaunay::{Cell, Triangulation};
use ipmm_shape::Phase;

pub use self::change::Change;
pub use self::phases::BEHIND_WALL;
use self::phases::Phases;
use self::transfer::Gatherer;
pub(crate) use self::transfer::OldPositions;
pub use self::transfer::{Average, Projection, Simplices, Stencil, Transfer};
use crate::Error;
use crate::bulk::grow;
use crate::embedding::{Domain, Embedded};
use crate::surface::Event;

#[derive(Clone)]
pub(crate) struct Fields<const D: usize> {
    phases: Phases,
    /// The number of finite cells with that phase.
    behind_wall: usize,
    /// By cell slot, `width` numbers each.
    data: Vec<f64>,
    width: usize,
    transfer: Arc<dyn Transfer<D>>,
    gatherer: Gatherer<D>,
    change: Change,
    /// That of the open transaction.
    pending: Change,
}

impl<const D: usize> fmt::Debug for Fields<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fields").field("width", &self.width).finish_non_exhaustive()
    }
}

impl<const D: usize> Fields<D> {
    pub(crate) fn new(
        triangulation: &Triangulation<D>,
        phases: Vec<Phase>,
        data: Vec<f64>,
        width: usize,
    ) -> Self {
        let behind_wall =
            triangulation.cells().filter(|cell| phases[cell.index()] == BEHIND_WALL).count();
        let (gatherer, change, pending) = Default::default();
        Self {
            phases: Phases::new(phases),
            behind_wall,
            data,
            width,
            transfer: Arc::new(Projection),
            gatherer,
            change,
            pending,
        }
    }

    /// By cell slot.
    #[inline]
    pub(crate) fn phases(&self) -> &[Phase] {
        self.phases.by_cell()
    }

    pub(crate) fn cells_behind_wall(&self) -> usize {
        self.behind_wall
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn data(&self) -> &[f64] {
        &self.data
    }

    pub(crate) fn data_mut(&mut self) -> &mut [f64] {
        &mut self.data
    }

    #[inline]
    pub(crate) fn values(&self, cell: Cell) -> &[f64] {
        &self.data[cell.index() * self.width..][..self.width]
    }

    pub(crate) fn set_data(&mut self, data: Vec<f64>, width: usize) {
        (self.data, self.width) = (data, width);
    }

    pub(crate) fn transfer(&self) -> &Arc<dyn Transfer<D>> {
        &self.transfer
    }

    pub(crate) fn set_transfer(&mut self, transfer: Arc<dyn Transfer<D>>) {
        self.transfer = transfer;
    }

    pub(crate) fn last_change(&self) -> &Change {
        &self.change
    }

    /// Gives the new cells their phases.
    pub(crate) fn assign_phases(&mut self, domain: Domain<D>) -> Result<(), Error> {
        self.phases.assign(domain)?;
        self.pending.record(domain.mesh, &self.phases, domain.bulk.wall().is_some());
        Ok(())
    }

    /// Gives them their data, by `transfer` or else by its own, and returns the content of each phase that has
    /// no cell left. Nothing may fail after this.
    pub(crate) fn transfer_data(
        &mut self,
        mesh: Embedded<D>,
        old: OldPositions<D>,
        absorbed: &[[Phase; 2]],
        transfer: Option<&dyn Transfer<D>>,
    ) -> Vec<(Phase, Vec<f64>)> {
        self.gatherer.find_stencils(mesh, &self.phases, &self.pending, absorbed);
        let transfer = transfer.unwrap_or(&*self.transfer);
        let rows = self.gatherer.transfer(mesh, old, transfer, &mut self.data, self.width);
        grow(&mut self.data, self.phases.by_cell().len() * self.width, 0.0);
        // Only now, because a cell that changed phase is old in one stencil and new in another.
        for (cell, row) in rows {
            self.data[cell.index() * self.width..][..self.width].copy_from_slice(row);
        }
        self.gatherer.take_vanished()
    }

    pub(crate) fn commit(&mut self, events: &[Event]) {
        self.pending.set_events(events);
        self.phases.commit();
        let [gone, come] = self.pending.behind_wall();
        self.behind_wall = self.behind_wall + come - gone;
        std::mem::swap(&mut self.change, &mut self.pending);
    }

    pub(crate) fn rollback(&mut self, cell_slots: usize) {
        self.phases.rollback(cell_slots);
    }
}
