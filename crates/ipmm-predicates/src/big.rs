//! Unbounded integers: the last resort, for any magnitudes and any dimension.

use crate::Sign;
use num_bigint::BigInt;

/// Splits `x` into an odd (or zero) integer and an exponent of two. Zero's exponent is above all.
#[inline]
pub(crate) fn decompose(x: f64) -> (i64, i32) {
    let bits = x.to_bits();
    let biased = (bits >> 52 & 0x7ff) as i32;
    let mantissa = (bits & ((1 << 52) - 1)) as i64 | i64::from(biased != 0) << 52;
    if mantissa == 0 {
        return (0, 2048);
    }
    let zeros = mantissa.trailing_zeros();
    let odd = mantissa >> zeros;
    (if x < 0.0 { -odd } else { odd }, biased.max(1) - 1075 + zeros as i32)
}

/// The exponent of the largest power of two that divides every coordinate.
#[inline]
pub(crate) fn unit_exponent<const D: usize>(points: &[[f64; D]], origin: &[f64; D]) -> i32 {
    let lowest = |least: i32, x: &f64| least.min(decompose(*x).1);
    points.as_flattened().iter().fold(origin.iter().fold(i32::MAX, lowest), lowest)
}

/// The vectors from `origin` to `points`, exactly, in a common unit.
pub(crate) fn differences<const D: usize>(
    points: &[[f64; D]],
    origin: &[f64; D],
) -> Vec<Vec<BigInt>> {
    let unit = unit_exponent(points, origin);
    let integer = |x: f64| {
        let (odd, exponent) = decompose(x);
        BigInt::from(odd) << (exponent - unit) as usize
    };
    points.iter().map(|p| (0..D).map(|k| integer(p[k]) - integer(origin[k])).collect()).collect()
}

pub(crate) fn dot(a: &[BigInt], b: &[BigInt]) -> BigInt {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// The sign of a determinant, by Bareiss's fraction-free elimination.
pub(crate) fn determinant_sign(mut rows: Vec<Vec<BigInt>>) -> Sign {
    let (mut divisor, mut swapped) = (BigInt::from(1), false);
    for k in 0..rows.len() {
        let Some(pivot) = (k..rows.len()).find(|&row| rows[row][k] != BigInt::ZERO) else {
            return Sign::Zero;
        };
        rows.swap(k, pivot);
        swapped ^= pivot != k;
        for i in k + 1..rows.len() {
            for j in k + 1..rows.len() {
                rows[i][j] = (&rows[i][j] * &rows[k][k] - &rows[i][k] * &rows[k][j]) / &divisor;
            }
        }
        divisor = rows[k][k].clone();
    }
    if swapped { -Sign::of(divisor) } else { Sign::of(divisor) }
}
