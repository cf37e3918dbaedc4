//! Collapsing short edges, where that keeps the shape.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipmm_geometry::{Vector, area_normal, distance_to_simplex, minimum_covering_sphere};
use smallvec::SmallVec;

use super::midpoint::curved_midpoint;
use super::{Remesher, TUNING, scale_of};
use crate::bulk::BackgroundVertices;
use crate::surface::{Point, Surface, edges};

impl<const D: usize> Remesher<D> {
    /// Points with the shortest edges on average go first.
    pub(crate) fn collapse_short_edges(
        &self,
        surface: &mut Surface<D>,
        background: &mut BackgroundVertices<D>,
    ) {
        let (first_new, mut crowded) = (surface.facets().len(), Vec::new());
        for facet in surface.live_facets().map(|facet| surface.facet(facet)) {
            edges(facet)
                .filter(|&edge| self.is_too_short(surface, edge))
                .for_each(|edge| crowded.extend(edge));
        }
        crowded.sort_unstable();
        crowded.dedup();
        let mut queue: BinaryHeap<_> =
            crowded.into_iter().map(|point| crowding(surface, point)).collect();
        while let Some(entry @ Reverse((_, point))) = queue.pop() {
            if !surface.point_lives(point) {
                continue;
            }
            let before = surface.facets().len();
            if entry != crowding(surface, point) {
                queue.push(crowding(surface, point));
            } else if let Some((heir, position)) = self.merge_partner(surface, point) {
                cover_hole(surface, point, background);
                surface.merge(point, heir, position);
            } else if let Some(heir) = self.best_heir(surface, point) {
                cover_hole(surface, point, background);
                surface.collapse(point, heir);
            }
            self.flip_among_slivers(surface, before);
        }
        self.flip_towards_delaunay(surface, first_new);
    }

    /// Collapses the edge of a facet that moves the surface least, however far that is.
    pub(crate) fn collapse_in_facet(&self, surface: &mut Surface<D>, facet: [Point; D]) -> bool {
        let rated = edges(facet).flat_map(|[a, b]| [(a, b), (b, a)]).filter_map(|(from, to)| {
            let length = surface.length([from, to]);
            let as_speck = (length < TUNING.speck * self.edge_length()).then_some(length);
            let shift = collapse_shift(surface, from, to).or(as_speck)?;
            (length < self.edge_length() && surface.may_collapse(from, to))
                .then_some((shift, from, to))
        });
        let best = rated.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, from, to)| surface.collapse(from, to)).is_some()
    }

    /// The length below which an edge is coarsened.
    #[inline]
    fn min_length(&self, surface: &Surface<D>, [a, b]: [Point; 2]) -> f64 {
        let detail = surface.sizes(a).detail.min(surface.sizes(b).detail);
        (self.thresholds.min_edge * scale_of(surface, [a, b])).min(0.5 * detail)
    }

    #[inline]
    fn is_too_short(&self, surface: &Surface<D>, [a, b]: [Point; 2]) -> bool {
        let limit = self
            .min_length(surface, [a, b])
            .min(surface.sizes(a).needed.min(surface.sizes(b).needed));
        (surface.at(a) - surface.at(b)).norm_squared() < limit * limit
    }

    /// Once an edge is half too short the shape must give, more and more. Detail below the
    /// resolution cannot be kept, and holding on to it crumples the surface.
    fn allowed_shift(&self, surface: &Surface<D>, edge: [Point; 2]) -> f64 {
        let overdue = (0.5 * self.min_length(surface, edge) / surface.length(edge)).max(1.0);
        let limit = self.shift_limit(surface, &edge).min(0.5 * surface.sizes(edge[0]).gap);
        TUNING.collapse_share * limit * overdue * overdue
    }

    /// Meeting half way averages out the noise that a contracting surface would steepen.
    fn merge_partner(&self, surface: &Surface<D>, point: Point) -> Option<(Point, Vector<D>)> {
        if !self.settings.curved || D == 2 {
            return None;
        }
        let short = surface
            .ring(point)
            .into_iter()
            .filter(|&other| self.is_too_short(surface, [point, other]));
        let other = short
            .min_by(|&a, &b| surface.length([point, a]).total_cmp(&surface.length([point, b])))?;
        let edge = [point, other];
        if edge.iter().any(|&end| surface.is_sharp(end)) {
            return None;
        }
        let position = curved_midpoint(surface, edge);
        let shift = merge_shift(
            surface,
            edge,
            position,
            self.thresholds.max_edge * scale_of(surface, edge),
        )?;
        (shift <= self.allowed_shift(surface, edge) && surface.may_collapse(point, other))
            .then_some((other, position))
    }

    /// The neighbour at a short edge that takes over a point's facets with the least harm.
    fn best_heir(&self, surface: &Surface<D>, point: Point) -> Option<Point> {
        let ring = surface.ring(point);
        let candidates = ring.iter().copied().filter(|&heir| {
            let grows = |&other: &Point| {
                self.is_too_long(surface, [heir, other]) && !surface.has_face(&[heir, other])
            };
            self.is_too_short(surface, [point, heir]) && !ring.iter().any(grows)
        });
        let harmless = candidates.filter_map(|heir| {
            let shift = collapse_shift(surface, point, heir)?;
            (shift <= self.allowed_shift(surface, [point, heir])
                && surface.may_collapse(point, heir))
            .then_some((shift, heir))
        });
        harmless.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}

