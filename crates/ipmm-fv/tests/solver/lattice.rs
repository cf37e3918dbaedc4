//! A shaken Kuhn triangulation of `[-1, 1]^D`, and a time loop on it.

use ipmm_fv::{CellMesh, Order, Phase, Solver, State};
use std::array::from_fn;
use std::collections::HashMap;

pub(crate) const ORDERS: [Order; 2] = [Order::First, Order::Second];

#[derive(Clone)]
pub(crate) struct Lattice<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    pub(crate) cells: Vec<Vec<usize>>,
    pub(crate) phases: Vec<Option<Phase>>,
    pub(crate) neighbours: Vec<Vec<Option<usize>>>,
}

/// A number in `[-1, 1]` that looks random.
pub(crate) fn noise(seed: usize) -> f64 {
    (((seed + 1) as f64).sin() * 43758.5453).fract()
}

impl<const D: usize> Lattice<D> {
    /// `n` boxes a side, with the inner vertices moved by up to `shake` times a box's width.
    pub(crate) fn new(n: usize, shake: f64) -> Self {
        let stride = |axis: usize| (n + 1).pow(axis as u32);
        let index =
            |vertex: usize| -> [usize; D] { from_fn(|axis| vertex / stride(axis) % (n + 1)) };
        let coordinate = |i: usize, seed| {
            2.0 * (i as f64 + if i.is_multiple_of(n) { 0.0 } else { shake * noise(seed) })
                / n as f64
                - 1.0
        };
        let points = (0..stride(D))
            .map(|v| from_fn(|axis| coordinate(index(v)[axis], D * v + axis)))
            .collect();
        let routes: &[(&[usize], bool)] = match D {
            2 => &[(&[0, 1], false), (&[1, 0], true)],
            _ => &[
                (&[0, 1, 2], false),
                (&[1, 2, 0], false),
                (&[2, 0, 1], false),
                (&[1, 0, 2], true),
                (&[0, 2, 1], true),
                (&[2, 1, 0], true),
            ],
        };
        let mut cells = Vec::new();
        for origin in (0..stride(D)).filter(|&vertex| !index(vertex).contains(&n)) {
            for (route, is_odd) in routes {
                let mut cell = vec![origin];
                route.iter().for_each(|&axis| cell.push(cell[cell.len() - 1] + stride(axis)));
                cell.swap(0, usize::from(*is_odd));
                cells.push(cell);
            }
        }
        let mut lattice =
            Self { points, phases: vec![Some(0); cells.len()], cells, neighbours: Vec::new() };
        lattice.connect();
        lattice
    }

    /// Makes phase 1 of the cells whose centroids are `inside`.
    pub(crate) fn with_body(mut self, inside: impl Fn([f64; D]) -> bool) -> Self {
        self.phases =
            (0..self.cells.len()).map(|cell| Some(inside(self.centroid(cell)).into())).collect();
        self
    }

    pub(crate) fn with_cube(self) -> Self {
        self.with_body(|x| x.iter().all(|x| x.abs() < 0.5))
    }

    pub(crate) fn connect(&mut self) {
        let mut open = HashMap::new();
        self.neighbours = vec![vec![None; D + 1]; self.cells.len()];
        for cell in Vec::from_iter(self.live()) {
            for corner in 0..=D {
                let mut facet = self.cells[cell].clone();
                facet.remove(corner);
                facet.sort_unstable();
                if let Some((other, back)) = open.insert(facet, (cell, corner)) {
                    self.neighbours[cell][corner] = Some(other);
                    self.neighbours[other][back] = Some(cell);
                }
            }
        }
    }

    pub(crate) fn live(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&cell| self.phases[cell].is_some())
    }

    pub(crate) fn centroid(&self, cell: usize) -> [f64; D] {
        from_fn(|axis| {
            self.cells[cell].iter().map(|&v| self.points[v][axis]).sum::<f64>() / (D + 1) as f64
        })
    }

    pub(crate) fn volume(&self, cell: usize) -> f64 {
        let corner = |k: usize, axis: usize| self.points[self.cells[cell][k]][axis];
        let edge = |k: usize| {
            [0, 1, 2].map(|axis| match axis < D && k < D {
                true => corner(k + 1, axis) - corner(0, axis),
                false => f64::from(axis == k),
            })
        };
        let [a, b, c] = [0, 1, 2].map(edge);
        let term =
            |i: usize| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
        (0..3).map(term).sum::<f64>() / (D * (D - 1)) as f64
    }

    pub(crate) fn sample<S: State>(&self, state: impl Fn([f64; D], Phase) -> S) -> Vec<f64> {
        let mut states = vec![f64::NAN; self.cells.len() * S::WIDTH];
        for cell in self.live() {
            state(self.centroid(cell), self.phases[cell].unwrap()).write(&mut states, cell);
        }
        states
    }

    /// The integral of the first component over a phase.
    pub(crate) fn mass(&self, states: &[f64], phase: Phase) -> f64 {
        let width = states.len() / self.cells.len();
        let cells = self.live().filter(|&cell| self.phases[cell] == Some(phase));
        cells.map(|cell| self.volume(cell) * states[cell * width]).sum()
    }

    /// Runs from time zero to `end` at the automatic step, and counts the steps.
    pub(crate) fn run<S: State>(
        &mut self,
        solver: &mut Solver<S, D>,
        states: &mut [f64],
        end: f64,
    ) -> usize {
        solver.load(self).unwrap();
        let (mut time, mut steps) = (0.0, 0);
        while time < end {
            let dt = solver.stable_step(states, time).unwrap().min(end - time);
            self.step(solver, states, time, dt);
            (time, steps) = (time + dt, steps + 1);
        }
        steps
    }

    pub(crate) fn step<S: State>(
        &mut self,
        solver: &mut Solver<S, D>,
        states: &mut [f64],
        time: f64,
        dt: f64,
    ) {
        solver.advance(states, time, dt).unwrap();
        solver.targets().iter().for_each(|&(vertex, target)| self.points[vertex] = target);
        solver.update(self, &[]).unwrap();
    }
}

impl<const D: usize> CellMesh<D> for Lattice<D> {
    fn cell_slots(&self) -> usize {
        self.cells.len()
    }

    fn phase(&self, cell: usize) -> Option<Phase> {
        self.phases[cell]
    }

    fn vertex(&self, cell: usize, corner: usize) -> usize {
        self.cells[cell][corner]
    }

    fn neighbour(&self, cell: usize, corner: usize) -> Option<usize> {
        self.neighbours[cell][corner]
    }

    fn position(&self, vertex: usize) -> [f64; D] {
        self.points[vertex]
    }
}

/// The rotation about the last axis in 3D, and about the origin in 2D.
pub(crate) fn rotation<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|axis| [-x[1], x[0], 0.0][axis])
}

pub(crate) fn greatest_difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}
