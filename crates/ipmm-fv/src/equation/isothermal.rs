//! A fluid at one temperature, which may be liquid or vapour.

use ipmm_geometry::{Brief, Direction, Vector, dot};

use super::gravity::Gravity;
use super::{Equation, Face, LEVEL};
use crate::state::{Arithmetic, State, choose, greatest, least};
use crate::{Error, Phase};

/// How the pressure of an [`Isothermal`] fluid depends on its density.
///
/// As a function of the specific volume it may have one inflection on each branch.
pub trait EquationOfState: Send + Sync {
    /// The pressure.
    fn pressure(&self, density: f64) -> f64;

    /// Its derivative, which is positive on both branches.
    fn sound_speed_squared(&self, density: f64) -> f64;

    /// Per mass: `dg = dp / ρ`, with one constant for both branches.
    fn gibbs_energy(&self, density: f64) -> f64;

    /// The finite, open ranges of the liquid's and of the vapour's densities. The spinodal region is between them.
    fn branches(&self) -> [[f64; 2]; 2];

    /// Checks the parameters.
    ///
    /// # Errors
    /// [`Error::Parameter`].
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// The conserved variables of [`Isothermal`], each per volume. As primitive ones, they are density and velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IsothermalFluid<const D: usize> {
    /// Mass.
    pub density: f64,
    /// Momentum.
    pub momentum: [f64; D],
}

impl<const D: usize> IsothermalFluid<D> {
    /// The state with this density and velocity.
    #[inline(always)]
    pub fn new(density: f64, velocity: [f64; D]) -> Self {
        Self { density, momentum: velocity.times(density) }
    }

    /// Momentum over density.
    #[inline(always)]
    pub fn velocity(&self) -> [f64; D] {
        self.momentum.times(1.0 / self.density)
    }
}

impl<const D: usize> State for IsothermalFluid<D> {
    const WIDTH: usize = D + 1;

    #[inline(always)]
    fn from_fn(mut component: impl FnMut(usize) -> f64) -> Self {
        Self { density: component(0), momentum: State::from_fn(|i| component(i + 1)) }
    }

    #[inline(always)]
    fn component(&self, index: usize) -> f64 {
        index.checked_sub(1).map_or(self.density, |axis| self.momentum[axis])
    }
}

/// The isothermal Euler equations. Every phase has the same fluid, and its density tells liquid from
/// vapour. A density in the spinodal region is not admissible.
#[derive(Clone, Debug, PartialEq)]
pub struct Isothermal<M> {
    material: M,
    gravity: Gravity,
}

impl<M: EquationOfState> Isothermal<M> {
    /// The equations of this fluid.
    pub fn new(material: M) -> Self {
        Self { material, gravity: Gravity::default() }
    }

    /// With this acceleration.
    #[must_use]
    pub fn with_gravity<const D: usize>(self, gravity: [f64; D]) -> Self {
        Self { gravity: Gravity::new(gravity), ..self }
    }

    /// The equation of state.
    pub fn material(&self) -> &M {
        &self.material
    }

    #[inline(always)]
    fn sound_speed(&self, density: f64) -> f64 {
        self.material.sound_speed_squared(density).sqrt()
    }
}

impl<M: EquationOfState, const D: usize> Equation<D> for Isothermal<M> {
    type State = IsothermalFluid<D>;

    #[inline(always)]
    fn flux(&self, state: Self::State, _: Phase, face: &Face<D>) -> Self::State {
        let push = IsothermalFluid {
            density: 0.0,
            momentum: face.normal.times(self.material.pressure(state.density)),
        };
        push.plus_times(state, dot(state.velocity(), face.normal))
    }

    #[inline(always)]
    fn wave_speeds(&self, state: Self::State, _: Phase, face: &Face<D>) -> [f64; 2] {
        let (speed, sound_speed) =
            (dot(state.velocity(), face.normal), self.sound_speed(state.density));
        [speed - sound_speed, speed + sound_speed]
    }

