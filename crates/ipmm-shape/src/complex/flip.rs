//! The flip: one simplex of points of the surface changes sides.
//!
//! ```text
//!     /\          /|\
//!    /__\   →    / | \
//!    \  /        \ | /
//!     \/          \|/
//! ```

use ipmm_geometry::{Vector, signed_volume};
use smallvec::SmallVec;

use super::{Complex, Facet, Facets, Labelled, Point, Points, exchanged};

/// A flip that keeps the topology and the sharp edges.
pub struct Flip<const D: usize> {
    old: Facets,
    new: SmallVec<[[Point; D]; 4]>,
    simplex: Points,
}

impl<const D: usize> Flip<D> {
    pub fn old_facets(&self) -> &[Facet] {
        &self.old
    }

    pub fn new_facets(&self) -> impl Iterator<Item = [Point; D]> {
        self.new.iter().copied()
    }

    pub fn simplex(&self) -> &[Point] {
        &self.simplex
    }
}

impl<const D: usize> Complex<D> {
    /// The flip of a facet with its neighbour opposite to corner `k`, if there is one.
    pub fn flip_across(&self, facet: Facet, k: usize) -> Option<Flip<D>> {
        let points = self.facet(facet);
        let (_, far) =
            self.across(facet, k).filter(|other| self.sides[other.0] == self.sides[facet])?;
        // The facets of the simplex that are in the surface share the face that goes; the others
        // share the face that comes.
        let (mut old, mut coming) = (Facets::from_slice(&[facet]), Points::from_slice(&[far]));
        let mut going = Points::new();
        for point in points {
            match self.facets_with(&exchanged(points, point, far)).next() {
                Some(other) => {
                    old.push(other);
                    coming.push(point);
                }
                None => going.push(point),
            }
        }
        let is_sharp = going.len() == 2 && self.is_sharp_edge(going[0], going[1]);
        let spans_rim = coming.iter().all(|&point| self.is_on_rim(point));
        if going.len() < 2 || is_sharp || spans_rim || self.has_face(&coming) {
            return None;
        }
        let new = going.iter().map(|&point| exchanged(points, point, far)).collect();
        coming.extend(going);
        Some(Flip { old, new, simplex: coming })
    }

    pub fn flip(&mut self, flip: &Flip<D>) {
        let sides = self.sides[flip.old[0]];
        let new: SmallVec<[_; 4]> =
            flip.new_facets().map(|points| Labelled { points, sides }).collect();
        self.replace(&flip.old, &new);
    }

    /// How far a flip moves the surface, or `None` if it would turn a facet over.
    pub fn flip_shift(&self, flip: &Flip<D>) -> Option<f64> {
        let shadow: Vector<D> = flip.new_facets().map(|facet| self.normal_of(facet)).sum();
        if !Self::HAS_SLIVERS
            && flip.new_facets().any(|facet| self.normal_of(facet).dot(&shadow) <= 0.0)
        {
            return None;
        }
        let corners: SmallVec<[_; 8]> = flip.simplex.iter().map(|&point| self.at(point)).collect();
        Some(D as f64 * signed_volume(&corners).abs() / shadow.norm())
    }

    /// The cosine of the angle under which a point sees an edge.
    pub fn cosine(&self, apex: Point, edge: [Point; 2]) -> f64 {
        let [a, b] = edge.map(|end| self.at(end) - self.at(apex));
        a.dot(&b) / (a.norm_squared() * b.norm_squared()).sqrt()
    }
}
