//! Compressible flow without viscosity.

use ipmm_geometry::{Direction, Vector, dot};

use super::gravity::Gravity;
use super::{Equation, Face, LEVEL, Primitive, StiffenedGas};
use crate::error::require;
use crate::state::{Arithmetic, State, choose, greatest, least};
use crate::{Error, Phase};

/// The ratio of the pressures around a cell at which its damping sets in. At twice that it is full.
const STRONG_SHOCK: f64 = 3.0;

/// The conserved variables of [`Euler`], each per volume; see [`StiffenedGas::state`].
///
/// As primitive variables, its components are density, velocity and pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fluid<const D: usize> {
    /// Mass.
    pub density: f64,
    /// Momentum.
    pub momentum: [f64; D],
    /// Internal plus kinetic energy.
    pub energy: f64,
}

impl<const D: usize> Fluid<D> {
    /// Momentum over density.
    #[inline(always)]
    pub fn velocity(&self) -> [f64; D] {
        self.momentum.times(1.0 / self.density)
    }

    /// The flux that a pressure exerts on a face.
    #[inline(always)]
    pub(crate) fn pressure_flux(pressure: f64, normal: [f64; D], speed: f64) -> Self {
        Self { density: 0.0, momentum: normal.times(pressure), energy: pressure * speed }
    }
}

impl<const D: usize> State for Fluid<D> {
    const WIDTH: usize = D + 2;

    #[inline(always)]
    fn from_fn(mut component: impl FnMut(usize) -> f64) -> Self {
        let density = component(0);
        let momentum = State::from_fn(|i| component(i + 1));
        Self { density, momentum, energy: component(D + 1) }
    }

    #[inline(always)]
    fn component(&self, index: usize) -> f64 {
        match index.checked_sub(1) {
            None => self.density,
            Some(axis) => *self.momentum.get(axis).unwrap_or(&self.energy),
        }
    }
}

/// The compressible Euler equations with one material for each phase, and the HLLC flux.
#[derive(Clone, Debug, PartialEq)]
pub struct Euler {
    materials: Vec<StiffenedGas>,
    gravity: Gravity,
}

impl Euler {
    /// The equations with the materials of phase 0, 1 and so on.
    pub fn new(materials: impl IntoIterator<Item = StiffenedGas>) -> Self {
        Self { materials: materials.into_iter().collect(), gravity: Gravity::default() }
    }

    /// With this acceleration. Layers that each have one density stay at rest.
    #[must_use]
    pub fn with_gravity<const D: usize>(self, gravity: [f64; D]) -> Self {
        Self { gravity: Gravity::new(gravity), ..self }
    }

    /// The material of a phase. One without has NaN for its parameters, so no state is admissible.
    #[inline(always)]
    pub fn material(&self, phase: Phase) -> StiffenedGas {
        const NONE: StiffenedGas = StiffenedGas::new(f64::NAN, f64::NAN);
        *self.materials.get(usize::from(phase)).unwrap_or(&NONE)
    }
}

impl<const D: usize> Equation<D> for Euler {
    type State = Fluid<D>;

    #[inline(always)]
    fn flux(&self, state: Fluid<D>, phase: Phase, face: &Face<D>) -> Fluid<D> {
        let speed = dot(state.velocity(), face.normal);
        let pressure = self.material(phase).pressure(state);
        Fluid::pressure_flux(pressure, face.normal, speed).plus_times(state, speed)
    }

    #[inline(always)]
    fn wave_speeds(&self, state: Fluid<D>, phase: Phase, face: &Face<D>) -> [f64; 2] {
        let Primitive { velocity, sound_speed, .. } = self.material(phase).primitive(state);
        let speed = dot(velocity, face.normal);
        [speed - sound_speed, speed + sound_speed]
    }

    /// HLLC (Toro, Spruce and Speares) with Davis's wave speeds, sampled along the face's path.
    #[inline(always)]
    fn numerical_flux(
        &self,
        left: Fluid<D>,
        right: Fluid<D>,
        phase: Phase,
        face: &Face<D>,
    ) -> Fluid<D> {
        let material = self.material(phase);
        let (l, r) = (material.primitive(left), material.primitive(right));
        let (speed_l, speed_r) = (dot(l.velocity, face.normal), dot(r.velocity, face.normal));
        let slowest = least(speed_l - l.sound_speed, speed_r - r.sound_speed);
        let fastest = greatest(speed_l + l.sound_speed, speed_r + r.sound_speed);
        let (mass_l, mass_r) = (l.density * (slowest - speed_l), r.density * (fastest - speed_r));
        let contact =
            speed_l + (r.pressure - l.pressure + mass_r * (speed_l - speed_r)) / (mass_l - mass_r);

        // Choices of numbers in place of branches, so that a loop over facets becomes SIMD code.
        let is_left = contact >= face.speed;
        let (state, pressure) =
            (choose(is_left, left, right), choose(is_left, l.pressure, r.pressure));
        let (speed, wave) = (choose(is_left, speed_l, speed_r), choose(is_left, slowest, fastest));
        let mass = choose(is_left, mass_l, mass_r);
        let is_supersonic = (slowest >= face.speed) | (fastest <= face.speed);
        let push = Fluid::pressure_flux(pressure, face.normal, speed);
        let star_push =
            Fluid::pressure_flux(pressure + mass * (contact - speed), face.normal, contact);
        let inflow = star_push.minus(push).plus_times(state, wave - speed);
        let subsonic = star_push.plus_times(inflow, (contact - face.speed) / (wave - contact));
        choose(is_supersonic, push.plus_times(state, speed - face.speed), subsonic)
    }

