//! The shape of the domain's boundary, which never changes. The mesh's own facets along it do, where
//! the interface ends on it.

use std::fmt;

use ipmm_geometry::{
    Bounds, BoxTree, Direction, Vector, WALL_EDGE, WallPlanes, area_normal, corners_of,
    foot_on_simplex,
};
use ipmm_shape::winding_number;

use super::clearance::Clearance;

/// Relative to the domain: a point this close to a side of a box is on it, but for rounding.
const ROUNDING: f64 = 1e-12;

/// A closed surface whose facets face away from the domain.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    pub(crate) facets: Vec<[u32; D]>,
    /// By facet.
    pub(crate) tags: Vec<i32>,
    pub(crate) names: Vec<(i32, String)>,
    /// A box is its points' convex hull exactly. Any other wall has cells behind it.
    pub(crate) is_box: bool,
}

pub(crate) struct Wall<const D: usize> {
    outline: Outline<D>,
    normals: Vec<Vector<D>>,
    tree: BoxTree<D>,
    bounds: Bounds<D>,
    /// A box needs none.
    clearance: Option<Clearance<D>>,
}

/// The point of the wall that is nearest to another.
#[derive(Clone, Copy)]
pub(crate) struct Foot<const D: usize> {
    pub(crate) point: Vector<D>,
    pub(crate) distance: f64,
    /// Outwards, and of length one.
    pub(crate) normal: Vector<D>,
    pub(crate) tag: i32,
}

impl<const D: usize> fmt::Debug for Wall<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Wall").field(&self.bounds).finish()
    }
}

impl<const D: usize> Wall<D> {
    /// It must have a facet.
    pub(crate) fn new(outline: Outline<D>) -> Self {
        let tree = BoxTree::of_facets(&outline.points, &outline.facets);
        let normal = |facet| area_normal(&corners_of(&outline.points, facet)).direction();
        let bounds = Bounds::around(outline.points.iter().copied().map(Vector::from));
        let boxes =
            outline.facets.iter().map(|facet| Bounds::around(corners_of(&outline.points, facet)));
        let clearance = (!outline.is_box).then(|| Clearance::new(bounds, boxes));
        Self {
            tree,
            normals: outline.facets.iter().map(normal).collect(),
            bounds,
            clearance,
            outline,
        }
    }

    pub(crate) fn outline(&self) -> &Outline<D> {
        &self.outline
    }

    pub(crate) fn bounds(&self) -> Bounds<D> {
        self.bounds
    }

    /// False only if none of it is within `reach` of a point.
    #[inline]
    pub(crate) fn may_be_near(&self, point: Vector<D>, reach: f64) -> bool {
        let Bounds { min, max } = self.bounds;
        match &self.clearance {
            Some(clearance) => clearance.at(point) <= reach,
            None => (0..D).any(|k| (point[k] - min[k]).min(max[k] - point[k]) <= reach),
        }
    }

    /// Exactly. A point on the wall may count either way.
    pub(crate) fn surrounds(&self, point: Vector<D>) -> bool {
        let Outline { points, facets, is_box, .. } = &self.outline;
        (0..D).all(|k| self.bounds.min[k] < point[k] && point[k] < self.bounds.max[k])
            && (*is_box
                || winding_number(
                    (points, facets),
                    (&self.tree, &self.bounds),
                    point.into(),
                    &|_| true,
                ) > Some(0))
    }

    /// The same without a ray, if the point is right above its foot.
    pub(crate) fn surrounds_by(&self, foot: &Foot<D>, point: Vector<D>) -> bool {
        /// No wedge of a wall is so sharp that its edge has a point on the wrong side at this cosine.
        const ABOVE: f64 = 0.99999;
        let height = (point - foot.point).dot(&foot.normal);
        if height.abs() > ABOVE * foot.distance { height < 0.0 } else { self.surrounds(point) }
    }

    fn corners(&self, facet: usize) -> [Vector<D>; D] {
        corners_of(&self.outline.points, &self.outline.facets[facet])
    }

    pub(crate) fn foot_within(&self, point: Vector<D>, reach: f64) -> Option<Foot<D>> {
        self.foot_where(point, reach, &|_| true)
    }

    /// The same among the facets with some normals.
    pub(crate) fn foot_where(
        &self,
        point: Vector<D>,
        reach: f64,
        is_chosen: &dyn Fn(Vector<D>) -> bool,
    ) -> Option<Foot<D>> {
        if !self.may_be_near(point, reach) {
            return None;
        }
        let near = self
            .tree
            .meeting(Bounds::around([point]).grown(reach))
            .filter(|&facet| is_chosen(self.normals[facet]));
        let feet = near.map(|facet| (foot_on_simplex(point, &self.corners(facet)), facet));
        let ((foot, distance), facet) = feet.min_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
        let rounding = if self.outline.is_box { ROUNDING * self.bounds.diagonal() } else { 0.0 };
        let snapped = |k: usize| {
            let sides = [self.bounds.min[k], self.bounds.max[k]];
            sides.into_iter().find(|side| (foot[k] - side).abs() < rounding).unwrap_or(foot[k])
        };
        (distance <= reach).then(|| Foot {
            point: Vector::from_fn(|k, _| snapped(k)),
            distance,
            normal: self.normals[facet],
            tag: self.outline.tags[facet],
        })
    }

