//! The arbitrary Lagrangian-Eulerian scheme.

mod bounds;
mod geometry;
mod kernels;
mod merge;
mod motion;
mod reconstruct;
mod remap;
mod stability;
mod stage;
mod step;
mod swing;
mod transport;
mod weights;

use crate::error::require;
use crate::grid::Grid;
use crate::state::{Arithmetic, State};
use crate::{CellMesh, Error, Order, Problem, parallel};
use geometry::Geometry;
use kernels::Cells;
pub(crate) use kernels::Kernels;
use merge::Groups;
use stability::Loads;
use step::Buffers;
use weights::Weights;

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
/// The solver keeps nothing but geometry between steps. Its results are the same to the bit for any
/// number of threads, and whether the mesh was loaded anew or updated.
pub struct Solver<S: State, const D: usize> {
    scheme: Scheme<S, D>,
    buffers: Buffers<S, D>,
    targets: Vec<(usize, [f64; D])>,
    /// The states after a step of second order with an interface.
    result: Vec<f64>,
    /// Whether those belong to the grid as it is.
    has_result: bool,
}

/// What a stage reads.
struct Scheme<S: State, const D: usize> {
    problem: Problem<S, D>,
    grid: Grid<D>,
    geometry: Geometry<D>,
    weights: Weights<D>,
    loads: Loads<D>,
    groups: Groups,
}

impl<S: State, const D: usize> Solver<S, D> {
    /// A solver without a mesh yet.
    pub fn new(problem: Problem<S, D>) -> Self {
        const { assert!(D == 2 || D == 3, "the solver works in two or three dimensions") };
        let (grid, geometry, weights, loads, groups) = Default::default();
        let scheme = Scheme { problem, grid, geometry, weights, loads, groups };
        Self {
            scheme,
            buffers: Buffers::new(),
            targets: Vec::new(),
            result: Vec::new(),
            has_result: false,
        }
    }

    /// The problem that is being solved.
    pub fn problem(&self) -> &Problem<S, D> {
        &self.scheme.problem
    }

    /// Reads a whole mesh, in place of any earlier one.
    ///
    /// # Errors
    /// [`Error::Parameter`] or [`Error::UnknownPhase`] for a faulty problem, [`Error::Mesh`] for a
    /// faulty mesh. The solver then has no mesh.
    pub fn load(&mut self, mesh: &impl CellMesh<D>) -> Result<(), Error> {
        self.unload();
        self.update(mesh, &[])
    }

    /// Reads what has changed in the loaded mesh: the positions of the interface's vertices, and the
    /// `changed` slots, whose cells have come, gone, been replaced or changed their phase. Other
    /// vertices must not have moved.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn update(&mut self, mesh: &impl CellMesh<D>, changed: &[usize]) -> Result<(), Error> {
        self.has_result = false;
        if mesh.cell_slots() < self.scheme.grid.slots() {
            self.unload();
        }
        let result = match self.scheme.grid.slots() {
            0 => self.scheme.update(mesh, &Vec::from_iter(0..mesh.cell_slots())),
            _ => self.scheme.update(mesh, changed),
        };
        result.inspect_err(|_| self.unload())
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
        if self.has_result && !changed.is_empty() {
            let Scheme { grid, weights, .. } = &mut self.scheme;
            self.targets.iter().for_each(|&(vertex, target)| grid.positions[vertex] = target);
            weights.find_centroids(grid, &grid.band);
            estimates = self.scheme.estimate(mesh, changed, &self.result);
        }
        self.update(mesh, changed)?;
        self.check_input(states, 0.0)?;
        Ok(self.scheme.sharpen(states, &estimates))
    }

    fn unload(&mut self) {
        let scheme = &mut self.scheme;
        (scheme.grid, scheme.geometry, scheme.weights, scheme.loads, scheme.groups) =
            Default::default();
    }

    /// The automatic time step: infinite if nothing moves. Slivers do not shorten it.
    ///
    /// # Errors
    /// [`Error::DataLength`], [`Error::Inadmissible`] or [`Error::NotFinite`].
    pub fn stable_step(&mut self, states: &[f64], time: f64) -> Result<f64, Error> {
        self.check_input(states, time)?;
        self.scheme.stable_step(states, time)
    }

    /// For `ipmm`, and no stable API: the centroid and the edge length of the cell or facet that sets
    /// the automatic step, and the speed there.
    #[doc(hidden)]
    pub fn step_limit(&mut self, states: &[f64], time: f64) -> Option<([f64; D], f64, f64)> {
        self.stable_step(states, time).ok()?;
        self.scheme.step_limit(states, time)
    }

    /// Takes one step on the present topology. The states become averages over the cells as they
    /// are with the interface's vertices at their [`targets`](Self::targets); a cell may be flat or
    /// inverted there, and its volume counts with its sign.
    ///
    /// # Errors
    /// Those of [`stable_step`](Self::stable_step); [`Error::Parameter`] unless `dt` is positive;
    /// [`Error::StepTooLong`] or [`Error::Breakdown`]. The states are then as they were.
    pub fn advance(&mut self, states: &mut [f64], time: f64, dt: f64) -> Result<(), Error> {
        self.targets.clear();
        self.has_result = false;
        self.buffers.start.resize(states.len(), 0.0);
        parallel::copy(&mut self.buffers.start, states);
        self.check_input(states, time)?;
        require("the time step", dt, dt > 0.0, "positive")?;
        let targets = self.scheme.step(&mut self.buffers, states, time, dt);
        let targets = targets.inspect_err(|_| parallel::copy(states, &self.buffers.start))?;
        let vertices = self.scheme.grid.interface.vertices.iter().map(|&vertex| vertex as usize);
        self.targets.extend(vertices.zip(targets));
        if self.scheme.problem.order == Order::Second && !self.targets.is_empty() {
            self.result.resize(states.len(), 0.0);
            parallel::copy(&mut self.result, states);
            self.has_result = true;
        }
        Ok(())
    }

    /// Each interface vertex, and where the last [`advance`](Self::advance) takes it.
    pub fn targets(&self) -> &[(usize, [f64; D])] {
        &self.targets
    }

    /// The states as they were given to the last [`advance`](Self::advance), to go back to if the
    /// mesh cannot follow.
    pub fn previous_states(&self) -> &[f64] {
        &self.buffers.start
    }

    fn check_input(&self, states: &[f64], time: f64) -> Result<(), Error> {
        let expected = self.scheme.grid.slots() * S::WIDTH;
        if states.len() != expected {
            return Err(Error::DataLength { expected, found: states.len() });
        }
        require("the time", time, true, "finite")
    }
}

