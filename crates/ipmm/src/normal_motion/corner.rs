//! The Riemann problem at a point where the front has a corner.
//!
//! Seen along the corner's bisector `d`, a plane with the normal `n` rises at the rate `F(n) / n·d`.
//! By Hopf's formula a hollow corner rises at the greatest such rate between `d` and the normals of
//! its sides, and a pointed one at the least. If that is the rate of a side, the corner stays sharp;
//! if not, it opens into a fan. A saddle adds both effects, which is exact for a uniform speed.

use ipmm_geometry::{Direction, Vector, area_normal};

/// The tip of a cusp runs at most this many times as fast as its sides. They overrun the rest.
const MITRE_LIMIT: f64 = 3.0;
/// The normals tried between the bisector and a side.
const SAMPLES: usize = 4;
/// A side within this cosine (10°) of the bisector is too flat to open a fan.
const FLAT: f64 = 0.985;

/// The normals of the slopes that lead up from a point, and of those that lead down.
#[derive(Clone, Debug, Default)]
pub(super) struct Corner<const D: usize> {
    slopes: [Vec<Vector<D>>; 2],
}

impl<const D: usize> Corner<D> {
    /// Takes in a facet, whose corner `own` is the point.
    pub(super) fn add(&mut self, facet: [Vector<D>; D], own: usize, bisector: Vector<D>) {
        let normal = area_normal(&facet).direction();
        let uphill = facet[own] + (bisector - normal * bisector.dot(&normal));
        let mut sides = [true; 2];
        for other in (0..D).filter(|&k| k != own) {
            let edge = (facet[other] - facet[own]).direction();
            let rise = bisector.dot(&edge);
            self.slopes[usize::from(rise < 0.0)].push((bisector - edge * rise).direction());
            let mut turned = facet;
            turned[other] = uphill;
            sides[usize::from(area_normal(&turned).dot(&normal) > 0.0)] = false;
        }
        // The facet is steeper than its edges if its line of steepest ascent or descent lies in it.
        (0..2).filter(|&k| sides[k] && D > 2).for_each(|k| self.slopes[k].push(normal));
    }

    /// The speed along the bisector, and whether the corner opens.
    pub(super) fn solve(
        &self,
        bisector: Vector<D>,
        speed: &dyn Fn(Vector<D>) -> f64,
    ) -> (f64, bool) {
        let rate = |normal: Vector<D>| speed(normal) / normal.dot(&bisector).max(1.0 / MITRE_LIMIT);
        let (level, mut excess, mut opens) = (speed(bisector), 0.0, false);
        for (slopes, sign) in self.slopes.iter().zip([1.0, -1.0]) {
            let (mut within, mut at_sides, mut is_steep) = (0f64, f64::MIN, false);
            for slope in slopes {
                let gain = |k| {
                    sign * (rate(bisector.lerp(slope, k as f64 / SAMPLES as f64).direction())
                        - level)
                };
                within = (1..SAMPLES).map(gain).fold(within, f64::max);
                if slope.dot(&bisector) < FLAT {
                    (at_sides, is_steep) = (at_sides.max(gain(SAMPLES)), true);
                } else {
                    within = within.max(gain(SAMPLES));
                }
            }
            excess += sign * within.max(at_sides);
            opens |= is_steep && within > at_sides;
        }
        (level + excess, opens)
    }
}
