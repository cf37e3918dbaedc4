//! Heat conduction, with a front at which the phases turn into each other (Stefan's problem):
//!
//! ```text
//! c ∂T/∂t = div(k ∇T),    and on the front    T = Tₘ − d κ L / c₀,    (L + (c_melt − c_solid) (T − Tₘ)) V = [k ∂T/∂n]
//! ```
//!
//! The temperature is quadratic. A linear multiplier holds it to the front's, and is the latent heat that is set free there.

mod conservation;
mod physics;
mod stefan;

use std::fmt;

use ipmm_geometry::Phase;

use crate::physics::WallFunction;
use crate::space::WallPoint;
use crate::{CellPoint, Coefficients, Term};

const TEMPERATURE: &str = "temperature";
const LATENT_HEAT: &str = "latent_heat";
/// The least and the greatest temperature that the initial data, the walls and the front have had. Zeros are not known.
pub(crate) const RANGE: &str = "temperature_range";
/// The sizes of the errors of heat that have been made up for, in all steps that had no event.
const HEAT_RESTORED: &str = "heat_restored";

/// A material that conducts heat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conductor {
    conductivity: f64,
    heat_capacity: f64,
}

impl Conductor {
    /// The heat capacity is per volume. Both must be above zero.
    pub fn new(conductivity: f64, heat_capacity: f64) -> Self {
        Self { conductivity, heat_capacity }
    }
}

/// What heat does at the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum HeatBoundary {
    /// None passes.
    Insulated,
    /// The wall has this temperature.
    Temperature(f64),
    /// A plane of symmetry, which is insulated, and which the front meets at a right angle.
    Symmetry,
}

/// The Stefan problem. At each front the higher phase is the solid.
pub struct Heat<const D: usize> {
    conductors: Vec<Conductor>,
    latent_heat: f64,
    melting_temperature: f64,
    capillary_length: Box<dyn Fn([f64; D]) -> f64 + Send + Sync>,
    contact_angle: f64,
    boundary: WallFunction<HeatBoundary, D>,
    source: Option<Box<dyn Term<D, 1>>>,
    terms: Vec<Box<dyn Term<D, 1>>>,
}

impl<const D: usize> fmt::Debug for Heat<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Heat").field("conductors", &self.conductors).finish_non_exhaustive()
    }
}

impl<const D: usize> Heat<D> {
    /// With a material for each phase, and the latent heat per volume. All walls are insulated at first.
    pub fn new(
        conductors: impl IntoIterator<Item = Conductor>,
        latent_heat: f64,
        melting_temperature: f64,
    ) -> Self {
        Self {
            conductors: conductors.into_iter().collect(),
            latent_heat,
            melting_temperature,
            capillary_length: Box::new(|_| 0.0),
            contact_angle: std::f64::consts::FRAC_PI_2,
            boundary: Box::new(|_| HeatBoundary::Insulated),
            source: None,
            terms: Vec::new(),
        }
    }

    /// The Gibbs-Thomson effect: a front is colder by this function of its normal, times its curvature, times
    /// the latent heat over the heat capacity of phase 0.
    #[must_use]
    pub fn with_capillary_length(
        self,
        length: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { capillary_length: Box::new(length), ..self }
    }

    /// The contact angle, in radians, measured through the solid. It is a right angle at first, and acts through the capillary length.
    #[must_use]
    pub fn with_contact_angle(self, contact_angle: f64) -> Self {
        Self { contact_angle, ..self }
    }

    /// The condition at each point of the wall. The axis of an axisymmetric mesh needs none.
    #[must_use]
    pub fn with_boundary(
        self,
        boundary: impl Fn(&WallPoint<D>) -> HeatBoundary + Send + Sync + 'static,
    ) -> Self {
        Self { boundary: Box::new(boundary), ..self }
    }

    /// Heat per volume and time, from the position, the time and the phase.
    #[must_use]
    pub fn with_source(
        self,
        source: impl Fn([f64; D], f64, Phase) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let term = move |at: &CellPoint<D>| Coefficients {
            source: [source(at.position, at.time, at.phase)],
            ..Default::default()
        };
        Self { source: Some(Box::new(term)), ..self }
    }

    /// Adds a term to the equation of heat.
    #[must_use]
    pub fn with_term(mut self, term: impl Term<D, 1> + 'static) -> Self {
        self.terms.push(Box::new(term));
        self
    }

    fn capacity(&self, phase: Phase) -> f64 {
        self.conductors.get(usize::from(phase)).map_or(0.0, |conductor| conductor.heat_capacity)
    }

    fn conductivity(&self, phase: Phase) -> f64 {
        self.conductors.get(usize::from(phase)).map_or(0.0, |conductor| conductor.conductivity)
    }
}
