//! Small square matrices.

use std::array::from_fn;
use std::ops::{AddAssign, Mul};

use crate::Vector;

/// By rows.
#[derive(Clone, Copy, Debug)]
pub struct Matrix<const D: usize>(pub [Vector<D>; D]);

impl<const D: usize> Matrix<D> {
    pub const ZERO: Self = Self([Vector::ZERO; D]);

    /// Adds `weight a aᵀ`, as in the normal equations of a fit.
    #[inline(always)]
    pub fn add_square(&mut self, a: [f64; D], weight: f64) {
        self.add_outer(Vector(a) * weight, Vector(a));
    }

    /// Solves with `ridge` added to the diagonal; zero if that is singular.
    #[inline]
    pub fn solve_damped(&self, ridge: f64, right: [f64; D]) -> [f64; D] {
        self.plus_identity(ridge).solve(Vector(right)).unwrap_or_default().0
    }

    /// Adds `a bᵀ`.
    #[inline(always)]
    pub fn add_outer(&mut self, a: Vector<D>, b: Vector<D>) {
        for row in 0..D {
            self.0[row] += b * a[row];
        }
    }

    #[inline]
    #[must_use]
    pub fn plus_identity(mut self, times: f64) -> Self {
        (0..D).for_each(|k| self.0[k][k] += times);
        self
    }

    #[inline]
    pub fn trace(&self) -> f64 {
        (0..D).map(|k| self.0[k][k]).sum()
    }

    #[inline]
    pub fn times(&self, vector: Vector<D>) -> Vector<D> {
        Vector::from_fn(|row| self.0[row].dot(&vector))
    }

    #[inline]
    pub fn determinant(self) -> f64 {
        let mut rows = self.0;
        match D {
            2 => return rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0],
            3 => return rows[0].dot(&rows[1].cross(&rows[2])),
            _ => {}
        }
        let mut product = 1.0;
        for column in 0..D {
            for row in column + 1..D {
                if rows[row][column].abs() > rows[column][column].abs() {
                    rows.swap(row, column);
                    product = -product;
                }
            }
            let pivot = rows[column];
            if pivot[column] == 0.0 {
                return 0.0;
            }
            product *= pivot[column];
            for row in &mut rows[column + 1..] {
                *row -= pivot * (row[column] / pivot[column]);
            }
        }
        product
    }

    /// Solves by Cholesky's factors of the lower triangle; `None` unless that is positive definite.
    pub fn solver(&self) -> Option<impl Fn(Vector<D>) -> Vector<D>> {
        let mut lower = self.0;
        for column in 0..D {
            for (k, row) in (0..column).flat_map(|k| (column..D).map(move |row| (k, row))) {
                lower[row][column] -= lower[column][k] * lower[row][k];
            }
            let pivot = Some(lower[column][column].sqrt()).filter(|&pivot| pivot > 0.0)?;
            (column + 1..D).for_each(|row| lower[row][column] /= pivot);
            lower[column][column] = pivot;
        }
        Some(move |mut x: Vector<D>| {
            for k in 0..D {
                x[k] /= lower[k][k];
                (k + 1..D).for_each(|row| x[row] -= x[k] * lower[row][k]);
            }
            for k in (0..D).rev() {
                x[k] = (x[k] - (k + 1..D).map(|row| lower[row][k] * x[row]).sum::<f64>())
                    / lower[k][k];
            }
            x
        })
    }

    #[inline]
    pub fn outer(a: Vector<D>, b: Vector<D>) -> Self {
        Self(a.0.map(|factor| b * factor))
    }

    #[inline]
    #[must_use]
    pub fn transposed(&self) -> Self {
        Self(from_fn(|row| Vector::from_fn(|k| self.0[k][row])))
    }

    /// Row by row, the gradient of the determinant.
    #[inline]
    pub fn cofactors(&self) -> Self {
        let rows = &self.0;
        Self(from_fn(|row| match D {
            2 => {
                Vector::from_fn(
                    |k| if k == row { rows[1 - row][1 - k] } else { -rows[1 - row][1 - k] },
                )
            }
            3 => rows[(row + 1) % D].cross(&rows[(row + 2) % D]),
            _ => Vector::from_fn(|k| {
                Self(from_fn(|i| if i == row { Vector::along(k) } else { rows[i] })).determinant()
            }),
        }))
    }

    /// By Cramer's rule; `None` if the matrix is singular.
    #[inline]
    pub fn solve(&self, right: Vector<D>) -> Option<Vector<D>> {
        let (cofactors, determinant) = (self.cofactors().0, self.determinant());
        let term = |row: usize| cofactors[row] / determinant * right[row];
        (determinant != 0.0).then(|| (1..D).fold(term(0), |sum, row| sum + term(row)))
    }
}

impl<const D: usize> Default for Matrix<D> {
    #[inline]
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const D: usize> AddAssign for Matrix<D> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        (0..D).for_each(|row| self.0[row] += other.0[row]);
    }
}

impl<const D: usize> Mul<f64> for Matrix<D> {
    type Output = Self;

    #[inline(always)]
    fn mul(mut self, factor: f64) -> Self {
        (0..D).for_each(|row| self.0[row] = self.0[row] * factor);
        self
    }
}

impl<const D: usize> Mul for Matrix<D> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self(self.0.map(|row| (0..D).map(|k| other.0[k] * row[k]).sum()))
    }
}

#[test]
fn a_solution_gives_back_the_right_side() {
    fn check<const D: usize>() {
        let matrix = Matrix::<D>(from_fn(|i| {
            Vector::from_fn(|k| ((i * i + 3 * k * k + i * k) as f64).sin())
        }));
        let right = Vector::from_fn(|k| k as f64 - 0.5);
        assert!((matrix.times(matrix.solve(right).unwrap()) - right).norm() < 1e-12);
        assert_eq!(Matrix([right; D]).solve(right), None);
    }
    check::<2>();
    check::<3>();
    check::<4>();
}
