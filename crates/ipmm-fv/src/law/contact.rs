//! The exact two-material Riemann solver, with surface tension and mass transfer.

use std::f64::consts::{FRAC_PI_2, PI};

use ipmm_geometry::dot;

use super::{InterfaceLaw, Jump};
use crate::equation::Primitive;
use crate::error::require;
use crate::state::Arithmetic;
use crate::{Error, Euler, Fluid};

/// Newton's method on a concave function converges from below; this many steps are never needed
/// except on the way into a vacuum.
const NEWTON_STEPS: usize = 60;
/// Convergence is quadratic, so after a relative change this small the error is rounding.
const CONVERGED: f64 = 1e-9;

/// The interface between two materials of [`Euler`], from the exact solution of their Riemann
/// problem. The fluids slip along it freely.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contact {
    surface_tension: f64,
    mass_flux: f64,
    contact_angle: Option<f64>,
}

/// One side of the interface, once the waves have left.
struct Star<const D: usize> {
    ahead: Primitive<D>,
    pressure: f64,
    /// Along the normal.
    speed: f64,
}

impl Contact {
    /// A contact without surface tension or mass transfer.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has surface tension hold this angle at the boundary instead of a right one: through the inner
    /// phase, in radians.
    #[must_use]
    pub fn with_contact_angle(self, angle: f64) -> Self {
        Self { contact_angle: Some(angle), ..self }
    }

    /// Makes the pressure inside exceed that outside by `surface_tension` times the curvature.
    #[must_use]
    pub fn with_surface_tension(self, surface_tension: f64) -> Self {
        Self { surface_tension, ..self }
    }

    /// Moves this mass per area and time from the inner phase to the outer, or back if negative.
    /// It takes its momentum and its energy along.
    #[must_use]
    pub fn with_mass_flux(self, mass_flux: f64) -> Self {
        Self { mass_flux, ..self }
    }

    fn solve<const D: usize>(&self, euler: &Euler, jump: &Jump<Fluid<D>, D>) -> [Star<D>; 2] {
        let (gas_in, gas_out) =
            (euler.material(jump.inner_phase), euler.material(jump.outer_phase));
        let (inner, outer) = (gas_in.primitive(jump.inner), gas_out.primitive(jump.outer));
        let [speed_in, speed_out] = [inner, outer].map(|side| dot(side.velocity, jump.face.normal));
        // The jump conditions: mass gives the step in speed, momentum the excess pressure inside.
        let expansion = self.mass_flux * (1.0 / outer.density - 1.0 / inner.density);
        let excess = self.surface_tension * jump.curvature + self.mass_flux * expansion;
        let parting = speed_out - speed_in - expansion;

        let [z_in, z_out] = [inner, outer].map(|side| side.density * side.sound_speed);
        let acoustic = (z_out * (inner.pressure - excess) + z_in * outer.pressure
            - z_in * z_out * parting)
            / (z_in + z_out);
        let vacuum = (-gas_out.stiffness).max(-gas_in.stiffness - excess);
        let scale = outer.pressure + gas_out.stiffness;
        let mut pressure = if acoustic > vacuum { acoustic } else { vacuum + scale };
        let waves = |p: f64| (gas_in.wave(&inner, p + excess), gas_out.wave(&outer, p));
        for _ in 0..NEWTON_STEPS {
            let (wave_in, wave_out) = waves(pressure);
            let newton = pressure - (wave_in.0 + wave_out.0 + parting) / (wave_in.1 + wave_out.1);
            let next = newton.max(vacuum + 0.1 * (pressure - vacuum));
            let change = (next - pressure).abs();
            pressure = next;
            if change <= CONVERGED * (pressure - vacuum).max(CONVERGED * scale) {
                break;
            }
        }
        // The stiffer side knows the speed best. In a vacuum the two differ, and this is their mean.
        let (wave_in, wave_out) = waves(pressure);
        let (by_inner, by_outer) = (speed_in - wave_in.0, speed_out + wave_out.0 - expansion);
        let speed = by_inner + (by_outer - by_inner) * z_out / (z_in + z_out);
        [
            Star { ahead: inner, pressure: pressure + excess, speed },
            Star { ahead: outer, pressure, speed: speed + expansion },
        ]
    }
}

