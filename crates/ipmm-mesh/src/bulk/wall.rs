//! The shape of the domain's boundary, which never changes. The mesh's own facets along it do, where
//! the interface ends on it.

use std::fmt;

use ipmm_geometry::{Bounds, BoxTree, Vector, area_normal, corners_of, foot_on_simplex};
use ipmm_shape::winding_number;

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
    tree: BoxTree<D>,
    bounds: Bounds<D>,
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
        Self { tree, bounds: Bounds::around(outline.points.iter().copied().map(Vector)), outline }
    }

    pub(crate) fn outline(&self) -> &Outline<D> {
        &self.outline
    }

    pub(crate) fn bounds(&self) -> Bounds<D> {
        self.bounds
    }

    /// False only if none of it is in a box.
    pub(crate) fn may_meet(&self, bounds: Bounds<D>) -> bool {
        self.tree.meeting(bounds).next().is_some()
    }

    /// Exactly. A point on the wall may count either way.
    pub(crate) fn surrounds(&self, point: Vector<D>) -> bool {
        let Outline { points, facets, is_box, .. } = &self.outline;
        (0..D).all(|k| self.bounds.min[k] < point[k] && point[k] < self.bounds.max[k])
            && (*is_box
                || winding_number((points, facets), (&self.tree, &self.bounds), point.0, &|_| true)
                    > Some(0))
    }

    pub(crate) fn foot_within(&self, point: Vector<D>, reach: f64) -> Option<Foot<D>> {
        let corners = |facet: usize| corners_of(&self.outline.points, &self.outline.facets[facet]);
        let near = self.tree.meeting(Bounds::around([point]).grown(reach));
        let feet = near.map(|facet| (foot_on_simplex(point, &corners(facet)), facet));
        let ((foot, distance), facet) = feet.min_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
        let rounding = if self.outline.is_box { ROUNDING * self.bounds.diagonal() } else { 0.0 };
        let snapped = |k: usize| {
            let sides = [self.bounds.min[k], self.bounds.max[k]];
            sides.into_iter().find(|side| (foot[k] - side).abs() < rounding).unwrap_or(foot[k])
        };
        (distance <= reach).then(|| Foot {
            point: Vector::from_fn(snapped),
            distance,
            normal: area_normal(&corners(facet)).direction(),
            tag: self.outline.tags[facet],
        })
    }

    /// Of a finite point.
    pub(crate) fn foot(&self, point: Vector<D>) -> Foot<D> {
        let reaches = (0..f64::MAX_EXP).map(|k| 1e-4 * self.bounds.diagonal() * 4f64.powi(k));
        let mut feet = reaches.filter_map(|reach| self.foot_within(point, reach));
        feet.next().unwrap_or(Foot { point, distance: f64::INFINITY, normal: Vector::ZERO, tag: 0 })
    }
}
