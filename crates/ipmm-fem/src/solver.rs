//! A problem together with its solution.

use std::fmt;

use ipmm_geometry::{Amount, CellMesh, Phase, Vector, precompiled};

use crate::error::Range;
use crate::physics::{Initial, Physics};
use crate::space::Front;
use crate::state::State;
use crate::stepper::{Outcome, Stepper};
use crate::{Elements, Error, Nodal, Problem, Quantity, output, rows};

/// A [`Problem`] and its solution on a mesh, of which the solver keeps a copy.
///
/// A time loop goes
///
/// 1. [`next_step`](Self::next_step), unless the step is fixed;
/// 2. [`solve`](Self::solve);
/// 3. move the interface's vertices to the [`targets`](Solved::targets), and remesh;
/// 4. do the same for a few rounds with the targets that [restore the volumes](Self::restoring_targets), if there are any;
/// 5. [`accept`](Self::accept).
///
/// A solver that is [saved](Self::save) and [loaded](Self::load) goes on with the same bits.
#[derive(Clone)]
pub struct Solver<const D: usize> {
    pub(crate) problem: Problem<D>,
    pub(crate) state: State<D>,
}

impl<const D: usize> fmt::Debug for Solver<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("problem", &self.problem).finish_non_exhaustive()
    }
}

/// A step that has been solved, and that the mesh has yet to follow.
pub struct Solved<const D: usize> {
    targets: Vec<(usize, [f64; D])>,
    outcome: Outcome<D>,
}

impl<const D: usize> fmt::Debug for Solved<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solved").finish_non_exhaustive()
    }
}

impl<const D: usize> Solved<D> {
    /// Each vertex of the interface, and where it is at the end of the step.
    pub fn targets(&self) -> &[(usize, [f64; D])] {
        &self.targets
    }

    /// The iterations that its linear systems have taken.
    pub fn linear_iterations(&self) -> usize {
        self.outcome.iterations
    }
}

fn targets_in_mesh<const D: usize>(elements: &Elements<D>, by_vertex: &[Vector<D>]) -> Targets<D> {
    let points = elements.points_in_mesh.iter().zip(&elements.points);
    points.map(|(&name, &vertex)| (name, by_vertex[vertex as usize].into())).collect()
}

type Targets<const D: usize> = Vec<(usize, [f64; D])>;
type Made<const D: usize> = Result<State<D>, Error>;
type Events<'a, const D: usize> = Option<&'a [[f64; D]]>;

impl<const D: usize> Solver<D> {
    /// The solver at time zero. `initial` writes the velocity or the temperature of a phase at a position.
    ///
    /// # Errors
    /// If a parameter is out of range, a phase has no material, or no step could be taken from there.
    pub fn start(
        problem: &Problem<D>,
        elements: Elements<D>,
        initial: Initial<D>,
    ) -> Result<Self, Error> {
        let start = precompiled!(
            State::start,
            fn(&dyn Physics<D>, Elements<D>, Initial<D>, f64) -> Made<D>
        );
        let state = start(problem.physics()?, elements, initial, problem.courant())?;
        Ok(Self { problem: problem.clone(), state })
    }

    /// All that is needed to go on, beside the problem and the mesh, as named arrays.
    pub fn save(&self) -> Vec<(String, Vec<f64>)> {
        self.state.save()
    }

    /// Goes on from what was [saved](Self::save) on this mesh. The problem's parameters may differ from those then.
    ///
    /// # Errors
    /// [`Error::SavedState`], or if the problem does not suit the mesh.
    pub fn load(
        problem: &Problem<D>,
        elements: Elements<D>,
        saved: &[(String, Vec<f64>)],
    ) -> Result<Self, Error> {
        Ok(Self {
            problem: problem.clone(),
            state: State::load(problem.physics()?, elements, saved)?,
        })
    }

    /// The solution as [`Problem::width`] numbers for each cell slot, which are enough to go on with the same bits.
    pub fn rows(&self) -> Vec<f64> {
        precompiled!(rows::write, fn(&State<D>) -> Vec<f64>)(&self.state)
    }

    /// Goes on from such [rows](Self::rows).
    ///
    /// # Errors
    /// [`Error::DataSize`] or [`Error::NotFinite`], [`Error::SavedState`] if neighbouring cells disagree, or if the
    /// problem does not suit the mesh.
    pub fn from_rows(
        problem: &Problem<D>,
        elements: Elements<D>,
        data: &[f64],
    ) -> Result<Self, Error> {
        let solver = Self::from_any_rows(problem, elements, data)?;
        let is_whole =
            precompiled!(rows::are_consistent, fn(&State<D>, &[f64]) -> bool)(&solver.state, data);
        if is_whole { Ok(solver) } else { Err(Error::SavedState { name: "cell data".into() }) }
    }

    pub(crate) fn from_any_rows(
        problem: &Problem<D>,
        elements: Elements<D>,
        data: &[f64],
    ) -> Result<Self, Error> {
        let read = precompiled!(rows::read, fn(&dyn Physics<D>, Elements<D>, &[f64]) -> Made<D>);
        Ok(Self { problem: problem.clone(), state: read(problem.physics()?, elements, data)? })
    }

    /// The automatic step.
    pub fn next_step(&self) -> f64 {
        self.state.control.step
    }

