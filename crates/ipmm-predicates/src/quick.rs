//! The predicates' first filter alone, for inner loops.
//!
//! These are inlined whole and call nothing, so the points stay in registers. Where they give
//! `None`, ask the exact predicate of the same name.

use crate::{Sign, filter};

/// [`orientation`](crate::orientation), if floating point easily decides it. Never zero.
///
/// # Panics
/// Unless `simplex` has `D + 1` points.
#[inline(always)]
pub fn orientation<const D: usize>(simplex: &[[f64; D]]) -> Option<Sign> {
    assert!(simplex.len() == D + 1, "a simplex has D + 1 points");
    filter::isotropic::<D, false>(&simplex[1..], &simplex[0]).map(Sign::of_nonzero)
}

/// [`in_sphere`](crate::in_sphere), if floating point easily decides it. Never zero.
///
/// # Panics
/// Unless `simplex` has `D + 1` points.
#[inline(always)]
pub fn in_sphere<const D: usize>(simplex: &[[f64; D]], point: &[f64; D]) -> Option<Sign> {
    assert!(simplex.len() == D + 1, "a simplex has D + 1 points");
    let value = filter::isotropic::<D, true>(simplex, point)?;
    Some(Sign::of_nonzero(if D.is_multiple_of(2) { value } else { -value }))
}
