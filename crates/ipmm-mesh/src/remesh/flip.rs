//! Flipping towards a Delaunay surface.

use ipmm_predicates::{Sign, in_gabriel_sphere};

use super::{Remesher, TUNING};
use crate::surface::{Facet, Flip, Point, Surface};

impl<const D: usize> Remesher<D> {
    pub(super) fn flip_among_slivers(&self, surface: &mut Surface<D>, first: usize) {
        if Surface::<D>::HAS_SLIVERS {
            self.flip_towards_delaunay(surface, first);
        }
    }

    /// Starts from the facets numbered `first` and above.
    pub(super) fn flip_towards_delaunay(&self, surface: &mut Surface<D>, first: usize) {
        if D < 3 {
            return;
        }
        let end =
            surface.facets().len() + TUNING.flips_per_facet * D * (surface.facets().len() - first);
        for facet in (first..end).map(Facet::from_index) {
            if facet.index() == surface.facets().len() {
                break;
            } else if !surface.facet_lives(facet) {
                continue;
            }
            self.flip_if_better(surface, facet);
        }
    }

    /// Says whether a flip at this facet has made the surface more Delaunay.
    pub(crate) fn flip_if_better(&self, surface: &mut Surface<D>, facet: Facet) -> bool {
        let limit = self.shift_limit(surface, &surface.facet(facet));
        let found = (0..D).filter(|&k| D > 2 && may_improve(surface, facet, k)).find_map(|k| {
            let flip = surface.flip_across(facet, k)?;
            (surface.flip_shift(&flip)? <= limit && flip_improves(surface, &flip)).then_some(flip)
        });
        found.map(|flip| surface.flip(&flip)).is_some()
    }
}

/// Whether a flip makes the surface more Delaunay: an old facet has the simplex's last point in its
/// Gabriel sphere, and no new one has.
pub(crate) fn flip_improves<const D: usize>(surface: &Surface<D>, flip: &Flip<D>) -> bool {
    let is_encroached = |facet: [Point; D]| {
        let face = facet.map(|point| surface.at(point).into());
        let mut far = flip.simplex().iter().filter(|point| !facet.contains(point));
        far.any(|&point| in_gabriel_sphere(&face, &surface.at(point).into()) == Sign::Positive)
    };
    flip.old_facets().iter().any(|&facet| is_encroached(surface.facet(facet)))
        && !flip.new_facets().any(is_encroached)
}

/// A quick way to rule out most flips of triangles: the two angles opposite to a Delaunay edge add
/// up to at most 180°.
fn may_improve<const D: usize>(surface: &Surface<D>, facet: Facet, k: usize) -> bool {
    let points = surface.facet(facet);
    let cosine = |apex| surface.cosine(apex, [1, 2].map(|i| points[(k + i) % D]));
    D != 3 || surface.across(facet, k).is_some_and(|(_, far)| cosine(points[k]) + cosine(far) < 0.0)
}
