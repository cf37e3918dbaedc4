//! The implicit part of a step whose speed depends on the curvature.

use ipmm_geometry::{area_normal, corners_of, hat_gradient, revolution};
use ipmm_mesh::Interface;

/// The method's order does not depend on the solve, which only has to take the stiffness out.
const TOLERANCE: f64 = 1e-5;
/// Iterations grow with the distance that a step diffuses, in edges; this allows hundreds.
const MAX_ITERATIONS: usize = 2000;

/// `1 - dt b Δ`, where `Δ` is the surface's Laplacian by linear elements with lumped masses.
pub(super) struct Diffusion {
    /// The ends of each facet's edges, with their weights in the stiffness matrix.
    edges: Vec<([u32; 2], f64)>,
    /// The mass over `dt b`.
    inertia: Vec<f64>,
    diagonal: Vec<f64>,
}

impl Diffusion {
    /// `spread(point)` is `dt b`, and positive.
    pub(super) fn new<const D: usize>(on: &Interface<D>, spread: impl Fn(usize) -> f64) -> Self {
        let (mut edges, mut inertia) = (Vec::new(), vec![0.0; on.points().len()]);
        for facet in on.facets() {
            let corners = corners_of(on.points(), facet);
            let measure = area_normal(&corners).norm();
            let weight = revolution(on.is_axisymmetric(), &corners);
            let gradients: [_; D] = std::array::from_fn(|k| hat_gradient(&corners, k));
            for i in 0..D {
                inertia[facet[i] as usize] += measure / D as f64
                    * revolution(on.is_axisymmetric(), &[corners[0], corners[1], corners[i]]);
                edges.extend((0..i).map(|j| {
                    ([facet[i], facet[j]], -measure * weight * gradients[i].dot(&gradients[j]))
                }));
            }
        }
        inertia.iter_mut().enumerate().for_each(|(point, mass)| *mass /= spread(point));
        let mut diagonal = inertia.clone();
        for &(ends, weight) in &edges {
            ends.iter().for_each(|&end| diagonal[end as usize] += weight);
        }
        Self { edges, inertia, diagonal }
    }

    fn add_stiffness(&self, values: &[f64], sums: &mut [f64]) {
        for &(ends, weight) in &self.edges {
            let [a, b] = ends.map(|end| end as usize);
            let flux = weight * (values[a] - values[b]);
            sums[a] += flux;
            sums[b] -= flux;
        }
    }

    /// What the inverse takes away from `values`, by conjugate gradients. `None` if they stall.
    pub(super) fn damping(&self, values: &[f64]) -> Option<Vec<f64>> {
        let all = 0..values.len();
        let [mut solution, mut residual, mut direction, mut image] =
            [(); 4].map(|()| vec![0.0; values.len()]);
        self.add_stiffness(values, &mut residual);
        let size = |residual: &[f64]| {
            all.clone().map(|i| residual[i] * residual[i] / self.diagonal[i]).sum::<f64>()
        };
        let (first, mut last) = (size(&residual), f64::INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let now = size(&residual);
            if now <= TOLERANCE * TOLERANCE * first {
                return Some(solution);
            }
            for i in all.clone() {
                direction[i] = residual[i] / self.diagonal[i] + now / last * direction[i];
                image[i] = self.inertia[i] * direction[i];
            }
            self.add_stiffness(&direction, &mut image);
            let step = now / all.clone().map(|i| direction[i] * image[i]).sum::<f64>();
            for i in all.clone() {
                solution[i] += step * direction[i];
                residual[i] -= step * image[i];
            }
            last = now;
        }
        None
    }
}
