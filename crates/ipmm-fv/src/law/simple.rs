//! Interface laws that need no Riemann solver of their own.

use super::{InterfaceLaw, Jump};
use crate::equation::{godunov_flux, moving_flux};
use crate::state::Arithmetic;
use crate::{Advection, Equation, Face, Phase};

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
        let Jump { face, inner, outer, inner_phase, outer_phase, .. } = *jump;
        if is_faint(inner, outer) {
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

/// The speeds of the shocks from a state to those on the way to another. The fastest leads the Riemann
/// solution if the first is on the outer side, and the slowest ends it if that is on the inner (Oleinik).
pub(super) fn partial_shocks<E: Equation<D, State = f64>, const D: usize>(
    equation: &E,
    [from, to]: [f64; 2],
    phase: Phase,
    face: &Face<D>,
) -> impl Iterator<Item = f64> {
    /// The extreme speed is then off by a part in a few thousand.
    const SAMPLES: u32 = 32;
    let base = equation.flux(from, phase, face);
    let states =
        (1..=SAMPLES).map(move |k| from + (to - from) * (f64::from(k) / f64::from(SAMPLES)));
    let shocks = states
        .filter(move |_| !is_faint(from, to))
        .map(move |state| (equation.flux(state, phase, face) - base) / (state - from));
    shocks.chain([equation.wave_speeds(from, phase, face)[1]])
}

/// Whether the quotient of differences has lost half its digits, so that its limit is better.
fn is_faint(one: f64, other: f64) -> bool {
    (one - other).abs() <= 1e-8 * (one.abs() + other.abs())
}

impl<E: Equation<D, State = f64>, const D: usize> InterfaceLaw<E, D> for Shock {
    fn is_permeable(&self) -> bool {
        true
    }

    fn velocity(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; D] {
        let shock = Self::speed(equation, jump);
        let fan = match equation.has_hidden_waves() {
            true => {
                partial_shocks(equation, [jump.outer, jump.inner], jump.outer_phase, &jump.face)
                    .fold(f64::MIN, f64::max)
            }
            false => equation.wave_speeds(jump.outer, jump.outer_phase, &jump.face)[1],
        };
        jump.face.normal.times(if fan > shock && has_one_flux(equation, jump) {
            fan
        } else {
            shock
        })
    }

    fn fluxes(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; 2] {
        if has_one_flux(equation, jump) {
            return [godunov_flux(equation, [jump.inner, jump.outer], jump.inner_phase, &jump.face);
                2];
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
