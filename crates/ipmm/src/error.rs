//! What can stop a simulation.

/// Why a step failed. The simulation is still in its last good state.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The mesh could not follow the interface.
    #[error("at t = {time}: {cause}")]
    Mesh {
        /// When the failed step began.
        time: f64,
        /// What happened, and where.
        cause: ipmm_mesh::Error,
    },
    /// The solver refused the problem or the step.
    #[error("at t = {time}: {cause}")]
    Solver {
        /// When the failed step began.
        time: f64,
        /// What happened, and where.
        cause: ipmm_fv::Error,
    },
    /// A velocity or speed is NaN or infinite.
    #[error("at t = {time}: the velocity near {place:.6?} is not finite")]
    Velocity {
        /// When the failed step began.
        time: f64,
        /// The point of the interface that it was to move.
        place: Vec<f64>,
    },
    /// The time step is not positive and finite, or too short to advance the time.
    #[error("at t = {time}: a time step of {dt:e} does not advance the time")]
    TimeStep {
        /// The time reached.
        time: f64,
        /// The step.
        dt: f64,
    },
    /// An error of the user's own [`Dynamics`](crate::Dynamics).
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// What it means that the mesh refused to move.
    pub(crate) fn of_motion(time: f64, cause: ipmm_mesh::Error) -> Self {
        match cause {
            ipmm_mesh::Error::NotFinite { place } => Self::Velocity { time, place },
            cause => Self::Mesh { time, cause },
        }
    }
}