impl<S: State, const D: usize> Scheme<S, D> {
    fn update(&mut self, mesh: &impl CellMesh<D>, changed: &[usize]) -> Result<(), Error> {
        let Problem { equation, law, courant, order, .. } = &self.problem;
        require("the Courant number", *courant, *courant > 0.0 && *courant <= 1.0, "in (0, 1]")?;
        law.check()?;
        let touched = self.grid.patch(mesh, changed)?;

        let mut checked = Vec::new();
        for phase in touched.iter().filter_map(|&cell| self.grid.phases[cell as usize]) {
            if !checked.contains(&phase) {
                equation.check(phase)?;
                checked.push(phase);
            }
        }
        if *order == Order::Second {
            self.weights.fit(&self.grid, &self.grid.with_band(&touched));
        }
        if self.geometry.metrics.is_empty() {
            let any_cell = self.grid.phases.iter().position(Option::is_some);
            let velocity = |cell| equation.steady_velocity(self.grid.centroid(cell));
            self.geometry.is_transport = any_cell.and_then(velocity).is_some();
        }
        self.geometry.resize(&self.grid, &touched);
        // Each step measures the band anew.
        let mut fixed = touched;
        fixed.retain(|&cell| !self.grid.is_in_band(cell as usize));
        self.measure(&fixed, 0.0);
        if self.geometry.is_transport {
            self.loads.note_fixed(&fixed);
        }
        Ok(())
    }

    /// Measures some cells for a step of length `dt` at the grid's velocities.
    fn measure(&mut self, cells: &[u32], dt: f64) {
        if self.geometry.is_transport {
            self.problem.equation.find_rates(&mut self.geometry, &self.grid, cells, dt);
            self.sum_loads(Some(cells));
        } else {
            self.geometry.measure_facets(&self.grid, cells, dt);
        }
    }

    fn cells<'a>(&'a self, listed: Option<&'a [u32]>) -> Cells<'a, D> {
        Cells { grid: &self.grid, facets: &self.geometry.facets, listed }
    }

    /// The first cell whose state is not admissible: its centroid, and the state.
    fn find_inadmissible(&self, states: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        let first = |cells| self.problem.equation.find_inadmissible(&self.grid, states, cells);
        let firsts = parallel::map_blocks(self.grid.slots(), &first);
        let cell = firsts.into_iter().flatten().next()?;
        Some((self.grid.centroid(cell).to_vec(), S::read(states, cell).components()))
    }

    fn check_states(&self, states: &[f64]) -> Result<(), Error> {
        let fault = self.find_inadmissible(states);
        fault.map_or(Ok(()), |(place, state)| Err(Error::Inadmissible { place, state }))
    }
}
