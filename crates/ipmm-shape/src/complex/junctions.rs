//! The two edits that change which phases are neighbours (Da, Batty and Grinspun, 2014).
//!
//! ```text
//!    \  A  /                 \ A /                  \ A /
//!   C ----- D   contract →  C  ·  D   detach A →   C  |  D
//!    /  B  \                 / B \                  / B \
//! ```
//!
//! Together they are the T1 process. The contraction of a smallest grain's edge is the T2 process.

use ipmm_geometry::{Vector, is_odd};

use super::strata::direction;
use super::{Chain, Complex, Facet, Feature, Labelled, Patch, Point, exchanged};
use crate::Phase;

/// What it takes to pull the corner of a phase away from a point.
pub struct Detachment<const D: usize> {
    /// [`Point::NEW`] stands for the point that the phase goes to.
    pub patch: Patch<D>,
    /// Whether the phase touches the wall there, so that the new point must stay on it.
    pub slides: bool,
}

impl<const D: usize> Complex<D> {
    /// Hands the facets of `from` to `to` whatever that does to the topology. Facets that fall together become one,
    /// or none. `None` if their phases do not add up to a facet's.
    pub fn contraction(&self, from: Point, to: Point) -> Option<Patch<D>> {
        let mut patch = Patch { old: self.star(from).to_vec(), new: Vec::new() };
        for (points, parent) in self.heirs(from, to) {
            let mut chain = Chain::default();
            chain.add(self.sides[parent], 1);
            if let Some(twin) = self.facets_with(&points).next() {
                let is_turned = is_odd(&points) != is_odd(&self.facet(twin));
                chain.add(self.sides[twin], if is_turned { -1 } else { 1 });
                patch.old.push(twin);
            }
            if !chain.is_zero() {
                patch.new.push(Labelled::new(points, chain.sides()?));
            }
        }
        Some(patch)
    }

    /// Gives the facets of a phase at a point a new point, and closes the other phases behind them. `None` if no
    /// facet would stay, or no single facet could close a gap.
    pub fn detachment(&self, point: Point, phase: Phase) -> Option<Detachment<D>> {
        let moves = |facet: Facet| self.sides[facet].contains(&phase);
        let old: Vec<_> = self.star(point).iter().copied().filter(|&facet| moves(facet)).collect();
        let moved = |facet: Facet| exchanged(self.facet(facet), point, Point::NEW);
        let mut new: Vec<_> =
            old.iter().map(|&f| Labelled { points: moved(f), sides: self.sides[f] }).collect();
        let mut slides = false;
        for ridge in self.ridges_at(point) {
            let gap = self.chain_at(&ridge, moves);
            slides |= gap.contains(phase);
            if gap.is_zero() || gap.contains(phase) {
                continue;
            }
            // The new facet runs along the moved ridge as this one does, and cancels the gap.
            let beside = self.facets_with(&ridge).find(|&facet| moves(facet))?;
            let apex = self.facet(beside).into_iter().find(|own| !ridge.contains(own))?;
            let [inner, outer] = gap.sides()?;
            let is_along = direction(self.facet(beside), &ridge) > 0;
            let sides = if is_along { [outer, inner] } else { [inner, outer] };
            new.push(Labelled::new(exchanged(moved(beside), apex, point), sides));
        }
        (old.len() < self.star(point).len())
            .then_some(Detachment { patch: Patch { old, new }, slides })
    }

    /// Adds a point that a patch is about to use.
    pub fn add_loose_point(&mut self, position: Vector<D>) -> Point {
        self.add_point(position, Feature::Smooth)
    }
}
