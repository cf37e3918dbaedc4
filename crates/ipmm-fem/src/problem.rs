//! An equation whose state is in a mesh's cell data.

use std::fmt;

use ipmm_geometry::{Phase, precompiled};

use crate::control::Control;
use crate::equation::Equation;
use crate::error::Range;
use crate::state::{State, width};
use crate::step::{Stepper, limit_step};
use crate::{Elements, Error, Heat, NavierStokes};

/// [`NavierStokes`] or [`Heat`], ready to take steps.
///
/// It keeps nothing from one step to the next. The state is the `data` that its methods take and give:
/// [`width`](Self::width) numbers for each cell slot, which mean nothing to a conservative transfer.
pub struct Problem<const D: usize> {
    scheme: Box<dyn Scheme<D>>,
    courant: f64,
}

/// A named quantity in each cell, in the order of the slots, or one total of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantity {
    /// Its name.
    pub name: &'static str,
    /// The number of components.
    pub width: usize,
    /// `width` numbers for each cell.
    pub values: Vec<f64>,
}

impl Quantity {
    pub(crate) fn new(name: &'static str, width: usize, values: Vec<f64>) -> Self {
        Self { name, width, values }
    }
}

type Interpolation<'a, const D: usize> = Box<dyn FnOnce(&Elements<D>, bool) -> Vec<f64> + 'a>;

/// A step that has been solved, and that the mesh has yet to follow.
pub struct Step<'a, const D: usize> {
    targets: Vec<(usize, [f64; D])>,
    interpolation: Interpolation<'a, D>,
}

impl<const D: usize> Step<'_, D> {
    /// Each vertex of the interface, and where it is at the end of the step.
    pub fn targets(&self) -> &[(usize, [f64; D])] {
        &self.targets
    }

    /// The state on any mesh that has the interface there. After a change of topology the steps start short again.
    pub fn finish(self, new: &Elements<D>, has_changed_topology: bool) -> Vec<f64> {
        (self.interpolation)(new, has_changed_topology)
    }
}

impl<const D: usize> fmt::Debug for Step<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Step").finish_non_exhaustive()
    }
}

impl<const D: usize> fmt::Debug for Problem<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem").field("courant", &self.courant).finish_non_exhaustive()
    }
}

impl<const D: usize> From<NavierStokes<D>> for Problem<D> {
    fn from(equation: NavierStokes<D>) -> Self {
        precompiled!(Problem::of::<_, D>, fn(NavierStokes<D>) -> Problem<D>)(equation)
    }
}

impl<const D: usize> From<Heat<D>> for Problem<D> {
    fn from(equation: Heat<D>) -> Self {
        precompiled!(Problem::of::<_, 1>, fn(Heat<D>) -> Problem<D>)(equation)
    }
}

type Initial<'a, const D: usize> = &'a dyn Fn([f64; D], Phase, &mut [f64]);

impl<const D: usize> Problem<D> {
    fn of<E: Equation<D, W> + 'static, const W: usize>(equation: E) -> Self {
        Self { scheme: Box::new(Solver::<E, W>(equation)), courant: 0.5 }
    }

    /// Scales all automatic steps. The interface moves by at most so many of its edges in one: 0.5 at first, and up to 2.
    #[must_use]
    pub fn with_courant(self, courant: f64) -> Self {
        Self { courant, ..self }
    }

    /// The numbers in a cell's row.
    pub fn width(&self) -> usize {
        width(D, self.scheme.components())
    }

    /// Whether the phases keep their volumes, as fluids do and a melt does not.
    pub fn keeps_volumes(&self) -> bool {
        self.scheme.components() == D
    }

    /// The state at time zero. `initial` writes the velocity or the temperature of a phase at a position.
    ///
    /// # Errors
    /// If a parameter is out of range, a phase has no material, or no step could be taken from there.
    pub fn start(&self, elements: &Elements<D>, initial: Initial<D>) -> Result<Vec<f64>, Error> {
        self.check()?;
        self.scheme.start(elements, initial, self.courant)
    }

    /// The automatic step.
    ///
    /// # Errors
    /// [`Error::DataSize`].
    pub fn next_step(&self, elements: &Elements<D>, data: &[f64]) -> Result<f64, Error> {
        let (expected, found) = (elements.slots * self.width(), data.len());
        let cell = elements.cells.last().filter(|_| found == expected);
        let end = (cell.ok_or(Error::DataSize { expected, found })?.slot + 1) * self.width();
        Ok(Control::read(&data[end - Control::WIDTH..]).step)
    }

    /// Solves from `time` to `time + dt`.
    ///
    /// # Errors
    /// Any, of which some only [want a shorter step](Error::wants_shorter_step).
    pub fn step<'a>(
        &'a self,
        elements: &'a Elements<D>,
        data: &[f64],
        time: f64,
        dt: f64,
    ) -> Result<Step<'a, D>, Error> {
        self.check().and(Range::POSITIVE.check("dt", dt))?;
        self.scheme.step(elements, data, [time, dt], self.courant)
    }

    /// The means over each cell: `velocity` and `pressure`, or `temperature`.
    ///
    /// # Errors
    /// If the data are no state of this problem.
    pub fn fields(&self, elements: &Elements<D>, data: &[f64]) -> Result<Vec<Quantity>, Error> {
        self.scheme.report(elements, data, None)
    }

    /// The mean `velocity` of a phase. For heat that is its centroid's, and its `heat` is there too.
    ///
    /// # Errors
    /// If the data are no state of this problem.
    pub fn totals(
        &self,
        elements: &Elements<D>,
        data: &[f64],
        phase: Phase,
    ) -> Result<Vec<Quantity>, Error> {
        self.scheme.report(elements, data, Some(phase))
    }

    fn check(&self) -> Result<(), Error> {
        Range("above 0 and at most 2", |value| value > 0.0 && value <= 2.0)
            .check("courant", self.courant)
    }
}

