//! What is to be solved, and to which order.

use crate::error::require;
use crate::space::Kernels;
use crate::state::Arithmetic;
use crate::{Equation, Error, Face, InterfaceLaw, Jump, Phase, State};
use ipmm_geometry::Brief;
use std::sync::Arc;

/// The condition on a facet of the domain's boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Boundary<S> {
    /// Waves leave: the state outside is that of the cell inside.
    Outflow,
    /// The state outside is given, in conserved variables. It enters where waves point inwards.
    Inflow(S),
    /// Nothing passes but what [`Equation::wall_flux`] lets through.
    Wall,
    /// The domain goes on, with this state far away. Sound that spreads from the interface leaves, its slow part too,
    /// so that a bubble does not feel the size of its box. For an equation without
    /// [acoustics](Equation::acoustics) it is an inflow.
    FarField(S),
}

/// The order of accuracy, in space and time alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Constant states and forward Euler.
    First,
    /// Limited least-squares slopes, advanced half a step (MUSCL-Hancock).
    #[default]
    Second,
}

type BoundaryRule<S, const D: usize> = Box<dyn Fn(&Face<D>) -> Boundary<S> + Send + Sync>;

type AngleRule<const D: usize> = Box<dyn Fn(&Face<D>) -> Option<f64> + Send + Sync>;

type Source<S, const D: usize> = Box<dyn Fn(S, Phase, [f64; D], f64) -> S + Send + Sync>;

/// An equation with its interface law and boundary conditions, and the scheme's two settings.
///
/// `S` is the equation's [`State`].
pub struct Problem<S: State, const D: usize> {
    pub(crate) equation: Arc<dyn Kernels<D, State = S>>,
    pub(crate) law: Box<dyn BoundLaw<S, D>>,
    pub(crate) boundary: BoundaryRule<S, D>,
    contact_angles: AngleRule<D>,
    pub(crate) source: Option<Source<S, D>>,
    pub(crate) order: Order,
    pub(crate) courant: f64,
}

impl<S: State, const D: usize> Problem<S, D> {
    /// A problem with outflow on the whole boundary, at second order and a Courant number of 0.9.
    pub fn new<E: Equation<D, State = S> + 'static>(
        equation: E,
        law: impl InterfaceLaw<E, D> + 'static,
    ) -> Self {
        let equation = Arc::new(equation);
        let law = Box::new((law, Arc::clone(&equation)));
        let boundary = Box::new(|_: &Face<D>| Boundary::Outflow);
        let (contact_angles, order) = (Box::new(|_: &Face<D>| None), Order::default());
        Self { equation, law, boundary, contact_angles, source: None, order, courant: 0.9 }
    }

    /// Sets the condition on each boundary facet, whose normal points out of the domain.
    #[must_use]
    pub fn with_boundary(
        self,
        rule: impl Fn(&Face<D>) -> Boundary<S> + Send + Sync + 'static,
    ) -> Self {
        Self { boundary: Box::new(rule), ..self }
    }

    /// Gives parts of the boundary a contact angle of their own, in radians through the higher phase. Where `rule` gives
    /// none, the interface law's holds.
    #[must_use]
    pub fn with_contact_angles(
        self,
        rule: impl Fn(&Face<D>) -> Option<f64> + Send + Sync + 'static,
    ) -> Self {
        Self { contact_angles: Box::new(rule), ..self }
    }

    pub(crate) fn contact_angle(&self, face: &Face<D>) -> Result<f64, Error> {
        let angle = (self.contact_angles)(face).unwrap_or_else(|| self.law.contact_angle());
        let is_in_range = (0.0..=std::f64::consts::PI).contains(&angle);
        require("the contact angle", angle, is_in_range, "at least 0 and at most π").map(|()| angle)
    }

    /// Adds `source(state, phase, position, time)` to the [equation's own](Equation::source).
    #[must_use]
    pub fn with_source(
        self,
        source: impl Fn(S, Phase, [f64; D], f64) -> S + Send + Sync + 'static,
    ) -> Self {
        Self { source: Some(Box::new(source)), ..self }
    }

    /// Sets the order of accuracy.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Sets the automatic time step's share of the longest stable one, in (0, 1].
    #[must_use]
    pub fn with_courant(self, courant: f64) -> Self {
        Self { courant, ..self }
    }

    /// The condition at a point of the boundary.
    pub fn boundary(&self, face: &Face<D>) -> Boundary<S> {
        (self.boundary)(face)
    }

    /// The equation.
    pub fn equation(&self) -> &dyn Equation<D, State = S> {
        &*self.equation
    }

    /// For `ipmm-case`, and no stable API: the same, to keep.
    #[doc(hidden)]
    pub fn shared_equation(&self) -> Arc<dyn Equation<D, State = S>> {
        self.equation.clone()
    }

    /// What the interface law [says](InterfaceLaw::is_permeable).
    pub fn is_permeable(&self) -> bool {
        self.law.is_permeable()
    }

    /// Conserved variables in words, such as "density 1, velocity (0, 0), pressure -0.5".
    pub fn describe(&self, state: S, phase: Phase) -> String {
        let mut primitive = self.equation.to_primitive(state, phase).components().into_iter();
        let field = |(name, width)| match &primitive.by_ref().take(width).collect::<Vec<_>>()[..] {
            &[value] => format!("{name} {}", Brief(value)),
            vector => format!("{name} {}", Brief(vector)),
        };
        let parts =
            self.equation.fields().into_iter().map(field).chain(self.equation.fault(state, phase));
        parts.collect::<Vec<_>>().join(", ")
    }
}

/// An [`InterfaceLaw`] together with its equation.
pub(crate) trait BoundLaw<S, const D: usize>: Send + Sync {
    fn velocity(&self, jump: &Jump<S, D>) -> [f64; D];
    fn fluxes(&self, jump: &Jump<S, D>) -> [S; 2];
    fn has_solution(&self, jump: &Jump<S, D>) -> bool;
    fn has_fluxes(&self) -> bool;
    fn is_permeable(&self) -> bool;
    fn contact_angle(&self) -> f64;
    /// The stable and the accurate one.
    fn steps(&self, jump: &Jump<S, D>, width: f64) -> [f64; 2];
    fn known_velocity(&self, position: [f64; D], time: f64) -> Option<[f64; D]>;
    fn check(&self) -> Result<(), Error>;
}

impl<E: Equation<D>, L: InterfaceLaw<E, D>, const D: usize> BoundLaw<E::State, D> for (L, Arc<E>) {
    fn velocity(&self, jump: &Jump<E::State, D>) -> [f64; D] {
        self.0.velocity(&self.1, jump)
    }

    fn fluxes(&self, jump: &Jump<E::State, D>) -> [E::State; 2] {
        self.0.fluxes(&self.1, jump)
    }

    fn has_solution(&self, jump: &Jump<E::State, D>) -> bool {
        self.0.has_solution(&self.1, jump)
    }

    fn has_fluxes(&self) -> bool {
        self.0.has_fluxes()
    }

    fn is_permeable(&self) -> bool {
        self.0.is_permeable()
    }

    fn contact_angle(&self) -> f64 {
        self.0.contact_angle()
    }

    fn steps(&self, jump: &Jump<E::State, D>, width: f64) -> [f64; 2] {
        [self.0.stable_step(&self.1, jump, width), self.0.accurate_step(&self.1, jump, width)]
    }

    fn known_velocity(&self, position: [f64; D], time: f64) -> Option<[f64; D]> {
        self.0.known_velocity(&self.1, position, time)
    }

    fn check(&self) -> Result<(), Error> {
        self.0.check()
    }
}
