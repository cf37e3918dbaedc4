//! The stiffened-gas equation of state.

use ipmm_geometry::dot;

use super::Fluid;
use crate::state::Arithmetic;

/// A material with `p = (γ - 1) ρ e - γ p∞`: an ideal gas if `p∞ = 0`, a liquid if it is large.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StiffenedGas {
    pub(crate) gamma: f64,
    pub(crate) stiffness: f64,
}

/// A fluid's state as Riemann solvers want it.
#[derive(Clone, Copy)]
pub(crate) struct Primitive<const D: usize> {
    pub(crate) density: f64,
    pub(crate) velocity: [f64; D],
    pub(crate) pressure: f64,
    pub(crate) sound_speed: f64,
}

impl StiffenedGas {
    /// The material with `γ > 1` and `p∞ = stiffness ≥ 0`. The solver checks both ranges.
    pub const fn new(gamma: f64, stiffness: f64) -> Self {
        Self { gamma, stiffness }
    }

    /// An ideal gas with the ratio of specific heats `γ > 1`.
    pub const fn ideal(gamma: f64) -> Self {
        Self::new(gamma, 0.0)
    }

    /// The conserved variables of this material at a density, velocity and pressure.
    #[inline(always)]
    pub fn state<const D: usize>(
        &self,
        density: f64,
        velocity: [f64; D],
        pressure: f64,
    ) -> Fluid<D> {
        let internal = (pressure + self.gamma * self.stiffness) / (self.gamma - 1.0);
        let energy = internal + 0.5 * density * dot(velocity, velocity);
        Fluid { density, momentum: velocity.times(density), energy }
    }

    /// The pressure of a state.
    #[inline(always)]
    pub fn pressure<const D: usize>(&self, state: Fluid<D>) -> f64 {
        let internal = state.energy - 0.5 * dot(state.momentum, state.velocity());
        (self.gamma - 1.0) * internal - self.gamma * self.stiffness
    }

    #[inline(always)]
    pub(crate) fn primitive<const D: usize>(&self, state: Fluid<D>) -> Primitive<D> {
        let pressure = self.pressure(state);
        let sound_speed = (self.gamma * (pressure + self.stiffness) * (1.0 / state.density)).sqrt();
        Primitive { density: state.density, velocity: state.velocity(), pressure, sound_speed }
    }

    /// By how much the wave that takes `ahead` to `pressure` slows the flow towards it, and the
    /// derivative of that by the pressure: Toro's `f_K`, with pressures shifted by the stiffness.
    pub(crate) fn wave<const D: usize>(&self, ahead: &Primitive<D>, pressure: f64) -> (f64, f64) {
        let gamma = self.gamma;
        let (before, after) = (ahead.pressure + self.stiffness, pressure + self.stiffness);
        if after >= before {
            let shifted = after + before * (gamma - 1.0) / (gamma + 1.0);
            let per_mass_flux = (2.0 / ((gamma + 1.0) * ahead.density * shifted)).sqrt();
            let rise = pressure - ahead.pressure;
            (rise * per_mass_flux, per_mass_flux * (1.0 - 0.5 * rise / shifted))
        } else {
            let ratio = after / before;
            let sound_change = libm::expm1(libm::log(ratio) * (gamma - 1.0) / (2.0 * gamma));
            let slope = (1.0 + sound_change) / (ratio * ahead.density * ahead.sound_speed);
            (2.0 * ahead.sound_speed / (gamma - 1.0) * sound_change, slope)
        }
    }
}