impl<const D: usize> InterfaceLaw<Euler, D> for Contact {
    fn contact_angle(&self) -> f64 {
        self.contact_angle.unwrap_or(FRAC_PI_2)
    }

    fn is_permeable(&self) -> bool {
        self.mass_flux != 0.0
    }

    fn velocity(&self, euler: &Euler, jump: &Jump<Fluid<D>, D>) -> [f64; D] {
        let [inner, _] = self.solve(euler, jump);
        let speed = inner.speed - self.mass_flux / inner.ahead.density;
        let along = jump.inner.plus(jump.outer).velocity();
        along.plus_times(jump.face.normal, speed - dot(along, jump.face.normal))
    }

    fn fluxes(&self, euler: &Euler, jump: &Jump<Fluid<D>, D>) -> [Fluid<D>; 2] {
        let [inner, outer] = self.solve(euler, jump);
        let (normal, speed) = (jump.face.normal, jump.face.speed);
        let from_inner = self.mass_flux >= 0.0;
        let (donor, phase) =
            if from_inner { (inner, jump.inner_phase) } else { (outer, jump.outer_phase) };
        let Primitive { density, velocity, .. } = donor.ahead;
        let velocity = velocity.plus_times(normal, donor.speed - dot(velocity, normal));
        let leaving = euler.material(phase).state(density, velocity, donor.pressure);
        let through = self.mass_flux / density;
        let flux = Fluid::pressure_flux(donor.pressure, normal, speed + through)
            .plus_times(leaving, through);
        let tension = Fluid::pressure_flux(self.surface_tension * jump.curvature, normal, speed);
        if from_inner { [flux, flux.minus(tension)] } else { [flux.plus(tension), flux] }
    }

    /// On the scale of one step, tension moves the interface by its curvature over the two
    /// impedances. That is a diffusion, with the explicit limit of one.
    fn stable_step(&self, euler: &Euler, jump: &Jump<Fluid<D>, D>, width: f64) -> f64 {
        let impedance = |state: Fluid<D>, phase| {
            state.density * euler.material(phase).primitive(state).sound_speed
        };
        let both =
            impedance(jump.inner, jump.inner_phase) + impedance(jump.outer, jump.outer_phase);
        both * width * width / (2.0 * (D - 1) as f64 * self.surface_tension.abs())
    }

    /// While a strong jump in pressure resolves, long steps merge cells unevenly along the interface,
    /// and the vorticity that this leaves wrinkles it for good.
    fn accurate_step(&self, euler: &Euler, jump: &Jump<Fluid<D>, D>, width: f64) -> f64 {
        /// The Mach number that a weak jump drives.
        const WEAK: f64 = 0.05;
        /// In widths, how far the speed beyond that may go in a step.
        const TRAVEL: f64 = 0.03;
        let (inner, outer) = (
            euler.material(jump.inner_phase).primitive(jump.inner),
            euler.material(jump.outer_phase).primitive(jump.outer),
        );
        let excess = inner.pressure - outer.pressure - self.surface_tension * jump.curvature;
        let speed =
            excess.abs() / (inner.density * inner.sound_speed + outer.density * outer.sound_speed);
        TRAVEL * width / (speed - WEAK * inner.sound_speed.max(outer.sound_speed)).max(0.0)
    }

    fn check(&self) -> Result<(), Error> {
        let angle = self.contact_angle.unwrap_or(FRAC_PI_2);
        require("the contact angle", angle, angle > 0.0 && angle < PI, "above 0 and below π")?;
        require(
            "the surface tension",
            self.surface_tension,
            self.surface_tension >= 0.0,
            "at least 0",
        )?;
        require("the mass flux", self.mass_flux, true, "finite")
    }
}
