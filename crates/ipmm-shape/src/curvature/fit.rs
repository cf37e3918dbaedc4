//! The least-squares fit at a smooth vertex.
//!
//! Around each vertex, a cubic height function through it is fitted to two rings of neighbours.
//! The isotropic quadratic term is the squared distance in space rather than in the tangent plane.
//! That makes the fit exact on spheres, and keeps it bounded where the surface turns sharply.

use ipmm_geometry::{Direction, Vector};
use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, Dyn, OMatrix, OVector, U1, U3, U9};

use super::{LEAST_ALIGNMENT, Surface};

/// Damps the cubic terms, which few or one-sided neighbours leave undetermined.
const CUBIC_DAMPING: f64 = 1e-4;
/// Damps the terms that tell a saddle or cylinder from a sphere, for vertices of low degree.
const QUADRATIC_DAMPING: f64 = 1e-7;
/// The weight that a direct neighbour keeps however far its normal is off.
const FIRST_RING_WEIGHT: f64 = 0.05;
/// A fit that tilts the normal by more than this slope has not understood the surface.
const GREATEST_TILT: f64 = 0.5;

/// Buffers for the weighted least-squares problem at one vertex.
#[derive(Default)]
pub(super) struct Fit {
    stencil: Vec<u32>,
    /// The terms at one neighbour, then its height.
    row: Vec<f64>,
    /// The lower triangle of the sum of `row rowᵀ`, packed by rows.
    gram: Vec<f64>,
}

impl Fit {
    pub(super) fn at<const D: usize>(
        &mut self,
        on: &Surface<D>,
        vertex: usize,
    ) -> Option<(Vector<D>, f64)> {
        let first_ring = self.gather(on, vertex);
        let normal = on.rough_normals[vertex];
        let offset = |v: u32| Vector::from(on.points[v as usize]) - Vector::from(on.points[vertex]);
        let squares = self.stencil[1..first_ring].iter().map(|&v| offset(v).norm_squared());
        let scale = (squares.sum::<f64>() / (first_ring - 1) as f64).sqrt();
        let frame = Frame::new(&normal);
        let (quadratic, terms) = (D * (D + 1) / 2 - 1, D * (D + 1) * (D + 2) / 6 - 1);
        self.row.resize(terms + 1, 0.0);
        self.gram.clear();
        self.gram.resize((terms + 1) * (terms + 2) / 2, 0.0);
        let (row, gram) = (&mut self.row[..=terms], &mut self.gram[..]);
        for (rank, &other) in self.stencil.iter().enumerate().skip(1) {
            // A sharp vertex's normal belongs to neither side, so it says nothing about this one.
            let alignment = match on.is_sharp[other as usize] {
                true => 1.0,
                false => on.rough_normals[other as usize].dot(&normal),
            };
            let floor = if rank < first_ring { FIRST_RING_WEIGHT } else { 0.0 };
            let local = frame.reflect(&offset(other)) / scale;
            let weight = (alignment - LEAST_ALIGNMENT).max(floor) / (0.5 + local.norm_squared());
            fill_terms(&local, row);
            let mut start = 0;
            for i in 0..=terms {
                let factor = weight * weight * row[i];
                for (sum, term) in gram[start..=start + i].iter_mut().zip(&*row) {
                    *sum += factor * term;
                }
                start += i + 1;
            }
        }
        for i in D..terms {
            gram[packed(i, i)] += if i < quadratic { QUADRATIC_DAMPING } else { CUBIC_DAMPING };
        }
        // The sizes of 2D and 3D need no allocation.
        if const { D == 2 } {
            solve(U3, gram, row)?;
        } else if const { D == 3 } {
            solve(U9, gram, row)?;
        } else {
            solve(Dyn(terms), gram, row)?;
        }
        let (gradient, curvature) = implicit_curvature::<D>(row)?;
        let fitted = frame.reflect(&gradient);
        let sign = fitted.dot(&normal).signum();
        Some((fitted * sign, curvature * sign / scale))
    }

