//! The facets between cells of one phase. They have a numerical flux in general, and one rate each in
//! transport by a given velocity.

mod facets;
mod riemann;
mod transport;

use ipmm_geometry::Simplex;

use self::riemann::Riemann;
pub(super) use self::riemann::RiemannKernels;
use self::transport::Transport;
pub(super) use self::transport::TransportKernels;
use super::Space;
use super::activity::Activity;
use super::balance::Stage;
use super::geometry::Geometry;
use super::kernels::Kernels;
use crate::grid::{Grid, Side, SweptFacet};
use crate::state::{Arithmetic, State};
use crate::{Order, Problem};

type Equation<'a, S, const D: usize> = &'a dyn Kernels<D, State = S>;

pub(super) enum Interior<const D: usize> {
    Riemann(Riemann<D>),
    Transport(Transport<D>),
}

impl<const D: usize> Default for Interior<D> {
    fn default() -> Self {
        Self::Transport(Transport::new(true, false))
    }
}

impl<const D: usize> Interior<D> {
    pub(super) fn new<S: State>(
        problem: &Problem<S, D>,
        grid: &Grid<D>,
        has_other_terms: bool,
    ) -> Self {
        let Some(cell) = grid.phases.iter().position(Option::is_some) else {
            return Self::default();
        };
        let is_steady = problem.equation.steady_velocity(grid.centroid(cell)).is_some();
        if !has_other_terms
            && (is_steady || problem.equation.transport_velocities(&[], 0.0, &mut []))
        {
            Self::Transport(Transport::new(is_steady, problem.order == Order::Second))
        } else {
            Self::Riemann(Riemann::new(grid))
        }
    }

    /// Whether waves outside the band change only with the cells.
    pub(super) fn is_steady(&self) -> bool {
        matches!(self, Self::Transport(transport) if transport.is_steady())
    }

    /// Chooses the cells that a step from these states changes. Without any, all do.
    pub(super) fn select<S: State>(
        &self,
        equation: Equation<S, D>,
        activity: &mut Activity,
        grid: &Grid<D>,
        states: Option<&[f64]>,
    ) {
        match self {
            Self::Riemann(_) => match states {
                Some(states) => equation.select(activity, grid, states),
                None => activity.select_cells(grid),
            },
            Self::Transport(_) => activity.select_all(grid.slots()),
        }
    }

    /// Measures cells for a step of length `dt` at the grid's velocities.
    pub(super) fn measure<S: State>(
        &mut self,
        equation: Equation<S, D>,
        geometry: &mut Geometry<D>,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
    ) {
        match self {
            Self::Transport(transport) if transport.is_steady() => {
                equation.measure_steady(transport, geometry, grid, cells, dt)
            }
            _ => geometry.measure(grid, cells, dt, (), |_, _, _, _| ()),
        }
    }

    /// Brings the waves of some cells that have been measured up to date.
    pub(super) fn weigh<S: State>(
        &mut self,
        equation: Equation<S, D>,
        geometry: &Geometry<D>,
        grid: &Grid<D>,
        stage: Stage<S, D>,
        cells: &[u32],
    ) {
        match self {
            Self::Riemann(riemann) => equation.find_waves(riemann, grid, stage, cells),
            Self::Transport(transport) if transport.is_steady() => {}
            Self::Transport(transport) => {
                let velocities = |at: &[_], out: &mut [_]| {
                    _ = equation.transport_velocities(at, stage.time, out)
                };
                transport.measure_unsteady(&velocities, geometry, grid, cells, stage.dt)
            }
        }
    }

    /// The volume that waves carry through a facet per time. Zero where a neighbour cannot share it.
    #[inline(always)]
    pub(super) fn waves<S: State>(&self, space: &Space<S, D>, side: Side) -> f64 {
        match self {
            Self::Riemann(riemann) => riemann.waves(space, side),
            Self::Transport(transport) => transport.waves(side),
        }
    }

    /// The same through all of a cell's facets.
    #[inline(always)]
    pub(super) fn throughput<S: State>(&self, space: &Space<S, D>, cell: usize) -> f64 {
        match self {
            Self::Riemann(riemann) => riemann.throughput(space, cell),
            Self::Transport(transport) => transport.throughput(cell),
        }
    }

    /// At most that, without a look at the neighbours.
    #[inline(always)]
    pub(super) fn own_throughput(&self, cell: usize) -> f64 {
        match self {
            Self::Riemann(riemann) => riemann.own_throughput(cell),
            Self::Transport(transport) => transport.throughput(cell),
        }
    }

    /// The integral of the flux's divergence over a cell, from its average and its own traces.
    pub(super) fn divergence<S: State>(
        &self,
        equation: Equation<S, D>,
        grid: &Grid<D>,
        cell: usize,
        (state, traces): (S, Simplex<S, D>),
        time: f64,
    ) -> S {
        if let Self::Transport(transport) = self {
            return transport.divergence(cell, state, traces);
        }
        let corners = grid.corners(cell);
        (0..D + 1).fold(S::zero(), |sum, k| {
            let facet = SweptFacet::at(&corners.facet(k), 0.0);
            sum.plus_times(
                equation.flux(traces[k], grid.phase(cell), &facet.face(time)),
                facet.area,
            )
        })
    }

    /// Writes to `out` what these facets make of `cells`, or of all that are not quiet. The members of
    /// groups get their outflow per time instead.
    pub(super) fn apply<S: State>(
        &self,
        space: &Space<S, D>,
        stage: Stage<S, D>,
        cells: Option<&[u32]>,
        out: &mut [f64],
    ) {
        match self {
            Self::Riemann(_) => space.problem.equation.apply_fluxes(
                space,
                stage,
                cells.unwrap_or(space.activity.cells()),
                out,
            ),
            Self::Transport(transport) => transport.apply(space, stage, cells, out),
        }
    }
}
