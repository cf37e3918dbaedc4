//! Predicates on faces of lower dimension, through the Gram matrix of their edges.

use crate::determinant::{MAX_ORDER, determinant, relative_error};
use crate::filter::{UNDERFLOW, larger, normalising_scale};
use crate::{Sign, big, orientation};

/// Positive if `point` is inside the smallest sphere through the points of `face`, zero on it,
/// negative outside. Zero too if the face is flat, so that it has no such sphere.
///
/// # Panics
/// Unless `face` has 1 to `D + 1` points.
pub fn in_gabriel_sphere<const D: usize>(face: &[[f64; D]], point: &[f64; D]) -> Sign {
    assert!((1..=D + 1).contains(&face.len()), "a face has 1 to D + 1 points");
    -gram_sign(face, Some(point))
}

/// Whether `points` are affinely independent: two differ, three span a plane, and so on.
pub fn are_independent<const D: usize>(points: &[[f64; D]]) -> bool {
    let varying_axes = (0..D).filter(|&k| points.iter().any(|p| p[k] != points[0][k])).count();
    match points.len() {
        count if count > varying_axes + 1 => false,
        0..=2 => true,
        count if count == D + 1 => orientation(points) != Sign::Zero,
        _ => gram_sign(points, None) != Sign::Zero,
    }
}

/// The sign of the Gram determinant of the edges from `face[0]`.
///
/// A `point` adds its products with the edges as a last row, and all squared lengths as a last
/// column. That multiplies the determinant by the point's power with respect to the sphere.
fn gram_sign<const D: usize>(face: &[[f64; D]], point: Option<&[f64; D]>) -> Sign {
    let edge_count = face.len() - 1;
    let partner = |row: usize, column: usize| if column < edge_count { column } else { row };
    let ends = || face[1..].iter().chain(point);
    filtered(ends(), &face[0], partner).unwrap_or_else(|| {
        let edges = big::differences(&ends().copied().collect::<Vec<_>>(), &face[0]);
        let row = |i: usize| {
            (0..edges.len()).map(|j| big::dot(&edges[i], &edges[partner(i, j)])).collect()
        };
        big::determinant_sign((0..edges.len()).map(row).collect())
    })
}

#[inline(always)]
fn filtered<'a, const D: usize>(
    ends: impl Iterator<Item = &'a [f64; D]>,
    origin: &[f64; D],
    partner: impl Fn(usize, usize) -> usize,
) -> Option<Sign> {
    let mut edges = [[0.0; D]; MAX_ORDER];
    let (mut order, mut largest) = (0, 0.0);
    for end in ends {
        let edge = edges.get_mut(order)?;
        for k in 0..D {
            edge[k] = end[k] - origin[k];
            largest = larger(largest, edge[k].abs());
        }
        order += 1;
    }
    let (scale, _) = normalising_scale(largest);
    edges[..order].as_flattened_mut().iter_mut().for_each(|x| *x *= scale);
    let dot = |i: usize, j: usize| (0..D).map(|k| edges[i][k] * edges[j][k]).sum::<f64>();
    let value = determinant(order, |i, j| dot(i, partner(i, j)));
    let longest = (0..order).map(|i| dot(i, i)).fold(0.0, larger);
    let error = relative_error(order, order * (D + 2));
    let bound = (0..order).fold(error, |bound, _| bound * longest);
    (value.abs() > bound + UNDERFLOW).then(|| Sign::of_nonzero(value))
}
