use ipmm_geometry::dot;

use super::{Equation, Face, LEVEL, moving_flux};
use crate::error::require;
use crate::{Error, Phase};

/// Burgers' equation along a direction `b`: `∂u/∂t + div(b u²/2) = 0`, with Godunov's flux.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Burgers<const D: usize> {
    direction: [f64; D],
}

impl<const D: usize> Burgers<D> {
    /// The equation along `direction`, which need not have length one.
    pub fn new(direction: [f64; D]) -> Self {
        Self { direction }
    }
}

impl<const D: usize> Equation<D> for Burgers<D> {
    type State = f64;

    #[inline(always)]
    fn flux(&self, u: f64, _: Phase, face: &Face<D>) -> f64 {
        0.5 * u * u * dot(self.direction, face.normal)
    }

    #[inline(always)]
    fn wave_speeds(&self, u: f64, _: Phase, face: &Face<D>) -> [f64; 2] {
        [u * dot(self.direction, face.normal); 2]
    }

    #[inline(always)]
    fn numerical_flux(&self, left: f64, right: f64, phase: Phase, face: &Face<D>) -> f64 {
        let along = dot(self.direction, face.normal);
        let on_face = if left * along < face.speed && face.speed < right * along {
            face.speed / along
        } else if 0.5 * (left + right) * along > face.speed {
            left
        } else {
            right
        };
        moving_flux(self, on_face, phase, face)
    }

    #[inline(always)]
    fn are_level(&self, one: f64, other: f64) -> bool {
        (one - other).abs() <= LEVEL * (one + other).abs()
    }

    fn check(&self, _: Phase) -> Result<(), Error> {
        self.direction.iter().try_for_each(|&x| require("the direction", x, true, "finite"))
    }
}
