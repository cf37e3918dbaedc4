//! Products of plain arrays, for the explicit solver's SIMD kernels.
//!
//! A kernel gets the wide instructions of [`with_simd`](crate::with_simd) only in code that is inlined into it, and
//! nalgebra's functions are not always inlined.

#[inline(always)]
pub fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    let mut sum = a[0] * b[0];
    for k in 1..D {
        sum += a[k] * b[k];
    }
    sum
}

#[inline(always)]
pub fn length<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

/// The cross product, for `D = 3` only.
#[inline(always)]
pub fn cross<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    let parts = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    let mut product = [0.0; D];
    product.copy_from_slice(&parts[..D]);
    product
}

/// The centroid of a facet. It multiplies, where [`centroid`](crate::centroid) divides.
#[inline(always)]
pub fn mean<const D: usize>(points: &[[f64; D]; D]) -> [f64; D] {
    let mut mean = points[0];
    for k in 0..D {
        for point in 1..D {
            mean[k] += points[point][k];
        }
        mean[k] *= 1.0 / D as f64;
    }
    mean
}
