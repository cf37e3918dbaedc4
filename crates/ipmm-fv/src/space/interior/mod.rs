//! The facets between cells of one phase. They have a numerical flux in general, and a fixed rate in
//! steady transport. Nothing outside this folder knows which.

mod riemann;
mod transport;

use self::riemann::Riemann;
pub(super) use self::riemann::RiemannKernels;
use self::transport::Transport;
pub(super) use self::transport::TransportKernel;
use super::balance::Stage;
use super::geometry::Geometry;
use super::kernels::Kernels;
use crate::grid::{Grid, Side};
use crate::state::State;
use crate::{Error, Problem};

type Equation<'a, S, const D: usize> = &'a dyn Kernels<D, State = S>;

pub(super) enum Interior<S, const D: usize> {
    Riemann(Riemann<S, D>),
    Transport(Transport<D>),
}

impl<S: State, const D: usize> Default for Interior<S, D> {
    fn default() -> Self {
        Self::Transport(Transport::default())
    }
}

impl<S: State, const D: usize> Interior<S, D> {
    pub(super) fn new(equation: Equation<S, D>, grid: &Grid<D>) -> Self {
        let any_cell = grid.phases.iter().position(Option::is_some);
        match any_cell.and_then(|cell| equation.steady_velocity(grid.centroid(cell))) {
            Some(_) => Self::Transport(Transport::default()),
            None => Self::Riemann(Riemann::new()),
        }
    }

    pub(super) fn needs_admissible_states(&self) -> bool {
        matches!(self, Self::Riemann(_))
    }

    /// Measures cells outside the band.
    pub(super) fn measure_fixed(
        &mut self,
        equation: Equation<S, D>,
        geometry: &mut Geometry<D>,
        grid: &Grid<D>,
        cells: &[u32],
    ) {
        self.measure(equation, geometry, grid, cells, 0.0);
        if let Self::Transport(transport) = self {
            transport.note_fixed(cells);
        }
    }

    /// Measures cells for a step of length `dt` at the grid's velocities.
    pub(super) fn measure(
        &mut self,
        equation: Equation<S, D>,
        geometry: &mut Geometry<D>,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
    ) {
        match self {
            Self::Riemann(riemann) => riemann.measure(geometry, grid, cells, dt),
            Self::Transport(transport) => {
                equation.measure_rates(transport, geometry, grid, cells, dt)
            }
        }
    }

    /// Brings the waves of `cells` (or all) up to date, and gives the cells (or all) where they may
    /// have changed.
    pub(super) fn weigh(
        &mut self,
        problem: &Problem<S, D>,
        geometry: &Geometry<D>,
        grid: &Grid<D>,
        (states, time): (&[f64], f64),
        cells: Option<&[u32]>,
    ) -> Result<Option<Vec<u32>>, Error> {
        match self {
            Self::Riemann(riemann) => riemann
                .weigh(problem, geometry, grid, (states, time), cells)
                .map(|()| cells.map(Vec::from)),
            Self::Transport(transport) => Ok(Some(transport.take_measured(grid))),
        }
    }

    /// The volume that waves carry through a facet per time.
    #[inline(always)]
    pub(super) fn waves(&self, grid: &Grid<D>, side: Side) -> f64 {
        match self {
            Self::Riemann(riemann) => riemann.waves(grid, side),
            Self::Transport(transport) => transport.waves(side),
        }
    }

    /// `base` plus `factor` times the same through all of a cell's facets.
    #[inline(always)]
    pub(super) fn add_waves(&self, grid: &Grid<D>, cell: usize, base: f64, factor: f64) -> f64 {
        match self {
            Self::Riemann(riemann) => (0..D + 1)
                .fold(base, |sum, k| sum + factor * riemann.waves(grid, Side::new(cell, k))),
            Self::Transport(transport) => base + factor * transport.throughput(cell),
        }
    }

    /// Brings the fluxes of `cells` (or all) up to date.
    pub(super) fn find_fluxes(
        &mut self,
        equation: Equation<S, D>,
        grid: &Grid<D>,
        stage: Stage<S, D>,
        cells: Option<&[u32]>,
    ) {
        if let Self::Riemann(riemann) = self {
            equation.find_fluxes(riemann, grid, stage, cells);
        }
    }

    /// What leaves one cell per time.
    pub(super) fn outflow(&self, grid: &Grid<D>, stage: Stage<S, D>, cell: usize) -> S {
        match self {
            Self::Riemann(riemann) => riemann.outflow(grid, cell),
            Self::Transport(transport) => transport.outflow(stage, cell),
        }
    }

    /// Takes that from every cell.
    pub(super) fn apply(
        &self,
        geometry: &Geometry<D>,
        grid: &Grid<D>,
        stage: Stage<S, D>,
        out: &mut [f64],
    ) {
        match self {
            Self::Riemann(riemann) => riemann.apply(geometry, grid, stage, out),
            Self::Transport(transport) => transport.apply(geometry, stage, out),
        }
    }
}