    /// HLL along the normal. The mass takes its velocity along the facet with it, so shear is not smeared.
    #[inline(always)]
    fn numerical_flux(
        &self,
        left: Self::State,
        right: Self::State,
        phase: Phase,
        face: &Face<D>,
    ) -> Self::State {
        let (on_left, on_right) =
            (self.wave_speeds(left, phase, face), self.wave_speeds(right, phase, face));
        let slowest = least(least(on_left[0], on_right[0]) - face.speed, 0.0);
        let fastest = greatest(greatest(on_left[1], on_right[1]) - face.speed, 0.0);
        let from_left = self.flux(left, phase, face).plus_times(left, -face.speed - slowest);
        let from_right = self.flux(right, phase, face).plus_times(right, -face.speed - fastest);
        let flux = from_left
            .times(fastest)
            .plus_times(from_right, -slowest)
            .times(1.0 / (fastest - slowest));
        let carried =
            choose(flux.density >= 0.0, left.velocity(), right.velocity()).times(flux.density);
        IsothermalFluid {
            momentum: carried
                .plus_times(face.normal, dot(flux.momentum.minus(carried), face.normal)),
            ..flux
        }
    }

    fn wall_flux(&self, state: Self::State, _: Phase, face: &Face<D>) -> Self::State {
        let approach = dot(state.velocity(), face.normal) - face.speed;
        let rise = state.density * approach * (self.sound_speed(state.density) + approach.max(0.0));
        IsothermalFluid {
            density: 0.0,
            momentum: face.normal.times(self.material.pressure(state.density) + rise),
        }
    }

    #[inline(always)]
    fn is_admissible(&self, IsothermalFluid { density, .. }: Self::State, _: Phase) -> bool {
        let [liquid, vapour] = self.material.branches();
        (vapour[0] < density) & (density < vapour[1])
            | (liquid[0] < density) & (density < liquid[1])
    }

    fn fault(&self, state: Self::State, _: Phase) -> Option<String> {
        let [[high, _], [_, low]] = self.material.branches();
        (low..=high).contains(&state.density).then(|| {
            format!("which is in the spinodal region from {} to {}", Brief(low), Brief(high))
        })
    }

    #[inline(always)]
    fn to_primitive(&self, state: Self::State, _: Phase) -> Self::State {
        IsothermalFluid { momentum: state.velocity(), ..state }
    }

    #[inline(always)]
    fn to_conserved(&self, primitive: Self::State, _: Phase) -> Self::State {
        IsothermalFluid::new(primitive.density, primitive.momentum)
    }

    fn source(&self, state: Self::State, _: Phase, _: [f64; D], _: f64) -> Option<Self::State> {
        Some(IsothermalFluid { density: 0.0, momentum: self.gravity.get()?.times(state.density) })
    }

    fn hydrostatic_change(
        &self,
        IsothermalFluid { density, .. }: Self::State,
        _: Phase,
        way: [f64; D],
    ) -> Option<Self::State> {
        let density =
            density * dot(self.gravity.get()?, way) / self.material.sound_speed_squared(density);
        Some(IsothermalFluid { density, momentum: [0.0; D] })
    }

    fn hoop_stress(&self, state: Self::State, _: Phase) -> Self::State {
        IsothermalFluid {
            density: 0.0,
            momentum: (Vector::<D>::along(1) * self.material.pressure(state.density)).into(),
        }
    }

    fn acoustics(&self, state: Self::State, _: Phase) -> Option<[f64; 2]> {
        Some([self.material.pressure(state.density), self.sound_speed(state.density)])
    }

    #[inline(always)]
    fn are_level(&self, one: Self::State, other: Self::State) -> bool {
        let (step, scale) = (one.minus(other), LEVEL * one.density);
        (step.density.abs() <= scale)
            & (dot(step.momentum, step.momentum)
                <= scale * scale * self.material.sound_speed_squared(one.density))
    }

    fn fields(&self) -> Vec<(&'static str, usize)> {
        vec![("density", 1), ("velocity", D)]
    }

    fn totals(&self) -> Vec<(&'static str, usize)> {
        vec![("mass", 1), ("momentum", D)]
    }

    fn check(&self, _: Phase) -> Result<(), Error> {
        self.material.check().and(self.gravity.check())
    }
}
