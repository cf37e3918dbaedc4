//! The edge collapse.
//!
//! ```text
//!    \  / \  /        \ | /
//!   from --- to   →    to
//!    /  \ /  \        / | \
//! ```

use smallvec::SmallVec;

use super::{Complex, Facet, Facets, Feature, Labelled, Point, Points, exchanged};

impl<const D: usize> Complex<D> {
    /// Removes `from` and hands its facets to its neighbour `to`. They are appended in the order of
    /// [`heirs`](Self::heirs).
    pub fn collapse(&mut self, from: Point, to: Point) {
        let old = Facets::from_slice(self.star(from));
        let labelled =
            |(points, parent): (_, Facet)| Labelled { points, sides: self.sides[parent] };
        let new: SmallVec<[_; 12]> = self.heirs(from, to).map(labelled).collect();
        self.move_sharp_edges(from, to);
        self.replace(&old, &new);
        self.kill_point(from);
    }

    /// The facets that a collapse makes, each with the one that it replaces.
    pub fn heirs(&self, from: Point, to: Point) -> impl Iterator<Item = ([Point; D], Facet)> {
        let kept = self.star(from).iter().filter(move |&&facet| !self.facet(facet).contains(&to));
        kept.map(move |&facet| (exchanged(self.facet(facet), from, to), facet))
    }

    /// Whether a collapse keeps the topology and the sharp features.
    pub fn may_collapse(&self, from: Point, to: Point) -> bool {
        // A new edge between two points of the rim would lie in the wall, unless it is the rim's own.
        let would_span = |&other: &Point| {
            other != to
                && self.is_on_rim(other)
                && !self.is_sharp_edge(from, other)
                && !self.has_face(&[to, other])
        };
        if self.is_on_rim(to) && self.ring(from).iter().any(would_span) {
            return false;
        }
        match self.feature(from) {
            Feature::Smooth => self.link_condition(from, to),
            Feature::Crease => self.may_collapse_along_crease(from, to),
            Feature::Corner => false,
        }
    }

    pub(crate) fn may_collapse_along_crease(&self, from: Point, to: Point) -> bool {
        // A loop of three sharp edges cannot get shorter.
        let closes = |&p: &Point| self.is_sharp_edge(from, p) && self.is_sharp_edge(to, p);
        self.is_sharp_edge(from, to)
            && !self.ring(from).iter().any(closes)
            && self.link_condition(from, to)
    }

    /// Every face that forms a simplex with each end does so with the whole edge, and no two facets
    /// merge (Dey, Edelsbrunner, Guha and Nekhayev, 1999).
    fn link_condition(&self, from: Point, to: Point) -> bool {
        let far_ring = self.ring(to);
        self.heirs(from, to).all(|(facet, _)| {
            let shared: Points = facet.into_iter().filter(|p| far_ring.contains(p)).collect();
            (1..1_u32 << shared.len()).all(|subset| {
                let chosen = (0..shared.len()).filter(|k| subset >> k & 1 == 1);
                let mut face: Points = chosen.map(|k| shared[k]).collect();
                face.push(to);
                let with_far_end = self.has_face(&face);
                face.push(from);
                !with_far_end || self.has_face(&face)
            })
        })
    }
}
