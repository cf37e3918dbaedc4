//! Interface solvers: how the interface moves, and what crosses it.

mod contact;
mod kinetic;
mod phase_boundary;
mod simple;
mod wave_curve;

pub use contact::Contact;
pub use kinetic::Nonclassical;
pub use phase_boundary::{PhaseBoundary, PhaseStates};
pub use simple::{Carried, Shock, Transparent};

use crate::{Equation, Error, Face, Phase};

/// The two states that meet at a point of an interface facet.
///
/// The inner side is the one with the higher phase number. The normal points away from it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Jump<S, const D: usize> {
    /// The point. Its speed is known only to [`InterfaceLaw::fluxes`], and zero elsewhere.
    pub face: Face<D>,
    /// The conserved variables on the inner side.
    pub inner: S,
    /// The conserved variables on the outer side.
    pub outer: S,
    /// The phase of the inner side.
    pub inner_phase: Phase,
    /// The phase of the outer side.
    pub outer_phase: Phase,
    /// The sum of the principal curvatures: `(D - 1) / r` where the inner side is a ball.
    pub curvature: f64,
}

impl<S, const D: usize> Jump<S, D> {
    /// A flat jump from phase 1 to phase 0, for trying out a law.
    pub fn new(face: Face<D>, inner: S, outer: S) -> Self {
        Self { face, inner, outer, inner_phase: 1, outer_phase: 0, curvature: 0.0 }
    }
}

/// The Riemann solver at the interface.
///
/// Facets share vertices, so not each can move at the speed it asks for. The solver first collects
/// the [`velocity`](Self::velocity) at each corner of each facet, fits the vertices' velocities
/// to them, and then asks for the [`fluxes`](Self::fluxes) through the facets as they do move.
pub trait InterfaceLaw<E: Equation<D>, const D: usize>: Send + Sync {
    /// How the interface should move. The part along the normal is the facet's speed. The rest
    /// only guides vertices along the interface, and may be zero.
    fn velocity(&self, equation: &E, jump: &Jump<E::State, D>) -> [f64; D];

    /// What leaves the inner side and what enters the outer side through the moving facet, per
    /// area and time: `f(u)·n - speed u` of each. They are equal for whatever is conserved.
    fn fluxes(&self, equation: &E, jump: &Jump<E::State, D>) -> [E::State; 2];

    /// Whether the Riemann problem has a solution. It is asked when a [`velocity`](Self::velocity) is NaN, to name the cause.
    fn has_solution(&self, _equation: &E, _jump: &Jump<E::State, D>) -> bool {
        true
    }

    /// False if the [`fluxes`](Self::fluxes) are always zero, so that the solver need not ask.
    fn has_fluxes(&self) -> bool {
        true
    }

    /// Whether one phase turns into the other, as at a shock or in evaporation. Only then may the last
    /// body of a phase vanish, and leave the rest of its content to the phase around it.
    fn is_permeable(&self) -> bool {
        false
    }

    /// The angle at which the interface meets the boundary at rest, through the inner phase and in
    /// radians. A departure from it shows as [curvature](Jump::curvature) there.
    fn contact_angle(&self) -> f64 {
        std::f64::consts::FRAC_PI_2
    }

    /// The longest stable time step on a facet of the given width, if the law has a limit of its
    /// own, as one that depends on curvature does.
    fn stable_step(&self, _equation: &E, _jump: &Jump<E::State, D>, _width: f64) -> f64 {
        f64::INFINITY
    }

    /// No stable API: the longest automatic step at second order, where accuracy asks for less than stability does.
    #[doc(hidden)]
    fn accurate_step(&self, _equation: &E, _jump: &Jump<E::State, D>, _width: f64) -> f64 {
        f64::INFINITY
    }

    /// If [`velocity`](Self::velocity) depends on position and time alone, that velocity; else
    /// `None` everywhere. It is what the fit would give, so the solver skips the fit.
    fn known_velocity(&self, _equation: &E, _position: [f64; D], _time: f64) -> Option<[f64; D]> {
        None
    }

    /// Checks the law's parameters.
    ///
    /// # Errors
    /// [`Error::Parameter`].
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}
