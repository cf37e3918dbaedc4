//! The terms in space: what each cell gains and loses while the mesh moves, and how long a step that
//! allows. Nothing here knows how stages make a step.

mod balance;
mod bounds;
mod geometry;
mod interior;
mod kernels;
mod merge;
mod motion;
mod quadrature;
mod reconstruct;
mod remap;
mod stability;
mod weights;

pub(crate) use self::balance::{Stage, Traces};
use self::geometry::Geometry;
use self::interior::Interior;
pub(crate) use self::kernels::Kernels;
use self::merge::Groups;
pub(crate) use self::reconstruct::Reconstruction;
use self::stability::CourantRates;
use self::weights::Weights;
use crate::error::require;
use crate::grid::{Grid, IndexSet};
use crate::state::{Arithmetic, State};
use crate::{CellMesh, Error, Order, Problem, parallel};

pub(crate) struct Space<S: State, const D: usize> {
    problem: Problem<S, D>,
    grid: Grid<D>,
    geometry: Geometry<D>,
    interior: Interior<S, D>,
    weights: Weights<D>,
    rates: CourantRates,
    groups: Groups,
}

impl<S: State, const D: usize> Space<S, D> {
    pub(crate) fn new(problem: Problem<S, D>) -> Self {
        let (grid, geometry, interior, weights, rates, groups) = Default::default();
        Self { problem, grid, geometry, interior, weights, rates, groups }
    }

    pub(crate) fn problem(&self) -> &Problem<S, D> {
        &self.problem
    }

    pub(crate) fn grid(&self) -> &Grid<D> {
        &self.grid
    }

    pub(crate) fn unload(&mut self) {
        (self.grid, self.geometry, self.interior, self.weights, self.rates, self.groups) =
            Default::default();
    }

    pub(crate) fn update(
        &mut self,
        mesh: &impl CellMesh<D>,
        changed: &[usize],
    ) -> Result<(), Error> {
        let Problem { law, courant, .. } = &self.problem;
        require("the Courant number", *courant, *courant > 0.0 && *courant <= 1.0, "in (0, 1]")?;
        law.check()?;
        let is_first = self.grid.slots() == 0;
        let touched = self.grid.patch(mesh, changed)?;
        if is_first {
            self.interior = Interior::new(&*self.problem.equation, &self.grid);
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
        interior.measure_fixed(&*problem.equation, geometry, grid, &touched);
        Ok(())
    }

    /// Sets the paths of the interface for a step, and with them the geometry, the Courant rates of
    /// `cells` (or all), and the groups.
    pub(crate) fn follow(
        &mut self,
        velocities: &[[f64; D]],
        states: &[f64],
        cells: Option<&[u32]>,
        time: f64,
        dt: f64,
    ) -> Result<(), Error> {
        self.sweep(velocities, dt);
        self.weigh_waves(states, time, cells)?;
        self.merge(dt)
    }

    /// Adds the cells whose fluxes depend on the present groups.
    pub(crate) fn insert_around_groups(&self, cells: &mut IndexSet) {
        for &member in self.groups.all_members() {
            cells.insert(member as usize);
            (0..D + 1)
                .for_each(|corner| cells.insert(self.grid.mirrors[member as usize][corner].cell()));
        }
    }

    /// Gives the members of each group its average, and lists their own states.
    pub(crate) fn average_groups(&self, states: &mut [f64], own: &mut Vec<(usize, S)>) {
        for group in 0..self.groups.len() {
            let average = self.group_average(group, false, |cell| S::read(states, cell));
            for cell in self.groups.members(group) {
                own.push((cell, S::read(states, cell)));
                average.write(states, cell);
            }
        }
    }

    /// Whether the next flux must not see an inadmissible state. Otherwise that shows in the result.
    pub(crate) fn needs_admissible_states(&self) -> bool {
        self.interior.needs_admissible_states()
    }

    /// The first cell whose state is not admissible: its centroid, and the state.
    fn find_inadmissible(&self, states: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        let first = |cells| self.problem.equation.find_inadmissible(&self.grid, states, cells);
        let firsts = parallel::map_blocks(self.grid.slots(), &first);
        let cell = firsts.into_iter().flatten().next()?;
        Some((self.grid.centroid(cell).to_vec(), S::read(states, cell).components()))
    }

    pub(crate) fn check_result(&self, states: &[f64]) -> Result<(), Error> {
        let fault = self.find_inadmissible(states);
        fault.map_or(Ok(()), |(place, state)| Err(Error::Breakdown { place, state }))
    }

    pub(crate) fn check_states(&self, states: &[f64]) -> Result<(), Error> {
        let fault = self.find_inadmissible(states);
        fault.map_or(Ok(()), |(place, state)| Err(Error::Inadmissible { place, state }))
    }
}
