//! Makes the surface intrinsically Delaunay: the two angles opposite to each edge add up to at
//! most 180°. The facets of such a surface are the ones that a Delaunay bulk mesh tends to have.

use super::{Remesher, apex};
use crate::ShapeError;
use crate::complex::{Facet, Feature, Point};

/// The sum of two cosines by which rounding may miss zero for four points on a circle.
const TIE: f64 = 1e-9;
/// The cosine of the widest angle (100°) left opposite to a sharp edge. No flip can help there
/// later, and the facets beside it are the first that a bulk mesh loses.
const WIDEST_AT_SEAM: f64 = -0.174;
/// A split keeps this share of an edge's length from its ends.
const END_MARGIN: f64 = 0.3;
/// Flips of a curved surface need not end, and each pass of splits at least halves an edge.
const FLIPS_PER_FACET: usize = 32;
const PASSES: usize = 16;
/// Splits stop once they have multiplied the facets by this, beyond a fixed allowance.
const GROWTH: usize = 4;
const ALLOWANCE: usize = 1000;

impl Remesher<'_> {
    pub(super) fn flip_edges(&mut self) {
        let end = self.tags.len() * (1 + 2 * FLIPS_PER_FACET);
        let mut facet = Facet(0);
        while facet.index() < self.tags.len().min(end) {
            if self.is_awake(facet) {
                (0..3).find_map(|corner| self.flip(facet, corner));
            }
            facet.0 += 1;
        }
    }

    /// Flips the edge opposite to a corner, if it is not Delaunay and the surface allows it.
    fn flip(&mut self, facet: Facet, corner: usize) -> Option<()> {
        let points = self.surface.facet(facet);
        let edge = [1, 2].map(|step| points[(corner + step) % 3]);
        let (_, far) = self.surface.across(facet, corner)?;
        if self.surface.cosine(points[corner], edge) + self.surface.cosine(far, edge) >= -TIE {
            return None;
        }
        let flip = self.surface.flip_across(facet, corner)?;
        self.surface.flip_shift(&flip)?;
        let new = flip.new_facets().map(|points| self.draft(points, self.tag(facet).origin));
        let drafts = self.if_no_worse(flip.old_facets(), new)?;
        self.surface.flip(&flip);
        self.adopt(&drafts);
        Some(())
    }

    /// Splits the edges that flips cannot mend.
    pub(super) fn make_delaunay(&mut self) -> Result<(), ShapeError> {
        self.tags.iter_mut().for_each(|tag| tag.touched = self.round);
        let budget = GROWTH * self.tags.len() + ALLOWANCE;
        for _ in 0..PASSES {
            self.round += 1;
            self.flip_edges();
            let mut changed = false;
            for (_, edge) in self.awake_edges(|_| true).into_iter().rev() {
                changed |= self.where_to_split(edge).is_some_and(|share| self.split(edge, share));
            }
            self.compact()?;
            if !changed || self.tags.len() > budget {
                break;
            }
        }
        Ok(())
    }

    /// The share of its length at which an edge should be split, if at all.
    fn where_to_split(&self, edge @ [a, b]: [Point; 2]) -> Option<f64> {
        let surface = &self.surface;
        let apex_of = |facet| apex(surface.facet(facet), edge);
        let [first, second] =
            self.wings(edge)?.map(apex_of).map(|p| (self.surface.cosine(p, edge), p));
        let (cosine, apex) = if first < second { first } else { second };
        let is_sharp = surface.is_sharp_edge(a, b);
        if first.0 + second.0 >= -TIE && !(is_sharp && cosine < WIDEST_AT_SEAM) {
            return None;
        }
        // Edges that leave a corner at a small angle split each other for ever, unless their points
        // stand at equal distances from it.
        let mirrored = |end: Point| {
            let is_corner = surface.feature(end) == Feature::Corner;
            is_corner.then(|| surface.length([end, apex]) / surface.length(edge))
        };
        let chord = surface.at(b) - surface.at(a);
        let below_apex = (surface.at(apex) - surface.at(a)).dot(&chord) / chord.norm_squared();
        let concentric = mirrored(a).or(mirrored(b).map(|share| 1.0 - share));
        Some(concentric.unwrap_or(below_apex.clamp(END_MARGIN, 1.0 - END_MARGIN)))
    }
}
