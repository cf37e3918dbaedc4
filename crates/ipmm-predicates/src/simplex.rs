//! Predicates on a full-dimensional simplex.

use crate::determinant::MAX_ORDER;
use crate::{Sign, exact, quick};

/// The sign of `det(p1 - p0, .., pD - p0)`: positive for a counter-clockwise triangle.
///
/// # Panics
/// Unless `simplex` has `D + 1` points.
#[inline]
pub fn orientation<const D: usize>(simplex: &[[f64; D]]) -> Sign {
    quick::orientation(simplex)
        .unwrap_or_else(|| exact::sign::<D, false>(&simplex[1..], &simplex[0]))
}

/// Positive if `point` is inside the circumsphere of a positively oriented `simplex`, zero on it,
/// negative outside. The signs swap for a negatively oriented one.
///
/// # Panics
/// Unless `simplex` has `D + 1` points.
#[inline]
pub fn in_sphere<const D: usize>(simplex: &[[f64; D]], point: &[f64; D]) -> Sign {
    quick::in_sphere(simplex, point).unwrap_or_else(|| {
        let sign = exact::sign::<D, true>(simplex, point);
        if D.is_multiple_of(2) { sign } else { -sign }
    })
}

/// Whether `point` is inside the circumsphere of a positively oriented `simplex`, with ties broken.
///
/// Each point is lifted above the paraboloid by an infinitesimal that grows with its lexicographic
/// rank (Devillers and Teillaud's perturbation). The answers therefore depend on coordinates
/// alone, and fit one Delaunay triangulation, which has no flat cell. A corner is not inside.
///
/// # Panics
/// Unless `simplex` has `D + 1` points.
#[inline]
pub fn in_sphere_perturbed<const D: usize>(simplex: &[[f64; D]], point: &[f64; D]) -> bool {
    match in_sphere(simplex, point) {
        Sign::Zero => break_tie(simplex, point),
        sign => sign == Sign::Positive,
    }
}

/// Lifting a corner raises the cell's hyperplane where its barycentric coordinate is positive.
#[cold]
#[inline(never)]
fn break_tie<const D: usize>(simplex: &[[f64; D]], point: &[f64; D]) -> bool {
    let (mut on_stack, mut on_heap);
    let corners = if D < MAX_ORDER {
        on_stack = [*point; MAX_ORDER];
        &mut on_stack[..=D]
    } else {
        on_heap = vec![*point; D + 1];
        &mut on_heap[..]
    };
    let mut ceiling = None;
    loop {
        let mut highest = None;
        for (i, corner) in simplex.iter().enumerate() {
            let is_left = corner > point && ceiling.is_none_or(|c: usize| *corner < simplex[c]);
            if is_left && highest.is_none_or(|h: usize| *corner > simplex[h]) {
                highest = Some(i);
            }
        }
        let Some(highest) = highest else { return false };
        corners.copy_from_slice(simplex);
        corners[highest] = *point;
        match orientation(corners) {
            Sign::Zero => ceiling = Some(highest),
            sign => return sign == Sign::Positive,
        }
    }
}
