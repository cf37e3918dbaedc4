//! The terms in space: what each cell gains and loses while the mesh moves, and how long a step that
//! allows. Nothing here knows in which order they make a step.

mod activity;
mod balance;
mod batch;
mod bounds;
mod far_field;
mod geometry;
mod gravity;
mod group_slope;
mod interior;
mod kernels;
mod merge;
mod motion;
mod nodes;
mod quadrature;
mod reconstruct;
mod remap;
mod retry;
mod sharing;
mod sources;
mod stability;
mod weights;

use std::sync::Arc;

use self::activity::Activity;
pub(crate) use self::balance::{Gains, Stage, Traces};
use self::geometry::Geometry;
use self::interior::Interior;
pub(crate) use self::kernels::Kernels;
use self::merge::Groups;
use self::nodes::Nodes;
pub(crate) use self::reconstruct::Reconstruction;
pub(crate) use self::remap::OldCells;
use self::sources::Terms;
pub(crate) use self::stability::Extent;
pub use self::stability::Limit;
use self::weights::Weights;
use crate::error::require;
use crate::grid::{Grid, Layout};
use crate::peers::Peers;
use crate::state::{Arithmetic, State};
use crate::{CellMesh, Error, Order, Problem, parallel};

pub(crate) struct Space<S: State, const D: usize> {
    problem: Problem<S, D>,
    grid: Grid<D>,
    geometry: Geometry<D>,
    interior: Interior<D>,
    weights: Weights,
    activity: Activity,
    groups: Groups,
    terms: Terms,
    /// A Courant rate that no cell outside the band exceeds.
    fixed_rate: f64,
    /// The cells whose waves include those of an inflow.
    inflow_cells: Vec<u32>,
    /// The entries of the boundary that are a far field, as of the last look at all of it.
    far_entries: Vec<usize>,
    pub(crate) peers: Peers,
}

impl<S: State, const D: usize> Space<S, D> {
    pub(crate) fn new(problem: Problem<S, D>) -> Self {
        let (grid, geometry, interior, weights, activity, groups) = Default::default();
        Self {
            problem,
            grid,
            geometry,
            interior,
            weights,
            activity,
            groups,
            terms: Terms::default(),
            fixed_rate: 0.0,
            inflow_cells: Vec::new(),
            far_entries: Vec::new(),
            peers: Peers::default(),
        }
    }

    pub(crate) fn problem(&self) -> &Problem<S, D> {
        &self.problem
    }

    pub(crate) fn grid(&self) -> &Grid<D> {
        &self.grid
    }

    pub(crate) fn set_layout(&mut self, layout: Option<Arc<Layout>>) {
        self.grid.layout = layout;
    }

    /// For a vertex that has moved, although the cells here do not show that it is on the interface.
    pub(crate) fn set_position(&mut self, vertex: usize, position: [f64; D]) {
        self.grid.positions[vertex] = position;
    }

    /// The cells that the last step has changed.
    pub(crate) fn active_cells(&self) -> &[u32] {
        self.activity.cells()
    }

    pub(crate) fn unload(&mut self) {
        (
            self.grid,
            self.geometry,
            self.interior,
            self.weights,
            self.activity,
            self.groups,
            self.fixed_rate,
        ) = Default::default();
    }

    pub(crate) fn update(
        &mut self,
        mesh: &impl CellMesh<D>,
        changed: &[usize],
    ) -> Result<(), Error> {
        let Problem { law, courant, .. } = &self.problem;
        require(
            "the Courant number",
            *courant,
            *courant > 0.0 && *courant <= 1.0,
            "above 0 and at most 1",
        )?;
        law.check()?;
        let is_first = self.grid.slots() == 0;
        let touched = self.grid.patch(mesh, changed)?;
        if is_first {
            self.terms = Terms::of(&self.problem, &self.grid);
            self.interior = Interior::new(&self.problem, &self.grid, self.terms.has_any);
        }
        self.measure_anew(touched)
    }

    fn measure_anew(&mut self, mut touched: Vec<u32>) -> Result<(), Error> {
        let Self { problem, grid, geometry, interior, weights, .. } = self;
        let mut checked = Vec::new();
        for phase in touched.iter().filter_map(|&cell| grid.phases[cell as usize]) {
            if !checked.contains(&phase) {
                problem.equation.check(phase)?;
                checked.push(phase);
            }
        }
        if problem.order == Order::Second {
            weights.fit(grid, &grid.with_band(&touched));
        }
        geometry.resize(grid, &touched);
        // Each step measures the band anew.
        touched.retain(|&cell| !grid.is_in_band(cell as usize));
        interior.measure(&*problem.equation, geometry, grid, &touched, 0.0);
        self.fixed_rate = match self.interior.is_steady() {
            true => touched
                .iter()
                .fold(self.fixed_rate, |most, &cell| most.max(self.rate(cell as usize))),
            false => f64::INFINITY,
        };
        Ok(())
    }

    /// Chooses the cells that a step from these states changes.
    pub(crate) fn select(&mut self, states: &[f64]) -> Result<(), Error> {
        self.interior.select(
            &*self.problem.equation,
            &mut self.activity,
            &self.grid,
            (!self.terms.has_any).then_some(states),
        );
        // The interface's law must not see a bad state. Elsewhere it shows in the waves or in the result.
        if self.problem.law.has_fluxes() {
            self.check_cells(states, &self.grid.band)
        } else {
            Ok(())
        }
    }

    /// Sets the paths of the interface for a step, and with them the geometry and the waves.
    pub(crate) fn follow(
        &mut self,
        velocities: &[[f64; D]],
        stage: Stage<S, D>,
        extent: Extent,
    ) -> Result<(), Error> {
        self.sweep(velocities, stage.dt);
        self.weigh_waves(stage, extent)
    }

    fn find_faults(&self, states: &[f64], cells: &[u32], nodes: Option<&Nodes<S>>) -> Vec<u32> {
        let find = |range: std::ops::Range<usize>| {
            self.problem.equation.find_faults(&self.grid, states, &cells[range], nodes)
        };
        let mut faults = parallel::map_blocks(cells.len(), &find).concat();
        faults.retain(|&cell| !self.grid.is_passive(cell as usize));
        faults
    }

    /// The first of some cells whose state is not admissible: its centroid, and the state.
    fn find_inadmissible(&self, states: &[f64], cells: &[u32]) -> Option<(Vec<f64>, Vec<f64>)> {
        let cell = self
            .find_faults(states, cells, None)
            .into_iter()
            .map(|cell| cell as usize)
            .find(|&cell| self.grid.counts(cell))?;
        Some((self.grid.centroid(cell).to_vec(), S::read(states, cell).components()))
    }

    fn check_result(&self, states: &[f64], cells: &[u32]) -> Result<(), Error> {
        let fault = self.find_inadmissible(states, cells);
        fault.map_or(Ok(()), |(place, state)| Err(Error::Breakdown { place, state }))
    }

    /// A quiet cell is as admissible as those that it is level with.
    pub(crate) fn check_states(&self, states: &[f64]) -> Result<(), Error> {
        self.check_cells(states, self.activity.cells())
    }

    fn check_cells(&self, states: &[f64], cells: &[u32]) -> Result<(), Error> {
        let fault = self.find_inadmissible(states, cells);
        fault.map_or(Ok(()), |(place, state)| Err(Error::Inadmissible { place, state }))
    }
}
