//! Interface laws that need no Riemann solver of their own.

use super::{InterfaceLaw, Jump};
use crate::equation::moving_flux;
use crate::state::Arithmetic;
use crate::{Advection, Equation};

/// The interface of [`Advection`] that goes with the flow. Nothing crosses it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Carried;

impl<F, const D: usize> InterfaceLaw<Advection<F>, D> for Carried
where
    F: Fn([f64; D], f64) -> [f64; D] + Send + Sync,
{
    fn velocity(&self, equation: &Advection<F>, jump: &Jump<f64, D>) -> [f64; D] {
        equation.velocity(jump.face.position, jump.face.time)
    }

    fn fluxes(&self, _: &Advection<F>, _: &Jump<f64, D>) -> [f64; 2] {
        [0.0; 2]
    }

    fn has_fluxes(&self) -> bool {
        false
    }

    fn known_velocity(
        &self,
        equation: &Advection<F>,
        position: [f64; D],
        time: f64,
    ) -> Option<[f64; D]> {
        Some(equation.velocity(position, time))
    }
}

/// An interface that moves at a given velocity and lets the solution pass, as any facet does.
///
/// Both phases must obey the same equation.
#[derive(Clone, Copy, Debug)]
pub struct Transparent<F>(F);

impl<F> Transparent<F> {
    /// The interface that moves at `velocity(position, time)`.
    pub fn new<const D: usize>(velocity: F) -> Self
    where
        F: Fn([f64; D], f64) -> [f64; D],
    {
        Self(velocity)
    }
}

impl<E: Equation<D>, F, const D: usize> InterfaceLaw<E, D> for Transparent<F>
where
    F: Fn([f64; D], f64) -> [f64; D] + Send + Sync,
{
    fn is_permeable(&self) -> bool {
        true
    }

    fn velocity(&self, _: &E, jump: &Jump<E::State, D>) -> [f64; D] {
        self.0(jump.face.position, jump.face.time)
    }

    fn fluxes(&self, equation: &E, jump: &Jump<E::State, D>) -> [E::State; 2] {
        [equation.numerical_flux(jump.inner, jump.outer, jump.inner_phase, &jump.face); 2]
    }

    fn known_velocity(&self, _: &E, position: [f64; D], time: f64) -> Option<[f64; D]> {
        Some(self.0(position, time))
    }
}

/// A discontinuity of a scalar law, moving at the Rankine-Hugoniot speed.
///
/// Where the entropy condition has the jump spread, the interface goes with the fan's outer edge.
/// What crosses it is Godunov's flux, so the solution is the entropy solution however it moves. If
/// the flux differs between the phases, the interface parts two laws, and the jump is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shock;

impl Shock {
    fn speed<E: Equation<D, State = f64>, const D: usize>(
        equation: &E,
        jump: &Jump<f64, D>,
    ) -> f64 {
        /// Below this relative jump the quotient has lost half its digits: take its limit.
        const FAINT: f64 = 1e-8;
        let Jump { face, inner, outer, inner_phase, outer_phase, .. } = *jump;
        if (inner - outer).abs() <= FAINT * (inner.abs() + outer.abs()) {
            return equation.wave_speeds(inner, inner_phase, &face)[0];
        }
        (equation.flux(inner, inner_phase, &face) - equation.flux(outer, outer_phase, &face))
            / (inner - outer)
    }
}

/// Whether both phases give the two states the same flux.
fn has_one_flux<E: Equation<D, State = f64>, const D: usize>(
    equation: &E,
    jump: &Jump<f64, D>,
) -> bool {
    let flux = |u, phase| equation.flux(u, phase, &jump.face);
    [jump.inner, jump.outer]
        .into_iter()
        .all(|u| flux(u, jump.inner_phase) == flux(u, jump.outer_phase))
}

/// The flux of the exact Riemann solution through the moving face: its least value between the
/// states if they rise outwards, else its greatest (Osher, 1984).
fn godunov_flux<E: Equation<D, State = f64>, const D: usize>(
    equation: &E,
    jump: &Jump<f64, D>,
) -> f64 {
    /// Finds the extrema of a flux that has a few inflections between the states.
    const INTERVALS: usize = 8;
    /// The flux is level at an extremum, so half the digits of the state give all of its own.
    const BISECTIONS: usize = 26;
    let Jump { face, inner, outer, inner_phase: phase, .. } = *jump;
    let sign = if inner < outer { 1.0 } else { -1.0 };
    let cost = |u| sign * moving_flux(equation, u, phase, &face);
    let runs_outwards = |u| equation.wave_speeds(u, phase, &face)[0] >= face.speed;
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

impl<E: Equation<D, State = f64>, const D: usize> InterfaceLaw<E, D> for Shock {
    fn is_permeable(&self) -> bool {
        true
    }

    fn velocity(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; D] {
        let shock = Self::speed(equation, jump);
        let fan = equation.wave_speeds(jump.outer, jump.outer_phase, &jump.face)[1];
        jump.face.normal.times(if fan > shock && has_one_flux(equation, jump) {
            fan
        } else {
            shock
        })
    }

    fn fluxes(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; 2] {
        if has_one_flux(equation, jump) {
            return [godunov_flux(equation, jump); 2];
        }
        let facet_lags = Self::speed(equation, jump) > jump.face.speed;
        let (state, phase) = if facet_lags {
            (jump.inner, jump.inner_phase)
        } else {
            (jump.outer, jump.outer_phase)
        };
        [moving_flux(equation, state, phase, &jump.face); 2]
    }
}
