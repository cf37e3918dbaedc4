//! How often a closed surface winds around a point, exactly. The surface may cross itself.

use ipmm_geometry::{Bounds, BoxTree, Vector, corners_of};
use ipmm_predicates::Sign;

use super::crossing::side;

/// A ray is given up only if it hits a ridge exactly, so the second nearly always serves.
const RAYS: usize = 32;

/// Exits less entries on the way from a point to beyond `bounds`, through the facets that count.
/// A facet on which the point lies is not crossed. `None` if every ray grazes.
pub fn winding_number<const D: usize>(
    (points, facets): (&[[f64; D]], &[[u32; D]]),
    (tree, bounds): (&BoxTree<D>, &Bounds<D>),
    from: [f64; D],
    counts: &dyn Fn(usize) -> bool,
) -> Option<i64> {
    (0..RAYS).find_map(|attempt| {
        net_exits((points, facets), tree, [from, far_point(bounds, &from, attempt)], counts)
    })
}

/// The same along one segment. `None` if it grazes.
pub fn net_exits<const D: usize>(
    (points, facets): (&[[f64; D]], &[[u32; D]]),
    tree: &BoxTree<D>,
    [from, to]: [[f64; D]; 2],
    counts: &dyn Fn(usize) -> bool,
) -> Option<i64> {
    let near = tree.meeting(Bounds::around([from.into(), to.into()])).filter(|&k| counts(k));
    near.map(|facet| exits(&corners_of(points, &facets[facet]).map(|p| p.into()), &from, &to)).sum()
}

/// A point beyond the bounds, nearly along the first axis so that the ray's own box is slim.
fn far_point<const D: usize>(bounds: &Bounds<D>, from: &[f64; D], attempt: usize) -> [f64; D] {
    let tilt = |axis: usize| 1e-3 * libm::sin((1 + axis + D * attempt) as f64);
    let direction = Vector::from_fn(|axis, _| if axis == 0 { 2.0 } else { tilt(axis) });
    let reach = bounds.diagonal().max(bounds.max[0] - from[0]);
    (Vector::from(*from) + direction * reach).into()
}

/// 1 if the segment leaves through the facet, -1 if it enters, 0 if it misses, `None` if it grazes.
fn exits<const D: usize>(facet: &[[f64; D]; D], from: &[f64; D], to: &[f64; D]) -> Option<i64> {
    let (start, end) = (side(facet, from), side(facet, to));
    if start == Sign::Zero && end == Sign::Zero {
        return None;
    }
    // Neither end lies on the facet itself, so one in its plane means a miss.
    if start != -end {
        return Some(0);
    }
    let mut grazes = false;
    for i in 0..D {
        let mut wall = *facet;
        wall[i] = *to;
        let sign = side(&wall, from);
        if sign == end {
            return Some(0);
        }
        grazes |= sign == Sign::Zero;
    }
    (!grazes).then_some(if start == Sign::Positive { 1 } else { -1 })
}
