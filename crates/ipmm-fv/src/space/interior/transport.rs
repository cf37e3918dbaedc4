//! Steady transport, in which each facet has one rate and one upwind side.

use std::hint::select_unpredictable;

use ipmm_geometry::{Simplex, dot};

use crate::Equation;
use crate::grid::{Grid, Side};
use crate::space::balance::{Stage, Traces};
use crate::space::geometry::Geometry;
use crate::state::{Arithmetic, State};

#[derive(Default)]
pub(crate) struct Transport<const D: usize> {
    upwindings: Vec<Upwinding<D>>,
    /// By cell, the volume that enters plus that which leaves per time.
    throughputs: Vec<f64>,
    /// The cells outside the band that have been measured since the waves were last weighed.
    measured: Vec<u32>,
}

pub(crate) trait TransportKernel<const D: usize>: Equation<D> {
    fn measure_rates(
        &self,
        out: &mut Transport<D>,
        geometry: &mut Geometry<D>,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
    ) {
        out.upwindings.resize(grid.slots(), Upwinding::none());
        out.throughputs.resize(grid.slots(), 0.0);
        let columns = (&mut out.upwindings[..], &mut out.throughputs[..]);
        geometry.measure(
            grid,
            cells,
            dt,
            columns,
            |(upwindings, throughputs), row, cell, facets| {
                (upwindings[row], throughputs[row]) =
                    facets.map_or((Upwinding::none(), 0.0), |facets| {
                        let rates = Simplex::<_, D>::from_fn(|k| {
                            let velocity =
                                self.steady_velocity(facets[k].centroid).unwrap_or([f64::NAN; D]);
                            dot(velocity, facets[k].area_vector) - facets[k].sweep_rate
                        });
                        (
                            Upwinding::new(grid, cell, rates),
                            (0..D + 1).map(|k| rates[k].abs()).sum(),
                        )
                    });
            },
        );
    }
}

impl<E: Equation<D>, const D: usize> TransportKernel<D> for E {}

impl<const D: usize> Transport<D> {
    pub(super) fn note_fixed(&mut self, cells: &[u32]) {
        self.measured.extend(cells);
    }

    /// Those and the band.
    pub(super) fn take_measured(&mut self, grid: &Grid<D>) -> Vec<u32> {
        if self.measured.is_empty() {
            grid.band.clone()
        } else {
            grid.with_band(&std::mem::take(&mut self.measured))
        }
    }

    /// Zero on the boundary and the interface, whose rates are not kept here.
    #[inline(always)]
    pub(super) fn waves(&self, side: Side) -> f64 {
        self.upwindings[side.cell()].rates[side.corner()].abs()
    }

    #[inline(always)]
    pub(super) fn throughput(&self, cell: usize) -> f64 {
        self.throughputs[cell]
    }

    pub(super) fn outflow<S: State>(&self, stage: Stage<S, D>, cell: usize) -> S {
        self.upwindings[cell].outflow(|side| stage.traces.at(side))
    }

    /// One loop for each kind of trace. The closures own their slices, so those stay in registers.
    pub(super) fn apply<S: State>(
        &self,
        geometry: &Geometry<D>,
        stage: Stage<S, D>,
        out: &mut [f64],
    ) {
        match stage.traces {
            Traces::Averages(states) => {
                stage.apply(out, geometry, &self.upwindings, move |_, facets| {
                    facets.outflow(|side| S::read(states, side.cell()))
                })
            }
            Traces::Linear(linear) => {
                let traces = &linear.traces[..];
                stage.apply(out, geometry, &self.upwindings, move |_, facets| {
                    facets.outflow(|side| traces[side.cell()][side.corner()])
                });
            }
        }
    }
}

/// The facets of one cell.
#[derive(Clone, Copy)]
struct Upwinding<const D: usize> {
    /// The volume that leaves through each moving facet per time. Zero on the boundary and the
    /// interface, which have fluxes of their own.
    rates: Simplex<f64, D>,
    /// The side from which it comes.
    sources: Simplex<Side, D>,
}

impl<const D: usize> Upwinding<D> {
    fn none() -> Self {
        Self { rates: Simplex::splat(0.0), sources: Simplex::splat(Side::new(0, 0)) }
    }

    #[inline(always)]
    fn new(grid: &Grid<D>, cell: usize, mut rates: Simplex<f64, D>) -> Self {
        let mut sources = grid.mirrors[cell];
        for k in 0..D + 1 {
            let side = Side::new(cell, k);
            rates[k] = select_unpredictable(grid.is_interior(side), rates[k], 0.0);
            sources[k] = select_unpredictable(rates[k] < 0.0, sources[k], side);
        }
        Self { rates, sources }
    }

    /// What leaves the cell per time, given the state on each side of a facet.
    #[inline(always)]
    fn outflow<S: State>(&self, trace: impl Fn(Side) -> S) -> S {
        let flux = |k: usize| trace(self.sources[k]).times(self.rates[k]);
        (1..D + 1).fold(flux(0), |sum, k| sum.plus(flux(k)))
    }
}
