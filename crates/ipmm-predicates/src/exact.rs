//! The exact stages for the determinants of [`crate::filter`], cheapest first.

use crate::determinant::{MAX_ORDER, determinant, squared_norm};
use crate::filter::{self, Verdict};
use crate::wide::Wide;
use crate::{Sign, big};
use robust::{Coord, Coord3D};

#[cold]
#[inline(never)]
pub(crate) fn sign<const D: usize, const LIFTED: bool>(
    points: &[[f64; D]],
    origin: &[f64; D],
) -> Sign {
    let points = &points[..D + usize::from(LIFTED)];
    match filter::per_axis::<D, LIFTED>(points, origin) {
        Verdict::Certain(sign) => Some(sign),
        Verdict::Tiny { entry_exponent } => modular::<D, LIFTED>(points, origin, entry_exponent),
        Verdict::Unknown => None,
    }
    .or_else(|| by_expansions(points, origin))
    .unwrap_or_else(|| {
        let mut rows = big::differences(points, origin);
        if LIFTED {
            rows.iter_mut().for_each(|row| row.push(big::dot(row, row)));
        }
        big::determinant_sign(rows)
    })
}

/// A determinant that the filter has shown to be tiny is known from its low bits alone, so
/// intermediate results may wrap. This is the path of lattices and cospherical points.
fn modular<const D: usize, const LIFTED: bool>(
    points: &[[f64; D]],
    origin: &[f64; D],
    entry_exponent: i32,
) -> Option<Sign> {
    let unit = big::unit_exponent(points, origin);
    let entry_bits = entry_exponent - unit;
    if entry_bits > 126 {
        return None;
    }
    // A squared length is below D times the square of the entries' bound.
    let tiny = 2.0 * D as f64 * const { filter::error::<D, LIFTED>() };
    let degree = D as i32 + 2 * i32::from(LIFTED);
    // One bit to round the logarithm up, and one for the sign.
    let bits = entry_bits * degree - filter::normalising_scale(tiny).1 + 2;

    let integer = |x: f64| {
        let (odd, exponent) = big::decompose(x);
        i128::from(odd).unbounded_shl((exponent - unit) as u32)
    };
    let origin = origin.map(integer);
    let mut rows = [[0; D]; MAX_ORDER];
    for (row, point) in rows.iter_mut().zip(points) {
        for k in 0..D {
            row[k] = integer(point[k]).wrapping_sub(origin[k]);
        }
    }
    match bits {
        ..=64 => Some(wrapping::<D, LIFTED, 1>(&rows)),
        65..=256 => Some(wrapping::<D, LIFTED, 4>(&rows)),
        257..=512 if D > 3 => Some(wrapping::<D, LIFTED, 8>(&rows)),
        _ => None,
    }
}

fn wrapping<const D: usize, const LIFTED: bool, const N: usize>(
    rows: &[[i128; D]; MAX_ORDER],
) -> Sign {
    let entry = |i: usize, k: usize| Wide::<N>::new(rows[i][k]);
    let mut lifts = [Wide::default(); MAX_ORDER];
    if LIFTED {
        for i in 0..=D {
            lifts[i] = squared_norm(D, |k| entry(i, k));
        }
    }
    determinant(D + usize::from(LIFTED), |i, k| if k < D { entry(i, k) } else { lifts[i] }).sign()
}

/// Shewchuk's adaptive expansions, for coordinates of very different magnitudes in 2D and 3D.
fn by_expansions<const D: usize>(points: &[[f64; D]], origin: &[f64; D]) -> Option<Sign> {
    // `robust` guards against neither overflow nor underflow. In this range fifth powers of the
    // coordinates, and of their last bits, suffer neither.
    let is_safe = |x: &f64| *x == 0.0 || (1e-35..1e55).contains(&x.abs());
    if !points.as_flattened().iter().chain(origin).all(is_safe) {
        return None;
    }
    let xy = |p: &[f64]| Coord { x: p[0], y: p[1] };
    let xyz = |p: &[f64]| Coord3D { x: p[0], y: p[1], z: p[2] };
    Some(Sign::of(match (D, points) {
        (2, [a, b]) => robust::orient2d(xy(a), xy(b), xy(origin)),
        (2, [a, b, c]) => robust::incircle(xy(a), xy(b), xy(c), xy(origin)),
        (3, [a, b, c]) => robust::orient3d(xyz(a), xyz(b), xyz(c), xyz(origin)),
        (3, [a, b, c, d]) => robust::insphere(xyz(a), xyz(b), xyz(c), xyz(d), xyz(origin)),
        _ => return None,
    }))
}
