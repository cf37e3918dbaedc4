//! A quadratic scalar in Bernstein's basis, in which it can be kept within a range and keep its integral.
//!
//! Those basis functions are positive and add up to one. So the scalar lies between its least and its greatest
//! coefficient, and each coefficient holds a positive mass that can be traded with its neighbours.

use ipmm_geometry::Phase;

use crate::algebra::Sparse;
use crate::space::{Elements, edges, nodes, rule};

/// What a coefficient has too much goes at most so many cells far, or else is spread over the whole domain.
const LOCAL_RINGS: usize = 3;

pub(crate) struct Bernstein<'a, const D: usize> {
    elements: &'a Elements<D>,
    coefficients: Vec<f64>,
    /// By node, the integral of its basis function times the capacity. It is zero at nodes that must not change.
    masses: Vec<f64>,
    range: [f64; 2],
    /// The cells around each node.
    stars: Sparse<u8>,
    /// By node, whether it is among those that take a deposit.
    is_taken: Vec<bool>,
}

impl<'a, const D: usize> Bernstein<'a, D> {
    pub(crate) fn new(
        elements: &'a Elements<D>,
        values: &[f64],
        range: [f64; 2],
        capacity: &dyn Fn(Phase) -> f64,
        is_fixed: &dyn Fn(usize) -> bool,
    ) -> Self {
        let mut masses = vec![0.0; values.len()];
        for cell in &elements.cells {
            let geometry = elements.geometry(cell, &elements.positions);
            for q in rule(D) {
                let weight =
                    capacity(cell.phase) * geometry.volume * q.weight * geometry.turn(q.at);
                let of_edges = edges(D).iter().map(|&[a, b]| 2.0 * q.at[a] * q.at[b]);
                let basis = q.at[..=D].iter().map(|share| share * share).chain(of_edges);
                cell.nodes
                    .iter()
                    .zip(basis)
                    .for_each(|(&node, share)| masses[node as usize] += weight * share);
            }
        }
        (0..masses.len()).filter(|&node| is_fixed(node)).for_each(|node| masses[node] = 0.0);
        let coefficient = |node: usize| 2.0 * values[node] - mean_of_ends(elements, values, node);
        let (coefficients, is_taken) =
            ((0..values.len()).map(coefficient).collect(), vec![false; values.len()]);
        let stars = elements.stars(values.len(), |cell| &cell.nodes[..nodes(D)]);
        Self { elements, coefficients, masses, range, stars, is_taken }
    }

    /// The values at the nodes.
    pub(crate) fn into_values(self) -> Vec<f64> {
        let value = |node: usize| {
            0.5 * (self.coefficients[node] + mean_of_ends(self.elements, &self.coefficients, node))
        };
        (0..self.coefficients.len()).map(value).collect()
    }

    /// Brings every coefficient into the range, at the cost of those around it.
    pub(crate) fn limit(&mut self) {
        let mut excesses = Vec::new();
        for (node, (coefficient, mass)) in
            self.coefficients.iter_mut().zip(&self.masses).enumerate()
        {
            let allowed = coefficient.max(self.range[0]).min(self.range[1]);
            if allowed != *coefficient && *mass > 0.0 {
                excesses.push((node, mass * (std::mem::replace(coefficient, allowed) - allowed)));
            }
        }
        let left: f64 = excesses
            .into_iter()
            .map(|(node, excess)| self.spread(excess, &[node], LOCAL_RINGS))
            .sum();
        self.deposit(left, &[]);
    }

    /// Adds an amount at some nodes, and as far around them as the range demands. Without nodes it goes everywhere, and
    /// so does what the range has no room for.
    pub(crate) fn deposit(&mut self, amount: f64, nodes: &[usize]) {
        if amount == 0.0 {
            return;
        }
        let all: Vec<_> = (0..self.masses.len()).collect();
        let left = self.spread(amount, if nodes.is_empty() { &all } else { nodes }, usize::MAX);
        let total: f64 = self.masses.iter().sum();
        for node in all.into_iter().filter(|&node| left != 0.0 && self.masses[node] > 0.0) {
            self.coefficients[node] += left / total;
        }
    }

    /// Shares an amount out by the room that coefficients have, in rings around the seeds. Returns what is left.
    fn spread(&mut self, amount: f64, seeds: &[usize], most_rings: usize) -> f64 {
        /// The rings grow until they have so much more room than is needed, which keeps the result smooth.
        const ROOM: f64 = 2.0;
        let Self { elements, coefficients, masses, range, stars, is_taken } = self;
        let bound = range[usize::from(amount > 0.0)];
        let gap = |coefficient: f64| ((bound - coefficient) * amount.signum()).max(0.0);
        let (mut taken, mut ring, mut room) = (seeds.to_vec(), 0, 0.0);
        taken.retain(|&node| !std::mem::replace(&mut is_taken[node], true));
        for rings in 0.. {
            room += taken[ring..]
                .iter()
                .map(|&node| masses[node] * gap(coefficients[node]))
                .sum::<f64>();
            if room >= ROOM * amount.abs() || ring == taken.len() || rings == most_rings {
                break;
            }
            let cells = taken[ring..].iter().flat_map(|&node| stars.row(node)).map(|entry| entry.0);
            let around = cells
                .flat_map(|cell| &elements.cells[cell].nodes[..nodes(D)])
                .map(|&node| node as usize);
            let next: Vec<_> =
                around.filter(|&node| !std::mem::replace(&mut is_taken[node], true)).collect();
            ring = taken.len();
            taken.extend(next);
        }
        let share = if room > amount.abs() { amount / room } else { amount.signum() };
        for node in taken {
            is_taken[node] = false;
            if masses[node] > 0.0 {
                coefficients[node] += share * gap(coefficients[node]);
            }
        }
        if room > amount.abs() { 0.0 } else { amount - share * room }
    }
}

fn mean_of_ends<const D: usize>(elements: &Elements<D>, values: &[f64], node: usize) -> f64 {
    let [a, b] = elements.ends(node);
    0.5 * (values[a] + values[b])
}
