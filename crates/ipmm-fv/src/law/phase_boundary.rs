//! The exact Riemann solver between a liquid and its vapour.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::sync::Arc;

use ipmm_geometry::{Matrix, Vector, dot, solve};

use super::wave_curve::{last_mass_flux, wave};
use super::{InterfaceLaw, Jump};
use crate::error::require;
use crate::state::Arithmetic;
use crate::{EquationOfState, Error, Isothermal, IsothermalFluid};

/// From a start that converges at all, Newton's method takes fewer.
const NEWTON_STEPS: usize = 40;
/// Convergence is quadratic, so after a relative change this small the error is rounding.
const CONVERGED: f64 = 1e-9;
/// A step goes at most this share of the way to the end of a branch.
const DAMPING: f64 = 0.6;
/// If the given states are too far from the solution, the search starts at these shares of each branch.
const STARTS: [f64; 5] = [0.25, 0.05, 0.5, 0.75, 0.005];

/// The boundary between the liquid and the vapour of an [`Isothermal`] fluid, with surface tension and a
/// kinetic relation (Merkle and Rohde, 2007). Either may be the inner phase.
///
/// With the normal from liquid to vapour, `[a]` for the vapour's `a` less the liquid's, and the mass flux `j`:
/// `[j] = 0`, `j [u·n] + [p] = -σ κ`, `[u·t] = 0` and `[g + j² / (2 ρ²)] = -force(j)`.
#[derive(Clone)]
pub struct PhaseBoundary {
    force: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
    surface_tension: f64,
    contact_angle: f64,
}

/// The solution at a [`PhaseBoundary`], along the normal from liquid to vapour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PhaseStates {
    /// Of the liquid and of the vapour.
    pub densities: [f64; 2],
    /// Their speeds.
    pub speeds: [f64; 2],
    /// That of the boundary.
    pub speed: f64,
    /// Positive in evaporation.
    pub mass_flux: f64,
}

/// The states that meet, liquid first, along that normal.
#[derive(Clone, Copy)]
struct Meeting {
    densities: [f64; 2],
    speeds: [f64; 2],
    /// The surface tension times the curvature.
    excess: f64,
    /// If the boundary's speed is given, it stands in for the kinetic relation.
    speed: Option<f64>,
}

impl fmt::Debug for PhaseBoundary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PhaseBoundary")
            .field("surface_tension", &self.surface_tension)
            .finish_non_exhaustive()
    }
}

impl PhaseBoundary {
    /// With `force(j) = kinetic_coefficient j`, which must not be negative.
    pub fn new(kinetic_coefficient: f64) -> Self {
        Self::with_kinetic_relation(move |mass_flux| kinetic_coefficient * mass_flux)
    }

    /// With any force that grows with the mass flux and has its sign. The entropy then grows by `j force(j)`.
    pub fn with_kinetic_relation(force: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { force: Arc::new(force), surface_tension: 0.0, contact_angle: FRAC_PI_2 }
    }

    /// Makes the pressure in a drop exceed that of its vapour by `surface_tension` times the curvature.
    #[must_use]
    pub fn with_surface_tension(self, surface_tension: f64) -> Self {
        Self { surface_tension, ..self }
    }

    /// Has surface tension hold this angle at the domain's boundary: through the inner phase, in radians.
    #[must_use]
    pub fn with_contact_angle(self, contact_angle: f64) -> Self {
        Self { contact_angle, ..self }
    }

    /// The states at the boundary once the other waves have left, from the densities and speeds of the liquid
    /// and the vapour and a drop's curvature. `None` if there are none that are subsonic and outside the spinodal region.
    pub fn solve(
        &self,
        material: &impl EquationOfState,
        densities: [f64; 2],
        speeds: [f64; 2],
        curvature: f64,
    ) -> Option<PhaseStates> {
        self.resolve(
            material,
            Meeting { densities, speeds, excess: self.surface_tension * curvature, speed: None },
        )
    }

    fn resolve(&self, material: &impl EquationOfState, meeting: Meeting) -> Option<PhaseStates> {
        let branches = material.branches();
        if !(0..2)
            .all(|k| branches[k][0] < meeting.densities[k] && meeting.densities[k] < branches[k][1])
        {
            return None;
        }
        let at = |k: usize, share: f64| branches[k][0] + share * (branches[k][1] - branches[k][0]);
        let others =
            STARTS.iter().flat_map(|&liquid| STARTS.map(|vapour| [at(0, liquid), at(1, vapour)]));
        [meeting.densities]
            .into_iter()
            .chain(others)
            .find_map(|start| self.iterate(material, meeting, start))
    }

