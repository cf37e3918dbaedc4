//! Incompressible flow of viscous fluids:
//!
//! ```text
//! ρ (∂u/∂t + u·∇u) = −∇p + div(μ (∇u + ∇uᵀ)) + ρ g,    div u = 0
//! ```
//!
//! The velocity is quadratic and continuous. The pressure is linear, and jumps at the interface (Taylor and Hood's
//! elements, on each phase). The interface moves with the fluid, and the stress jumps by its tension times its curvature.

mod boundary;
mod bulk;
mod energy;
mod loads;
mod openings;
mod physics;
mod schur;
mod tension;
#[cfg(test)]
mod tests;
mod void;
mod volume;
mod walls;
mod wetting;

use std::fmt;

use ipmm_geometry::{Phase, Vector};

pub use self::boundary::FlowBoundary;
use crate::physics::WallFunction;
use crate::space::{Elements, WallPoint};
use crate::{CellPoint, Coefficients, Term};

const VELOCITY: &str = "velocity";
pub(crate) const PRESSURE: &str = "pressure";
/// The volume that all phases but 0 should have. It is zero if that is not known, as while they touch an outflow.
pub(crate) const INNER_VOLUME: &str = "inner_volume";
/// The energy that steps have made and that has been taken out again, in all.
const ENERGY_REMOVED: &str = "energy_removed";

/// A void is solved as a fluid with these shares of the least density and viscosity. Its velocity is then a smooth
/// continuation of the others', which it does not disturb.
const VOID_SHARES: [f64; 2] = [1e-15, 1e-6];

/// A Newtonian fluid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViscousFluid {
    density: f64,
    viscosity: f64,
    is_void: bool,
}

impl ViscousFluid {
    /// The viscosity is the dynamic one. Both must be above zero.
    pub fn new(density: f64, viscosity: f64) -> Self {
        Self { density, viscosity, is_void: false }
    }

    /// No fluid at all, beside which the interface is a free surface. The largest region of void has no pressure, and
    /// any other is a pocket that keeps its volume.
    pub fn void() -> Self {
        Self { density: 0.0, viscosity: 0.0, is_void: true }
    }
}

/// The incompressible Navier-Stokes equations, with a fluid for each phase.
pub struct NavierStokes<const D: usize> {
    fluids: Vec<ViscousFluid>,
    surface_tension: f64,
    contact_angle: f64,
    contact_angles: Option<WallFunction<[f64; 2], D>>,
    entering_phase: Option<WallFunction<Option<Phase>, D>>,
    gravity: Vector<D>,
    boundary: WallFunction<FlowBoundary<D>, D>,
    source: Option<Box<dyn Term<D, D>>>,
    terms: Vec<Box<dyn Term<D, D>>>,
}

impl<const D: usize> fmt::Debug for NavierStokes<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NavierStokes").field("fluids", &self.fluids).finish_non_exhaustive()
    }
}

impl<const D: usize> NavierStokes<D> {
    /// By phase. There are no forces at first, and all walls are without slip.
    pub fn new(fluids: impl IntoIterator<Item = ViscousFluid>) -> Self {
        let mut fluids: Vec<_> = fluids.into_iter().collect();
        let least = |of: fn(&ViscousFluid) -> f64| {
            fluids.iter().filter(|fluid| !fluid.is_void).map(of).fold(f64::NAN, f64::min)
        };
        let stand_in = (
            VOID_SHARES[0] * least(|fluid| fluid.density),
            VOID_SHARES[1] * least(|fluid| fluid.viscosity),
        );
        fluids
            .iter_mut()
            .filter(|fluid| fluid.is_void)
            .for_each(|void| (void.density, void.viscosity) = stand_in);
        Self {
            fluids,
            surface_tension: 0.0,
            contact_angle: std::f64::consts::FRAC_PI_2,
            contact_angles: None,
            entering_phase: None,
            gravity: Vector::zeros(),
            boundary: Box::new(|_| FlowBoundary::NoSlip),
            source: None,
            terms: Vec::new(),
        }
    }

    /// The surface tension of all interfaces.
    #[must_use]
    pub fn with_surface_tension(self, surface_tension: f64) -> Self {
        Self { surface_tension, ..self }
    }

    /// The contact angle, in radians, measured through the higher phase. It is a right angle at first.
    #[must_use]
    pub fn with_contact_angle(self, contact_angle: f64) -> Self {
        Self { contact_angle, ..self }
    }

    /// The receding and the advancing angle at each point of a solid wall, in place of one contact angle. Between the two a
    /// contact line stays where it is.
    #[must_use]
    pub fn with_contact_angles(
        self,
        angles: impl Fn(&WallPoint<D>) -> [f64; 2] + Send + Sync + 'static,
    ) -> Self {
        Self { contact_angles: Some(Box::new(angles)), ..self }
    }

    /// The phase that is meant to enter at each point of the boundary, if any is. What enters is always the phase that is
    /// there, so a step in which that is another fails with [`Error::WrongPhase`](crate::Error::WrongPhase).
    #[must_use]
    pub fn with_entering_phase(
        self,
        phase: impl Fn(&WallPoint<D>) -> Option<Phase> + Send + Sync + 'static,
    ) -> Self {
        Self { entering_phase: Some(Box::new(phase)), ..self }
    }

    /// Gravity, as an acceleration.
    #[must_use]
    pub fn with_gravity(self, gravity: [f64; D]) -> Self {
        Self { gravity: Vector::from(gravity), ..self }
    }

    /// The condition at each point of the wall. The axis of an axisymmetric mesh needs none.
    #[must_use]
    pub fn with_boundary(
        self,
        boundary: impl Fn(&WallPoint<D>) -> FlowBoundary<D> + Send + Sync + 'static,
    ) -> Self {
        Self { boundary: Box::new(boundary), ..self }
    }

    /// A force per volume, from the position, the time and the phase.
    #[must_use]
    pub fn with_source(
        self,
        source: impl Fn([f64; D], f64, Phase) -> [f64; D] + Send + Sync + 'static,
    ) -> Self {
        let term = move |at: &CellPoint<D>| Coefficients {
            source: source(at.position, at.time, at.phase),
            ..Default::default()
        };
        Self { source: Some(Box::new(term)), ..self }
    }

    /// Adds a term to the equation of momentum.
    #[must_use]
    pub fn with_term(mut self, term: impl Term<D, D> + 'static) -> Self {
        self.terms.push(Box::new(term));
        self
    }

    fn density(&self, phase: Phase) -> f64 {
        self.fluids.get(usize::from(phase)).map_or(0.0, |fluid| fluid.density)
    }

    /// The density whose hydrostatic pressure the pressure is reckoned from: that of phase 0, or of a void.
    fn reference_density(&self) -> f64 {
        self.fluids.iter().find(|fluid| fluid.is_void).map_or(self.density(0), |void| void.density)
    }

    /// The largest region of void, whose volume is free.
    fn open_void(&self, elements: &Elements<D>) -> Option<usize> {
        let is_void =
            |&region: &usize| self.fluids[usize::from(elements.region_phases[region])].is_void;
        let mut voids = (0..elements.region_phases.len()).filter(is_void).peekable();
        let volumes = voids.peek().map(|_| elements.region_volumes())?;
        voids.max_by(|&a, &b| volumes[a].total_cmp(&volumes[b]))
    }

    fn fluid(&self, elements: &Elements<D>, cell: usize) -> ViscousFluid {
        self.fluids[usize::from(elements.cells[cell].phase)]
    }
}
