//! Exact tests for flat facets and for facets that cross.
//!
//! Two simplices meet outside their common face exactly if some affine dependence of their
//! vertices has its positive part in one and its negative part in the other (a Radon partition).
//! That needs only orientations, and covers every dimension and every degenerate case.

use ipmm_geometry::{Bounds, BoxTree, area_normal, corners_of};
use ipmm_predicates::{Sign, orientation};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::ShapeError;
use super::error::place_of;

type Points<const D: usize> = SmallVec<[[f64; D]; 8]>;

pub(super) fn check_no_flat_facet<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
) -> Result<(), ShapeError> {
    match facets.iter().find(|facet| transverse_axis(points, facet).is_none()) {
        Some(facet) => Err(ShapeError::FlatFacet { place: place_of(points, facet) }),
        None => Ok(()),
    }
}

pub(super) fn check_no_crossing<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
    tree: &BoxTree<D>,
) -> Result<(), ShapeError> {
    let first = facets.par_iter().enumerate().with_min_len(256).find_map_first(|(index, facet)| {
        let mut near = tree.meeting(Bounds::around(corners_of(points, facet)));
        Some([index, near.find(|&other| other > index && cross(points, facet, &facets[other]))?])
    });
    let Some(pair) = first else { return Ok(()) };
    let [a, b] = pair.map(|facet| Bounds::around(corners_of(points, &facets[facet])));
    let middle = (a.min.sup(&b.min) + a.max.inf(&b.max)) / 2.0;
    Err(ShapeError::SelfCrossing { place: middle.as_slice().to_vec() })
}

/// The pairs of a suspect and another facet that cross or touch, by index, ascending.
pub fn crossing_pairs<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
    suspects: &[u32],
    others: &mut dyn Iterator<Item = u32>,
) -> Vec<[u32; 2]> {
    let bounds = |facet: u32| Bounds::around(corners_of(points, &facets[facet as usize]));
    let tree = BoxTree::new(suspects.iter().copied().map(bounds));
    let mut pairs = Vec::new();
    for other in others {
        let is_suspect = suspects.binary_search(&other).is_ok();
        let near = tree
            .meeting(bounds(other))
            .map(|k| suspects[k])
            .filter(|&suspect| !is_suspect || suspect < other);
        let crossed = near
            .filter(|&suspect| cross(points, &facets[suspect as usize], &facets[other as usize]));
        pairs.extend(crossed.map(|suspect| [suspect, other]));
    }
    pairs.sort_unstable();
    pairs
}

/// All facets that cross or touch another, some repeatedly.
pub(super) fn crossing_facets<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
) -> Vec<usize> {
    let all = 0..facets.len() as u32;
    let pairs = crossing_pairs(points, facets, &all.clone().collect::<Vec<_>>(), &mut { all });
    pairs.as_flattened().iter().map(|&facet| facet as usize).collect()
}

/// The side of a facet on which a point lies: positive is the inner one.
pub(crate) fn side<const D: usize>(facet: &[[f64; D]; D], point: &[f64; D]) -> Sign {
    let simplex: Points<D> = std::iter::once(point).chain(facet).copied().collect();
    orientation(&simplex)
}

/// An axis that is not parallel to the facet. There is none if the facet is flat.
pub(super) fn transverse_axis<const D: usize>(
    points: &[[f64; D]],
    facet: &[u32; D],
) -> Option<usize> {
    let likely = area_normal(&corners_of(points, facet)).iamax();
    let corners = facet.map(|v| points[v as usize]);
    (0..D).map(|i| (likely + i) % D).find(|&axis| shadow_orientation(&corners, axis) != Sign::Zero)
}

/// The orientation of `D` points projected along an axis.
pub(super) fn shadow_orientation<const D: usize>(corners: &[[f64; D]], axis: usize) -> Sign {
    let mut simplex: Points<D> = corners.iter().chain([&corners[0]]).copied().collect();
    for (i, point) in simplex.iter_mut().enumerate() {
        point[axis] = f64::from(i == D);
    }
    orientation(&simplex)
}

/// Whether two facets meet anywhere but in the face that their common vertices span.
pub(super) fn cross<const D: usize>(points: &[[f64; D]], a: &[u32; D], b: &[u32; D]) -> bool {
    let at = |vertex: &u32| points[*vertex as usize];
    let sides_of = |plane: &[u32; D], other: &[u32; D]| -> SmallVec<[Sign; 8]> {
        let corners = plane.each_ref().map(at);
        other.iter().filter(|v| !plane.contains(v)).map(|v| side(&corners, &at(v))).collect()
    };
    let one_sided = |sides: &[Sign]| sides.iter().all(|&s| s == sides[0] && s != Sign::Zero);
    let sides = sides_of(a, b);
    if sides.is_empty() {
        return true;
    }
    if one_sided(&sides) || one_sided(&sides_of(b, a)) {
        return false;
    }
    let coplanar = sides.iter().all(|&s| s == Sign::Zero);
    let shadow_axis = if coplanar { transverse_axis(points, a) } else { None };
    let vertices: SmallVec<[u32; 12]> =
        a.iter().chain(b.iter().filter(|v| !a.contains(v))).copied().collect();
    let members = |set: u32| (0..vertices.len()).filter(move |i| set >> i & 1 == 1);
    let mut known: SmallVec<[Option<Sign>; 64]> = smallvec::smallvec![None; 1 << vertices.len()];
    let mut orientation_of = |set: u32| {
        *known[set as usize].get_or_insert_with(|| {
            let simplex: Points<D> = members(set).map(|i| at(&vertices[i])).collect();
            shadow_axis.map_or_else(|| orientation(&simplex), |x| shadow_orientation(&simplex, x))
        })
    };
    let dependent_size = if shadow_axis.is_some() { D + 1 } else { D + 2 };
    (0..1u32 << vertices.len()).filter(|set| set.count_ones() as usize == dependent_size).any(
        |set| {
            // By Cramer's rule the coefficients are the alternating orientations of the others.
            let (mut forwards, mut backwards, mut trivial) = (true, true, true);
            for (position, i) in members(set).enumerate() {
                let sign = orientation_of(set & !(1 << i));
                if sign != Sign::Zero {
                    let positive = (sign == Sign::Positive) == (position % 2 == 0);
                    let (in_a, in_b) = (i < D, b.contains(&vertices[i]));
                    forwards &= if positive { in_a } else { in_b };
                    backwards &= if positive { in_b } else { in_a };
                    trivial = false;
                }
                if !forwards && !backwards {
                    return false;
                }
            }
            !trivial
        },
    )
}
