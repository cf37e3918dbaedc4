//! Shocks that obey a kinetic relation in place of Oleinik's condition.

use ipmm_geometry::{Direction, Vector, dot};

use super::simple::partial_shocks;
use super::{InterfaceLaw, Jump, Shock};
use crate::equation::moving_flux;
use crate::{Equation, Face, State};

/// A nonclassical shock of a scalar law, as small dispersion makes it (LeFloch, 2002).
///
/// The kinetic function gives the state ahead of the shock from the inner state behind it. Other waves lead
/// from there to the outer state. Where they would be slower than the shock, or the inner state's
/// characteristics do not run into it, the interface is a classical [`Shock`].
#[derive(Clone, Copy, Debug)]
pub struct Nonclassical<K>(K);

impl<K: Fn(f64) -> f64> Nonclassical<K> {
    /// With the state ahead as a function of the inner one.
    pub fn new(kinetic: K) -> Self {
        Self(kinetic)
    }

    /// Of the nonclassical shock, if there is one. It is the same for every normal, so a front keeps its shape.
    fn shock_velocity<E: Equation<D, State = f64>, const D: usize>(
        &self,
        equation: &E,
        jump: &Jump<f64, D>,
    ) -> Option<[f64; D]> {
        let (Jump { face, inner, outer, inner_phase: phase, .. }, ahead) =
            (*jump, self.0(jump.inner));
        let velocity: [f64; D] = State::from_fn(|axis| {
            let face = Face { normal: Vector::<D>::along(axis).into(), ..face };
            (equation.flux(inner, phase, &face) - equation.flux(ahead, phase, &face))
                / (inner - ahead)
        });
        let speed = dot(velocity, face.normal);
        let is_possible = (ahead - inner) * (outer - inner) > 0.0
            && equation.wave_speeds(inner, phase, &face)[0] > speed
            && partial_shocks(equation, [ahead, outer], phase, &face).all(|other| other >= speed);
        is_possible.then_some(velocity)
    }
}

impl<K: Fn(f64) -> f64 + Send + Sync, E: Equation<D, State = f64>, const D: usize>
    InterfaceLaw<E, D> for Nonclassical<K>
{
    fn is_permeable(&self) -> bool {
        true
    }

    fn has_solution(&self, _: &E, jump: &Jump<f64, D>) -> bool {
        self.0(jump.inner).is_finite()
    }

    fn velocity(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; D] {
        match self.has_solution(equation, jump) {
            true => self
                .shock_velocity(equation, jump)
                .unwrap_or_else(|| Shock.velocity(equation, jump)),
            false => [f64::NAN; D],
        }
    }

    fn fluxes(&self, equation: &E, jump: &Jump<f64, D>) -> [f64; 2] {
        match self.shock_velocity(equation, jump) {
            Some(_) => [moving_flux(equation, jump.inner, jump.inner_phase, &jump.face); 2],
            None => Shock.fluxes(equation, jump),
        }
    }
}
