//! What points need beyond the componentwise arithmetic of states.

use crate::state::Arithmetic;
use ipmm_geometry::{Matrix, Vector};
pub(crate) use ipmm_geometry::{dot, length};

/// The vector scaled to length one; zero stays zero.
pub(crate) fn unit<const D: usize>(a: [f64; D]) -> [f64; D] {
    let length = length(a);
    if length > 0.0 { a.times(1.0 / length) } else { a }
}

#[inline(always)]
pub(crate) fn mean<const D: usize>(points: &[[f64; D]; D]) -> [f64; D] {
    (1..D).fold(points[0], |sum, i| sum.plus(points[i])).times(1.0 / D as f64)
}

/// A symmetric matrix built from outer products, as in the normal equations of a fit.
#[derive(Clone, Copy)]
pub(crate) struct Moments<const D: usize>([[f64; D]; D]);

impl<const D: usize> Moments<D> {
    pub(crate) const ZERO: Self = Self([[0.0; D]; D]);

    /// Adds `weight a aᵀ`.
    #[inline(always)]
    pub(crate) fn add(&mut self, a: [f64; D], weight: f64) {
        for i in 0..D {
            self.0[i] = self.0[i].plus_times(a, weight * a[i]);
        }
    }

    pub(crate) fn apply(&self, a: [f64; D]) -> [f64; D] {
        self.0.map(|row| dot(row, a))
    }

    pub(crate) fn trace(&self) -> f64 {
        (0..D).map(|i| self.0[i][i]).sum()
    }

    /// Solves `(self + ridge I) x = right`; zero if that is singular.
    pub(crate) fn solve(mut self, ridge: f64, right: [f64; D]) -> [f64; D] {
        (0..D).for_each(|i| self.0[i][i] += ridge);
        let matrix = Matrix(self.0.map(Vector)).transposed();
        matrix.solve(Vector(right)).unwrap_or_default().0
    }
}
