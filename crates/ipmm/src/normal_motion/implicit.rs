//! The implicit part of a step whose speed depends on the curvature.

use ipmm_geometry::{
    ConjugateGradients, Direction, Matrix, Vector, area_normal, corners_of, hat_gradient,
    revolution,
};
use ipmm_mesh::Interface;

use super::front::Front;

/// The method's order does not depend on the solve, which only has to take the stiffness out.
const TOLERANCE: f64 = 1e-5;
/// Iterations grow with the distance that a step diffuses, in edges; this allows hundreds.
const MAX_ITERATIONS: usize = 2000;

/// `1 - dt b Δ`, where `Δ` is the surface's Laplacian by linear elements with lumped masses. The unknowns are each
/// point's speed along its normal, and after those the whole velocity of each junction.
pub(super) struct Diffusion<'a, const D: usize> {
    front: &'a Front<D>,
    /// The ends of each facet's edges, with their weights in the stiffness matrix.
    edges: Vec<([u32; 2], f64)>,
    /// The edges at junctions.
    spokes: Vec<([End<D>; 2], f64)>,
    /// The mass over `dt b`, by point and by junction.
    inertia: Vec<f64>,
    drags: Vec<Matrix<D>>,
    diagonal: Vec<f64>,
}

/// The unknowns that give the speed of a facet at one of its corners.
#[derive(Clone, Copy)]
enum End<const D: usize> {
    Point(usize),
    /// The first of a junction's, and the facet's normal.
    Junction(usize, Vector<D>),
}

impl<const D: usize> End<D> {
    fn factors(self) -> impl Iterator<Item = (usize, f64)> {
        let (first, count, factors) = match self {
            Self::Point(point) => (point, 1, Vector::along(0)),
            Self::Junction(first, normal) => (first, D, normal),
        };
        (0..count).map(move |k| (first + k, factors[k]))
    }
}

impl<'a, const D: usize> Diffusion<'a, D> {
    pub(super) fn new(on: &Interface<D>, front: &'a Front<D>, dt: f64) -> Self {
        let count = on.points().len();
        let (mut edges, mut spokes, mut inertia) = (Vec::new(), Vec::new(), vec![0.0; count]);
        for facet in on.facets() {
            let corners = corners_of(on.points(), facet);
            let measure = area_normal(&corners).norm();
            let weight = revolution(on.is_axisymmetric(), &corners);
            let gradients: [_; D] = std::array::from_fn(|k| hat_gradient(&corners, k));
            let end = |point: usize| match front.junctions.place(point) {
                Some(place) => End::Junction(
                    count + D * place,
                    front.along_wall(point, area_normal(&corners).direction()),
                ),
                None => End::Point(point),
            };
            for i in 0..D {
                inertia[facet[i] as usize] += measure / D as f64
                    * revolution(on.is_axisymmetric(), &[corners[0], corners[1], corners[i]]);
                for j in 0..i {
                    let stiffness = -measure * weight * gradients[i].dot(&gradients[j]);
                    match [i, j].map(|k| end(facet[k] as usize)) {
                        [End::Point(_), End::Point(_)] => {
                            edges.push(([facet[i], facet[j]], stiffness))
                        }
                        ends => spokes.push((ends, stiffness)),
                    }
                }
            }
        }
        for (point, mass) in inertia.iter_mut().enumerate() {
            let explicit = f64::EPSILON * front.spacings[point].length.powi(2);
            *mass /= (dt * front.diffusivities[point]).max(explicit);
        }
        let drags: Vec<_> = front.responses.iter().map(|response| response.drag / dt).collect();
        let mut diagonal = inertia.clone();
        diagonal.extend(drags.iter().flat_map(|drag| (0..D).map(|k| drag[(k, k)])));
        for &(ends, weight) in &edges {
            ends.iter().for_each(|&end| diagonal[end as usize] += weight);
        }
        for &(ends, weight) in &spokes {
            ends.into_iter()
                .flat_map(End::factors)
                .for_each(|(k, own)| diagonal[k] += weight * own * own);
        }
        Self { front, edges, spokes, inertia, drags, diagonal }
    }

    fn add_stiffness(&self, values: &[f64], sums: &mut [f64]) {
        for &(ends, weight) in &self.edges {
            let [a, b] = ends.map(|end| end as usize);
            let flux = weight * (values[a] - values[b]);
            sums[a] += flux;
            sums[b] -= flux;
        }
        for &([a, b], weight) in &self.spokes {
            let speed = |end: End<D>| end.factors().map(|(k, own)| own * values[k]).sum::<f64>();
            let flux = weight * (speed(a) - speed(b));
            a.factors().for_each(|(k, own)| sums[k] += own * flux);
            b.factors().for_each(|(k, own)| sums[k] -= own * flux);
        }
    }

    /// Applies the inverse to the velocities, by conjugate gradients. `None` if they stall.
    pub(super) fn damped(&self, mut velocities: Vec<Vector<D>>) -> Option<Vec<Vector<D>>> {
        let (count, junctions) = (velocities.len(), self.front.junctions.points());
        let normals = || self.front.points.iter().map(|point| Vector::from(point.normal));
        let mut values: Vec<_> = velocities.iter().zip(normals()).map(|(v, n)| v.dot(&n)).collect();
        values.extend(junctions.iter().flat_map(|&point| velocities[point].as_slice()));
        let of_junction = |values: &[f64], k: usize| {
            Vector::<D>::from_column_slice(&values[count + D * k..][..D])
        };
        let product = |values: &[f64], sums: &mut [f64]| {
            (0..count).for_each(|i| sums[i] = self.inertia[i] * values[i]);
            for (k, drag) in self.drags.iter().enumerate() {
                sums[count + D * k..][..D]
                    .copy_from_slice((drag * of_junction(values, k)).as_slice());
            }
            self.add_stiffness(values, sums);
        };
        let mut right = vec![0.0; values.len()];
        self.add_stiffness(&values, &mut right);
        let (diagonal, tolerance, max_iterations) = (&self.diagonal[..], TOLERANCE, MAX_ITERATIONS);
        let system = ConjugateGradients { product: &product, diagonal, tolerance, max_iterations };
        let damping = system.solve(right).ok()?;
        velocities.iter_mut().zip(normals()).zip(&damping).for_each(|((v, n), &by)| *v -= n * by);
        junctions
            .iter()
            .enumerate()
            .for_each(|(k, &point)| velocities[point] -= of_junction(&damping, k));
        Some(velocities)
    }
}
