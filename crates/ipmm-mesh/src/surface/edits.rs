//! The edits of the complex, each of which also hands on sizes and data, and books the volume.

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
        self.inherit(edge);

        let (old, first_new) = (self.facets_with(&edge).collect::<Facets>(), self.facets().len());
        let middle = self.complex.split(edge, position);
        let mut around: Points =
            old.iter().flat_map(|&facet| self.facet(facet)).chain([middle]).collect();
        around.sort_unstable();
        around.dedup();
        for (facet, first) in old.iter().zip((first_new..).step_by(2)) {
            self.hand_on(&[*facet], first..first + 2, &[]);
        }
        self.book_exchange(a, &around, &old, first_new);
        middle
    }

    /// Gives the next point the body of an edge, the mean of the ways of its ends, and no defect.
    pub(super) fn inherit(&mut self, edge: [Point; 2]) {
        let bodies = self.bodies.by_point_mut();
        bodies.push(bodies[edge[0]]);
        self.defects.add_point();
        self.motion.interpolate(edge);
    }

    /// Removes `from` and hands its facets to its neighbour `to`.
    pub(crate) fn collapse(&mut self, from: Point, to: Point) {
        let (old, ring, first_new) =
            (Facets::from_slice(self.star(from)), self.ring(from), self.facets().len());
        let (parents, debts): (Facets, _) =
            (self.heirs(from, to).map(|heir| heir.1).collect(), self.take_debts(&[from]));
        self.complex.collapse(from, to);
        self.hand_on(&old, first_new..self.facets().len(), &parents);
        self.book_exchange(to, &ring, &old, first_new);
        self.settle_on(&ring, debts);
    }

    /// Collapses an edge to a new position.
    pub(crate) fn merge(&mut self, from: Point, to: Point, position: Vector<D>) {
        // The volume is reckoned at the end of the way, which must not move for free.
        let gradient = self.volume_gradient(to);
        if let Some((remaining, change)) = self.motion.average(from, to) {
            self.book_around(to, remaining * change.dot(&gradient));
        }
        self.collapse(from, to);
        self.shift(to, position - self.at(to));
    }

    pub(crate) fn flip(&mut self, flip: &Flip<D>) {
        let first_new = self.facets().len();
        self.complex.flip(flip);
        self.hand_on(flip.old_facets(), first_new..self.facets().len(), &[]);
        self.book_exchange(flip.simplex()[0], flip.simplex(), flip.old_facets(), first_new);
    }

    /// Moves a point, and books the volume with its neighbours.
    pub(crate) fn shift(&mut self, point: Point, by: Vector<D>) {
        self.book_shift(point, by);
        self.displace(point, by);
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

    /// Gives new facets the data that the old ones carried.
    pub(super) fn hand_on(&mut self, old: &[Facet], new: Range<usize>, parents: &[Facet]) {
        let new = new.map(Facet::from_index);
        if self.data.width() > 0 {
            let measure = |facet| self.normal_of(self.facet(facet)).norm();
            let heir = |(k, facet)| Heir {
                measure: measure(facet),
                parent: parents.get(k).map(|&parent| (parent, measure(parent))),
            };
            let heirs: SmallVec<[Heir; 12]> = new.enumerate().map(heir).collect();
            self.data.hand_on(old, &heirs);
        }
    }
}
