//! Shrinks the wanted size where the original has finer features, and grades it from there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipmm_geometry::{Bounds, BoxTree};

use super::{Fit, Remesher, quality};
use crate::complex::{Facet, Feature, Point, edges};

/// The sine of the smallest angle (22°) that is left alone.
const LEAST_QUALITY: f64 = 0.375;
/// The cosine of the greatest bend (37°) left between facets where the original has no sharp edge.
const GREATEST_BEND: f64 = 0.8;
/// The floors, relative to the wanted length, for a size that shrinks for the sake of angles. A
/// narrow strip, as on a thin wall or in a pointed wedge, or a tight fillet could cost any number
/// of facets. Elsewhere each halving costs a ring or so around a small feature.
const FINEST_IN_STRIP: f64 = 1.0 / 4.0;
const FINEST_AT_BEND: f64 = 1.0 / 8.0;
const FINEST: f64 = 1.0 / 256.0;
/// Within this many of its own sizes from the tip of a cone, the floor is that of a bend, or this
/// many tolerances.
const TIP_REACH: f64 = 4.0;
const TIP_TOLERANCES: f64 = 8.0;
/// Beyond this many times the facets that first settled, and a fixed allowance, angles are left.
const GROWTH: usize = 4;
const ALLOWANCE: usize = 20_000;
/// How quickly the size may grow with distance.
const GRADING: f64 = 0.4;
/// The new size at a poor facet, relative to its longest edge: short enough to split that.
const SHRINK: f64 = 0.65;

impl Remesher<'_> {
    /// Returns whether any size shrank. `settled` is the number of facets before any did.
    pub(super) fn shrink_around_poor_facets(&mut self, settled: usize) -> bool {
        let affordable = self.tags.len() < GROWTH * settled + ALLOWANCE;
        let is_off = |fit| matches!(fit, Fit::Loose | Fit::Far);
        let mut wanted = Vec::new();
        for facet in self.surface.live_facets() {
            let points = self.surface.facet(facet);
            let size = SHRINK * self.surface.length(self.surface.longest_edge(points));
            let down_to = |floor: f64| {
                let size = size.max(floor * self.edge_length);
                move |point| (size, point)
            };
            if is_off(self.tag(facet).fit) {
                // No facet smaller than the tolerance can miss it.
                let tolerance = self.fidelity.tolerance(self.tag(facet).origin);
                wanted.extend(points.map(down_to(tolerance / self.edge_length)));
            }
            if affordable && self.is_bent(facet) {
                wanted.extend(points.map(down_to(FINEST_AT_BEND)));
            }
            if let Some(base @ [a, b]) = self.base_if_skinny(points).filter(|_| affordable) {
                let on_seams = base.iter().all(|&point| self.surface.is_sharp(point));
                let in_strip = on_seams && !self.surface.is_sharp_edge(a, b);
                wanted.extend(base.map(down_to(if in_strip { FINEST_IN_STRIP } else { FINEST })));
            }
        }
        for edge in self.surface.sharp_edges() {
            if is_off(self.seam_fit(edge, edge)) {
                wanted.extend(edge.map(|point| (SHRINK * self.surface.length(edge), point)));
            }
        }
        self.spare_tips(&mut wanted);
        self.shrink(wanted)
    }

    /// The tip of a cone looks the same at every size, so refining towards it would never end.
    fn spare_tips(&self, wanted: &mut [(f64, Point)]) {
        let surface = &self.surface;
        let is_tip = |&point: &Point| {
            surface.feature(point) == Feature::Corner && self.along_seam(point).is_empty()
        };
        let floor_at = |tip: Point| {
            let tolerance = self.fidelity.tolerance(self.tag(surface.star(tip)[0]).origin);
            (surface.at(tip), (FINEST_AT_BEND * self.edge_length).min(TIP_TOLERANCES * tolerance))
        };
        let tips: Vec<_> = surface.live_points().filter(is_tip).map(floor_at).collect();
        let zones = tips.iter().map(|&(tip, floor)| Bounds::around([tip]).grown(TIP_REACH * floor));
        let zones = BoxTree::new(zones);
        for (size, point) in wanted {
            let near = zones.meeting(Bounds::around([surface.at(*point)]));
            *size = near.map(|zone| tips[zone].1).fold(*size, f64::max);
        }
    }

    pub(super) fn shrink_around(&mut self, facets: &[usize]) {
        let wanted = facets.iter().flat_map(|&facet| {
            let points = self.surface.facet(Facet::from_index(facet));
            let size = SHRINK * self.surface.length(self.surface.longest_edge(points));
            points.map(|point| (size, point))
        });
        self.shrink(wanted.collect());
    }

    /// Whether a facet, away from corners, makes a crease with one beside it on the same patch.
    fn is_bent(&self, facet: Facet) -> bool {
        let surface = &self.surface;
        let normal = |facet| surface.normal_of(surface.facet(facet)).normalize();
        edges(surface.facet(facet)).any(|edge @ [a, b]| {
            let at_corner = edge.iter().any(|&point| surface.feature(point) == Feature::Corner);
            let bends =
                |[left, right]: [Facet; 2]| normal(left).dot(&normal(right)) < GREATEST_BEND;
            !at_corner && !surface.is_sharp_edge(a, b) && self.wings(edge).is_some_and(bends)
        })
    }

    /// The shortest edge of a skinny facet, unless the original itself is that pointed.
    fn base_if_skinny(&self, points: [Point; 3]) -> Option<[Point; 2]> {
        let surface = &self.surface;
        if quality(&surface.corners(points)) >= LEAST_QUALITY {
            return None;
        }
        let base =
            edges(points).min_by(|&a, &b| surface.length(a).total_cmp(&surface.length(b)))?;
        let tip = points.into_iter().find(|point| !base.contains(point))?;
        (surface.feature(tip) != Feature::Corner).then_some(base)
    }

    /// Lowers the sizes at points, and around them as the grading demands.
    fn shrink(&mut self, wanted: Vec<(f64, Point)>) -> bool {
        /// A smaller gain is not worth another round.
        const CLEARLY: f64 = 0.97;
        // The bits of positive numbers sort as the numbers do.
        let entry = |(size, point): (f64, Point)| Reverse((size.to_bits(), point));
        let mut queue: BinaryHeap<_> = wanted.into_iter().map(entry).collect();
        let mut shrank = false;
        while let Some(Reverse((bits, point))) = queue.pop() {
            let size = f64::from_bits(bits);
            if size >= CLEARLY * self.size(point) {
                continue;
            }
            shrank = true;
            self.scales[point] = size / self.edge_length;
            for &facet in self.surface.star(point) {
                self.tags[facet].touched = self.round;
            }
            let graded = |other| (size + GRADING * self.surface.length([point, other]), other);
            queue.extend(self.surface.ring(point).into_iter().map(graded).map(entry));
        }
        shrank
    }
}
