//! Turns each body's facets outwards and finds which bodies lie within which.

use ipmm_geometry::{Bounds, BoxTree, corners_of};

use super::error::place_of;
use super::winding::winding_number;
use super::{Phase, ShapeError, cone_volume};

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
        let is_other = |facet: usize| body_of[facet] != index;
        let depth = winding_number((points, facets), (tree, &bounds), from, &is_other)
            .ok_or_else(|| ShapeError::SelfCrossing { place: place_of(points, &[vertex]) })?;
        let inner = Phase::try_from(depth.max(0) + 1).map_err(|_| ShapeError::NestedTooDeeply)?;
        sides.push([inner, inner - 1]);
    }
    Ok(body_of.into_iter().map(|body| sides[body]).collect())
}
