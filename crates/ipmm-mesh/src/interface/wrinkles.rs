//! Smoothing of wrinkles. A contracting surface steepens every error in it, until it folds and can
//! no longer be meshed.

use super::{Indices, Interface, Survey};
use crate::geometry::direction;

/// The cosine of the angle (45°) between neighbouring normals from which a ridge is a crease.
const CREASE: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// A crease needs one of its facets to be half that angle off the normal of its points.
const NEAR_CREASE: f64 = 0.924;
/// The cosine of the angle (155°) from which an inward crease is a fold.
const FOLD: f64 = -0.906;
/// How much of the way to its neighbours' centre a wrinkled point goes at a time.
const PULL: f64 = 0.2;

#[derive(Clone, Copy, Default)]
struct Bends {
    outwards: bool,
    inwards: bool,
    folds: bool,
}

impl<const D: usize> Interface<D> {
    /// Pulls in the points of folds, and of creases next to one that bends the other way. A rim,
    /// which bends one way, is left alone, and so are sharp features.
    pub(crate) fn smooth_wrinkles(&mut self, survey: &Survey<D>) {
        let suspects = self.live_points().filter(|&point| {
            survey.flatness[point as usize] < NEAR_CREASE && !self.is_sharp(point as usize)
        });
        let wrinkled: Vec<u32> = suspects.filter(|&point| self.is_wrinkled(point)).collect();
        for point in wrinkled {
            self.pull_in(point);
        }
    }

    pub(crate) fn pull_in(&mut self, point: u32) {
        self.shift(point, PULL * (self.centroid(&self.ring(point)) - self.at(point)));
    }

    pub(crate) fn is_wrinkled(&self, point: u32) -> bool {
        if Self::HAS_SLIVERS {
            return false;
        }
        let own = self.bends(point);
        if D > 2 {
            return own.folds || (own.outwards && own.inwards);
        }
        // A point of a curve is a whole ridge, so the opposite bend can only be a neighbour's. Its
        // fold is the tip of a filament.
        let neighbours: Indices = self.ring(point);
        let smooth = neighbours.iter().filter(|&&other| !self.is_sharp(other as usize));
        smooth
            .map(|&other| self.bends(other))
            .any(|other| (own.outwards && other.inwards) || (own.inwards && other.outwards))
    }

    fn bends(&self, point: u32) -> Bends {
        let mut bends = Bends::default();
        for &facet in self.star(point) {
            let normal = direction(self.normal_of(self.facet(facet)));
            for k in (0..D).filter(|&k| self.facet(facet)[k] != point) {
                let Some((other, far)) = self.across(facet, k) else { continue };
                let agreement = normal.dot(&direction(self.normal_of(self.facet(other))));
                if agreement < CREASE {
                    let convex = normal.dot(&(self.at(far) - self.at(point))) < 0.0;
                    bends.outwards |= convex;
                    bends.inwards |= !convex;
                    bends.folds |= agreement < FOLD && !convex;
                }
            }
        }
        bends
    }
}
