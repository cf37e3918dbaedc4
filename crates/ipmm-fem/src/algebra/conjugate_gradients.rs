//! Conjugate gradients (Hestenes and Stiefel 1952) with the diagonal as the preconditioner, for small systems.

use super::Sparse;

/// The share of the first residual that may be left.
const TOLERANCE: f64 = 1e-13;

/// Solves a symmetric system that is positive definite but for empty rows, whose unknowns are zero.
pub(crate) fn conjugate_gradients(matrix: &Sparse<f64>, right: &[f64]) -> Vec<f64> {
    // Most rows may be empty, so the work is done on a copy without them.
    let rows: Vec<_> = (0..right.len()).filter(|&row| matrix.get(row, row) > 0.0).collect();
    let packed = Sparse::from_rows([rows.len(); 2], |k, row| {
        matrix.row(rows[k]).for_each(|(column, &entry)| {
            rows.binary_search(&column).into_iter().for_each(|place| row.add(place, entry))
        });
    });
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut residual, mut solution): (Vec<_>, _) =
        (rows.iter().map(|&row| right[row]).collect(), vec![0.0; right.len()]);
    let (mut direction, mut sizes) = (vec![0.0; rows.len()], None::<[f64; 2]>);
    // Without rounding it would end after as many iterations as there are rows.
    for _ in 0..4 * rows.len() {
        let scaled: Vec<_> =
            residual.iter().enumerate().map(|(k, own)| own / packed.get(k, k)).collect();
        let size = dot(&scaled, &residual);
        let [first, last] = sizes.unwrap_or([size; 2]);
        if !size.is_normal() || size <= TOLERANCE * TOLERANCE * first {
            break;
        }
        direction
            .iter_mut()
            .zip(scaled)
            .for_each(|(own, scaled)| *own = scaled + *own * (size / last));
        let image = packed.times(&direction);
        let step = size / dot(&direction, &image);
        for (k, &row) in rows.iter().enumerate() {
            solution[row] += step * direction[k];
            residual[k] -= step * image[k];
        }
        sizes = Some([first, size]);
    }
    solution
}
