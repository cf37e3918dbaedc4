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
/// It is kept sharp even where the entropy condition would have it spread.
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

impl<E: Equation<D, State = f64>, const D: usize> InterfaceLaw<E, D> for Shock {
    fn velocity(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; D] {
        jump.face.normal.times(Self::speed(equation, jump))
    }

    fn fluxes(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; 2] {
        let facet_lags = Self::speed(equation, jump) > jump.face.speed;
        let (state, phase) = if facet_lags {
            (jump.inner, jump.inner_phase)
        } else {
            (jump.outer, jump.outer_phase)
        };
        [moving_flux(equation, state, phase, &jump.face); 2]
    }
}
