//! A scenario, and what it builds.

use std::fmt;

use ipmm::Simulation;
use ipmm::mesh::{BackgroundError, ShapeError};

use crate::Options;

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
}

/// A named benchmark.
#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    /// What `ipmm run` calls it.
    pub name: &'static str,
    /// One line on what happens in it.
    pub about: &'static str,
    pub(crate) build: fn(&Options) -> Result<AnyCase, Error>,
}

impl Scenario {
    /// Sets it up at time zero.
    ///
    /// # Errors
    /// If the options do not suit it.
    pub fn build(&self, options: &Options) -> Result<AnyCase, Error> {
        (self.build)(options)
    }
}

/// A case in two or three dimensions. There will be no other variant.
#[derive(Debug)]
pub enum AnyCase {
    /// In the plane.
    D2(Case<2>),
    /// In space.
    D3(Case<3>),
}

type Measure<const D: usize> = dyn Fn(&Simulation<D>) -> Vec<(&'static str, f64)> + Send;

/// A simulation with an end and a way to judge it.
pub struct Case<const D: usize> {
    /// The simulation.
    pub simulation: Simulation<D>,
    /// The time at which it ends.
    pub end: f64,
    measure: Box<Measure<D>>,
}

impl<const D: usize> fmt::Debug for Case<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { simulation, end, .. } = self;
        f.debug_struct("Case")
            .field("simulation", simulation)
            .field("end", end)
            .finish_non_exhaustive()
    }
}

impl<const D: usize> Case<D> {
    /// A case whose figures come from `measure`.
    pub fn new(
        simulation: Simulation<D>,
        end: f64,
        measure: impl Fn(&Simulation<D>) -> Vec<(&'static str, f64)> + Send + 'static,
    ) -> Self {
        Self { simulation, end, measure: Box::new(measure) }
    }

    /// The named errors at the current time. Those against a final shape are left out until the end.
    pub fn measure(&self) -> Vec<(&'static str, f64)> {
        (self.measure)(&self.simulation)
    }
}
