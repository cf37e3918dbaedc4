//! Van der Waals's equation of state.

use super::EquationOfState;
use crate::Error;
use crate::error::require;

/// In units of the critical point: `p = 8 T ρ / (3 - ρ) - 3 ρ²`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VanDerWaals {
    temperature: f64,
    spinodal: [f64; 2],
}

impl VanDerWaals {
    /// At a temperature between 0 and 1. The solver checks that range.
    pub fn new(temperature: f64) -> Self {
        // The roots of ρ (3 - ρ)² = 4 T, by Viète's formula.
        let third = libm::acos(2.0 * temperature - 1.0) / 3.0;
        let root = |turns: f64| 2.0 + 2.0 * libm::cos(third + turns * std::f64::consts::TAU / 3.0);
        Self { temperature, spinodal: [root(1.0), root(2.0)] }
    }
}

impl EquationOfState for VanDerWaals {
    #[inline(always)]
    fn pressure(&self, density: f64) -> f64 {
        8.0 * self.temperature * density / (3.0 - density) - 3.0 * density * density
    }

    #[inline(always)]
    fn sound_speed_squared(&self, density: f64) -> f64 {
        24.0 * self.temperature / ((3.0 - density) * (3.0 - density)) - 6.0 * density
    }

    fn gibbs_energy(&self, density: f64) -> f64 {
        let room = 3.0 - density;
        8.0 * self.temperature * (libm::log(density / room) / 3.0 + 1.0 / room) - 6.0 * density
    }

    #[inline(always)]
    fn branches(&self) -> [[f64; 2]; 2] {
        [[self.spinodal[1], 3.0], [0.0, self.spinodal[0]]]
    }

    fn check(&self) -> Result<(), Error> {
        require(
            "the temperature",
            self.temperature,
            self.temperature > 0.0 && self.temperature < 1.0,
            "above 0 and below the critical one, which is 1",
        )
    }
}
