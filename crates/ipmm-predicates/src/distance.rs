//! Comparison of distances.

use crate::big;
use crate::determinant::squared_norm;
use crate::filter::UNDERFLOW;
use std::cmp::Ordering;

/// Compares the distance from `point` to `a` with that from `point` to `b`.
#[inline]
pub fn compare_distances<const D: usize>(point: &[f64; D], a: &[f64; D], b: &[f64; D]) -> Ordering {
    let to_a = squared_norm(D, |k| a[k] - point[k]);
    let to_b = squared_norm(D, |k| b[k] - point[k]);
    // Each term of a squared length is rounded at most D + 2 times.
    if (to_a - to_b).abs() > (to_a + to_b) * ((D + 2) as f64 * f64::EPSILON) + UNDERFLOW {
        return to_a.total_cmp(&to_b);
    }
    let rows = big::differences(&[*a, *b], point);
    big::dot(&rows[0], &rows[0]).cmp(&big::dot(&rows[1], &rows[1]))
}
