//! The arbitrary Lagrangian-Eulerian scheme, as its users drive it.

use ipmm_geometry::Simplex;

use crate::error::require;
use crate::space::{Limit, Space};
use crate::state::State;
use crate::time::{Integrator, Kept};
use crate::{CellMesh, Error, Order, Phase, Problem};

/// Advances a [`Problem`] on a mesh whose interface vertices move.
///
/// The solution is the caller's: cell averages of the conserved variables, one row of
/// [`State::WIDTH`] numbers for each cell slot. Rows of empty slots may hold anything, and may be
/// overwritten. After [`load`](Self::load), a time loop goes
///
/// 1. [`stable_step`](Self::stable_step), unless the step is fixed;
/// 2. [`advance`](Self::advance);
/// 3. move the mesh's vertices to the [`targets`](Self::targets), remesh and transfer the data;
/// 4. [`update`](Self::update), or better [`update_transferred`](Self::update_transferred).
///
/// Nothing that the solver keeps between steps bears on its results. They are the same to the bit for any
/// number of threads, and whether the mesh was loaded anew or updated.
pub struct Solver<S: State, const D: usize> {
    pub(crate) space: Space<S, D>,
    pub(crate) integrator: Integrator<S, D>,
    targets: Vec<(usize, [f64; D])>,
}

impl<S: State, const D: usize> Solver<S, D> {
    /// A solver without a mesh yet.
    pub fn new(problem: Problem<S, D>) -> Self {
        const { assert!(D == 2 || D == 3, "the solver works in two or three dimensions") };

        Self { space: Space::new(problem), integrator: Integrator::new(), targets: Vec::new() }
    }

    /// The problem that is being solved.
    pub fn problem(&self) -> &Problem<S, D> {
        self.space.problem()
    }

    /// Reads a whole mesh, in place of any earlier one.
    ///
    /// # Errors
    /// [`Error::Parameter`] or [`Error::UnknownPhase`] for a faulty problem, [`Error::Mesh`] for a
    /// faulty mesh. The solver then has no mesh.
    pub fn load(&mut self, mesh: &impl CellMesh<D>) -> Result<(), Error> {
        self.space.unload();
        self.update(mesh, &[])
    }

    /// For `ipmm`, and no stable API: frees the buffers that the next step fills anew, and with them the
    /// [`previous_states`](Self::previous_states).
    #[doc(hidden)]
    pub fn free_buffers(&mut self) {
        self.integrator = Integrator::new();
    }

