//! How often a closed surface winds around a point, exactly. The surface may cross itself.

use ipmm_geometry::{Bounds, BoxTree, Vector, corners_of};
use ipmm_predicates::Sign;

use super::crossing::side;
use crate::Phase;
use crate::complex::{Chain, Sides};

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

/// Exits less entries along one segment. `None` if it grazes.
fn net_exits<const D: usize>(
    (points, facets): (&[[f64; D]], &[[u32; D]]),
    tree: &BoxTree<D>,
    segment: [[f64; D]; 2],
    counts: &dyn Fn(usize) -> bool,
) -> Option<i64> {
    passages((points, facets), tree, segment, counts).map(|(_, exits)| exits).sum()
}

/// The facets near a segment that count, each with what [`exits`] says of it.
fn passages<const D: usize>(
    (points, facets): (&[[f64; D]], &[[u32; D]]),
    tree: &BoxTree<D>,
    [from, to]: [[f64; D]; 2],
    counts: &dyn Fn(usize) -> bool,
) -> impl Iterator<Item = (usize, Option<i64>)> {
    let near = tree.meeting(Bounds::around([from.into(), to.into()])).filter(|&k| counts(k));
    near.map(move |facet| {
        (facet, exits(&corners_of(points, &facets[facet]).map(|p| p.into()), &from, &to))
    })
}

/// Labelled facets that tell the phase at any place. Where they overlap, the phase that winds around the place most
/// often wins, and of several the highest.
pub struct PhaseFinder<'a, const D: usize> {
    mesh: (&'a [[f64; D]], &'a [[u32; D]]),
    sides: &'a [Sides],
    tree: BoxTree<D>,
    bounds: Bounds<D>,
}

impl<'a, const D: usize> PhaseFinder<'a, D> {
    /// The finder for facets with these phases.
    pub fn new(points: &'a [[f64; D]], facets: &'a [[u32; D]], sides: &'a [Sides]) -> Self {
        let bounds = Bounds::around(points.iter().copied().map(Vector::from));
        Self { mesh: (points, facets), sides, tree: BoxTree::of_facets(points, facets), bounds }
    }

    /// The phase at a place, seen from an `anchor` whose phase is known. `None` if the way there grazes a ridge.
    pub fn seen_from(
        &self,
        place: [f64; D],
        (anchor, phase): ([f64; D], Phase),
        counts: &dyn Fn(usize) -> bool,
    ) -> Option<Phase> {
        let mut chain = Chain::default();
        chain.count(phase, 1);
        for (facet, exits) in passages(self.mesh, &self.tree, [place, anchor], counts) {
            chain.add(self.sides[facet], exits?);
        }
        chain.leader()
    }

    /// The phase at a place, if the facets that count are closed and have phase 0 around them.
    pub fn phase_at(&self, place: [f64; D], counts: &dyn Fn(usize) -> bool) -> Phase {
        let anchor = |attempt| (far_point(&self.bounds, &place, attempt), 0);
        let is_near = (0..D).all(|k| (self.bounds.min[k]..=self.bounds.max[k]).contains(&place[k]));
        let attempts = 0..if is_near { RAYS } else { 0 };
        attempts.map(anchor).find_map(|far| self.seen_from(place, far, counts)).unwrap_or(0)
    }

    /// The corners of the facets whose boxes are within `reach` of a place.
    pub(crate) fn facets_near(
        &self,
        place: Vector<D>,
        reach: f64,
    ) -> impl Iterator<Item = [Vector<D>; D]> {
        let near = self.tree.meeting(Bounds::around([place]).grown(reach));
        near.map(|facet| corners_of(self.mesh.0, &self.mesh.1[facet]))
    }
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
