//! A V-cycle of smoothed aggregation (Vaněk, Mandel and Brezina 1996), whose work and memory are in
//! proportion to the matrix.

use ipmm_geometry::{Matrix, Vector};

use super::factors::{BREAKDOWN, Factors, Upper};
use super::sparse::{Sparse, dot};
use crate::Error;

/// Up to so many rows a factorisation costs nothing beside the finer levels.
const COARSEST: usize = 300;
/// Couplings below this share of the diagonal are left to the smoother. A vertex in 3D has 14 neighbours.
const STRONG: f64 = 0.04;
/// That of Jacobi's method, which smooths the prolongation.
const DAMPING: f64 = 2.0 / 3.0;

/// What a matrix's cycle needs beside that matrix.
pub(super) enum Multigrid<const W: usize> {
    Coarsest(Box<Factors>),
    Level {
        inverse_diagonal: Vec<Matrix<W>>,
        prolongation: Sparse<f64>,
        coarse: Sparse<Matrix<W>>,
        below: Box<Self>,
    },
}

impl<const W: usize> Multigrid<W> {
    /// The first prolongation may be given.
    pub(super) fn new(
        matrix: &Sparse<Matrix<W>>,
        prolongation: Option<Sparse<f64>>,
    ) -> Result<Self, Error> {
        if matrix.height() <= COARSEST {
            let factors = Factors::new(&Upper::of_symmetric_part(matrix), matrix, &[])?;
            return Ok(Self::Coarsest(Box::new(factors)));
        }
        let prolongation = prolongation.unwrap_or_else(|| aggregate(&matrix.map(Matrix::trace)));
        let restriction = prolongation.transposed();
        let coarse = Sparse::from_rows([restriction.height(); 2], |index, row| {
            for (i, left) in restriction.row(index) {
                for (j, &block) in matrix.row(i) {
                    prolongation.row(j).for_each(|(k, right)| row.add(k, block * (left * right)));
                }
            }
        });
        let inverse = |i| matrix.get(i, i).try_inverse().ok_or(BREAKDOWN);
        let inverse_diagonal = (0..matrix.height()).map(inverse).collect::<Result<_, _>>()?;
        let below = Box::new(Self::new(&coarse, None)?);
        Ok(Self::Level { inverse_diagonal, prolongation, coarse, below })
    }

    /// An approximate solution, with a sweep of Gauss and Seidel before and after the coarse levels.
    pub(super) fn cycle(&self, matrix: &Sparse<Matrix<W>>, right: &[[f64; W]]) -> Vec<[f64; W]> {
        let mut x = right.to_vec();
        let (inverse_diagonal, prolongation, coarse, below) = match self {
            Self::Level { inverse_diagonal, prolongation, coarse, below } => {
                (inverse_diagonal, prolongation, coarse, below)
            }
            Self::Coarsest(factors) => {
                factors.solve(x.as_flattened_mut());
                return x;
            }
        };
        for i in 0..x.len() {
            let known = dot(matrix.row(i).take_while(|entry| entry.0 < i), &x);
            x[i] = (inverse_diagonal[i] * (Vector::from(right[i]) - known)).into();
        }
        // After a sweep from zero, only the upper triangle leaves a residual.
        let mut restricted = vec![[0.0; W]; coarse.height()];
        for i in (0..x.len()).rev() {
            let excess = dot(matrix.row(i).rev().take_while(|entry| entry.0 > i), &x);
            for (k, &weight) in prolongation.row(i) {
                restricted[k] = (Vector::from(restricted[k]) - excess * weight).into();
            }
        }
        let correction = below.cycle(coarse, &restricted);
        for (i, x) in x.iter_mut().enumerate() {
            let add = |sum, (k, &weight): (usize, &f64)| sum + Vector::from(correction[k]) * weight;
            *x = prolongation.row(i).fold(Vector::from(*x), add).into();
        }
        for i in (0..x.len()).rev() {
            let residual = Vector::from(right[i]) - dot(matrix.row(i), &x);
            x[i] = (Vector::from(x[i]) + inverse_diagonal[i] * residual).into();
        }
        x
    }
}

/// The prolongation from groups of strongly coupled rows. A group has two at least, so levels shrink.
fn aggregate(matrix: &Sparse<f64>) -> Sparse<f64> {
    let size = matrix.height();
    let diagonal: Vec<_> = (0..size).map(|i| matrix.get(i, i).abs().sqrt()).collect();
    let strong = Sparse::from_rows([size; 2], |i, row| {
        let is_strong = |&(j, a): &(usize, &f64)| j != i && -a > STRONG * diagonal[i] * diagonal[j];
        matrix.row(i).filter(is_strong).for_each(|(j, a)| row.add(j, -a));
    });
    let (mut cores, mut count) = (vec![None; size], 0);
    for i in 0..size {
        let members = || strong.row(i).map(|entry| entry.0).chain([i]);
        if members().nth(1).is_some() && members().all(|j| cores[j].is_none()) {
            members().for_each(|j| cores[j] = Some(count));
            count += 1;
        }
    }
    let nearest_core = |i: usize| {
        let beside = strong.row(i).filter(|entry| cores[entry.0].is_some());
        cores[i].or_else(|| cores[beside.max_by(|a, b| a.1.total_cmp(b.1))?.0])
    };
    let groups: Vec<_> = (0..size).map(nearest_core).collect();
    Sparse::from_rows([size, count], |i, row| {
        let Some(own) = groups[i] else { return };
        let total: f64 = strong.row(i).map(|entry| entry.1).sum();
        row.add(own, if total > 0.0 { 1.0 - DAMPING } else { 1.0 });
        strong.row(i).for_each(|(j, a)| row.add(groups[j].unwrap_or(own), DAMPING * a / total));
    })
}

#[test]
fn cycles_solve_poissons_equation_at_a_rate_that_no_smoother_has() {
    // Gauss and Seidel alone gain 0.4% a double sweep on this grid.
    const SIDE: usize = 100;
    let matrix = Sparse::from_rows([SIDE * SIDE; 2], |i, row| {
        let (x, y) = (i % SIDE, i / SIDE);
        row.add(i, Matrix::<1>::from_diagonal_element(4.0));
        for (x, y) in [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))] {
            if x < SIDE && y < SIDE {
                row.add(y * SIDE + x, Matrix::from_diagonal_element(-1.0));
            }
        }
    });
    let (multigrid, mut error) = (Multigrid::new(&matrix, None).unwrap(), vec![[1.0]; SIDE * SIDE]);
    for _ in 0..20 {
        let correction = multigrid.cycle(&matrix, &matrix.times(&error));
        error.iter_mut().zip(correction).for_each(|(error, by)| error[0] -= by[0]);
    }
    assert!(error.iter().all(|error| error[0].abs() < 0.8_f64.powi(20)));
}