    /// Collects the vertex and its two rings, and returns where the first ring ends.
    fn gather<const D: usize>(&mut self, on: &Surface<D>, vertex: usize) -> usize {
        let add_ring = |stencil: &mut Vec<u32>, centre: usize| {
            for &other in on.stars.of(centre).iter().flat_map(|&f| &on.facets[f as usize]) {
                if other as usize != centre && !stencil.contains(&other) {
                    stencil.push(other);
                }
            }
        };
        self.stencil.clear();
        self.stencil.push(vertex as u32);
        add_ring(&mut self.stencil, vertex);
        let first_ring = self.stencil.len();
        for rank in 1..first_ring {
            let centre = self.stencil[rank] as usize;
            if !on.is_sharp[centre] {
                add_ring(&mut self.stencil, centre);
            }
        }
        first_ring
    }
}

/// The reflection that exchanges a normal with the last axis, up to sign.
struct Frame<const D: usize>(Vector<D>);

impl<const D: usize> Frame<D> {
    fn new(normal: &Vector<D>) -> Self {
        Self((normal + Vector::along(D - 1) * normal[D - 1].signum()).normalize())
    }

    fn reflect(&self, vector: &Vector<D>) -> Vector<D> {
        vector - self.0 * (2.0 * self.0.dot(vector))
    }
}

/// The tangent axes of the quadratic terms other than the isotropic one.
fn traceless_pairs<const D: usize>() -> impl Iterator<Item = (usize, usize)> {
    (1..D - 1).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

/// Slopes, the squared distance, traceless quadratics, cubics, and last the height.
#[inline]
fn fill_terms<const D: usize>(x: &Vector<D>, row: &mut [f64]) {
    let mut count = 0;
    let mut push = |term| {
        row[count] = term;
        count += 1;
    };
    (0..D - 1).for_each(|i| push(x[i]));
    push(x.norm_squared());
    traceless_pairs::<D>()
        .for_each(|(i, j)| push(x[i] * x[j] - if i == j { x[0] * x[0] } else { 0.0 }));
    for i in 0..D - 1 {
        for j in 0..=i {
            (0..=j).for_each(|k| push(x[i] * x[j] * x[k]));
        }
    }
    push(x[D - 1]);
}

/// Unit gradient and its divergence at the origin of the fitted terms less the height.
fn implicit_curvature<const D: usize>(coefficients: &[f64]) -> Option<(Vector<D>, f64)> {
    let gradient = Vector::<D>::from_fn(|i, _| if i < D - 1 { coefficients[i] } else { -1.0 });
    let length = gradient.norm();
    let n = gradient / length;
    let traceless: f64 = traceless_pairs::<D>()
        .zip(&coefficients[D..])
        .map(|((i, j), c)| c * (n[i] * n[j] - if i == j { n[0] * n[0] } else { 0.0 }))
        .sum();
    let curvature = 2.0 * ((D - 1) as f64 * coefficients[D - 1] - traceless) / length;
    (length <= libm::hypot(GREATEST_TILT, 1.0) && curvature.is_finite()).then_some((n, curvature))
}

fn packed(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

/// Solves normal equations whose right-hand side is the matrix's extra last row. `size` is the number of terms.
fn solve<N: Dim>(size: N, gram: &[f64], solution: &mut [f64]) -> Option<()>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N>,
{
    /// A pivot this far below its diagonal entry means that the neighbours do not fix the term.
    const LEAST_PIVOT: f64 = 1e-9;
    let terms = size.value();
    let lower = |i, j| if j <= i { gram[packed(i, j)] } else { 0.0 };
    let factors = OMatrix::from_fn_generic(size, size, lower).cholesky()?;
    if (0..terms).any(|i| factors.l_dirty()[(i, i)].powi(2) <= LEAST_PIVOT * lower(i, i)) {
        return None;
    }
    let mut unknowns = OVector::from_fn_generic(size, U1, |i, _| lower(terms, i));
    factors.solve_mut(&mut unknowns);
    (0..terms).for_each(|i| solution[i] = unknowns[i]);
    Some(())
}
