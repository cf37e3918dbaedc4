//! What can stop a simulation.

use ipmm_geometry::Brief;
use ipmm_mesh::Interface;

use crate::StepLimit;

/// Why a step failed. The simulation is still in its last good state.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The mesh could not follow the interface.
    #[error("at t = {}: {cause}", Brief(*time))]
    Mesh {
        /// When the failed step began.
        time: f64,
        /// What happened, and where.
        cause: ipmm_mesh::Error,
    },
    /// The solver refused the problem or the step.
    #[error("at t = {}: {cause}", Brief(*time))]
    Solver {
        /// When the failed step began.
        time: f64,
        /// What happened, and where.
        cause: ipmm_fv::Error,
    },
    /// An implicit solver refused the problem or the step.
    #[error("at t = {}: {cause}", Brief(*time))]
    Implicit {
        /// When the failed step began.
        time: f64,
        /// What happened, and where.
        cause: ipmm_fem::Error,
    },
    /// A velocity or speed is NaN or infinite.
    #[error("at t = {}: the velocity near {} is not finite", Brief(*time), Brief(place))]
    Velocity {
        /// When the failed step began.
        time: f64,
        /// The point of the interface that it was to move.
        place: Vec<f64>,
    },
    /// A rule has given a contact angle that is not from 0 to π.
    #[error("at t = {}: the contact angle near {} is {}°, and must be at least 0° and at most 180°", Brief(*time), Brief(place), Brief(angle.to_degrees()))]
    ContactAngle {
        /// When the failed step began.
        time: f64,
        /// The point of the contact line.
        place: Vec<f64>,
        /// What the rule gave, in radians.
        angle: f64,
    },
    /// The time step is not positive and finite, or too short to advance the time.
    #[error("at t = {}: a time step of {} cannot reach the end", Brief(*time), Brief(*dt))]
    TimeStep {
        /// The time reached.
        time: f64,
        /// The step.
        dt: f64,
    },
    /// The automatic step has fallen so far that the run would crawl.
    #[error("at t = {}: the time step has collapsed from {:.2} to {:.2}{}", Brief(*time), Brief(*usual), Brief(*dt),
    limit.as_ref().map_or(String::new(), |limit| format!(", as {limit}")))]
    #[non_exhaustive]
    StepCollapsed {
        /// The time reached.
        time: f64,
        /// The mean of the latest steps.
        dt: f64,
        /// The mean step before.
        usual: f64,
        /// The place and the cause, if the dynamics can tell.
        limit: Option<StepLimit>,
    },
    /// A solver was given an interface with a junction or an open sheet, which only given motions can move.
    #[error(
        "the solvers need closed borders between two phases, and the interface has a junction or an open sheet near {}",
        Brief(place)
    )]
    NotManifold {
        /// A point of that junction or sheet.
        place: Vec<f64>,
    },
    /// An error of the user's own [`Dynamics`](crate::Dynamics).
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Refuses an interface that the solvers cannot take.
    pub(crate) fn unless_manifold<const D: usize>(interface: &Interface<D>) -> Result<(), Self> {
        let mut points = (0..interface.points().len()).take_while(|_| interface.has_junctions());
        let open = || interface.sides().iter().position(|sides| sides[0] == sides[1]);
        let point = (points.find(|&point| interface.is_junction(point)))
            .or_else(|| Some(interface.facets()[open()?][0] as usize));
        point.map_or(Ok(()), |point| {
            Err(Self::NotManifold { place: interface.points()[point].to_vec() })
        })
    }

    /// What it means that the mesh refused to move.
    pub(crate) fn of_motion(time: f64, cause: ipmm_mesh::Error) -> Self {
        match cause {
            ipmm_mesh::Error::NotFinite { place } => Self::Velocity { time, place },
            cause => Self::Mesh { time, cause },
        }
    }
}