    /// Solves from `time` to `time + dt`.
    ///
    /// # Errors
    /// Any, of which some only [want a shorter step](Error::wants_shorter_step).
    pub fn solve(&self, time: f64, dt: f64) -> Result<Solved<D>, Error> {
        precompiled!(Solver::solve_step, fn(&Solver<D>, f64, f64) -> Result<Solved<D>, Error>)(
            self, time, dt,
        )
    }

    fn solve_step(&self, time: f64, dt: f64) -> Result<Solved<D>, Error> {
        let (physics, elements) = (self.problem.physics()?, &self.state.elements);
        Range::POSITIVE.check("dt", dt).and(physics.check(elements))?;
        let outcome = Stepper::new(physics, &self.state, time + 0.5 * dt).step(
            time,
            dt,
            self.problem.courant(),
        )?;
        Ok(Solved { targets: targets_in_mesh(elements, &outcome.targets), outcome })
    }

    /// If remeshing has changed the volume of a connected region of a fluid, as it may at the wall, the targets that give
    /// it back. The `elements` are those of the mesh that has followed the step.
    pub fn restoring_targets(
        &self,
        solved: &Solved<D>,
        elements: &Elements<D>,
    ) -> Option<Targets<D>> {
        precompiled!(
            Solver::restore,
            fn(&Solver<D>, &Outcome<D>, &Elements<D>) -> Option<Targets<D>>
        )(self, &solved.outcome, elements)
    }

    fn restore(&self, outcome: &Outcome<D>, elements: &Elements<D>) -> Option<Targets<D>> {
        let (volumes, mut ends) = (
            self.physics().lacking_volumes(&self.state, outcome, elements)?,
            elements.positions.clone(),
        );
        let rim = self.physics().rim(elements, outcome.time).for_a_shift();
        Front::new(elements, &elements.positions, &rim).correct(&rim, &mut ends, &volumes);
        (ends != elements.positions).then(|| targets_in_mesh(elements, &ends))
    }

    /// Carries a step's solution to the elements of a mesh that has the interface at its targets. If the topology has
    /// changed on the way, `events` has the places. Returns what has crossed the boundary or come from sources.
    pub fn accept(
        &mut self,
        solved: Solved<D>,
        elements: Elements<D>,
        events: Option<&[[f64; D]]>,
    ) -> Vec<Amount> {
        let go_on = precompiled!(
            Solver::go_on,
            fn(&mut Solver<D>, Outcome<D>, Elements<D>, Events<D>) -> Vec<Amount>
        );
        go_on(self, solved.outcome, elements, events)
    }

    fn go_on(
        &mut self,
        outcome: Outcome<D>,
        elements: Elements<D>,
        events: Events<D>,
    ) -> Vec<Amount> {
        let gains;
        (self.state, gains) =
            self.state.after(self.physics(), outcome, elements, events, self.problem.courant());
        gains
    }

    /// Carries the solution to a mesh that has been edited between two steps, at this time.
    ///
    /// # Errors
    /// If the problem does not suit that mesh.
    pub fn remap(&mut self, mesh: &dyn CellMesh<D>, time: f64) -> Result<(), Error> {
        let elements = Elements::new(mesh);
        self.physics().check(&elements)?;
        let solved = Solved { targets: Vec::new(), outcome: Outcome::at_rest(&self.state, time) };
        self.accept(solved, elements, None);
        Ok(())
    }

    fn physics(&self) -> &dyn Physics<D> {
        self.problem.unchecked_physics()
    }

    /// The means over each cell: `velocity` and `pressure`, or `temperature`.
    pub fn fields(&self) -> Vec<Quantity> {
        precompiled!(output::cell_means, fn(&State<D>) -> Vec<Quantity>)(&self.state)
    }

    /// The quadratic solution itself.
    pub fn nodal(&self) -> Nodal<D> {
        precompiled!(output::nodal, fn(&State<D>) -> Nodal<D>)(&self.state)
    }

    /// The fields, and then their gradients, at some points. Each comes with the slot of a cell that holds it or is
    /// next to it, and gets NaN without one.
    pub fn sample(&self, places: &[(Option<usize>, [f64; D])]) -> [Vec<Quantity>; 2] {
        let sample = precompiled!(
            output::sample,
            fn(&State<D>, &[(Option<usize>, [f64; D])]) -> [Vec<Quantity>; 2]
        );
        sample(&self.state, places)
    }

    /// The mean `velocity` of a phase. For heat that is its centroid's, and its `heat` is there too.
    pub fn totals(&self, phase: Phase) -> Vec<Quantity> {
        self.physics().totals(&self.state, phase)
    }

    /// The kinetic energy of a flow.
    pub fn kinetic_energy(&self) -> Option<f64> {
        self.physics().kinetic_energy(&self.state)
    }

    /// The `volume` and `mass` of each fluid, or the `heat` of all phases, latent heat included.
    pub fn holdings(&self) -> Vec<Amount> {
        self.physics().holdings(&self.state)
    }

    /// For the facets of the wall whose tag and outward normal `is_part` accepts: the `force` of the fluid on them, their
    /// mean `pressure` and the `flow_rate` into the domain, or the `heat_flow` into it. They are those of the last step.
    pub fn wall_loads(&self, is_part: &dyn Fn(i32, [f64; D]) -> bool) -> Vec<Quantity> {
        self.state.wall_loads(self.physics(), is_part)
    }
}
