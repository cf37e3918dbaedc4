//! Restarted GMRES (Saad and Schultz 1986), preconditioned from the right.

use crate::Error;

/// The basis holds this many vectors, which is about the memory of the matrix.
const RESTART: usize = 60;
/// Ten times what the hardest of the scenarios needs.
const MAX_ITERATIONS: usize = 900;

type Map<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

pub(super) struct Gmres<'a> {
    pub(super) matrix: Map<'a>,
    pub(super) preconditioner: Map<'a>,
    /// Of the residual's rows, in its norm.
    pub(super) weights: &'a [f64],
    /// The residual that will do for a solution.
    pub(super) tolerance: &'a dyn Fn(&[f64]) -> f64,
}

impl Gmres<'_> {
    /// Improves `x`, and returns the number of iterations.
    pub(super) fn solve(&self, right: &[f64], x: &mut [f64]) -> Result<usize, Error> {
        /// The tolerance is known only with the solution, so a cycle from a poor guess ends early.
        const PER_CYCLE: f64 = 1e-7;
        let mut iterations = 0;
        loop {
            let rows = (self.matrix)(x).into_iter().zip(right).zip(self.weights);
            let residual: Vec<_> = rows.map(|((left, right), w)| w * (right - left)).collect();
            let (size, wanted) = (dot(&residual, &residual).sqrt(), (self.tolerance)(x));
            if size <= wanted && size.is_finite() {
                return Ok(iterations);
            } else if iterations >= MAX_ITERATIONS || !size.is_finite() {
                return Err(Error::NotConverged { iterations, excess: size / wanted });
            }
            iterations += self.cycle(residual, size, (0.9 * wanted).max(PER_CYCLE * size), x);
        }
    }

    fn precondition(&self, weighted: &[f64]) -> Vec<f64> {
        let plain: Vec<_> = weighted.iter().zip(self.weights).map(|(r, w)| r / w).collect();
        (self.preconditioner)(&plain)
    }

    /// Returns the number of iterations.
    fn cycle(&self, mut next: Vec<f64>, mut size: f64, wanted: f64, x: &mut [f64]) -> usize {
        let (mut basis, mut triangle, mut rotations) = (Vec::new(), Vec::new(), Vec::new());
        let mut right = vec![size];
        while basis.len() < RESTART && right[basis.len()].abs() > wanted {
            let last = basis.len();
            next.iter_mut().for_each(|entry| *entry /= size);
            let image = (self.matrix)(&self.precondition(&next));
            basis.push(std::mem::replace(&mut next, image));
            next.iter_mut().zip(self.weights).for_each(|(entry, weight)| *entry *= weight);
            let mut column = Vec::new();
            for vector in &basis {
                let along = dot(vector, &next);
                add_multiple(&mut next, -along, vector);
                column.push(along);
            }
            size = dot(&next, &next).sqrt();
            for (k, &(cos, sin)) in rotations.iter().enumerate() {
                let (a, b): (f64, f64) = (column[k], column[k + 1]);
                (column[k], column[k + 1]) = (cos * a + sin * b, cos * b - sin * a);
            }
            let length = libm::hypot(column[last], size);
            let (cos, sin) = (column[last] / length, size / length);
            column[last] = length;
            right.push(-sin * right[last]);
            right[last] *= cos;
            rotations.push((cos, sin));
            triangle.push(column);
        }
        next.fill(0.0);
        for (k, column) in triangle.iter().enumerate().rev() {
            let factor = right[k] / column[k];
            add_multiple(&mut right[..k], -factor, column);
            add_multiple(&mut next, factor, &basis[k]);
        }
        add_multiple(x, 1.0, &self.precondition(&next));
        basis.len().max(1)
    }
}

fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Independent sums, which the compiler may keep in vector registers.
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    a.iter().zip(b).for_each(|(a, b)| (0..8).for_each(|k| sums[k] += a[k] * b[k]));
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(sums).sum()
}

#[test]
fn it_solves_what_has_a_solution_and_says_so_otherwise() {
    let solve = |diagonal: f64| {
        let row = |x: &[f64], i: usize| diagonal * x[i] - x[(i + 1) % 100];
        let gmres = Gmres {
            matrix: &|x| (0..100).map(|i| row(x, i)).collect(),
            preconditioner: &<[f64]>::to_vec,
            weights: &[2.0; 100],
            tolerance: &|_| 1e-12,
        };
        let (right, mut x) = (Vec::from_iter((0..100).map(|i| f64::from(i % 7))), [0.0; 100]);
        let outcome = gmres.solve(&right, &mut x);
        outcome.map(|_| (0..100).map(|i| (row(&x, i) - right[i]).abs()).fold(0.0, f64::max))
    };
    assert!(solve(1.2).unwrap() < 1e-12);
    assert!(matches!(solve(1.0), Err(Error::NotConverged { .. })));
}
