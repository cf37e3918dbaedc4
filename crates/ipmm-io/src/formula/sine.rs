//! Sine and cosine without branches, which a loop can vectorise. They are within two units in the last place.

use std::f64::consts::FRAC_2_PI;

/// Up to here, the first two parts of [`HALF_PI`] times the number of quarter turns are exact.
pub(super) const GREATEST_ANGLE: f64 = 1e6;
/// In parts of 33, 33 and 53 bits (Cody and Waite).
const HALF_PI: [f64; 3] =
    [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];
/// Adding this rounds to a whole number, which is left in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
const TERMS: usize = 8;

/// The Taylor coefficients of the powers `first`, `first + 2` and so on.
const fn series(first: usize) -> [f64; TERMS] {
    let (mut terms, mut factorial, mut power) = ([0.0; TERMS], 1.0, 1);
    while power < first + 2 * TERMS - 1 {
        factorial *= power as f64;
        if power >= first && (power - first).is_multiple_of(2) {
            terms[(power - first) / 2] = if power / 2 % 2 == 1 { -1.0 } else { 1.0 } / factorial;
        }
        power += 1;
    }
    terms
}

#[inline(always)]
fn polynomial(c: [f64; TERMS], x: f64) -> f64 {
    let square = x * x;
    let half = |i: usize| (c[i] + x * c[i + 1]) + square * (c[i + 2] + x * c[i + 3]);
    half(0) + square * square * half(4)
}

/// The sine of an angle up to [`GREATEST_ANGLE`] plus some quarter turns.
#[inline(always)]
pub(super) fn of_moderate(angle: f64, quarters: u64) -> f64 {
    let rounded = angle * FRAC_2_PI + ROUNDER;
    let (turns, quadrant) = (rounded - ROUNDER, rounded.to_bits().wrapping_add(quarters));
    let rest = angle - turns * HALF_PI[0] - turns * HALF_PI[1] - turns * HALF_PI[2];
    let square = rest * rest;
    let sine = rest + rest * (square * polynomial(const { series(3) }, square));
    let cosine = 1.0 + square * polynomial(const { series(2) }, square);
    let value = std::hint::select_unpredictable(quadrant & 1 == 0, sine, cosine);
    f64::from_bits(value.to_bits() ^ (quadrant & 2) << 62)
}

/// The same of any angle, plus no quarter turn or one.
#[inline(always)]
pub(super) fn of_any(angle: f64, quarters: u64) -> f64 {
    match (angle.abs() <= GREATEST_ANGLE, quarters) {
        (true, _) => of_moderate(angle, quarters),
        (false, 0) => libm::sin(angle),
        (false, _) => libm::cos(angle),
    }
}