/// An equation, whatever the number of its components.
trait Scheme<const D: usize>: Send + Sync {
    fn components(&self) -> usize;
    fn start(
        &self,
        elements: &Elements<D>,
        initial: Initial<D>,
        courant: f64,
    ) -> Result<Vec<f64>, Error>;
    fn step<'a>(
        &'a self,
        elements: &'a Elements<D>,
        data: &[f64],
        span: [f64; 2],
        courant: f64,
    ) -> Result<Step<'a, D>, Error>;
    fn report(
        &self,
        elements: &Elements<D>,
        data: &[f64],
        phase: Option<Phase>,
    ) -> Result<Vec<Quantity>, Error>;
}

struct Solver<E, const W: usize>(E);

impl<E: Equation<D, W>, const D: usize, const W: usize> Scheme<D> for Solver<E, W> {
    fn components(&self) -> usize {
        W
    }

    fn start(
        &self,
        elements: &Elements<D>,
        initial: Initial<D>,
        courant: f64,
    ) -> Result<Vec<f64>, Error> {
        let Self(equation) = self;
        equation.check(elements)?;
        let mut values = vec![[0.0; W]; elements.node_count()];
        for (node, phase) in
            elements.leading_phases(&|phase| equation.weight(phase)).into_iter().enumerate()
        {
            let position = elements.at_node(&elements.positions, node).into();
            initial(position, phase, &mut values[node]);
            if !values[node].iter().all(|value| value.is_finite()) {
                return Err(Error::NotFinite { place: position.to_vec() });
            }
            values[node][0] -= equation.offset();
        }
        let mut state = State {
            values,
            pressures: vec![0.0; elements.pressures.len()],
            volume: 0.0,
            control: Control::default(),
        };
        state.control.step = courant * equation.safe_step(elements);
        limit_step(equation, elements, &mut state, courant, None);
        let tau = state.control.step;
        let velocities = Stepper::new(equation, elements).try_out(&mut state, tau)?;
        limit_step(equation, elements, &mut state, courant, Some(&velocities));
        Ok(state.to_data(elements))
    }

    fn step<'a>(
        &'a self,
        elements: &'a Elements<D>,
        data: &[f64],
        span: [f64; 2],
        courant: f64,
    ) -> Result<Step<'a, D>, Error> {
        let Self(equation) = self;
        equation.check(elements)?;
        let end =
            Stepper::new(equation, elements).step(&State::read(elements, data)?, span, courant)?;
        let points = elements.points_in_mesh.iter().zip(&elements.points);
        let targets =
            points.map(|(&name, &vertex)| (name, end.targets[vertex as usize].into())).collect();
        let interpolation = move |new: &Elements<D>, has_changed_topology: bool| {
            let weight = |phase| equation.weight(phase);
            let mut state = end.state.interpolate((elements, &end.positions), new, &weight);
            let safe = (courant * equation.safe_step(new)).min(2.0 * span[1]);
            state.control.step =
                if has_changed_topology { safe } else { state.control.step.max(safe) };
            limit_step(equation, new, &mut state, courant, None);
            state.to_data(new)
        };
        Ok(Step { targets, interpolation: Box::new(interpolation) })
    }

    fn report(
        &self,
        elements: &Elements<D>,
        data: &[f64],
        phase: Option<Phase>,
    ) -> Result<Vec<Quantity>, Error> {
        self.0.check(elements)?;
        let state = State::read(elements, data)?;
        Ok(phase.map_or_else(
            || self.0.fields(elements, &state),
            |phase| self.0.totals(elements, &state, phase),
        ))
    }
}
