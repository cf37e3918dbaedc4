//! The edits of the complex, each of which also hands on sizes, phases and data, and books the volume.

use std::ops::Range;

use ipmm_geometry::Vector;
use smallvec::SmallVec;

use super::facet_data::Heir;
use super::{Facet, Facets, Flip, Point, Points, Sizes, Surface};

impl<const D: usize> Surface<D> {
    /// Halves every facet on an edge, with a new point at `position`, and returns that point.
    pub(crate) fn split(&mut self, edge @ [a, b]: [Point; 2], position: Vector<D>) -> Point {
        let (first, second) = (self.sizes[a], self.sizes[b]);
        self.sizes.push(Sizes {
            scale: 0.5 * (first.scale + second.scale),
            detail: first.detail.midpoint(second.detail).min(2.0 * first.detail.min(second.detail)),
            needed: f64::MAX,
            ..if first.gap < second.gap { first } else { second }
        });
        let bodies = self.bodies.by_point_mut();
        bodies.push(bodies[a]);
        self.defects.add_point();
        self.motion.interpolate(edge);

        let (old, mut next) = (self.facets_with(&edge).collect::<Facets>(), self.facets().len());
        let middle = self.complex.split(edge, position);
        let mut around: Points =
            old.iter().flat_map(|&facet| self.facet(facet)).chain([middle]).collect();
        around.sort_unstable();
        around.dedup();
        let mut gained = 0.0;
        for facet in old {
            gained += self.hand_on(a, &[facet], next..next + 2, &[]);
            next += 2;
        }
        self.book(&around, gained);
        middle
    }

    /// Removes `from` and hands its facets to its neighbour `to`.
    pub(crate) fn collapse(&mut self, from: Point, to: Point) {
        let (old, ring, first_new) =
            (Facets::from_slice(self.star(from)), self.ring(from), self.facets().len());
        let parents: Facets = self.heirs(from, to).map(|heir| heir.1).collect();
        self.complex.collapse(from, to);
        let gained = self.hand_on(to, &old, first_new..self.facets().len(), &parents)
            - self.take_defect(from);
        self.book(&ring, gained);
    }

    /// Collapses an edge to a new position.
    pub(crate) fn merge(&mut self, from: Point, to: Point, position: Vector<D>) {
        // The volume is reckoned at the end of the way, which must not move for free.
        let gradient = self.volume_gradient(to);
        if let Some((remaining, change)) = self.motion.average(from, to) {
            self.book(&self.ring(to), remaining * change.dot(&gradient));
        }
        self.collapse(from, to);
        self.shift(to, position - self.at(to));
    }

    pub(crate) fn flip(&mut self, flip: &Flip<D>) {
        let first_new = self.facets().len();
        self.complex.flip(flip);
        let gained =
            self.hand_on(flip.simplex()[0], flip.old_facets(), first_new..self.facets().len(), &[]);
        self.book(flip.simplex(), gained);
    }

    /// Moves a point, and books the volume with its neighbours.
    pub(crate) fn shift(&mut self, point: Point, by: Vector<D>) {
        let gained = self.swept_volume(point, by);
        self.displace(point, by);
        self.book(&self.ring(point), gained);
    }

    /// Moves a point to exactly a position.
    pub(crate) fn place_at(&mut self, point: Point, position: Vector<D>, books_volume: bool) {
        if books_volume {
            self.shift(point, position - self.at(point));
        }
        self.complex.points_mut()[point.index()] = position.into();
        self.shifted.push(point);
    }

    /// Moves a point without booking the volume.
    pub(crate) fn displace(&mut self, point: Point, by: Vector<D>) {
        self.complex.points_mut()[point.index()] = (self.at(point) + by).into();
        self.shifted.push(point);
    }

    /// Lists points as shifted, so that their cells take part in the transfer.
    pub(crate) fn touch(&mut self, points: impl IntoIterator<Item = Point>) {
        self.shifted.extend(points);
    }

    /// Gives new facets what the old ones carried, and returns how much their cone from `apex`
    /// grows. Once the surface is closed again, that adds up to the enclosed volume gained.
    pub(super) fn hand_on(
        &mut self,
        apex: Point,
        old: &[Facet],
        new: Range<usize>,
        parents: &[Facet],
    ) -> f64 {
        let new = new.map(Facet::from_index);
        self.sides.resize(self.sides.len() + new.len(), self.sides[old[0]]);
        if self.data.width() > 0 {
            let measure = |facet| self.normal_of(self.facet(facet)).norm();
            let heir = |(k, facet)| Heir {
                measure: measure(facet),
                parent: parents.get(k).map(|&parent| (parent, measure(parent))),
            };
            let heirs: SmallVec<[Heir; 12]> = new.clone().enumerate().map(heir).collect();
            self.data.hand_on(old, &heirs);
        }
        let cone = |facet| self.cone(apex, self.facet(facet));
        new.map(cone).sum::<f64>() - old.iter().copied().map(cone).sum::<f64>()
    }
}
