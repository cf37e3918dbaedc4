//! Limited slopes, and the states that they give on facets.
//!
//! Each node gets the value of the least-squares linear fit to its star, and a cell's slope is that
//! of the interpolant of its nodes. No step divides by a volume, so slivers do no harm, and as a
//! node belongs to one phase, no slope reaches across the interface.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use ipmm_geometry::Simplex;

use super::Space;
use super::bounds::{Bounds, phase_ranges};
use crate::grid::Grid;
use crate::state::{Arithmetic, State};
use crate::{Equation, Phase, parallel};

#[derive(Clone, Copy)]
struct Node<S> {
    value: S,
    bounds: Bounds<S>,
}

/// The linear function of a group.
pub(super) struct GroupSlope<S> {
    pub(super) bounds: Bounds<S>,
    /// The primitive variables of the group's average.
    mean: S,
    /// The average of the interpolant of the nodes.
    level: S,
    limiter: S,
}

pub(crate) struct Reconstruction<S, const D: usize> {
    primitives: Vec<S>,
    nodes: Vec<Node<S>>,
    /// Of each phase, if there is an interface.
    ranges: Vec<(Phase, Bounds<S>)>,
    /// The conserved variables at the centroid of each facet of each cell.
    pub(super) traces: Vec<Simplex<S, D>>,
    /// By cell, the bits of an `f32`. Atomic, so that the pass over the traces can fill them too.
    dampings: Vec<AtomicU32>,
    pub(super) groups: Vec<GroupSlope<S>>,
}

impl<S: State, const D: usize> Reconstruction<S, D> {
    pub(crate) fn new() -> Self {
        Self {
            primitives: Vec::new(),
            nodes: Vec::new(),
            ranges: Vec::new(),
            traces: Vec::new(),
            dampings: Vec::new(),
            groups: Vec::new(),
        }
    }

    /// The greater of two cells', if either is damped. Positive numbers are ordered as their bits are.
    #[inline(always)]
    pub(super) fn damping(&self, cells: [usize; 2]) -> Option<f64> {
        let bits = self.dampings[cells[0]].load(Relaxed).max(self.dampings[cells[1]].load(Relaxed));
        (bits != 0).then(|| f32::from_bits(bits).into())
    }

    pub(super) fn range(&self, phase: Phase) -> Bounds<S> {
        self.ranges
            .iter()
            .find(|entry| entry.0 == phase)
            .map_or(Bounds::at(S::zero()), |entry| entry.1)
    }

    /// Finds the traces of `cells` (or all) from the nodes.
    pub(super) fn limit(
        &mut self,
        grid: &Grid<D>,
        cells: Option<&[u32]>,
        equation: &(impl Equation<D, State = S> + ?Sized),
    ) {
        let (nodes, primitives) = (&self.nodes[..], &self.primitives[..]);
        let dampings = &self.dampings[..];
        parallel::each_of(&mut self.traces, cells, |cell, traces| {
            let Some(phase) = grid.phases[cell] else { return };
            let (mean, function) = (primitives[cell], Interpolant::new(nodes, grid, cell));
            let damping = equation.damping(function.bounds.low, function.bounds.high, phase);
            dampings[cell].store((damping as f32).to_bits(), Relaxed);
            let mut limiter = function.bounds.limiter::<D>(mean, function.offset_range());
            if damping > 0.0 {
                limiter = limiter.times(1.0 - damping);
            }
            for k in 0..D + 1 {
                let offset = function.offsets[k].combine(limiter, |offset, factor| offset * factor);
                traces[k] = equation.to_conserved(mean.plus(offset), phase);
            }
        });
    }

    /// The primitive variables that its group's function averages to in a cell.
    pub(super) fn in_member(&self, grid: &Grid<D>, group: usize, cell: usize) -> S {
        let slope = &self.groups[group];
        slope.at(Interpolant::new(&self.nodes, grid, cell).level)
    }
}

impl<S: State> GroupSlope<S> {
    fn at(&self, interpolant: S) -> S {
        self.mean.plus(
            interpolant.minus(self.level).combine(self.limiter, |offset, factor| offset * factor),
        )
    }
}

/// The linear function through a cell's nodes.
struct Interpolant<S, const D: usize> {
    level: S,
    /// On each facet, less the level.
    offsets: Simplex<S, D>,
    bounds: Bounds<S>,
}

impl<S: State, const D: usize> Interpolant<S, D> {
    #[inline(always)]
    fn new(nodes: &[Node<S>], grid: &Grid<D>, cell: usize) -> Self {
        let own = Simplex::<_, D>::from_fn(|k| &nodes[grid.nodes[cell][k] as usize]);
        let level = (1..D + 1)
            .fold(own[0].value, |sum, k| sum.plus(own[k].value))
            .times(1.0 / (D + 1) as f64);
        let offsets = Simplex::from_fn(|k| level.minus(own[k].value).times(1.0 / D as f64));
        Self {
            level,
            offsets,
            bounds: (1..D + 1).fold(own[0].bounds, |all, k| all.union(own[k].bounds)),
        }
    }

