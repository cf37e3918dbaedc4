//! A simulation that has been set up.

use std::fmt;

use ipmm::{Field, Simulation};

use crate::instruments::{Instruments, Look};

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
    instruments: Instruments<D>,
    look: Look<D>,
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
        Self {
            simulation,
            end,
            measure: Box::new(measure),
            instruments: Instruments::default(),
            look: Look::default(),
        }
    }

    pub(crate) fn equipped(self, instruments: Instruments<D>, look: Look<D>) -> Self {
        Self { instruments, look, ..self }
    }

    /// The same case with its figures from `measure`.
    #[must_use]
    pub fn with_measure(
        self,
        measure: impl Fn(&Simulation<D>) -> Vec<(&'static str, f64)> + Send + 'static,
    ) -> Self {
        Self { measure: Box::new(measure), ..self }
    }

    /// What its probes show and what acts on its measured boundaries, under names such as `inlet_pressure`.
    pub fn readings(&self) -> Vec<Field> {
        self.instruments.readings(&self.simulation)
    }

    /// How its pictures show it.
    pub fn look(&self) -> Look<D> {
        self.look
    }

    /// The named errors at the current time. Those against a final shape are left out until the end.
    pub fn measure(&self) -> Vec<(&'static str, f64)> {
        (self.measure)(&self.simulation)
    }
}
