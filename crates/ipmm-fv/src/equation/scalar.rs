//! A scalar law with any flux.

use ipmm_geometry::dot;

use super::{Equation, Face, LEVEL, moving_flux};
use crate::Phase;

/// The step of the central difference, relative to the state. Both its errors are then about 1e-11.
const NUDGE: f64 = 1e-5;

/// `∂u/∂t + div f(u) = 0` for any smooth `f`, convex or not, with Godunov's flux.
#[derive(Clone, Copy, Debug)]
pub struct Scalar<F>(F);

impl<F> Scalar<F> {
    /// The law with the flux `f(u)`.
    pub fn new<const D: usize>(flux: F) -> Self
    where
        F: Fn(f64) -> [f64; D],
    {
        Self(flux)
    }
}

impl<F: Fn(f64) -> [f64; D] + Send + Sync, const D: usize> Equation<D> for Scalar<F> {
    type State = f64;

    #[inline(always)]
    fn flux(&self, u: f64, _: Phase, face: &Face<D>) -> f64 {
        dot(self.0(u), face.normal)
    }

    #[inline(always)]
    fn wave_speeds(&self, u: f64, phase: Phase, face: &Face<D>) -> [f64; 2] {
        let nudge = NUDGE * u.abs().max(NUDGE);
        let [below, above] = [u - nudge, u + nudge].map(|u| self.flux(u, phase, face));
        // A flux may be defined on one side only, as a root is.
        let one_sided = |other: f64, by: f64| (other - self.flux(u, phase, face)) / by;
        [match (below.is_nan(), above.is_nan()) {
            (true, _) => one_sided(above, nudge),
            (_, true) => one_sided(below, -nudge),
            _ => (above - below) / (2.0 * nudge),
        }; 2]
    }

    fn numerical_flux(&self, left: f64, right: f64, phase: Phase, face: &Face<D>) -> f64 {
        if self.are_level(left, right) {
            moving_flux(self, left, phase, face)
        } else {
            godunov_flux(self, [left, right], phase, face)
        }
    }

    fn has_hidden_waves(&self) -> bool {
        true
    }

    #[inline(always)]
    fn are_level(&self, one: f64, other: f64) -> bool {
        (one - other).abs() <= LEVEL * (one + other).abs()
    }
}

/// The flux of the exact Riemann solution through the moving face: its least value between the
/// states if they rise outwards, else its greatest (Osher, 1984).
pub(crate) fn godunov_flux<E: Equation<D, State = f64>, const D: usize>(
    equation: &E,
    [inner, outer]: [f64; 2],
    phase: Phase,
    face: &Face<D>,
) -> f64 {
    /// Finds the extrema of a flux that has a few inflections between the states.
    const INTERVALS: usize = 8;
    /// The flux is level at an extremum, so half the digits of the state give all of its own.
    const BISECTIONS: usize = 26;
    let sign = if inner < outer { 1.0 } else { -1.0 };
    let cost = |u| sign * moving_flux(equation, u, phase, face);
    let runs_outwards = |u| equation.wave_speeds(u, phase, face)[0] >= face.speed;
    let mut least = cost(inner).min(cost(outer));
    let mut previous = (inner, runs_outwards(inner));
    for step in 1..=INTERVALS {
        let state = inner + (outer - inner) * (step as f64 / INTERVALS as f64);
        let next = (state, runs_outwards(state));
        if next.1 && !previous.1 {
            let (mut slower, mut faster) = (previous.0, state);
            for _ in 0..BISECTIONS {
                let middle = slower.midpoint(faster);
                *(if runs_outwards(middle) { &mut faster } else { &mut slower }) = middle;
            }
            least = least.min(cost(faster));
        }
        previous = next;
    }
    sign * least
}
