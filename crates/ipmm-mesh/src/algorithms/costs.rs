//! Where the time goes.

use std::time::{Duration, Instant};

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

pub(super) struct Stopwatch<'a> {
    costs: &'a mut Costs,
    last: Instant,
}

impl<'a> Stopwatch<'a> {
    pub(super) fn start(costs: &'a mut Costs) -> Self {
        Self { costs, last: Instant::now() }
    }

    /// Books the time since the last call.
    pub(super) fn lap(&mut self, account: fn(&mut Costs) -> &mut Duration) {
        let now = Instant::now();
        *account(self.costs) += now - std::mem::replace(&mut self.last, now);
    }
}
