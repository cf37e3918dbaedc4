//! The loops over all cells that call the equation.
//!
//! Only these are compiled for each equation. The rest of the scheme reaches them, the equation and
//! the interface law through trait objects, and is compiled once for each type of state.

use std::ops::Range;

use super::interior::{RiemannKernels, TransportKernel};
use super::reconstruct::Reconstruction;
use crate::grid::Grid;
use crate::state::{Arithmetic, State};
use crate::{Equation, Phase, parallel};

pub(crate) trait Kernels<const D: usize>: RiemannKernels<D> + TransportKernel<D> {
    fn find_primitives(&self, out: &mut [Self::State], grid: &Grid<D>, states: &[f64]) {
        parallel::each(out, |cell, primitive| {
            *primitive = self.to_primitive(Self::State::read(states, cell), grid.phase(cell));
        });
    }

    fn find_traces(
        &self,
        out: &mut Reconstruction<Self::State, D>,
        grid: &Grid<D>,
        cells: Option<&[u32]>,
    ) {
        out.limit(grid, cells, self);
    }

    fn find_inadmissible(
        &self,
        grid: &Grid<D>,
        states: &[f64],
        cells: Range<usize>,
    ) -> Option<usize> {
        let is_good = |row: &[f64], phase: Option<Phase>| {
            let state = Self::State::read(row, 0);
            state.all_finite() & self.is_admissible(state, phase.unwrap_or(0))
        };
        let rows = states[cells.start * Self::State::WIDTH..].chunks_exact(Self::State::WIDTH);
        let mut rows = rows.zip(&grid.phases[cells.clone()]);
        // Without a branch, the usual case is a vector loop.
        if rows.clone().fold(true, |all, (row, &phase)| all & is_good(row, phase)) {
            return None;
        }
        rows.position(|(row, &phase)| phase.is_some() && !is_good(row, phase))
            .map(|i| cells.start + i)
    }
}

impl<E: Equation<D>, const D: usize> Kernels<D> for E {}
