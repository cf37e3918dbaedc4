//! What can stop an implicit solver.

use ipmm_geometry::{Brief, Phase};

/// Why a problem or a step was refused. Nothing has been changed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of range.
    #[error("`{name}` must be {expected}, but is {}", Brief(*value))]
    Parameter {
        /// Which.
        name: &'static str,
        /// Its range.
        expected: &'static str,
        /// What it is.
        value: f64,
    },
    /// The mesh has cells of a phase that the problem lacks.
    #[error("phase {0} has no material")]
    NoMaterial(Phase),
    /// The cell data are not a state of this problem on this mesh.
    #[error("the cell data have {found} numbers, and the solver's state has {expected}")]
    DataSize {
        /// The cell slots times the problem's width.
        expected: usize,
        /// The length of the data.
        found: usize,
    },
    /// A saved state is not one of this problem on this mesh.
    #[error(
        "the saved state does not fit this problem and mesh: its `{name}` is missing or damaged"
    )]
    SavedState {
        /// The array at fault.
        name: String,
    },
    /// Initial data, a boundary value or a source is NaN or infinite.
    #[error("the initial data, the boundary or the source is not finite near {}", Brief(place))]
    NotFinite {
        /// Where.
        place: Vec<f64>,
    },
    /// An incompressible flow cannot take in what it cannot let out.
    #[error("the boundary's velocities bring in {} a unit of time, and there is no outflow", Brief(*inflow))]
    NoOutflow {
        /// The net volume, negative if it leaves.
        inflow: f64,
    },
    /// Fluid enters where the boundary borders another phase than the one that it is to feed.
    #[error("phase {wanted} is to enter near {}, but phase {found} is there", Brief(place))]
    WrongPhase {
        /// Where.
        place: Vec<f64>,
        /// The phase that is to enter.
        wanted: Phase,
        /// The phase at the boundary.
        found: Phase,
    },
    /// The interface would not move as the step has assumed.
    #[error("the step is too long for the motion of the interface near {}", Brief(place))]
    StepTooLong {
        /// Where it is furthest off.
        place: Vec<f64>,
    },
    /// A linear system could not be solved.
    #[error("the linear solver has not converged: after {iterations} iterations its residual is {:.2} times the tolerance", Brief(*excess))]
    NotConverged {
        /// Zero if a factorisation has broken down.
        iterations: usize,
        /// The residual over the one that was wanted.
        excess: f64,
    },
}

impl Error {
    /// Whether the same step may succeed in shorter parts.
    pub fn wants_shorter_step(&self) -> bool {
        matches!(self, Self::StepTooLong { .. } | Self::NotConverged { .. })
    }
}

/// The values that a parameter may have, all of them finite.
#[derive(Clone, Copy)]
pub(crate) struct Range(pub(crate) &'static str, pub(crate) fn(f64) -> bool);

impl Range {
    pub(crate) const FINITE: Self = Self("finite", |_| true);
    pub(crate) const POSITIVE: Self = Self("above 0", |value| value > 0.0);
    pub(crate) const NON_NEGATIVE: Self = Self("0 or more", |value| value >= 0.0);
    pub(crate) const ANGLE: Self =
        Self("above 0 and below π", |value| value > 0.0 && value < std::f64::consts::PI);

    pub(crate) fn check(self, name: &'static str, value: f64) -> Result<(), Error> {
        if value.is_finite() && self.1(value) {
            Ok(())
        } else {
            Err(Error::Parameter { name, expected: self.0, value })
        }
    }
}