    /// Reads what has changed in the loaded mesh: the positions of the interface's vertices, and the
    /// `changed` slots, whose cells have come, gone, been replaced or changed their phase. Other
    /// vertices must not have moved.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn update(&mut self, mesh: &impl CellMesh<D>, changed: &[usize]) -> Result<(), Error> {
        self.integrator.forget();
        if mesh.cell_slots() < self.space.grid().slots() {
            self.space.unload();
        }
        self.space.update(mesh, changed).inspect_err(|_| self.space.unload())
    }

    /// As [`update`](Self::update), right after a step and the transfer of its result to the new
    /// cells. At second order it returns better states for those cells, for the caller to store.
    /// They have the slopes that a transfer of averages loses, the same integral over each remeshed
    /// region, and stay within the range of the states around.
    ///
    /// # Errors
    /// As for [`load`](Self::load), and [`Error::DataLength`].
    pub fn update_transferred(
        &mut self,
        mesh: &impl CellMesh<D>,
        changed: &[usize],
        states: &[f64],
    ) -> Result<Vec<(usize, S)>, Error> {
        let mut estimates = Vec::new();
        if let Some(old) = self.integrator.result().filter(|_| !changed.is_empty()) {
            estimates = self.space.estimate(mesh, changed, old);
        }
        self.update(mesh, changed)?;
        self.check_input(states, 0.0)?;
        Ok(self.space.sharpen(states, &estimates))
    }

    /// For `ipmm`, and no stable API: the same improvement during the transfer, for the new cells of
    /// one remeshed region. `cell` gives the vertices and corners for each row of `states`.
    #[doc(hidden)]
    pub fn sharpen(
        &self,
        phase: Phase,
        cell: &(dyn Fn(usize) -> (Simplex<usize, D>, Simplex<[f64; D], D>) + Sync),
        states: &mut [f64],
    ) {
        if let Some(old) = self.integrator.result() {
            self.space.sharpen_region(phase, cell, &(&self.space, old), states);
        }
    }

    /// The automatic time step: infinite if nothing moves. Slivers do not shorten it.
    ///
    /// # Errors
    /// [`Error::DataLength`], [`Error::Inadmissible`] or [`Error::NotFinite`].
    pub fn stable_step(&mut self, states: &[f64], time: f64) -> Result<f64, Error> {
        self.check_input(states, time)?;
        self.integrator.forget();
        let step = self
            .space
            .stable_step(states, time)
            .or_else(|error| self.space.check_states(states).and(Err(error)))?;
        if self.space.has_lasting_waves(states) {
            self.integrator.keep(states, Kept::Weighed);
        }
        Ok(step)
    }

    /// For `ipmm`, and no stable API: what sets the automatic step.
    #[doc(hidden)]
    pub fn step_limit(&mut self, states: &[f64], time: f64) -> Option<Limit<D>> {
        self.stable_step(states, time).ok()?;
        self.space.step_limit(states, time)
    }

    /// Takes one step on the present topology. The states become averages over the cells as they
    /// are with the interface's vertices at their [`targets`](Self::targets); a cell may be flat or
    /// inverted there, and its volume counts with its sign.
    ///
    /// # Errors
    /// Those of [`stable_step`](Self::stable_step); [`Error::Parameter`] unless `dt` is positive;
    /// [`Error::StepTooLong`] or [`Error::Breakdown`]. The states are then as they were, and after
    /// a panic in the problem's functions too.
    pub fn advance(&mut self, states: &mut [f64], time: f64, dt: f64) -> Result<(), Error> {
        self.targets.clear();

        self.integrator.keep_start(states);
        self.check_input(states, time)?;
        require("the time step", dt, dt > 0.0, "positive")?;
        let targets = self.integrator.step(&mut self.space, states, time, dt)?;
        let vertices = self.space.grid().interface.vertices.iter().map(|&vertex| vertex as usize);
        self.targets.extend(vertices.zip(targets.iter().copied()));
        let is_whole = self.space.grid().layout.is_none();
        if self.space.problem().order == Order::Second && !self.targets.is_empty() && is_whole {
            self.integrator.keep(states, Kept::Result);
        }
        Ok(())
    }

    /// For `ipmm`, and no stable API: whether the interface goes with a flow that its flat facets
    /// cannot follow, so that no constant state is kept next to it.
    #[doc(hidden)]
    pub fn bends_facets(&self, time: f64) -> bool {
        self.space.bends_facets(time)
    }

    /// Each interface vertex, and where the last [`advance`](Self::advance) takes it.
    pub fn targets(&self) -> &[(usize, [f64; D])] {
        &self.targets
    }

    /// Visits what has come into each phase during the last [`advance`](Self::advance): through the boundary, through the
    /// interface, and from sources. It comes in many small amounts, and only until the next [`update`](Self::update). Around
    /// an axis they are per radian, and their radial momentum means nothing.
    pub fn visit_gains(&self, visit: &mut dyn FnMut(Phase, S)) {
        let grid = self.space.grid();
        let own = self.integrator.gains().iter().filter(|gain| grid.is_own(gain.0));
        own.for_each(|&(cell, gain)| visit(grid.phase(cell), gain));
    }

    /// The states as they were given to the last [`advance`](Self::advance), to go back to if the
    /// mesh cannot follow.
    pub fn previous_states(&self) -> &[f64] {
        self.integrator.start()
    }

    fn check_input(&self, states: &[f64], time: f64) -> Result<(), Error> {
        let expected = self.space.grid().slots() * S::WIDTH;
        if states.len() != expected {
            return Err(Error::DataLength { expected, found: states.len() });
        }
        require("the time", time, true, "finite")
    }
}
