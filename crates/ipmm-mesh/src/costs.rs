//! Where the time goes.

use std::time::{Duration, Instant};

use crate::MovingMesh;

/// The time that a mesh has spent in each of its operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Costs {
    /// Moving vertices, and restoring the Delaunay property, the interface and the phases.
    pub move_interface: Duration,
    /// Finding and removing the background vertices in the interface's way.
    pub coarsen_bulk: Duration,
    /// Putting background vertices back.
    pub refine_bulk: Duration,
    /// Finding and collapsing short edges, and smoothing wrinkles.
    pub coarsen_interface: Duration,
    /// Evaluating the indicator, and splitting long edges.
    pub refine_interface: Duration,
    /// Transferring cell data.
    pub transfer: Duration,
}

impl<const D: usize> MovingMesh<D> {
    /// Books the time since the last call.
    pub(crate) fn clock(&mut self, account: impl FnOnce(&mut Costs) -> &mut Duration) {
        let now = Instant::now();
        if let Some(last) = self.work.last_tick.replace(now) {
            *account(&mut self.costs) += now - last;
        }
    }
}
