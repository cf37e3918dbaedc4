//! Small square matrices, which are nalgebra's.

use nalgebra::{DMatrix, Matrix2, Matrix3};

use crate::Vector;

pub type Matrix<const D: usize> = nalgebra::SMatrix<f64, D, D>;

/// The matrix `a bᵀ`.
#[inline(always)]
pub fn outer<const D: usize>(a: Vector<D>, b: Vector<D>) -> Matrix<D> {
    a * b.transpose()
}

/// The determinant of a matrix with these columns. nalgebra's own has a bound on `D` that every caller, up to
/// the public API, would have to repeat.
#[inline]
pub fn determinant<const D: usize>(columns: &[Vector<D>; D]) -> f64 {
    let entry = |row: usize, column: usize| columns[column][row];
    if const { D == 2 } {
        Matrix2::from_fn(entry).determinant()
    } else if const { D == 3 } {
        Matrix3::from_fn(entry).determinant()
    } else {
        DMatrix::from_fn(D, D, entry).determinant()
    }
}

/// The solution of `matrix x = right`, unless the matrix is singular.
#[inline]
pub fn solve<const D: usize>(matrix: Matrix<D>, right: Vector<D>) -> Option<Vector<D>> {
    Some(matrix.try_inverse()? * right)
}

/// The normal equations of a small least-squares fit.
#[derive(Clone, Copy, Debug)]
pub struct NormalEquations<const D: usize>(Matrix<D>);

impl<const D: usize> Default for NormalEquations<D> {
    #[inline]
    fn default() -> Self {
        Self(Matrix::zeros())
    }
}

impl<const D: usize> NormalEquations<D> {
    /// Adds `weight row rowᵀ`.
    #[inline]
    pub fn add(&mut self, row: [f64; D], weight: f64) {
        self.0 += outer(Vector::from(row) * weight, row.into());
    }

    #[inline]
    pub fn trace(&self) -> f64 {
        self.0.trace()
    }

    #[inline]
    pub fn times(&self, unknowns: [f64; D]) -> [f64; D] {
        (self.0 * Vector::from(unknowns)).into()
    }

    /// Solves with `ridge` added to the diagonal, and gives zero if that is singular.
    #[inline]
    pub fn solve(&self, ridge: f64, right: [f64; D]) -> [f64; D] {
        solve(self.0 + Matrix::from_diagonal_element(ridge), right.into())
            .map_or([0.0; D], Into::into)
    }
}

#[test]
fn determinants_are_vandermondes_products() {
    fn check<const D: usize>() {
        let columns =
            std::array::from_fn(|k| Vector::<D>::from_fn(|i, _| (k as f64).powi(i as i32)));
        let exact: f64 = (0..D).map(crate::factorial).product();
        approx::assert_relative_eq!(determinant(&columns), exact, max_relative = 1e-12);
    }
    check::<2>();
    check::<3>();
    check::<4>();
    check::<6>();
}
