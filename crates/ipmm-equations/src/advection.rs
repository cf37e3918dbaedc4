//! [`Advection`] by a velocity that is evaluated in batches.

use ipmm_fv::{Advection, Carried, Equation, Face, InterfaceLaw, Jump, Phase};
use ipmm_geometry::VelocityField;

pub(crate) struct FieldAdvection<const D: usize>(pub(crate) Box<dyn VelocityField<D>>);

impl<const D: usize> FieldAdvection<D> {
    fn by_points(&self) -> impl Equation<D, State = f64> {
        Advection::new(|position: [f64; D], time| self.0.at(position, time))
    }
}

impl<const D: usize> Equation<D> for FieldAdvection<D> {
    type State = f64;

    fn flux(&self, u: f64, phase: Phase, face: &Face<D>) -> f64 {
        self.by_points().flux(u, phase, face)
    }

    fn wave_speeds(&self, u: f64, phase: Phase, face: &Face<D>) -> [f64; 2] {
        self.by_points().wave_speeds(u, phase, face)
    }

    fn numerical_flux(&self, left: f64, right: f64, phase: Phase, face: &Face<D>) -> f64 {
        self.by_points().numerical_flux(left, right, phase, face)
    }

    fn steady_velocity(&self, position: [f64; D]) -> Option<[f64; D]> {
        self.0.is_steady().then(|| self.0.at(position, 0.0))
    }

    fn transport_velocities(
        &self,
        positions: &[[f64; D]],
        time: f64,
        velocities: &mut [[f64; D]],
    ) -> bool {
        self.0.at_many(positions, time, velocities);
        true
    }
}

impl<const D: usize> InterfaceLaw<FieldAdvection<D>, D> for Carried {
    fn velocity(&self, equation: &FieldAdvection<D>, jump: &Jump<f64, D>) -> [f64; D] {
        equation.0.at(jump.face.position, jump.face.time)
    }

    fn fluxes(&self, _: &FieldAdvection<D>, _: &Jump<f64, D>) -> [f64; 2] {
        [0.0; 2]
    }

    fn has_fluxes(&self) -> bool {
        false
    }

    fn known_velocity(
        &self,
        equation: &FieldAdvection<D>,
        position: [f64; D],
        time: f64,
    ) -> Option<[f64; D]> {
        Some(equation.0.at(position, time))
    }
}
