//! Why a scenario could not be set up.

use std::error::Error as _;

use ipmm::mesh::{BackgroundError, ShapeError};

/// Why a scenario could not be set up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The background cannot be built at this resolution.
    #[error(transparent)]
    Background(#[from] BackgroundError),
    /// The initial interface cannot be built at this resolution.
    #[error(transparent)]
    Shape(#[from] ShapeError),
    /// The two do not fit together.
    #[error(transparent)]
    Mesh(#[from] ipmm::mesh::Error),
    /// The initial state was refused.
    #[error(transparent)]
    Simulation(#[from] ipmm::Error),
    /// The scenario is nothing without its interface.
    #[error("this scenario has no untracked form")]
    NeedsInterface,
    /// Its case file cannot go with these options.
    #[error(transparent)]
    Options(ipmm_setup::Error),
}

impl Error {
    pub(crate) fn of_setup(error: ipmm_setup::Error) -> Self {
        let typed = error.source().and_then(|cause| {
            let solver = |cause| Self::Simulation(ipmm::Error::Solver { time: 0.0, cause });
            (cause.downcast_ref().cloned().map(Self::Background))
                .or(cause.downcast_ref().cloned().map(Self::Shape))
                .or(cause.downcast_ref().cloned().map(Self::Mesh))
                .or(cause.downcast_ref().cloned().map(solver))
        });
        typed.unwrap_or(Self::Options(error))
    }
}
