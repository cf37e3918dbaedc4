//! The primitive variables at the nodes, and their range around each.
//!
//! Each node gets the value of the least-squares linear fit to its star, and a cell's slope is that
//! of the interpolant of its nodes. No step divides by a volume, so slivers do no harm, and as a
//! node belongs to one phase, no slope reaches across the interface.

use std::marker::PhantomData;

use ipmm_geometry::{Simplex, prefetch, with_simd};

use super::activity::Role;

use super::bounds::Bounds;
use super::weights::{Weights, beyond};
use crate::grid::{Grid, Slots};
use crate::parallel;
use crate::state::{Arithmetic, State};

pub(crate) struct Nodes<S> {
    /// Value, low and high in [each node's row](Grid::row).
    rows: Vec<f64>,
    state: PhantomData<S>,
}

impl<S: State> Nodes<S> {
    pub(super) fn new() -> Self {
        Self { rows: Vec::new(), state: PhantomData }
    }

    #[inline(always)]
    fn row<const D: usize>(grid: &Grid<D>, node: usize) -> usize {
        3 * S::WIDTH * grid.row(node)
    }

    #[inline(always)]
    pub(super) fn get<const D: usize>(&self, grid: &Grid<D>, node: usize) -> (S, Bounds<S>) {
        let row = &self.rows[Self::row(grid, node)..][..3 * S::WIDTH];
        (S::read(row, 0), Bounds { low: S::read(row, 1), high: S::read(row, 2) })
    }

    /// Finds the nodes of the cells that are not quiet, from what each cell is at each node.
    pub(super) fn find<const D: usize>(
        &mut self,
        (grid, weights): (&Grid<D>, &Weights),
        roles: &[Role],
        primitive: impl Fn(usize, usize) -> S + Sync + Copy,
    ) {
        let width = 3 * S::WIDTH;
        self.rows.fit(grid.row_count() * width, 0.0);
        parallel::blocks(&mut self.rows, width, |first, rows| {
            with_simd(
                #[inline(always)]
                || {
                    for (row, index) in rows.chunks_exact_mut(3 * S::WIDTH).zip(first..) {
                        let node = grid.node_in(index);
                        if grid.stars[node].iter().any(|&cell| roles[cell as usize] != Role::Quiet)
                        {
                            fit(
                                row,
                                grid,
                                node,
                                weights.in_row(index),
                                #[inline(always)]
                                |cell| primitive(cell, node),
                            );
                        }
                    }
                },
            )
        });
    }

    /// Any slope towards the interface leads out of the range of the cells next to it. So there the
    /// limiter allows the node's extrapolated value, within the range that is given for a cell and the node's bounds.
    pub(super) fn widen_at_interface<const D: usize>(
        &mut self,
        grid: &Grid<D>,
        range_of: impl Fn(usize, Bounds<S>) -> Bounds<S>,
    ) {
        let vertices = grid.interface.vertices.iter().map(|&vertex| vertex as usize);
        for node in vertices.flat_map(|vertex| [2 * vertex, 2 * vertex + 1]) {
            let ((value, bounds), row) = (self.get(grid, node), Self::row(grid, node));
            let wide = bounds.widened(value, range_of(grid.stars[node][0] as usize, bounds));
            wide.low.write(&mut self.rows[row..], 1);
            wide.high.write(&mut self.rows[row..], 2);
        }
    }

    #[inline(always)]
    pub(super) fn prefetch<const D: usize>(&self, grid: &Grid<D>, cell: usize) {
        for row in (0..D + 1).map(|k| Self::row(grid, grid.nodes[cell][k] as usize)) {
            prefetch(&self.rows, row);
            prefetch(&self.rows, row + 3 * S::WIDTH - 1);
        }
    }

    #[inline(always)]
    pub(super) fn interpolant<const D: usize>(
        &self,
        grid: &Grid<D>,
        cell: usize,
    ) -> Interpolant<S, D> {
        Interpolant::through(Simplex::from_fn(
            #[inline(always)]
            |k| self.get(grid, grid.nodes[cell][k] as usize),
        ))
    }
}

impl<S: State, const D: usize> Interpolant<S, D> {
    #[inline(always)]
    pub(super) fn through(own: Simplex<(S, Bounds<S>), D>) -> Self {
        let values = Simplex::<_, D>::from_fn(
            #[inline(always)]
            |k| own[k].0,
        );
        let level = values.fold(Arithmetic::plus).times(1.0 / (D + 1) as f64);
        Interpolant {
            level,
            offsets: Simplex::from_fn(
                #[inline(always)]
                |k| level.minus(values[k]).times(1.0 / D as f64),
            ),
            bounds: Simplex::<_, D>::from_fn(
                #[inline(always)]
                |k| own[k].1,
            )
            .fold(Bounds::union),
        }
    }
}

#[inline(always)]
fn fit<S: State, const D: usize>(
    row: &mut [f64],
    grid: &Grid<D>,
    node: usize,
    weights: &[f32],
    primitive: impl Fn(usize) -> S,
) {
    // By differences, so that a constant is exact although the weights are rounded.
    let star = &grid.stars[node][..];
    let base = primitive(star[0] as usize);
    let (mut change, mut bounds) = (S::zero(), Bounds::at(base));
    for (&cell, &weight) in star.iter().zip(weights).skip(1) {
        let state = primitive(cell as usize);
        change = change.plus_times(state.minus(base), weight.into());
        bounds = bounds.union(Bounds::at(state));
    }
    base.plus(change).write(row, 0);
    bounds.low.write(row, 1);
    bounds.high.write(row, 2);
    if weights.len() > star.len() {
        add_beyond(row, base, beyond(grid, node).map(primitive).zip(&weights[star.len()..]));
    }
}

#[cold]
fn add_beyond<'a, S: State>(row: &mut [f64], base: S, entries: impl Iterator<Item = (S, &'a f32)>) {
    for (state, &weight) in entries {
        S::read(row, 0).plus_times(state.minus(base), weight.into()).write(row, 0);
        S::read(row, 1).least(state).write(row, 1);
        S::read(row, 2).greatest(state).write(row, 2);
    }
}

/// The linear function through a cell's nodes.
pub(super) struct Interpolant<S, const D: usize> {
    pub(super) level: S,
    /// On each facet, less the level.
    pub(super) offsets: Simplex<S, D>,
    pub(super) bounds: Bounds<S>,
}

impl<S: State, const D: usize> Interpolant<S, D> {
    /// With so much taken off its level.
    pub(super) fn moved(self, less: S) -> Self {
        Self { level: self.level.minus(less), bounds: self.bounds.less(less), ..self }
    }

    #[inline(always)]
    pub(super) fn offset_range(&self) -> Bounds<S> {
        Bounds {
            low: self.offsets.fold(Arithmetic::least),
            high: self.offsets.fold(Arithmetic::greatest),
        }
    }
}
