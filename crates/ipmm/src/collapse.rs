//! Noticing that the time step has collapsed, and saying why.

use std::fmt;

use ipmm_geometry::Brief;
use ipmm_mesh::MovingMesh;

use crate::Error;

/// Steps that are judged together, so that a sliver that comes and goes ends no run.
const WINDOW: u64 = 200;
/// A cell or edge below this share of the shortest that remeshing aims at has got out of hand.
const TINY: f64 = 0.25;
/// Tiny cells that slow a run by this factor end it.
const BY_TINY_CELLS: f64 = 100.0;
/// So does this factor, if the rest would take ten times all the steps so far.
const BY_TINY_CELLS_FOR_LONG: f64 = 20.0;
/// Speeds may grow a lot by right, so they end a run only if they keep growing beyond this factor.
const BY_SPEED: f64 = 1000.0;
/// And only if more steps than this are left.
const FEW_STEPS: f64 = 1e4;

/// What sets the automatic time step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepLimit {
    /// The speed of the interface or of a wave, where the mesh is as fine as it is meant to be.
    Speed {
        /// Where.
        place: Vec<f64>,
        /// That speed.
        speed: f64,
    },
    /// Cells or edges far smaller than remeshing aims at.
    Size {
        /// Where.
        place: Vec<f64>,
        /// Their length.
        size: f64,
    },
}

impl StepLimit {
    pub(crate) fn at<const D: usize>(
        mesh: &MovingMesh<D>,
        place: [f64; D],
        size: f64,
        speed: f64,
    ) -> Self {
        let (thresholds, place) = (mesh.thresholds(), place.to_vec());
        if size < TINY * thresholds.min_edge.min(thresholds.clearance) {
            Self::Size { place, size }
        } else {
            Self::Speed { place, speed }
        }
    }
}

impl fmt::Display for StepLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Speed { place, speed } => {
                write!(f, "the speed near {} has reached {:.3}", Brief(place), Brief(*speed))
            }
            Self::Size { place, size } => {
                write!(f, "the mesh near {} has shrunk to {:.3}", Brief(place), Brief(*size))
            }
        }
    }
}

/// Compares the mean step of each window with that of the run at its best.
#[derive(Debug, Default)]
pub(crate) struct StepMonitor {
    steps: u64,
    elapsed: f64,
    window_steps: u64,
    window_elapsed: f64,
    usual: f64,
    previous: f64,
}

impl StepMonitor {
    pub(crate) fn after(steps: u64, elapsed: f64) -> Self {
        Self { steps, elapsed, usual: elapsed / steps.max(WINDOW) as f64, ..Self::default() }
    }

    pub(crate) fn record(&mut self, dt: f64) {
        (self.steps, self.elapsed) = (self.steps + 1, self.elapsed + dt);
        (self.window_steps, self.window_elapsed) =
            (self.window_steps + 1, self.window_elapsed + dt);
    }

    /// Judges a window once it is full. `left` is the time still to go.
    pub(crate) fn check(
        &mut self,
        time: f64,
        left: f64,
        limit: impl FnOnce() -> Option<StepLimit>,
    ) -> Result<(), Error> {
        if self.window_steps < WINDOW {
            return Ok(());
        }
        let dt = std::mem::take(&mut self.window_elapsed)
            / std::mem::take(&mut self.window_steps) as f64;
        let is_falling = dt < std::mem::replace(&mut self.previous, dt);
        self.usual = self.usual.max(self.elapsed / self.steps as f64);
        let (slowdown, steps_left) = (self.usual / dt, left / dt);
        if slowdown < BY_TINY_CELLS_FOR_LONG {
            return Ok(());
        }
        let limit = limit();
        let has_collapsed = match limit {
            Some(StepLimit::Size { .. }) => {
                slowdown > BY_TINY_CELLS || steps_left > 10.0 * self.steps as f64
            }
            _ => slowdown > BY_SPEED && is_falling && steps_left > FEW_STEPS,
        };
        if has_collapsed {
            Err(Error::StepCollapsed { time, dt, usual: self.usual, limit })
        } else {
            Ok(())
        }
    }
}
