//! Second order through a remeshing.

use std::sync::OnceLock;

use ipmm_fv::{Part, Region, Solver, State};
use ipmm_geometry::Simplex;
use ipmm_mesh::{Cell, Stencil, Transfer, Vertex};

/// Transfers averages as `base` does, and then gives them the slopes that the solver has seen.
pub(super) struct WithSlopes<'a, S: State, const D: usize> {
    pub(super) base: &'a dyn Transfer<D>,
    pub(super) solver: &'a Solver<S, D>,
}

impl<S: State, const D: usize> Transfer<D> for WithSlopes<'_, S, D> {
    fn transfer(&self, stencil: &Stencil<D>, values: &mut [f64]) {
        self.base.transfer(stencil, values);
        self.solver.sharpen(stencil.phase(), &|row| new_cell(stencil, row), values);
    }
}

/// The same where ranks share the states. Each gets those of the remeshed cells, and does the whole transfer.
pub(super) struct FromOwners<'a, S: State, const D: usize> {
    base: &'a dyn Transfer<D>,
    solver: &'a Solver<S, D>,
    part: &'a Part<S, D>,
    region: OnceLock<Region<S, D>>,
}

impl<'a, S: State, const D: usize> FromOwners<'a, S, D> {
    pub(super) fn new(
        base: &'a dyn Transfer<D>,
        solver: &'a Solver<S, D>,
        part: &'a Part<S, D>,
    ) -> Self {
        Self { base, solver, part, region: OnceLock::new() }
    }

    pub(super) fn into_region(self) -> Region<S, D> {
        self.region.into_inner().unwrap_or_else(Region::empty)
    }
}

impl<S: State, const D: usize> Transfer<D> for FromOwners<'_, S, D> {
    fn prepare(&self, cells: &mut dyn Iterator<Item = (Cell, bool, &[Vertex])>, data: &mut [f64]) {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (cell, is_new, vertices) in cells {
            let list = if is_new { &mut new } else { &mut old };
            list.push((cell.index(), Simplex::from_fn(|k| vertices[k].index())));
        }
        self.region.get_or_init(|| self.part.region(self.solver, old, new)).write_old(data);
    }

    fn transfer(&self, stencil: &Stencil<D>, values: &mut [f64]) {
        self.base.transfer(stencil, values);
        let region = self.region.get().expect("the mesh prepares a transfer");
        region.sharpen(self.solver, stencil.phase(), &|row| new_cell(stencil, row), values);
    }
}

fn new_cell<const D: usize>(
    stencil: &Stencil<D>,
    row: usize,
) -> (Simplex<usize, D>, Simplex<[f64; D], D>) {
    let new = stencil.new_cells();
    (Simplex::from_fn(|k| new.vertices(row)[k].index()), Simplex::from_fn(|k| new.corners(row)[k]))
}
