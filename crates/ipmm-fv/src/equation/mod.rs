//! Conservation laws `∂u/∂t + div f(u, x, t) = s(u, x, t)`.

mod advection;
mod burgers;
mod euler;
mod gas;
mod gravity;
mod isothermal;
mod scalar;
mod van_der_waals;

pub use advection::Advection;
pub use burgers::Burgers;
pub use euler::{Euler, Fluid};
pub(crate) use gas::Primitive;
pub use gas::StiffenedGas;
pub use isothermal::{EquationOfState, Isothermal, IsothermalFluid};
pub use scalar::Scalar;
pub(crate) use scalar::godunov_flux;
pub use van_der_waals::VanDerWaals;

use crate::state::{Arithmetic, State, choose};
use crate::{Error, Phase};

/// A point of a facet, at which a flux or a speed is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Face<const D: usize> {
    /// Where the point is.
    pub position: [f64; D],
    /// The facet's unit normal, from the left or inner state to the right or outer one.
    pub normal: [f64; D],
    /// How fast the facet moves along its normal.
    pub speed: f64,
    /// The time.
    pub time: f64,
    /// On the boundary, the [tag](crate::CellMesh::boundary_tag) that the mesh gives it. Elsewhere 0.
    pub tag: i32,
}

impl<const D: usize> Face<D> {
    /// A facet at rest at time zero, for trying out a flux.
    pub fn new(position: [f64; D], normal: [f64; D]) -> Self {
        Self { position, normal, speed: 0.0, time: 0.0, tag: 0 }
    }
}

/// The relative difference of states that [are level](Equation::are_level). A uniform flow gathers about
/// this much rounding in a few hundred steps.
const LEVEL: f64 = 64.0 * f64::EPSILON;

/// A system of conservation laws. Only the flux and the wave speeds are required.
///
/// The solver calls these methods in loops over batches of one phase, which the compiler turns into
/// SIMD code if they are `#[inline(always)]` and do nothing but arithmetic and choices.
pub trait Equation<const D: usize>: Send + Sync {
    /// The conserved variables.
    type State: State;

    /// The flux along the face's normal, `f(u)·n`, as if the face were at rest.
    fn flux(&self, state: Self::State, phase: Phase, face: &Face<D>) -> Self::State;

    /// The least and the greatest wave speed along the face's normal, as if it were at rest.
    fn wave_speeds(&self, state: Self::State, phase: Phase, face: &Face<D>) -> [f64; 2];

