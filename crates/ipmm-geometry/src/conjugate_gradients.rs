//! Conjugate gradients (Hestenes and Stiefel, 1952), with the diagonal as the preconditioner.

/// A symmetric system that is positive semi-definite, and how well to solve it.
pub struct ConjugateGradients<'a> {
    /// Adds the matrix times its first argument to its second.
    pub product: &'a dyn Fn(&[f64], &mut [f64]),
    /// An unknown whose entry is zero stays zero.
    pub diagonal: &'a [f64],
    /// The share of the first residual that may be left.
    pub tolerance: f64,
    pub max_iterations: usize,
}

impl ConjugateGradients<'_> {
    /// The solution for a right-hand side in the matrix's range.
    ///
    /// # Errors
    /// The last iterate, if the iterations have run out or broken down.
    pub fn solve(&self, mut residual: Vec<f64>) -> Result<Vec<f64>, Vec<f64>> {
        let all = 0..residual.len();
        let [mut solution, mut direction, mut image] = [(); 3].map(|()| vec![0.0; all.len()]);
        let inverse = |&entry: &f64| if entry > 0.0 { entry.recip() } else { 0.0 };
        let inverses: Vec<_> = self.diagonal.iter().map(inverse).collect();
        let size =
            |residual: &[f64]| all.clone().map(|i| residual[i].powi(2) * inverses[i]).sum::<f64>();
        let (first, mut last) = (size(&residual), f64::INFINITY);
        for _ in 0..=self.max_iterations {
            let now = size(&residual);
            if now <= (self.tolerance * self.tolerance * first).max(f64::MIN_POSITIVE) {
                return Ok(solution);
            }
            for i in all.clone() {
                direction[i] = residual[i] * inverses[i] + now / last * direction[i];
            }
            image.fill(0.0);
            (self.product)(&direction, &mut image);
            let step = now / all.clone().map(|i| direction[i] * image[i]).sum::<f64>();
            if !step.is_finite() {
                break;
            }
            for i in all.clone() {
                solution[i] += step * direction[i];
                residual[i] -= step * image[i];
            }
            last = now;
        }
        Err(solution)
    }
}

#[test]
fn a_chain_of_springs_under_a_uniform_load_takes_a_parabola() {
    let product = |x: &[f64], sums: &mut [f64]| {
        let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
        (0..x.len()).for_each(|i| sums[i] += 2.0 * x[i] - at(i + 1) - at(i.wrapping_sub(1)));
    };
    let system = ConjugateGradients {
        product: &product,
        diagonal: &[2.0; 9],
        tolerance: 1e-13,
        max_iterations: 9,
    };
    for (i, x) in (1..).zip(system.solve(vec![2.0; 9]).unwrap()) {
        approx::assert_relative_eq!(x, f64::from(i * (10 - i)), max_relative = 1e-12);
    }
}