    /// The pressure that stops the flow: exact for a rarefaction, and for a shock as well.
    fn wall_flux(&self, state: Fluid<D>, phase: Phase, face: &Face<D>) -> Fluid<D> {
        let StiffenedGas { gamma, stiffness } = self.material(phase);
        let Primitive { density, velocity, pressure, sound_speed } =
            self.material(phase).primitive(state);
        let approach = dot(velocity, face.normal) - face.speed;
        let on_wall = if approach >= 0.0 {
            let lead = 0.25 * (gamma + 1.0) * approach;
            pressure
                + density * approach * (lead + (lead * lead + sound_speed * sound_speed).sqrt())
        } else {
            let sound_ratio = (1.0 + 0.5 * (gamma - 1.0) * approach / sound_speed).max(0.0);
            (pressure + stiffness) * libm::pow(sound_ratio, 2.0 * gamma / (gamma - 1.0)) - stiffness
        };
        Fluid::pressure_flux(on_wall, face.normal, face.speed)
    }

    #[inline(always)]
    fn is_admissible(&self, state: Fluid<D>, phase: Phase) -> bool {
        let material = self.material(phase);
        (state.density > 0.0) & (material.pressure(state) + material.stiffness > 0.0)
    }

    #[inline(always)]
    fn to_primitive(&self, state: Fluid<D>, phase: Phase) -> Fluid<D> {
        Fluid { momentum: state.velocity(), energy: self.material(phase).pressure(state), ..state }
    }

    #[inline(always)]
    fn to_conserved(&self, primitive: Fluid<D>, phase: Phase) -> Fluid<D> {
        let Fluid { density, momentum: velocity, energy: pressure } = primitive;
        self.material(phase).state(density, velocity, pressure)
    }

    /// Slopes in a strong shock make it shed waves as it passes from cell to cell, and HLLC makes it
    /// grow a carbuncle.
    #[inline(always)]
    fn damping(&self, low: Fluid<D>, high: Fluid<D>, phase: Phase) -> f64 {
        let stiffness = self.material(phase).stiffness;
        let (onset, high) = (STRONG_SHOCK * (low.energy + stiffness), high.energy + stiffness);
        if high > onset { least(high / onset - 1.0, 1.0) } else { 0.0 }
    }

    #[inline(always)]
    fn are_level(&self, one: Fluid<D>, other: Fluid<D>) -> bool {
        let (step, scale) = (one.minus(other), one.plus(other).times(0.5 * LEVEL));
        (step.density.abs() <= scale.density)
            & (step.energy.abs() <= scale.energy)
            & (dot(step.momentum, step.momentum) <= scale.density * scale.energy)
    }

    #[inline]
    fn source(&self, state: Fluid<D>, _: Phase, _: [f64; D], _: f64) -> Option<Fluid<D>> {
        let gravity = self.gravity.get()?;
        Some(Fluid {
            density: 0.0,
            momentum: gravity.times(state.density),
            energy: dot(state.momentum, gravity),
        })
    }

    #[inline]
    fn hydrostatic_change(&self, primitive: Fluid<D>, _: Phase, way: [f64; D]) -> Option<Fluid<D>> {
        Some(Fluid { energy: primitive.density * dot(self.gravity.get()?, way), ..Fluid::zero() })
    }

    fn hoop_stress(&self, state: Fluid<D>, phase: Phase) -> Fluid<D> {
        Fluid::pressure_flux(
            self.material(phase).pressure(state),
            Vector::<D>::along(1).into(),
            0.0,
        )
    }

    fn acoustics(&self, state: Fluid<D>, phase: Phase) -> Option<[f64; 2]> {
        let Primitive { pressure, sound_speed, .. } = self.material(phase).primitive(state);
        Some([pressure, sound_speed])
    }

    fn fields(&self) -> Vec<(&'static str, usize)> {
        vec![("density", 1), ("velocity", D), ("pressure", 1)]
    }

    fn totals(&self) -> Vec<(&'static str, usize)> {
        vec![("mass", 1), ("momentum", D), ("energy", 1)]
    }

    fn check(&self, phase: Phase) -> Result<(), Error> {
        let material = self.materials.get(usize::from(phase)).ok_or(Error::UnknownPhase(phase))?;
        self.gravity.check()?;
        require("gamma", material.gamma, material.gamma > 1.0, "above 1")?;
        require("the stiffness", material.stiffness, material.stiffness >= 0.0, "at least 0")
    }
}
