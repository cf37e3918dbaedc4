//! The flip: one simplex of interface points changes sides.

use ipmm_predicates::{Sign, in_gabriel_sphere};
use smallvec::SmallVec;

use super::edit::Heir;
use super::{Indices, Interface, exchanged};
use crate::geometry::{Vector, signed_volume};

/// A flip that keeps the topology and the sharp edges.
pub(crate) struct Flip<const D: usize> {
    pub(crate) old: Indices,
    new: SmallVec<[Heir<D>; 4]>,
    simplex: Indices,
}

impl<const D: usize> Flip<D> {
    pub(crate) fn new_facets(&self) -> impl Iterator<Item = [u32; D]> {
        self.new.iter().map(|heir| heir.0)
    }
}

impl<const D: usize> Interface<D> {
    /// The flip of a facet with its neighbour opposite to corner `k`, if there is one.
    pub(crate) fn flip_across(&self, facet: u32, k: usize) -> Option<Flip<D>> {
        let points = self.facet(facet);
        let (_, far) = self.across(facet, k)?;
        // The facets of the simplex that are in the surface share the face that goes; the others
        // share the face that comes.
        let (mut old, mut coming) = (Indices::from_slice(&[facet]), Indices::from_slice(&[far]));
        let mut going = Indices::new();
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
        if going.len() < 2 || is_sharp || self.facets_with(&coming).next().is_some() {
            return None;
        }
        let new = going.iter().map(|&point| (exchanged(points, point, far), None)).collect();
        coming.extend(going);
        Some(Flip { old, new, simplex: coming })
    }

    pub(crate) fn flip(&mut self, flip: &Flip<D>) {
        let gained = self.replace(flip.simplex[0], &flip.old, &flip.new);
        self.book(&flip.simplex, gained);
    }

    /// How far a flip moves the surface, or `None` if it would turn a facet over.
    pub(crate) fn flip_shift(&self, flip: &Flip<D>) -> Option<f64> {
        let shadow: Vector<D> = flip.new_facets().map(|facet| self.normal_of(facet)).sum();
        if !Self::HAS_SLIVERS
            && flip.new_facets().any(|facet| self.normal_of(facet).dot(&shadow) <= 0.0)
        {
            return None;
        }
        let corners: SmallVec<[_; 8]> = flip.simplex.iter().map(|&point| self.at(point)).collect();
        Some(D as f64 * signed_volume(&corners).abs() / shadow.norm())
    }

    /// Whether a flip makes the surface more Delaunay: an old facet has the simplex's last point in
    /// its Gabriel sphere, and no new one has.
    pub(crate) fn flip_improves(&self, flip: &Flip<D>) -> bool {
        let is_encroached = |facet: [u32; D]| {
            let face = facet.map(|point| self.points[point as usize]);
            let mut far = flip.simplex.iter().filter(|point| !facet.contains(point));
            far.any(|&point| {
                in_gabriel_sphere(&face, &self.points[point as usize]) == Sign::Positive
            })
        };
        flip.old.iter().any(|&facet| is_encroached(self.facet(facet)))
            && !flip.new_facets().any(is_encroached)
    }

    /// Flips towards a Delaunay surface, starting from the facets numbered `first` and above.
    pub(crate) fn flip_towards_delaunay(&mut self, first: usize, max_shift: f64) {
        /// Flips on a flat piece end by themselves, so this is only reached on a crumpled one.
        const FLIPS_PER_FACET: usize = 16;
        if D < 3 {
            return;
        }
        let end = self.facets.len() + FLIPS_PER_FACET * D * (self.facets.len() - first);
        let mut facet = first as u32;
        while (facet as usize) < self.facets.len().min(end) {
            if self.facet_lives(facet) {
                let max_shift = self.shift_limit(&self.facet(facet), max_shift);
                let mut flips = (0..D).filter(|&k| self.may_improve(facet, k));
                let found = flips.find_map(|k| {
                    let flip = self.flip_across(facet, k)?;
                    (self.flip_shift(&flip)? <= max_shift && self.flip_improves(&flip))
                        .then_some(flip)
                });
                if let Some(flip) = found {
                    self.flip(&flip);
                }
            }
            facet += 1;
        }
    }

    /// A quick way to rule out most flips of triangles: the two angles opposite to a Delaunay
    /// edge add up to at most 180°.
    fn may_improve(&self, facet: u32, k: usize) -> bool {
        if D != 3 {
            return true;
        }
        let points = self.facet(facet);
        let cosine = |apex: u32| {
            let [a, b] = [1, 2].map(|i| self.at(points[(k + i) % D]) - self.at(apex));
            a.dot(&b) / (a.norm_squared() * b.norm_squared()).sqrt()
        };
        self.across(facet, k).is_some_and(|(_, far)| cosine(points[k]) + cosine(far) < 0.0)
    }
}
