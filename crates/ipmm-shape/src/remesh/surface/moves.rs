//! Splits and collapses that keep to the original surface.

use ipmm_geometry::{Vector, area_normal};
use smallvec::SmallVec;

use super::{Draft, Drafts, Fit, Remesher, apex, quality};
use crate::complex::{Facet, Point, Points};

/// Botsch and Kobbelt's limits for an edge's length over the wanted one.
const LONGEST: f64 = 4.0 / 3.0;
const SHORTEST: f64 = 4.0 / 5.0;
/// An edge this short is collapsed even if that makes another a little too long.
const TINY: f64 = 0.4;
/// The cosine of the furthest (60°) that a move may turn a facet.
const GREATEST_TURN: f64 = 0.5;
/// A collapse may lower the sine of the smallest angle to this (14°), for flips to mend.
const QUALITY_AFTER_COLLAPSE: f64 = 0.25;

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
    pub(super) fn split(&mut self, edge @ [a, b]: [Point; 2], share: f64) -> bool {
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
        let folds = |&&(facet, end, _): &&_| self.quality_with(facet, end, foot).is_none();
        if let Some((facet, ..)) = halves.iter().find(folds) {
            // The facet's apex stands between the chord and the surface. Without it, the next
            // round can split.
            self.evict(apex(*facet, edge));
            return false;
        }
        let middle = self.surface.split(edge, foot);
        self.scales.push(0.5 * (self.scales[a] + self.scales[b]));
        let drafts = halves.map(|(facet, end, origin)| {
            self.draft(facet.map(|point| if point == end { middle } else { point }), origin)
        });
        self.adopt(&drafts);
        true
    }

    /// Collapses a smooth point into the neighbour that leaves the best facets, however long.
    fn evict(&mut self, point: Point) {
        if !self.surface.is_sharp(point) {
            let rate = |to| Some((self.worst_after_collapse(point, to)?, point, to));
            self.collapse_best(self.surface.ring(point).into_iter().filter_map(rate).collect());
        }
    }

    pub(super) fn collapse_short_edges(&mut self) {
        for (_, [a, b]) in self.awake_edges(|stretch| stretch < SHORTEST) {
            if self.wings([a, b]).is_none() {
                continue;
            }
            let rate =
                |[from, to]: [Point; 2]| Some((self.quality_of_collapse(from, to)?, from, to));
            self.collapse_best([[a, b], [b, a]].into_iter().filter_map(rate).collect());
        }
    }

    /// Takes the collapse of the highest quality among those that keep to the original.
    fn collapse_best(&mut self, mut ways: SmallVec<[(f64, Point, Point); 2]>) {
        ipmm_geometry::sort_by(&mut ways, |a, b| b.0.total_cmp(&a.0));
        for (_, from, to) in ways {
            if let Some(drafts) = self.draft_collapse(from, to) {
                self.surface.collapse(from, to);
                return self.adopt(&drafts);
            }
        }
    }

    /// The worst facet that a collapse leaves, if its shapes and lengths are acceptable.
    fn quality_of_collapse(&self, from: Point, to: Point) -> Option<f64> {
        let surface = &self.surface;
        let ring = surface.ring(from);
        let longest_from = |end| ring.iter().map(|&p| self.stretch([end, p])).fold(0.0, f64::max);
        let slack = if self.stretch([from, to]) < TINY { TINY } else { 0.0 };
        if longest_from(to) > longest_from(from).max(LONGEST) + slack {
            return None;
        }
        let least = QUALITY_AFTER_COLLAPSE.min(self.worst_quality(from));
        self.worst_after_collapse(from, to).filter(|&worst| worst >= least)
    }

    fn worst_after_collapse(&self, from: Point, to: Point) -> Option<f64> {
        let surface = &self.surface;
        let kept =
            surface.star(from).iter().map(|&f| surface.facet(f)).filter(|f| !f.contains(&to));
        let mut qualities = kept.map(|facet| self.quality_with(facet, from, surface.at(to)));
        qualities.try_fold(1.0, |worst: f64, quality| Some(worst.min(quality?)))
    }

    fn draft_collapse(&self, from: Point, to: Point) -> Option<Drafts> {
        let surface = &self.surface;
        if !surface.may_collapse(from, to) {
            return None;
        }
        if let Some(previous) = self.along_seam(from).into_iter().find(|&point| point != to) {
            let allowed =
                self.seam_fit([previous, from], [previous, from]).clamp(Fit::Loose, Fit::Rough);
            // A chord that is yet to be split must lie on the seam.
            let is_long = self.stretch([previous, to]) > LONGEST + TINY;
            if is_long || self.seam_fit([previous, from], [previous, to]) > allowed {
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

    /// The drafts, if no more of them than of the old facets are rough or far.
    pub(super) fn if_no_worse(
        &self,
        old: &[Facet],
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
    pub(super) fn along_seam(&self, point: Point) -> Points {
        if !self.surface.is_sharp(point) {
            return Points::new();
        }
        let ring = self.surface.ring(point).into_iter();
        ring.filter(|&other| self.surface.is_sharp_edge(point, other)).collect()
    }

    pub(super) fn worst_quality(&self, point: Point) -> f64 {
        let star = self.surface.star(point).iter();
        star.map(|&f| quality(&self.surface.corners(self.surface.facet(f)))).fold(1.0, f64::min)
    }

    /// The quality of a facet with one point elsewhere, unless that turns it too far.
    pub(super) fn quality_with(
        &self,
        facet: [Point; 3],
        point: Point,
        position: Vector<3>,
    ) -> Option<f64> {
        let corners = facet.map(|p| if p == point { position } else { self.surface.at(p) });
        let (new, old) = (area_normal(&corners), self.surface.normal_of(facet));
        (new.dot(&old) > GREATEST_TURN * new.norm() * old.norm()).then(|| quality(&corners))
    }
}
