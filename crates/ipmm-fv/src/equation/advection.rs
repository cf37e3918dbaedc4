use ipmm_geometry::dot;

use super::{Equation, Face};
use crate::Phase;

/// A scalar carried by a given velocity field: `∂u/∂t + div(a u) = 0`.
#[derive(Clone, Copy, Debug)]
pub struct Advection<F> {
    velocity: F,
    is_steady: bool,
}

impl<F> Advection<F> {
    /// Advection by a velocity that depends on position and time.
    pub fn new<const D: usize>(velocity: F) -> Self
    where
        F: Fn([f64; D], f64) -> [f64; D],
    {
        Self { velocity, is_steady: false }
    }

    pub(crate) fn velocity<const D: usize>(&self, position: [f64; D], time: f64) -> [f64; D]
    where
        F: Fn([f64; D], f64) -> [f64; D],
    {
        (self.velocity)(position, time)
    }
}

impl Advection<()> {
    /// Advection by a velocity that depends on position alone, which is several times faster.
    pub fn steady<const D: usize>(
        velocity: impl Fn([f64; D]) -> [f64; D] + Send + Sync,
    ) -> Advection<impl Fn([f64; D], f64) -> [f64; D] + Send + Sync> {
        Advection { velocity: move |position, _| velocity(position), is_steady: true }
    }
}

impl<F: Fn([f64; D], f64) -> [f64; D] + Send + Sync, const D: usize> Equation<D> for Advection<F> {
    type State = f64;

    #[inline]
    fn flux(&self, u: f64, phase: Phase, face: &Face<D>) -> f64 {
        u * self.wave_speeds(u, phase, face)[0]
    }

    #[inline]
    fn wave_speeds(&self, _: f64, _: Phase, face: &Face<D>) -> [f64; 2] {
        [dot(self.velocity(face.position, face.time), face.normal); 2]
    }

    #[inline]
    fn numerical_flux(&self, left: f64, right: f64, phase: Phase, face: &Face<D>) -> f64 {
        let speed = self.wave_speeds(left, phase, face)[0] - face.speed;
        speed * if speed > 0.0 { left } else { right }
    }

    #[inline]
    fn steady_velocity(&self, position: [f64; D]) -> Option<[f64; D]> {
        self.is_steady.then(|| self.velocity(position, 0.0))
    }

    fn transport_velocities(
        &self,
        positions: &[[f64; D]],
        time: f64,
        velocities: &mut [[f64; D]],
    ) -> bool {
        velocities
            .iter_mut()
            .zip(positions)
            .for_each(|(out, &position)| *out = self.velocity(position, time));
        true
    }
}