    fn iterate(
        &self,
        material: &impl EquationOfState,
        meeting: Meeting,
        mut densities: [f64; 2],
    ) -> Option<PhaseStates> {
        let (branches, mut change) = (material.branches(), f64::INFINITY);
        for _ in 0..NEWTON_STEPS {
            let (states, residuals, jacobian) = self.conditions(material, meeting, densities);
            if change <= CONVERGED {
                let j = states.mass_flux;
                let is_behind_waves = |k: usize| {
                    let towards = if k == 0 { j } else { -j };
                    j * j < densities[k].powi(2) * material.sound_speed_squared(densities[k])
                        && towards < last_mass_flux(material, meeting.densities[k], densities[k])
                };
                return Some(states).filter(|_| {
                    (0..2).all(is_behind_waves)
                        && (meeting.speed.is_some() || j * (self.force)(j) >= 0.0)
                });
            }
            let step = <[f64; 2]>::from(-solve(jacobian, residuals)?);
            if !step.all_finite() {
                return None;
            }
            let room = |k: usize| {
                DAMPING * (branches[k][usize::from(step[k] > 0.0)] - densities[k]).abs()
                    / step[k].abs()
            };
            change = (step[0] / densities[0]).abs().max((step[1] / densities[1]).abs());
            densities = densities.plus_times(step, room(0).min(room(1)).min(1.0));
        }
        None
    }

    /// The states with these densities that keep the mass, how far they are from the other two conditions, and
    /// the derivatives of that.
    fn conditions(
        &self,
        material: &impl EquationOfState,
        meeting: Meeting,
        densities: [f64; 2],
    ) -> (PhaseStates, Vector<2>, Matrix<2>) {
        let waves = [0, 1].map(|k| wave(material, meeting.densities[k], densities[k]));
        let speeds = [meeting.speeds[0] - waves[0][0], meeting.speeds[1] + waves[1][0]];
        let across =
            |quantity: &dyn Fn(f64) -> f64| quantity(densities[1]) - quantity(densities[0]);
        let (volume, squares) =
            (across(&|density| 1.0 / density), across(&|density| 0.5 / (density * density)));
        let j = (speeds[1] - speeds[0]) / volume;
        let states =
            PhaseStates { densities, speeds, speed: speeds[0] - j / densities[0], mass_flux: j };

        let signs = Vector::from([-1.0, 1.0]);
        let by_each = |quantity: &dyn Fn(f64) -> f64| {
            Vector::from_fn(|k, _| signs[k] * quantity(densities[k]))
        };
        let of_volume = by_each(&|density| -1.0 / (density * density));
        let of_j = (Vector::from([waves[0][1], waves[1][1]]) - of_volume * j) / volume;
        let momentum =
            j * j * volume + across(&|density| material.pressure(density)) + meeting.excess;
        let of_momentum = of_j * (2.0 * j * volume)
            + of_volume * (j * j)
            + by_each(&|density| material.sound_speed_squared(density));
        let (second, of_second) = match meeting.speed {
            Some(speed) => (
                states.speed - speed,
                Vector::from([j / densities[0].powi(2) - waves[0][1], 0.0]) - of_j / densities[0],
            ),
            None => (
                across(&|density| material.gibbs_energy(density))
                    + j * j * squares
                    + (self.force)(j),
                by_each(&|density| {
                    (material.sound_speed_squared(density) - (j / density).powi(2)) / density
                }) + of_j
                    * (2.0 * j * squares
                        + self.resistance(
                            j,
                            densities[1] * material.sound_speed_squared(densities[1]).sqrt(),
                        )),
            ),
        };
        (
            states,
            Vector::from([momentum, second]),
            Matrix::from_rows(&[of_momentum.transpose(), of_second.transpose()]),
        )
    }

    /// The derivative of the force, from a difference that is small against the sonic mass flux.
    fn resistance(&self, mass_flux: f64, sonic: f64) -> f64 {
        let nudge = 1e-6 * sonic.max(mass_flux.abs());
        ((self.force)(mass_flux + nudge) - (self.force)(mass_flux - nudge)) / (2.0 * nudge)
    }

