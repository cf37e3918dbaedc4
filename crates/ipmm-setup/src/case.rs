//! A simulation that has been set up.

use std::fmt;

use ipmm::Simulation;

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
