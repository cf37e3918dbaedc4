//! Telling folds and sheets in one flow from collisions, and parting such sheets.

use std::collections::{BTreeSet, VecDeque};

use ipmm_geometry::{Direction, Vector};

use crate::remesh::TUNING;
use crate::surface::{Facet, Point, Surface, edges};

/// Whether a short way along the surface leads from one facet to another.
pub(super) fn are_close<const D: usize>(
    surface: &Surface<D>,
    [first, second]: [Facet; 2],
    radius: f64,
) -> bool {
    walk(surface, first, radius, |_| true)
        .take(TUNING.fold_points)
        .any(|point| surface.facet(second).contains(&point))
}

/// Whether the motions of two adjacent facets differ by no more than they vary within a
/// fraction of an edge. One smooth flow carries them then, and under it they cannot meet.
pub(super) fn move_together<const D: usize>(
    surface: &Surface<D>,
    pair: [Facet; 2],
    edge_length: f64,
) -> bool {
    let facets = pair.map(|facet| surface.facet(facet));
    let rate =
        |[a, b]: [Point; 2]| (surface.way(a) - surface.way(b)).norm() / surface.length([a, b]);
    let gradient = facets
        .iter()
        .flatten()
        .flat_map(|&point| surface.star(point))
        .flat_map(|&facet| edges(surface.facet(facet)))
        .map(rate)
        .fold(0.0, f64::max);
    let [first, second] =
        facets.map(|facet| facet.map(|p| surface.way(p)).iter().sum::<Vector<D>>());
    let apart = (surface.centroid(&facets[0]) - surface.centroid(&facets[1])).norm();
    (first - second).norm() / D as f64
        <= gradient * (2.0 * apart + TUNING.nonlinearity * edge_length)
}

/// Pushes a smooth bump of the sheet around a facet away from the sheet opposite, unless none
/// is known there or the facet is in `pushed`. Says whether it did.
pub(super) fn push_away<const D: usize>(
    surface: &mut Surface<D>,
    facet: Facet,
    radius: f64,
    height: f64,
    pushed: &mut BTreeSet<Point>,
) -> bool {
    let points = surface.facet(facet);
    if points.iter().all(|point| pushed.contains(point)) {
        return false;
    }
    let (centre, normal) = (surface.centroid(&points), surface.normal_of(points).direction());
    let radius = radius.max(surface.length(surface.longest_edge(points)));
    let patch: Vec<_> =
        walk(surface, facet, radius, |point| surface.volume_gradient(point).dot(&normal) > 0.0)
            .collect();
    let weight = |surface: &Surface<D>, point| {
        (1.0 - (surface.at(point) - centre).norm_squared() / (radius * radius)).max(0.0).powi(2)
    };
    // The narrowest gaps nearby know best on which side the other sheet is.
    let known = patch
        .iter()
        .map(|&point| (point, surface.sizes(point)))
        .filter(|(_, sizes)| sizes.gap < f64::MAX);
    let vote: f64 = known
        .map(|(point, sizes)| {
            let say = weight(surface, point) / (sizes.gap + height);
            if sizes.gap_is_inside { say } else { -say }
        })
        .sum();
    if vote == 0.0 {
        return false;
    }
    for point in patch {
        if !surface.is_sharp(point) && pushed.insert(point) {
            surface.shift(point, normal * height.copysign(vote) * weight(surface, point));
        }
    }
    true
}

/// The points of a facet, and ring by ring those that it reaches through admitted points within
/// a radius.
pub(super) fn walk<const D: usize>(
    surface: &Surface<D>,
    facet: Facet,
    radius: f64,
    admits: impl Fn(Point) -> bool,
) -> impl Iterator<Item = Point> {
    let centre = surface.centroid(&surface.facet(facet));
    let (mut queue, mut seen) =
        (VecDeque::from(surface.facet(facet)), BTreeSet::from(surface.facet(facet)));
    std::iter::from_fn(move || {
        let point = queue.pop_front()?;
        let near = surface
            .ring(point)
            .into_iter()
            .filter(|&other| (surface.at(other) - centre).norm() < radius);
        queue.extend(near.filter(|&other| seen.insert(other) && admits(other)));
        Some(point)
    })
}
