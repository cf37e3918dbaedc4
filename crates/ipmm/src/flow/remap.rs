//! Second order through a remeshing.

use ipmm_fv::{Solver, State};
use ipmm_geometry::Simplex;
use ipmm_mesh::{Stencil, Transfer};

/// Transfers averages as `base` does, and then gives them the slopes that the solver has seen.
pub(super) struct WithSlopes<'a, S: State, const D: usize> {
    pub(super) base: &'a dyn Transfer<D>,
    pub(super) solver: &'a Solver<S, D>,
}

impl<S: State, const D: usize> Transfer<D> for WithSlopes<'_, S, D> {
    fn transfer(&self, stencil: &Stencil<D>, values: &mut [f64]) {
        self.base.transfer(stencil, values);
        let new = stencil.new_cells();
        let cell = |row| {
            (
                Simplex::from_fn(|k| new.vertices(row)[k].index()),
                Simplex::from_fn(|k| new.corners(row)[k]),
            )
        };
        self.solver.sharpen(stencil.phase(), &cell, values);
    }
}
