//! The loops over all cells that call the equation.
//!
//! Only these are compiled for each equation. The rest of the scheme reaches them, the equation and
//! the interface law through trait objects, and is compiled once for each type of state.

use ipmm_geometry::Simplex;

use super::Space;
use super::activity::Activity;
use super::interior::{RiemannKernels, TransportKernels};
use super::nodes::Nodes;
use super::reconstruct::Reconstruction;
use crate::grid::Grid;
use crate::state::{Arithmetic, State};
use crate::{Equation, Phase};

pub(crate) trait Kernels<const D: usize>: RiemannKernels<D> + TransportKernels<D> {
    fn select(&self, out: &mut Activity, grid: &Grid<D>, states: &[f64]) {
        out.select(self, grid, states);
    }

    fn find_primitives(
        &self,
        out: &mut Reconstruction<Self::State, D>,
        grid: &Grid<D>,
        states: &[f64],
    ) {
        out.find_primitives(self, grid, states);
    }

    fn predict(
        &self,
        out: &mut Reconstruction<Self::State, D>,
        space: &Space<Self::State, D>,
        time: f64,
        dt: f64,
    ) {
        out.predict(self, space, time, dt);
    }

    /// The state with shifted primitive variables, if that is admissible.
    fn trace(&self, state: Self::State, shift: Self::State, phase: Phase) -> Self::State {
        let trace = shifted(self, state, shift, phase);
        if is_good(self, trace, phase) { trace } else { state }
    }

    /// The states on all facets of a cell.
    fn traces(
        &self,
        state: Self::State,
        shifts: Simplex<Self::State, D>,
        phase: Phase,
    ) -> Simplex<Self::State, D> {
        Simplex::from_fn(
            #[inline(always)]
            |k| shifted(self, state, shifts[k], phase),
        )
    }

    /// Those of some cells whose states are not admissible, or leave the bounds of their `nodes`.
    fn find_faults(
        &self,
        grid: &Grid<D>,
        states: &[f64],
        cells: &[u32],
        nodes: Option<&Nodes<Self::State>>,
    ) -> Vec<u32> {
        let passes = |state, phase: Option<Phase>| is_good(self, state, phase.unwrap_or(0));
        if let (None, &[first, .., last]) = (nodes, cells)
            && (last - first) as usize + 1 == cells.len()
        {
            // Without a branch, the usual case is a vector loop.
            let rows =
                states[first as usize * Self::State::WIDTH..].chunks_exact(Self::State::WIDTH);
            let rows = rows.zip(&grid.phases[first as usize..=last as usize]);
            if rows.fold(true, |all, (row, &phase)| all & passes(Self::State::read(row, 0), phase))
            {
                return Vec::new();
            }
        }
        let is_fault = |&cell: &u32| {
            let (state, Some(phase)) =
                (Self::State::read(states, cell as usize), grid.phases[cell as usize])
            else {
                return false;
            };
            let is_bounded = |nodes: &Nodes<_>| {
                nodes
                    .interpolant(grid, cell as usize)
                    .bounds
                    .nearly_contains(self.to_primitive(state, phase))
            };
            !(is_good(self, state, phase)
                && (Self::State::WIDTH > 1 || nodes.is_none_or(is_bounded)))
        };
        let mut faults = Vec::new();
        for cell in cells {
            if is_fault(cell) {
                faults.push(*cell);
            }
        }
        faults
    }
}

impl<E: Equation<D>, const D: usize> Kernels<D> for E {}

#[inline(always)]
pub(super) fn shifted<E: Equation<D> + ?Sized, const D: usize>(
    equation: &E,
    state: E::State,
    shift: E::State,
    phase: Phase,
) -> E::State {
    equation.to_conserved(equation.to_primitive(state, phase).plus(shift), phase)
}

#[inline(always)]
pub(super) fn is_good<E: Equation<D> + ?Sized, const D: usize>(
    equation: &E,
    state: E::State,
    phase: Phase,
) -> bool {
    state.all_finite() & equation.is_admissible(state, phase)
}
