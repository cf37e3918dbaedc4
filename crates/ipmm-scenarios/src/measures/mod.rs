//! How far a benchmark's run is from its exact solution.

mod bodies;
mod overlap;
mod rotation;
mod round_trip;
mod shape_error;
mod two_phase;

use ipmm::Simulation;
use ipmm_setup::{Case, CaseFile, Error};

use self::bodies::Body;

type Figures<const D: usize> = Box<dyn Fn(&Simulation<D>) -> Vec<(&'static str, f64)> + Send>;

#[derive(Clone, Copy)]
pub(crate) enum Measure {
    /// The body ends on its initial shape.
    RoundTrip,
    /// So many bodies of tracer turn about the last axis, by a radian in unit time.
    Rotation { bodies: u32 },
    /// A drop swings once.
    Oscillation,
    /// The inner fluid keeps its mass.
    Mass,
}

impl Measure {
    /// The case is at time zero.
    pub(crate) fn attach<const D: usize>(
        self,
        case: Case<D>,
        file: &CaseFile,
    ) -> Result<Case<D>, Error> {
        let (mesh, end) = (case.simulation.mesh(), case.end);
        let figures = match self {
            Self::RoundTrip => round_trip::figures(Body::read(file)?, mesh, end),
            Self::Rotation { bodies } => rotation::figures(Body::read(file)?, bodies, mesh),
            Self::Oscillation => two_phase::oscillation(mesh, end),
            Self::Mass => two_phase::mass(mesh),
        };
        Ok(case.with_measure(figures))
    }
}
