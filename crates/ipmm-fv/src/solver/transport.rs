//! Steady transport, in which each facet has one rate and one upwind side.

use crate::corners::PerCorner;
use crate::grid::{Grid, Side};
use crate::state::{Arithmetic, State};
use std::hint::select_unpredictable;

/// The facets of one cell.
#[derive(Clone, Copy)]
pub(super) struct Upwinding<const D: usize> {
    /// The volume that leaves through each moving facet per time. Zero on the boundary and the
    /// interface, which have fluxes of their own.
    pub(super) rates: PerCorner<f64, D>,
    /// The side from which it comes.
    sources: PerCorner<Side, D>,
}

impl<const D: usize> Upwinding<D> {
    pub(super) fn none() -> Self {
        Self { rates: PerCorner::splat(0.0), sources: PerCorner::splat(Side::new(0, 0)) }
    }

    #[inline(always)]
    pub(super) fn new(grid: &Grid<D>, cell: usize, mut rates: PerCorner<f64, D>) -> Self {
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
    pub(super) fn outflow<S: State>(&self, trace: impl Fn(Side) -> S) -> S {
        let flux = |k: usize| trace(self.sources[k]).times(self.rates[k]);
        (1..D + 1).fold(flux(0), |sum, k| sum.plus(flux(k)))
    }
}
