//! Telling collisions from sheets that only the chords have brought together, and parting those.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::{Interface, edges};
use crate::geometry::{Vector, direction, distance_to_simplex};

/// The thinnest that a flow may squeeze a sheet, in wanted edge lengths. A thinner one needs ever
/// more points to stay in a Delaunay mesh, and its chords cross.
pub(crate) const MIN_GAP: f64 = 0.01;

impl<const D: usize> Interface<D> {
    /// Moves facets and the points opposite to them apart, each by half of what is lacking, unless
    /// they are on their way to a real collision.
    pub(crate) fn open_pinches(&mut self, pinches: &[(u32, u32, f64)], nominal_length: f64) {
        /// Sheets that have crossed by more than this, in nominal lengths, have no chord to blame.
        const DEEPEST: f64 = 0.25;
        let mut shifts = BTreeMap::new();
        for &(facet, apex, lacking) in pinches {
            let points = self.facet(facet);
            let is_beside = distance_to_simplex(self.at(apex), &self.corners(points))
                > (2.0 * lacking.abs()).max(2.0 * MIN_GAP * nominal_length);
            let is_deep = lacking.abs() > DEEPEST * nominal_length;
            if is_beside
                || is_deep
                || !self.move_together([facet, self.star(apex)[0]], nominal_length)
            {
                continue;
            }
            let shift = 0.5 * lacking * direction(self.normal_of(points));
            for (point, shift) in
                points.into_iter().map(|point| (point, shift)).chain([(apex, -shift)])
            {
                let largest = shifts.entry(point).or_insert(shift);
                if shift.norm() > largest.norm() {
                    *largest = shift;
                }
            }
        }
        for (point, shift) in shifts {
            if !self.is_sharp(point as usize) {
                self.shift(point, shift);
            }
        }
    }

    /// Whether a short way along the surface leads from one facet to another.
    pub(crate) fn are_close(&self, [first, second]: [u32; 2], radius: f64) -> bool {
        /// Where the edges are far shorter than the radius, some six rings are a long way already.
        const POINTS: usize = 128;
        self.patch(first, radius, |_| true)
            .take(POINTS)
            .any(|point| self.facet(second).contains(&point))
    }

    /// Whether the motions of two adjacent facets differ by no more than they vary within a
    /// fraction of an edge. One smooth flow carries them then, and under it they cannot meet.
    pub(crate) fn move_together(&self, pair: [u32; 2], nominal_length: f64) -> bool {
        /// A flow that an edge resolves departs from its linear interpolant by less than this share
        /// of its variation along the edge.
        const NONLINEARITY: f64 = 0.25;
        let facets = pair.map(|facet| self.facet(facet));
        let rate =
            |[a, b]: [u32; 2]| (self.motion(a) - self.motion(b)).norm() / self.length([a, b]);
        let gradient = facets
            .iter()
            .flatten()
            .flat_map(|&point| self.star(point))
            .flat_map(|&facet| edges(self.facet(facet)))
            .map(rate)
            .fold(0.0, f64::max);
        let [first, second] =
            facets.map(|facet| facet.map(|p| self.motion(p)).iter().sum::<Vector<D>>());
        let apart = (self.centroid(&facets[0]) - self.centroid(&facets[1])).norm();
        (first - second).norm() / D as f64
            <= gradient * (2.0 * apart + NONLINEARITY * nominal_length)
    }

    /// Pushes a smooth bump of the sheet around a facet away from the sheet opposite, unless none
    /// is known there or the facet is in `pushed`. Says whether it did.
    pub(crate) fn push_away(
        &mut self,
        facet: u32,
        radius: f64,
        height: f64,
        pushed: &mut BTreeSet<u32>,
    ) -> bool {
        let points = self.facet(facet);
        if points.iter().all(|point| pushed.contains(point)) {
            return false;
        }
        let (centre, normal) = (self.centroid(&points), direction(self.normal_of(points)));
        let radius = radius.max(self.length(self.longest_edge(points)));
        let patch: Vec<_> = self
            .patch(facet, radius, |point| self.volume_gradient(point).dot(&normal) > 0.0)
            .collect();
        let weight = |surface: &Self, point| {
            (1.0 - (surface.at(point) - centre).norm_squared() / (radius * radius)).max(0.0).powi(2)
        };
        // The narrowest gaps nearby know best on which side the other sheet is.
        let known = patch
            .iter()
            .map(|&point| (point, self.node(point)))
            .filter(|(_, node)| node.gap < f64::MAX);
        let vote: f64 = known
            .map(|(point, node)| {
                let say = weight(self, point) / (node.gap + height);
                if node.gap_is_inside { say } else { -say }
            })
            .sum();
        if vote == 0.0 {
            return false;
        }
        for point in patch {
            if !self.is_sharp(point as usize) && pushed.insert(point) {
                self.shift(point, normal * height.copysign(vote) * weight(self, point));
            }
        }
        true
    }

    /// The points of a facet, and ring by ring those that it reaches through admitted points within
    /// a radius.
    fn patch(
        &self,
        facet: u32,
        radius: f64,
        admits: impl Fn(u32) -> bool,
    ) -> impl Iterator<Item = u32> {
        let centre = self.centroid(&self.facet(facet));
        let (mut queue, mut seen) =
            (VecDeque::from(self.facet(facet)), BTreeSet::from(self.facet(facet)));
        std::iter::from_fn(move || {
            let point = queue.pop_front()?;
            let near = self
                .ring(point)
                .into_iter()
                .filter(|&other| (self.at(other) - centre).norm() < radius);
            queue.extend(near.filter(|&other| seen.insert(other) && admits(other)));
            Some(point)
        })
    }
}
