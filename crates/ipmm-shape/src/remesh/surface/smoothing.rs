//! Slides points along the original surface and its seams.

use ipmm_geometry::{Vector, area_normal, centroid};

use super::{Fit, Remesher};
use crate::complex::{Facets, Feature, Point};

/// A move may lower the sine of the smallest angle to this (35°).
const QUALITY_AFTER_SMOOTHING: f64 = 0.57;
/// Smoothing by less than this share of the size is not worth waking the neighbours.
const LEAST_SHIFT: f64 = 0.03;
/// A strip is narrow if an edge across it is shorter than this share of the size.
const NARROW: f64 = 0.55;

impl Remesher<'_> {
    /// Moves each point towards the centre of its surroundings, where small sizes weigh more.
    pub(super) fn smooth(&mut self) {
        for point in (0..self.surface.points().len()).map(Point::from_index) {
            if !self.surface.star(point).iter().any(|&facet| self.is_awake(facet)) {
                continue;
            }
            let target = match self.surface.feature(point) {
                Feature::Smooth => self.centre_on_patch(point),
                Feature::Crease => self.centre_on_seam(point),
                Feature::Corner => None,
            };
            if let Some(target) = target {
                self.try_move(point, target);
            }
        }
    }

    fn centre_on_patch(&self, point: Point) -> Option<Vector<3>> {
        let (surface, star) = (&self.surface, self.surface.star(point));
        let (mut pull, mut normal, mut total) = (Vector::<3>::zeros(), Vector::<3>::zeros(), 0.0);
        for facet in star.iter().map(|&facet| surface.facet(facet)) {
            let corners = surface.corners(facet);
            let size: f64 = facet.iter().map(|&corner| self.size(corner)).sum();
            let weight = area_normal(&corners).norm() / (size * size);
            pull += (centroid(&corners) - surface.at(point)) * weight;
            normal += area_normal(&corners);
            total += weight;
        }
        let normal = normal.try_normalize(0.0)?;
        // The centroids move with the point, by a third.
        let shift = (pull - normal * normal.dot(&pull)) * (1.5 / total);
        let (origin, target) = (self.tag(star[0]).origin, surface.at(point) + shift);
        (shift.norm() > LEAST_SHIFT * self.size(point))
            .then(|| self.reference.onto_patch(origin, &target, &normal, shift.norm()))?
    }

    fn centre_on_seam(&self, point: Point) -> Option<Vector<3>> {
        let [before, after] = self.along_seam(point)[..] else { return None };
        let surface = &self.surface;
        let (position, chord) = (surface.at(point), surface.at(after) - surface.at(before));
        let shift = match self.across_strip(point) {
            Some(other) => {
                chord * (chord.dot(&(surface.at(other) - position)) / chord.norm_squared())
            }
            None => {
                let excess = (self.stretch([point, after]) - self.stretch([before, point])) / 2.0;
                let towards = if excess > 0.0 { after } else { before };
                (surface.at(towards) - position) * (excess.abs() / self.stretch([point, towards]))
            }
        };
        let origins = self.origins([before, point])?;
        (shift.norm() > LEAST_SHIFT * self.shortest_edge(point))
            .then(|| self.reference.onto_seam(origins, &(position + shift), &chord))?
    }

    /// A point very near on another seam. The facets of a strip that is narrower than the wanted
    /// size are obtuse unless the points on its two sides face each other.
    fn across_strip(&self, point: Point) -> Option<Point> {
        let surface = &self.surface;
        let across = surface
            .ring(point)
            .into_iter()
            .filter(|&other| surface.is_sharp(other) && !surface.is_sharp_edge(point, other));
        let nearest = across
            .min_by(|&a, &b| surface.length([point, a]).total_cmp(&surface.length([point, b])));
        nearest.filter(|&other| self.stretch([point, other]) < NARROW)
    }

    fn shortest_edge(&self, point: Point) -> f64 {
        let lengths =
            self.surface.ring(point).into_iter().map(|other| self.surface.length([point, other]));
        lengths.fold(f64::INFINITY, f64::min)
    }

    fn try_move(&mut self, point: Point, target: Vector<3>) {
        let star = Facets::from_slice(self.surface.star(point));
        let least = Some(QUALITY_AFTER_SMOOTHING.min(self.worst_quality(point)));
        if star.iter().any(|&f| self.quality_with(self.surface.facet(f), point, target) < least) {
            return;
        }
        let seam_fit = |this: &Self| {
            let ends = this.along_seam(point).into_iter();
            ends.map(|end| this.seam_fit([point, end], [point, end])).max()
        };
        let before = seam_fit(self).max(Some(Fit::Loose));
        let start = std::mem::replace(&mut self.surface.points_mut()[point.index()], target.into());
        let moved = star.iter().map(|&f| self.draft(self.surface.facet(f), self.tag(f).origin));
        match self.if_no_worse(&star, moved).filter(|_| seam_fit(self) <= before) {
            Some(drafts) => {
                star.iter().zip(drafts).for_each(|(&f, draft)| self.tags[f] = draft.tag);
            }
            None => self.surface.points_mut()[point.index()] = start,
        }
    }
}