    /// With the two states in that order, and 1 or -1 for the normal from liquid to vapour.
    fn meeting<const D: usize>(
        &self,
        jump: &Jump<IsothermalFluid<D>, D>,
    ) -> (Meeting, [IsothermalFluid<D>; 2], f64) {
        let (states, sign) = match jump.inner.density > jump.outer.density {
            true => ([jump.inner, jump.outer], 1.0),
            false => ([jump.outer, jump.inner], -1.0),
        };
        let speeds = states.map(|state| sign * dot(state.velocity(), jump.face.normal));
        let excess = sign * self.surface_tension * jump.curvature;
        (
            Meeting { densities: states.map(|state| state.density), speeds, excess, speed: None },
            states,
            sign,
        )
    }
}

impl<M: EquationOfState, const D: usize> InterfaceLaw<Isothermal<M>, D> for PhaseBoundary {
    fn is_permeable(&self) -> bool {
        true
    }

    fn contact_angle(&self) -> f64 {
        self.contact_angle
    }

    fn has_solution(&self, fluid: &Isothermal<M>, jump: &Jump<IsothermalFluid<D>, D>) -> bool {
        self.resolve(fluid.material(), self.meeting(jump).0).is_some()
    }

    fn velocity(&self, fluid: &Isothermal<M>, jump: &Jump<IsothermalFluid<D>, D>) -> [f64; D] {
        let (meeting, _, sign) = self.meeting(jump);
        let speed =
            self.resolve(fluid.material(), meeting).map_or(f64::NAN, |states| sign * states.speed);
        let along = jump.inner.plus(jump.outer).velocity();
        along.plus_times(jump.face.normal, speed - dot(along, jump.face.normal))
    }

    /// The facet moves at about the speed that it has asked for. The states that keep mass and momentum at its
    /// true speed leave the difference to the kinetic relation, where it makes no pressure.
    fn fluxes(
        &self,
        fluid: &Isothermal<M>,
        jump: &Jump<IsothermalFluid<D>, D>,
    ) -> [IsothermalFluid<D>; 2] {
        let (meeting, given, sign) = self.meeting(jump);
        let Some(states) = self
            .resolve(fluid.material(), Meeting { speed: Some(sign * jump.face.speed), ..meeting })
        else {
            return [IsothermalFluid::new(f64::NAN, [f64::NAN; D]); 2];
        };
        let (normal, inner) = (jump.face.normal, usize::from(sign < 0.0));
        let donor = given[usize::from(states.mass_flux < 0.0)].velocity();
        let (velocity, mass) = (
            donor.plus_times(normal, sign * states.speeds[inner] - dot(donor, normal)),
            sign * states.mass_flux,
        );
        let momentum = velocity
            .times(mass)
            .plus_times(normal, fluid.material().pressure(states.densities[inner]));
        let beyond = momentum.plus_times(normal, -self.surface_tension * jump.curvature);
        [momentum, beyond].map(|momentum| IsothermalFluid { density: mass, momentum })
    }

    /// Tension moves the boundary by its curvature, through sound and through the phase change. That is a
    /// diffusion, with the explicit limit of one.
    fn stable_step(
        &self,
        fluid: &Isothermal<M>,
        jump: &Jump<IsothermalFluid<D>, D>,
        width: f64,
    ) -> f64 {
        let densities @ [liquid, vapour] = self.meeting(jump).0.densities;
        let impedances =
            densities.map(|density| density * fluid.material().sound_speed_squared(density).sqrt());
        let resistance = self.resistance(0.0, impedances[1])
            + impedances[1] / (vapour * vapour) * (1.0 - vapour / liquid).powi(2);
        let mobility = 1.0 / (impedances[0] + impedances[1]) + 1.0 / (liquid * liquid * resistance);
        width * width / (2.0 * (D - 1) as f64 * self.surface_tension * mobility)
    }

    fn check(&self) -> Result<(), Error> {
        require(
            "the contact angle",
            self.contact_angle,
            self.contact_angle > 0.0 && self.contact_angle < PI,
            "above 0 and below π",
        )?;
        require(
            "the surface tension",
            self.surface_tension,
            self.surface_tension >= 0.0,
            "at least 0",
        )?;
        require(
            "the kinetic force at a mass flux of 1",
            (self.force)(1.0),
            (self.force)(1.0) >= 0.0,
            "at least 0",
        )
    }
}
