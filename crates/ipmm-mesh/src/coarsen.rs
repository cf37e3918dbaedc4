//! The paper's algorithm "Coarsen Interface".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use crate::geometry::{Vector, minimum_covering_sphere};
use crate::interface::edges;
use crate::{Error, MovingMesh};

impl<const D: usize> MovingMesh<D> {
    /// Removes points at interface edges that are too short, where that keeps the shape and the
    /// topology. [`move_interface`](Self::move_interface) does so by itself.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    pub fn coarsen_interface(&mut self) -> Result<(), Error> {
        self.remesh(|mesh| {
            mesh.remove_crowded_points();
            Ok(())
        })
    }

    /// Points with the shortest edges on average go first.
    pub(crate) fn remove_crowded_points(&mut self) {
        let first_new = self.interface.facets.len();
        let facets = self.interface.live_facets().map(|facet| self.interface.facet(facet));
        let mut crowded = Vec::new();
        for facet in facets {
            edges(facet)
                .filter(|&edge| self.is_too_short(edge))
                .for_each(|edge| crowded.extend(edge));
        }
        crowded.sort_unstable();
        crowded.dedup();
        let mut queue: BinaryHeap<_> = crowded.into_iter().map(|p| self.crowding(p)).collect();
        while let Some(entry @ Reverse((_, point))) = queue.pop() {
            if !self.interface.node(point).lives {
                continue;
            }
            let before = self.interface.facets.len();
            if entry != self.crowding(point) {
                queue.push(self.crowding(point));
            } else if let Some((heir, position)) = self.merge_partner(point) {
                self.clear_hole(point);
                self.interface.merge(point, heir, position);
            } else if let Some(heir) = self.best_heir(point) {
                self.clear_hole(point);
                self.interface.collapse(point, heir);
            }
            self.flip_at_once(before);
        }
        self.interface.flip_towards_delaunay(first_new, self.max_shift());
    }

    /// The length below which an edge is coarsened.
    #[inline]
    fn min_length(&self, [a, b]: [u32; 2]) -> f64 {
        let detail = self.interface.node(a).detail.min(self.interface.node(b).detail);
        (self.thresholds.min_edge * self.scale_of([a, b])).min(0.5 * detail)
    }

    #[inline]
    fn is_too_short(&self, [a, b]: [u32; 2]) -> bool {
        let needed = self.interface.node(a).needed.min(self.interface.node(b).needed);
        let limit = self.min_length([a, b]).min(needed);
        (self.interface.at(a) - self.interface.at(b)).norm_squared() < limit * limit
    }

    fn crowding(&self, point: u32) -> Reverse<(u64, u32)> {
        let ring = self.interface.ring(point);
        let total: f64 = ring.iter().map(|&other| self.interface.length([point, other])).sum();
        Reverse(((total / ring.len() as f64).to_bits(), point))
    }

    /// A collapse gets half of what a flip may shift: it only takes from a rim, where flips give and
    /// take. But once an edge is half too short the shape must give, more and more. Detail below the
    /// resolution cannot be kept, and holding on to it crumples the surface.
    fn allowed_shift(&self, edge: [u32; 2]) -> f64 {
        let overdue = (0.5 * self.min_length(edge) / self.interface.length(edge)).max(1.0);
        let gap = self.interface.node(edge[0]).gap;
        0.5 * self.interface.shift_limit(&edge, self.max_shift()).min(0.5 * gap) * overdue * overdue
    }

    /// Meeting half way averages out the noise that a contracting surface would steepen.
    fn merge_partner(&self, point: u32) -> Option<(u32, Vector<D>)> {
        let interface = &self.interface;
        if !self.settings.curved || D == 2 {
            return None;
        }
        let short =
            interface.ring(point).into_iter().filter(|&other| self.is_too_short([point, other]));
        let other = short.min_by(|&a, &b| {
            interface.length([point, a]).total_cmp(&interface.length([point, b]))
        })?;
        let edge = [point, other];
        if edge.iter().any(|&end| interface.is_sharp(end as usize)) {
            return None;
        }
        let position = interface.curved_midpoint(edge);
        let shift = interface.merge_shift(
            edge,
            position,
            self.thresholds.max_edge * self.scale_of(edge),
        )?;
        (shift <= self.allowed_shift(edge) && interface.may_collapse(point, other))
            .then_some((other, position))
    }

    /// The neighbour at a short edge that takes over a point's facets with the least harm.
    fn best_heir(&self, point: u32) -> Option<u32> {
        let ring = self.interface.ring(point);
        let candidates = ring.iter().copied().filter(|&heir| {
            let grows = |&other: &u32| {
                self.is_too_long([heir, other])
                    && self.interface.facets_with(&[heir, other]).next().is_none()
            };
            self.is_too_short([point, heir]) && !ring.iter().any(grows)
        });
        let harmless = candidates.filter_map(|heir| {
            let shift = self.interface.collapse_shift(point, heir)?;
            let allowed = shift <= self.allowed_shift([point, heir])
                && self.interface.may_collapse(point, heir);
            allowed.then_some((shift, heir))
        });
        harmless.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// Marks the background vertices in the minimum covering sphere of a point's neighbours. With
    /// those gone, no bulk edge can cross the hole that the point leaves.
    fn clear_hole(&mut self, point: u32) {
        let ring = self.interface.ring(point);
        let rim: SmallVec<[_; 12]> = ring.iter().map(|&other| self.interface.at(other)).collect();
        let (centre, radius) = minimum_covering_sphere(&rim);
        self.sites.cover(centre, radius);
    }
}
