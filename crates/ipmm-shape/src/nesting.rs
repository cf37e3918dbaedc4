//! Turns each body's facets outwards and finds which bodies lie within which.

use ipmm_geometry::{Bounds, BoxTree, Vector, corners_of};
use ipmm_predicates::Sign;

use super::crossing::side;
use super::error::place_of;
use super::{Phase, ShapeError, cone_volume};

/// A ray is given up only if it hits a ridge exactly, so the second nearly always serves.
const RAYS: usize = 32;

/// Returns the inner and outer phase of each facet. The bodies must not cross.
pub(super) fn nest<const D: usize>(
    points: &[[f64; D]],
    facets: &mut [[u32; D]],
    bodies: &[Vec<u32>],
    tree: &BoxTree<D>,
) -> Result<Vec<[Phase; 2]>, ShapeError> {
    let mut body_of = vec![0; facets.len()];
    for (index, body) in bodies.iter().enumerate() {
        let apex = corners_of(points, &facets[body[0] as usize])[0];
        let cone = |&facet: &u32| cone_volume(&apex, &corners_of(points, &facets[facet as usize]));
        let inside_out = body.iter().map(cone).sum::<f64>() < 0.0;
        for &facet in body {
            body_of[facet as usize] = index;
            if inside_out {
                facets[facet as usize].swap(0, 1);
            }
        }
    }
    let bounds = Bounds::around(points.iter().map(|&point| point.into()));
    let mut sides = Vec::with_capacity(bodies.len());
    for (index, body) in bodies.iter().enumerate() {
        let vertex = facets[body[0] as usize][0];
        let from = points[vertex as usize];
        // With all facets facing outwards, exits less entries count the bodies around a point.
        let depth_along = |to: [f64; D]| -> Option<i64> {
            let near = tree.meeting(Bounds::around([from.into(), to.into()]));
            near.filter(|&facet| body_of[facet] != index)
                .map(|facet| exits(&facets[facet].map(|v| points[v as usize]), &from, &to))
                .sum()
        };
        let depth =
            (0..RAYS)
                .find_map(|attempt| depth_along(far_point(&bounds, &from, attempt)))
                .ok_or_else(|| ShapeError::SelfCrossing { place: place_of(points, &[vertex]) })?;
        let inner = Phase::try_from(depth.max(0) + 1).map_err(|_| ShapeError::NestedTooDeeply)?;
        sides.push([inner, inner - 1]);
    }
    Ok(body_of.into_iter().map(|body| sides[body]).collect())
}

/// A point beyond the bounds, nearly along the first axis so that the ray's own box is slim.
fn far_point<const D: usize>(bounds: &Bounds<D>, from: &[f64; D], attempt: usize) -> [f64; D] {
    let tilt = |axis: usize| 1e-3 * ((1 + axis + D * attempt) as f64).sin();
    let direction = Vector::from_fn(|axis| if axis == 0 { 2.0 } else { tilt(axis) });
    (Vector::from(*from) + direction * bounds.diagonal()).into()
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