    /// The same on a face that has about this normal there.
    pub(crate) fn foot_on_face(
        &self,
        point: Vector<D>,
        normal: Vector<D>,
        reach: f64,
    ) -> Option<Foot<D>> {
        self.foot_where(point, reach, &|own| own.dot(&normal) > WALL_EDGE)
    }

    pub(crate) fn is_on_face(&self, point: Vector<D>, normal: Vector<D>, reach: f64) -> bool {
        self.foot_on_face(point, normal, reach).is_some()
    }

    /// A point of the nearest edge of a foot's face, and the two planes that meet there.
    pub(crate) fn edge_near(
        &self,
        foot: &Foot<D>,
        reach: f64,
    ) -> Option<(Vector<D>, WallPlanes<D>)> {
        let next = self.foot_where(foot.point, reach, &|own| own.dot(&foot.normal) <= WALL_EDGE)?;
        let back = self.foot_where(next.point, reach, &|own| own.dot(&next.normal) <= WALL_EDGE)?;
        let mut planes = WallPlanes::default();
        [back.normal, next.normal].into_iter().for_each(|normal| _ = planes.add(normal));
        // The nearest point of the next face is off the edge if the two meet at an acute angle.
        let heights = std::array::from_fn(|k| {
            if k == 0 { back.normal.dot(&(back.point - next.point)) } else { 0.0 }
        });
        Some((self.foot(next.point + planes.reaching(heights)).point, planes))
    }

    /// The same for any point, which goes onto the wall if no edge is near.
    pub(crate) fn onto_edge(&self, point: Vector<D>, reach: f64) -> Vector<D> {
        let foot = self.foot(point);
        self.edge_near(&foot, reach).map_or(foot.point, |edge| edge.0)
    }

    /// The cosine of the angle by which a planar wall with cells behind it bends at exactly this point.
    fn bend(&self, point: Vector<D>) -> f64 {
        let facets = self
            .tree
            .meeting(Bounds::around([point]))
            .filter(|&facet| self.corners(facet).contains(&point));
        match facets.map(|facet| self.normals[facet]).collect::<Vec<_>>()[..] {
            [a, b] if D == 2 && !self.outline.is_box => a.dot(&b),
            _ => 1.0,
        }
    }

    pub(crate) fn is_corner(&self, point: Vector<D>) -> bool {
        self.bend(point) <= WALL_EDGE
    }

    /// Whether the domain would change without a vertex at this point.
    pub(crate) fn is_kink(&self, point: Vector<D>) -> bool {
        self.bend(point) < 1.0 - ROUNDING
    }

    /// Takes a point of the wall at least `gap` away from its corners, which are vertices for good.
    pub(crate) fn off_corners(&self, point: Vector<D>, gap: f64) -> Vector<D> {
        let (mut planes, mut last) = (WallPlanes::default(), Vector::zeros());
        for count in 1..=D {
            let Some(foot) = self.foot_where(point, gap, &|normal| planes.is_new(normal)) else {
                return point;
            };
            last = foot.normal;
            if count < D {
                planes.add(last);
            }
        }
        let way = planes.along(last).direction() * (2.0 * gap);
        let [ahead, back] = [point + way, point - way].map(|place| self.foot(place));
        if ahead.distance < back.distance { ahead.point } else { back.point }
    }

    /// The shares of a segment at which it passes through the wall, ascending and with 0 and 1.
    pub(crate) fn crossings(&self, [from, to]: [Vector<D>; 2]) -> Vec<f64> {
        let slack = ROUNDING * self.bounds.diagonal();
        let crossing = |facet: usize| {
            let (corners, normal) = (self.corners(facet), self.normals[facet]);
            let [start, end] = [from, to].map(|point| (point - corners[0]).dot(&normal));
            let share = start / (start - end);
            let is_through = start.min(end) < -slack && start.max(end) > slack;
            (is_through && foot_on_simplex(from.lerp(&to, share), &corners).1 <= slack)
                .then_some(share)
        };
        let near = self.tree.meeting(Bounds::around([from, to]).grown(slack));
        let mut shares: Vec<_> = near.filter_map(crossing).chain([0.0, 1.0]).collect();
        ipmm_geometry::sort_by(&mut shares, f64::total_cmp);
        shares
    }

    /// The middle of a stretch of a segment that lies on one side, further from the wall than `depth`.
    /// Unless the segment `may_be_whole` there, it must pass through the wall to have one.
    pub(crate) fn stretch(
        &self,
        ends @ [from, to]: [Vector<D>; 2],
        is_inside: bool,
        may_be_whole: bool,
        depth: f64,
    ) -> Option<Vector<D>> {
        let shares =
            Some(self.crossings(ends)).filter(|shares| may_be_whole || shares.len() > 2)?;
        let mut middles = shares.windows(2).map(|pair| from.lerp(&to, 0.5 * (pair[0] + pair[1])));
        middles.find(|&middle| {
            self.foot_within(middle, depth).is_none() && self.surrounds(middle) == is_inside
        })
    }

    /// Of a finite point.
    pub(crate) fn foot(&self, point: Vector<D>) -> Foot<D> {
        let reaches = (0..f64::MAX_EXP).map(|k| 1e-4 * self.bounds.diagonal() * 4f64.powi(k));
        let mut feet = reaches.filter_map(|reach| self.foot_within(point, reach));
        feet.next().unwrap_or(Foot {
            point,
            distance: f64::INFINITY,
            normal: Vector::zeros(),
            tag: 0,
        })
    }
}
