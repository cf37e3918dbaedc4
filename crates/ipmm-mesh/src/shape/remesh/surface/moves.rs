//! Splits, collapses and smoothing that keep to the original surface.

use super::{Draft, Drafts, Fit, Remesher, quality};
use crate::geometry::{Vector, area_normal, centroid};
use crate::interface::{Feature, Indices};

/// Botsch and Kobbelt's limits for an edge's length over the wanted one.
const LONGEST: f64 = 4.0 / 3.0;
const SHORTEST: f64 = 4.0 / 5.0;
/// An edge this short is collapsed even if that makes another a little too long.
const TINY: f64 = 0.4;
/// A strip is narrow if an edge across it is shorter than this.
const NARROW: f64 = 0.55;
/// The cosine of the furthest (60°) that a move may turn a facet.
const GREATEST_TURN: f64 = 0.5;
/// A move may lower the sine of the smallest angle to this (14° and 35°), for flips to mend.
const QUALITY_AFTER_COLLAPSE: f64 = 0.25;
const QUALITY_AFTER_SMOOTHING: f64 = 0.57;
/// Smoothing by less than this share of the size is not worth waking the neighbours.
const LEAST_SHIFT: f64 = 0.03;

impl Remesher<'_> {
    /// Returns whether an edge was so long that its halves need splitting too.
    pub(super) fn split_long_edges(&mut self) -> bool {
        let mut more = false;
        for (stretch, edge) in self.awake_edges(|stretch| stretch > LONGEST).into_iter().rev() {
            // Both parts get a whole number of wanted lengths.
            let parts = stretch.round().max(2.0);
            more |= self.split(edge, (parts / 2.0).floor() / parts) && parts > 2.0;
        }
        more
    }

    /// Splits an edge at a share of its length, unless the new point would fold a facet.
    pub(super) fn split(&mut self, edge @ [a, b]: [u32; 2], share: f64) -> bool {
        let Some(wings) = self.wings(edge) else { return false };
        let (origins, surface) = (wings.map(|facet| self.tag(facet).origin), &self.surface);
        let chord = surface.at(b) - surface.at(a);
        let on_chord = surface.at(a) + chord * share;
        let foot = if surface.is_sharp_edge(a, b) {
            self.reference.onto_seam(origins, &on_chord, &chord)
        } else {
            let normal = wings.iter().map(|&f| surface.normal_of(surface.facet(f))).sum();
            self.reference.onto_patch(origins[0], &on_chord, &normal, 0.5 * chord.norm())
        };
        let Some(foot) = foot else { return false };
        let halves = [(0, a), (0, b), (1, a), (1, b)];
        let halves = halves.map(|(side, end)| (surface.facet(wings[side]), end, origins[side]));
        if halves.iter().any(|&(facet, end, _)| self.quality_with(facet, end, foot).is_none()) {
            return false;
        }
        let middle = self.surface.split(edge, foot);
        let drafts = halves.map(|(facet, end, origin)| {
            self.draft(facet.map(|point| if point == end { middle } else { point }), origin)
        });
        self.adopt(&drafts);
        true
    }

    pub(super) fn collapse_short_edges(&mut self) {
        for (_, [a, b]) in self.awake_edges(|stretch| stretch < SHORTEST) {
            if self.wings([a, b]).is_none() {
                continue;
            }
            let rate = |[from, to]: [u32; 2]| Some((self.quality_of_collapse(from, to)?, from, to));
            let mut ways = [[a, b], [b, a]].map(rate);
            if ways[0] < ways[1] {
                ways.swap(0, 1);
            }
            for (_, from, to) in ways.into_iter().flatten() {
                if let Some(drafts) = self.draft_collapse(from, to) {
                    self.surface.collapse(from, to);
                    self.adopt(&drafts);
                    break;
                }
            }
        }
    }

    /// The worst facet that a collapse leaves, if its shapes and lengths are acceptable.
    fn quality_of_collapse(&self, from: u32, to: u32) -> Option<f64> {
        let surface = &self.surface;
        let ring = surface.ring(from);
        let longest_from = |end| ring.iter().map(|&p| self.stretch([end, p])).fold(0.0, f64::max);
        let slack = if self.stretch([from, to]) < TINY { TINY } else { 0.0 };
        if longest_from(to) > longest_from(from).max(LONGEST) + slack {
            return None;
        }
        let kept =
            surface.star(from).iter().map(|&f| surface.facet(f)).filter(|f| !f.contains(&to));
        let mut qualities = kept.map(|facet| self.quality_with(facet, from, surface.at(to)));
        let worst = qualities.try_fold(1.0, |worst: f64, quality| Some(worst.min(quality?)))?;
        (worst >= QUALITY_AFTER_COLLAPSE.min(self.worst_quality(from))).then_some(worst)
    }

    fn draft_collapse(&self, from: u32, to: u32) -> Option<Drafts> {
        let surface = &self.surface;
        if !surface.may_collapse(from, to) {
            return None;
        }
        if let Some(previous) = self.along_seam(from).into_iter().find(|&point| point != to) {
            let before = self.seam_fit([previous, from], [previous, from]);
            if self.seam_fit([previous, from], [previous, to])
                > before.clamp(Fit::Loose, Fit::Rough)
            {
                return None;
            }
        }
        let kept = surface.star(from).iter().filter(|&&f| !surface.facet(f).contains(&to));
        let heirs = kept.map(|&facet| {
            let points = surface.facet(facet).map(|point| if point == from { to } else { point });
            self.draft(points, self.tag(facet).origin)
        });
        self.if_no_worse(surface.star(from), heirs)
    }

    /// Moves each point towards the centre of its surroundings, where small sizes weigh more.
    pub(super) fn smooth(&mut self) {
        for point in 0..self.surface.points().len() as u32 {
            if !self.surface.star(point).iter().any(|&facet| self.is_awake(facet)) {
                continue;
            }
            let target = match self.surface.node(point).feature {
                Feature::Smooth => self.centre_on_patch(point),
                Feature::Crease => self.centre_on_seam(point),
                Feature::Corner => None,
            };
            if let Some(target) = target {
                self.try_move(point, target);
            }
        }
    }

    fn centre_on_patch(&self, point: u32) -> Option<Vector<3>> {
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

    fn centre_on_seam(&self, point: u32) -> Option<Vector<3>> {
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
    fn across_strip(&self, point: u32) -> Option<u32> {
        let surface = &self.surface;
        let across = surface.ring(point).into_iter().filter(|&other| {
            surface.is_sharp(other as usize) && !surface.is_sharp_edge(point, other)
        });
        let nearest = across
            .min_by(|&a, &b| surface.length([point, a]).total_cmp(&surface.length([point, b])));
        nearest.filter(|&other| self.stretch([point, other]) < NARROW)
    }

    fn shortest_edge(&self, point: u32) -> f64 {
        let lengths =
            self.surface.ring(point).into_iter().map(|other| self.surface.length([point, other]));
        lengths.fold(f64::INFINITY, f64::min)
    }

    fn try_move(&mut self, point: u32, target: Vector<3>) {
        let star = Indices::from_slice(self.surface.star(point));
        let least = Some(QUALITY_AFTER_SMOOTHING.min(self.worst_quality(point)));
        if star.iter().any(|&f| self.quality_with(self.surface.facet(f), point, target) < least) {
            return;
        }
        let seam_fit = |this: &Self| {
            let ends = this.along_seam(point).into_iter();
            ends.map(|end| this.seam_fit([point, end], [point, end])).max()
        };
        let before = seam_fit(self).max(Some(Fit::Loose));
        let start = std::mem::replace(&mut self.surface.points[point as usize], target.into());
        let moved = star.iter().map(|&f| self.draft(self.surface.facet(f), self.tag(f).origin));
        match self.if_no_worse(&star, moved).filter(|_| seam_fit(self) <= before) {
            Some(drafts) => {
                star.iter().zip(drafts).for_each(|(&f, draft)| self.tags[f as usize] = draft.tag);
            }
            None => self.surface.points[point as usize] = start,
        }
    }

    /// The drafts, if no more of them than of the old facets are rough or far.
    pub(super) fn if_no_worse(
        &self,
        old: &[u32],
        new: impl Iterator<Item = Draft>,
    ) -> Option<Drafts> {
        let count = |fit| old.iter().filter(|&&facet| self.tag(facet).fit >= fit).count();
        let [mut rough, mut far] = [Fit::Rough, Fit::Far].map(count);
        new.map(|draft| {
            rough = rough.checked_sub(usize::from(draft.tag.fit >= Fit::Rough))?;
            far = far.checked_sub(usize::from(draft.tag.fit == Fit::Far))?;
            Some(draft)
        })
        .collect()
    }

    /// The neighbours of a point across sharp edges.
    fn along_seam(&self, point: u32) -> Indices {
        if !self.surface.is_sharp(point as usize) {
            return Indices::new();
        }
        let ring = self.surface.ring(point).into_iter();
        ring.filter(|&other| self.surface.is_sharp_edge(point, other)).collect()
    }

    fn worst_quality(&self, point: u32) -> f64 {
        let star = self.surface.star(point).iter();
        star.map(|&f| quality(&self.surface.corners(self.surface.facet(f)))).fold(1.0, f64::min)
    }

    /// The quality of a facet with one point elsewhere, unless that turns it too far.
    fn quality_with(&self, facet: [u32; 3], point: u32, position: Vector<3>) -> Option<f64> {
        let corners = facet.map(|p| if p == point { position } else { self.surface.at(p) });
        let (new, old) = (area_normal(&corners), self.surface.normal_of(facet));
        (new.dot(&old) > GREATEST_TURN * new.norm() * old.norm()).then(|| quality(&corners))
    }
}
