//! An equation that is ready to be solved, and steps on a state that the caller keeps as rows of cell data.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use ipmm_geometry::{Phase, precompiled};

use crate::error::Range;
use crate::physics::{Initial, Physics};
use crate::{Elements, Error, Heat, NavierStokes, Quantity, Solved, Solver, rows};

/// [`NavierStokes`] or [`Heat`], ready to take steps.
///
/// A [`Solver`] takes them, and keeps the solution. The methods here do the same on a state that the caller keeps: `data`
/// has [`width`](Self::width) numbers for each cell slot, which mean nothing to a conservative transfer.
#[derive(Clone)]
pub struct Problem<const D: usize> {
    physics: Arc<dyn Physics<D>>,
    courant: f64,
}

/// A step of a [`Problem`] that has been solved, and that the mesh has yet to follow.
pub struct Step<'a, const D: usize> {
    solver: Solver<D>,
    solved: Solved<D>,
    problem: PhantomData<&'a Problem<D>>,
}

impl<const D: usize> Step<'_, D> {
    /// Each vertex of the interface, and where it is at the end of the step.
    pub fn targets(&self) -> &[(usize, [f64; D])] {
        self.solved.targets()
    }

    /// The state on any mesh that has the interface there. After a change of topology the steps start short again.
    pub fn finish(mut self, new: &Elements<D>, has_changed_topology: bool) -> Vec<f64> {
        self.solver.accept(self.solved, new.clone(), has_changed_topology.then_some(&[]));
        self.solver.rows()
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
        precompiled!(Problem::of, fn(NavierStokes<D>) -> Problem<D>)(equation)
    }
}

impl<const D: usize> From<Heat<D>> for Problem<D> {
    fn from(equation: Heat<D>) -> Self {
        precompiled!(Problem::of, fn(Heat<D>) -> Problem<D>)(equation)
    }
}

impl<const D: usize> Problem<D> {
    fn of(physics: impl Physics<D> + 'static) -> Self {
        Self { physics: Arc::new(physics), courant: 0.5 }
    }

    pub(crate) fn physics(&self) -> Result<&dyn Physics<D>, Error> {
        let range = Range("above 0 and at most 2", |value| value > 0.0 && value <= 2.0);
        range.check("courant", self.courant).map(|()| &*self.physics)
    }

    pub(crate) fn unchecked_physics(&self) -> &dyn Physics<D> {
        &*self.physics
    }

    pub(crate) fn courant(&self) -> f64 {
        self.courant
    }

    /// Scales all automatic steps. The interface moves by at most so many of its edges in one: 0.5 at first, and up to 2.
    #[must_use]
    pub fn with_courant(self, courant: f64) -> Self {
        Self { courant, ..self }
    }

    /// The numbers in a cell's row.
    pub fn width(&self) -> usize {
        rows::width(D, self.physics.components())
    }

    /// Whether the phases keep their volumes, as fluids do and a melt does not.
    pub fn keeps_volumes(&self) -> bool {
        self.physics.keeps_volumes()
    }

    /// The state at time zero. `initial` writes the velocity or the temperature of a phase at a position.
    ///
    /// # Errors
    /// If a parameter is out of range, a phase has no material, or no step could be taken from there.
    pub fn start(&self, elements: &Elements<D>, initial: Initial<D>) -> Result<Vec<f64>, Error> {
        Ok(Solver::start(self, elements.clone(), initial)?.rows())
    }

    /// The automatic step.
    ///
    /// # Errors
    /// [`Error::DataSize`], or if the data are no state of this problem.
    pub fn next_step(&self, elements: &Elements<D>, data: &[f64]) -> Result<f64, Error> {
        Ok(self.solver(elements, data)?.next_step())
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
        let solver = self.solver(elements, data)?;
        Ok(Step { solved: solver.solve(time, dt)?, solver, problem: PhantomData })
    }

    /// The means over each cell: `velocity` and `pressure`, or `temperature`.
    ///
    /// # Errors
    /// If the data are no state of this problem.
    pub fn fields(&self, elements: &Elements<D>, data: &[f64]) -> Result<Vec<Quantity>, Error> {
        Ok(self.solver(elements, data)?.fields())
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
        Ok(self.solver(elements, data)?.totals(phase))
    }

    fn solver(&self, elements: &Elements<D>, data: &[f64]) -> Result<Solver<D>, Error> {
        Solver::from_any_rows(self, elements.clone(), data)
    }
}