    #[inline(always)]
    fn offset_range(&self) -> Bounds<S> {
        Bounds {
            low: self.offsets.fold(Arithmetic::least),
            high: self.offsets.fold(Arithmetic::greatest),
        }
    }
}

impl<S: State, const D: usize> Space<S, D> {
    /// Finds the traces of `cells` (or all), each on its own.
    pub(crate) fn reconstruct(
        &self,
        out: &mut Reconstruction<S, D>,
        states: &[f64],
        cells: Option<&[u32]>,
    ) {
        let (grid, zero) = (&self.grid, S::zero());
        out.primitives.resize(grid.slots(), zero);
        out.nodes.resize(grid.stars.len(), Node { value: zero, bounds: Bounds::at(zero) });
        out.traces.resize(grid.slots(), Simplex::splat(zero));
        out.dampings.resize_with(grid.slots(), AtomicU32::default);

        self.problem.equation.find_primitives(&mut out.primitives, grid, states);
        let (primitives, listed) = (&out.primitives[..], cells.map(|cells| grid.nodes_of(cells)));
        parallel::each_of(&mut out.nodes, listed.as_deref(), |node, out| {
            let Some((first, rest)) = self.weights.by_node[node].split_first() else { return };
            // By differences, so that a constant is exact although the weights are rounded.
            let base = primitives[first.cell as usize];
            let (mut change, mut bounds) = (S::zero(), Bounds::at(base));
            for entry in rest {
                let state = primitives[entry.cell as usize];
                change = change.plus_times(state.minus(base), f64::from(entry.weight));
                bounds = bounds.union(Bounds::at(state));
            }
            *out = Node { value: base.plus(change), bounds };
        });
        self.widen_at_interface(out);
        self.find_traces(out, cells);
    }

    /// The same from nodes that are known.
    pub(crate) fn find_traces(&self, out: &mut Reconstruction<S, D>, cells: Option<&[u32]>) {
        self.problem.equation.find_traces(out, &self.grid, cells);
    }

    /// Any slope towards the interface leads out of the range of the cells next to it. So there the
    /// limiter allows the node's extrapolated value, as long as the phase has it elsewhere.
    fn widen_at_interface(&self, out: &mut Reconstruction<S, D>) {
        let vertices = &self.grid.interface.vertices;
        if !vertices.is_empty() {
            out.ranges = phase_ranges(&self.grid, &out.primitives);
        }
        for node in
            vertices.iter().flat_map(|&vertex| [2 * vertex as usize, 2 * vertex as usize + 1])
        {
            let range = out.range(self.grid.phase(self.grid.stars[node][0] as usize));
            let Node { value, bounds } = &mut out.nodes[node];
            *bounds = bounds.widened(*value, range);
        }
    }

    /// Gives the members of each group the traces of one linear function.
    pub(crate) fn reconstruct_groups(
        &self,
        out: &mut Reconstruction<S, D>,
        states: &[f64],
        at_end: bool,
    ) {
        let equation = &self.problem.equation;
        let function = |cell: usize| Interpolant::new(&out.nodes, &self.grid, cell);
        out.groups = parallel::map(self.groups.len(), |group| {
            let members = self.groups.members(group);
            let phase = members.clone().map(|cell| self.grid.phase(cell)).next().unwrap_or(0);
            let mean = self.group_average(group, at_end, |cell| S::read(states, cell));
            let mean = equation.to_primitive(mean, phase);
            let level = self.group_average(group, at_end, |cell| function(cell).level);
            let (mut bounds, mut offsets) = (Bounds::at(mean), Bounds::at(S::zero()));
            for function in members.map(function) {
                let (own, shift) = (function.offset_range(), function.level.minus(level));
                offsets =
                    offsets.union(Bounds { low: own.low.plus(shift), high: own.high.plus(shift) });
                bounds = bounds.union(function.bounds);
            }
            GroupSlope { bounds, mean, level, limiter: bounds.limiter::<D>(mean, offsets) }
        });
        for (group, slope) in out.groups.iter().enumerate() {
            for cell in self.groups.members(group) {
                let Interpolant { level, offsets, .. } = function(cell);
                let trace = |k| {
                    equation.to_conserved(slope.at(level.plus(offsets[k])), self.grid.phase(cell))
                };
                out.traces[cell] = Simplex::from_fn(trace);
            }
        }
    }

    /// The average over a group by the volumes at the step's start or end.
    pub(super) fn group_average(
        &self,
        group: usize,
        at_end: bool,
        value: impl Fn(usize) -> S,
    ) -> S {
        let (mut sum, mut total) = (S::zero(), 0.0);
        for cell in self.groups.members(group) {
            let metric = &self.geometry.metrics[cell];
            let volume = if at_end { metric.final_volume } else { metric.volume };
            (sum, total) = (sum.plus_times(value(cell), volume), total + volume);
        }
        sum.times(1.0 / total)
    }
}
