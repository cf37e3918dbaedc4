//! Floating-point filters for the determinant whose rows are `point - origin`, followed, if
//! `LIFTED`, by that vector's squared length.

use crate::Sign;
use crate::determinant::{MAX_ORDER, determinant, relative_error, squared_norm};

/// Added to every error bound. Far above all that underflow can lose, given entries of at most a
/// few units or a bound that grows with them.
pub(crate) const UNDERFLOW: f64 = 1e-290;

/// One rounding per difference; a squared length has those of two, a product and `D - 1` sums.
pub(crate) const fn error<const D: usize, const LIFTED: bool>() -> f64 {
    if LIFTED { relative_error(D + 1, 2 * D + 2) } else { relative_error(D, D) }
}

/// A maximum in one instruction, which `f64::max` is not.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The power of two that brings `largest` near one, and its exponent.
pub(crate) fn normalising_scale(largest: f64) -> (f64, i32) {
    let exponent = (1023 - (largest.to_bits() >> 52) as i32).max(-1022);
    (f64::from_bits(((exponent + 1023) as u64) << 52), exponent)
}

/// The determinant, if the cheapest filter trusts its sign. That bounds every entry by the longest
/// row. Overflow makes the bound infinite.
#[inline(always)]
pub(crate) fn isotropic<const D: usize, const LIFTED: bool>(
    points: &[[f64; D]],
    origin: &[f64; D],
) -> Option<f64> {
    let order = D + usize::from(LIFTED);
    if order > MAX_ORDER {
        return None;
    }
    let mut rows = [[0.0; D]; MAX_ORDER];
    let mut lifts = [0.0; MAX_ORDER];
    for i in 0..order {
        for k in 0..D {
            rows[i][k] = points[i][k] - origin[k];
        }
        lifts[i] = squared_norm(D, |k| rows[i][k]);
    }
    let value = determinant(order, |i, k| if k < D { rows[i][k] } else { lifts[i] });
    let mut longest = lifts[0];
    for i in 1..order {
        longest = larger(longest, lifts[i]);
    }
    exceeds_error::<D, LIFTED>(value, longest).then_some(value)
}

/// Whether a determinant's size is beyond its rounding error, given the largest squared row length.
#[inline(always)]
pub(crate) fn exceeds_error<const D: usize, const LIFTED: bool>(value: f64, longest: f64) -> bool {
    // In odd dimensions both sides are squared, to spare a root.
    let degree = D + 2 * usize::from(LIFTED);
    let error = const { error::<D, LIFTED>() };
    let (size, factor, power) = match degree % 2 {
        0 => (value.abs(), error, degree / 2),
        _ => (value * value, error * error, degree),
    };
    // With the headroom, the bound overflows before any part of the determinant does.
    const HEADROOM: f64 = 65536.0;
    let mut bound = longest * HEADROOM;
    for _ in 1..power {
        bound *= longest;
    }
    size > bound * (factor / HEADROOM) + UNDERFLOW
}

pub(crate) enum Verdict {
    Certain(Sign),
    /// Every difference is below `2^entry_exponent`, and the determinant is at most twice the error
    /// bound for such entries.
    Tiny {
        entry_exponent: i32,
    },
    Unknown,
}

/// A tighter filter, which follows each axis's extent and works at any scale.
#[inline(always)]
pub(crate) fn per_axis<const D: usize, const LIFTED: bool>(
    points: &[[f64; D]],
    origin: &[f64; D],
) -> Verdict {
    let order = D + usize::from(LIFTED);
    let mut extents = [0.0; D];
    for point in &points[..order] {
        for k in 0..D {
            extents[k] = larger(extents[k], (point[k] - origin[k]).abs());
        }
    }
    if extents.contains(&0.0) {
        return Verdict::Certain(Sign::Zero);
    }
    let largest = extents.into_iter().fold(0.0, larger);
    if order > MAX_ORDER || largest >= f64::MAX / 2.0 {
        return Verdict::Unknown;
    }
    let (scale, exponent) = normalising_scale(largest);
    let entry = |i: usize, k: usize| (points[i][k] - origin[k]) * scale;
    let mut lifts = [0.0; MAX_ORDER];
    let mut bound = const { error::<D, LIFTED>() };
    if LIFTED {
        for i in 0..order {
            lifts[i] = squared_norm(D, |k| entry(i, k));
        }
        bound *= lifts.into_iter().fold(0.0, larger);
    }
    let value = determinant(order, |i, k| if k < D { entry(i, k) } else { lifts[i] });
    if value.abs() > extents.iter().fold(bound, |bound, e| bound * (e * scale)) + UNDERFLOW {
        return Verdict::Certain(Sign::of_nonzero(value));
    }
    Verdict::Tiny { entry_exponent: 1 - exponent }
}