    /// The flux through the moving face, `f(u)·n - speed u`, between two states. By default HLL.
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
        let slowest = on_left[0].min(on_right[0]) - face.speed;
        let fastest = on_left[1].max(on_right[1]) - face.speed;
        let (from_left, from_right) =
            (moving_flux(self, left, phase, face), moving_flux(self, right, phase, face));
        let upwinded = from_left.times(fastest).plus_times(from_right, -slowest);
        let between = upwinded
            .plus_times(right.minus(left), slowest * fastest)
            .times(1.0 / (fastest - slowest));
        choose(slowest >= 0.0, from_left, choose(fastest <= 0.0, from_right, between))
    }

    /// The flux into a [wall](crate::Boundary::Wall). By default none.
    fn wall_flux(&self, _state: Self::State, _phase: Phase, _face: &Face<D>) -> Self::State {
        Self::State::zero()
    }

    /// Whether a finite state is physical. By default all are.
    #[inline]
    fn is_admissible(&self, _state: Self::State, _phase: Phase) -> bool {
        true
    }

    /// The variables in which slopes are limited and results shown. By default the conserved ones.
    #[inline]
    fn to_primitive(&self, state: Self::State, _phase: Phase) -> Self::State {
        state
    }

    /// The inverse of [`to_primitive`](Self::to_primitive).
    #[inline]
    fn to_conserved(&self, primitive: Self::State, _phase: Phase) -> Self::State {
        primitive
    }

    /// From 0 to 1: how far a cell gives up its slopes, and its facets their flux for Rusanov's, given the
    /// least and the greatest primitive variables around it. By default not at all; only at second order.
    #[inline]
    fn damping(&self, _low: Self::State, _high: Self::State, _phase: Phase) -> f64 {
        0.0
    }

    /// What is added to the state per time at a place: `∂u/∂t + div f = source`. `None` everywhere, as by
    /// default, or nowhere. It is taken explicitly, and shortens the step where it is stiff.
    #[inline]
    fn source(
        &self,
        _state: Self::State,
        _phase: Phase,
        _position: [f64; D],
        _time: f64,
    ) -> Option<Self::State> {
        None
    }

    /// If the source is gravity's: by how much the primitive variables of a fluid at rest change along a `way`.
    /// `None` everywhere, as by default, or nowhere. A solution that changes so is then kept to rounding.
    #[inline]
    fn hydrostatic_change(
        &self,
        _primitive: Self::State,
        _phase: Phase,
        _way: [f64; D],
    ) -> Option<Self::State> {
        None
    }

    /// The source on an [axisymmetric](crate::CellMesh::is_axisymmetric) mesh that vectors give rise to, times y.
    /// For a fluid that is the pressure, in the momentum along y. By default none.
    #[inline]
    fn hoop_stress(&self, _state: Self::State, _phase: Phase) -> Self::State {
        Self::State::zero()
    }

    /// If the primitive variables are a density, a velocity and at most a pressure, the state's pressure and sound
    /// speed. A [far field](crate::Boundary::FarField) needs them, and slow flows at the interface are more accurate with them. By default `None`.
    fn acoustics(&self, _state: Self::State, _phase: Phase) -> Option<[f64; 2]> {
        None
    }

    /// Whether a state between two others may have faster waves than both, as with a flux that is not convex.
    /// The step then heeds those too.
    fn has_hidden_waves(&self) -> bool {
        false
    }

    /// What is wrong with a state that is not [admissible](Self::is_admissible), if its numbers do not show it.
    fn fault(&self, _state: Self::State, _phase: Phase) -> Option<String> {
        None
    }

    /// Names for the primitive variables, in order, each with its number of components.
    fn fields(&self) -> Vec<(&'static str, usize)> {
        vec![("u", Self::State::WIDTH)]
    }

    /// Names for the integrals of the conserved variables, likewise.
    fn totals(&self) -> Vec<(&'static str, usize)> {
        vec![("u", Self::State::WIDTH)]
    }

    /// Checks the equation's parameters for a phase that the mesh has.
    ///
    /// # Errors
    /// [`Error::UnknownPhase`] or [`Error::Parameter`].
    fn check(&self, _phase: Phase) -> Result<(), Error> {
        Ok(())
    }

    /// If the flux is `a(x) u` in every phase and at all times, that `a`; else `None` everywhere.
    ///
    /// The solver then keeps one number for each facet and upwinds by it, which is much faster.
    #[inline]
    fn steady_velocity(&self, _position: [f64; D]) -> Option<[f64; D]> {
        None
    }

    /// If the flux is `a(x, t) u` in every phase, writes `a` at each of many positions and returns true,
    /// also if there are none. The solver then asks once for each facet, and upwinds by the answer.
    fn transport_velocities(
        &self,
        _positions: &[[f64; D]],
        _time: f64,
        _velocities: &mut [[f64; D]],
    ) -> bool {
        false
    }

    /// Whether two states differ by no more than rounding. The solver skips a cell while that holds
    /// of all around it, so a flux that depends on position or time must keep the default, which is false.
    #[inline]
    fn are_level(&self, _one: Self::State, _other: Self::State) -> bool {
        false
    }
}

/// The flux of one state through a moving face.
#[inline(always)]
pub(crate) fn moving_flux<E: Equation<D> + ?Sized, const D: usize>(
    equation: &E,
    state: E::State,
    phase: Phase,
    face: &Face<D>,
) -> E::State {
    equation.flux(state, phase, face).plus_times(state, -face.speed)
}