fn crowding<const D: usize>(surface: &Surface<D>, point: Point) -> Reverse<(u64, Point)> {
    let ring = surface.ring(point);
    let total: f64 = ring.iter().map(|&other| surface.length([point, other])).sum();
    Reverse(((total / ring.len() as f64).to_bits(), point))
}

/// Marks the background vertices in the minimum covering sphere of a point's neighbours. With those
/// gone, no bulk edge can cross the hole that the point leaves.
fn cover_hole<const D: usize>(
    surface: &Surface<D>,
    point: Point,
    background: &mut BackgroundVertices<D>,
) {
    let rim: SmallVec<[_; 12]> =
        surface.ring(point).into_iter().map(|other| surface.at(other)).collect();
    let (centre, radius) = minimum_covering_sphere(&rim);
    background.cover(centre, radius);
}

fn turns_too_far<const D: usize>(old: Vector<D>, new: Vector<D>) -> bool {
    new.dot(&old) <= TUNING.max_turn * new.norm() * old.norm()
}

/// How far a merge moves the surface, or `None` if it would turn a facet over or make an edge
/// longer than `max_edge`.
fn merge_shift<const D: usize>(
    surface: &Surface<D>,
    edge: [Point; 2],
    position: Vector<D>,
    max_edge: f64,
) -> Option<f64> {
    let mut farthest = 0.0;
    for [end, other] in [edge, [edge[1], edge[0]]] {
        let mut nearest = (surface.at(end) - position).norm();
        for facet in surface.heirs(end, other).map(|heir| surface.facet(heir.1)) {
            let corners =
                facet.map(|point| if point == end { position } else { surface.at(point) });
            let too_long =
                corners.iter().any(|c| (c - position).norm_squared() > max_edge * max_edge);
            if too_long || turns_too_far(surface.normal_of(facet), area_normal(&corners)) {
                return None;
            }
            nearest = nearest.min(distance_to_simplex(surface.at(end), &corners));
        }
        farthest = nearest.max(farthest);
    }
    Some(farthest)
}

/// How far a collapse moves the surface, or `None` if it would turn a facet over.
fn collapse_shift<const D: usize>(surface: &Surface<D>, from: Point, to: Point) -> Option<f64> {
    let mut nearest = surface.length([from, to]);
    for (facet, parent) in surface.heirs(from, to) {
        if turns_too_far(surface.normal_of(surface.facet(parent)), surface.normal_of(facet)) {
            return None;
        }
        nearest = nearest.min(distance_to_simplex(surface.at(from), &surface.corners(facet)));
    }
    Some(nearest)
}
