//! Where the surface runs between the ends of an edge.

use super::{Feature, Interface};
use crate::geometry::{Vector, direction, squared_spokes};

/// The cosine of the largest angle (60°) between a point's normal and one of its facets' at which
/// the normal still describes them. Beyond it the point sits on an unresolved rim.
const RESOLVED: f64 = 0.5;
/// The same (35°) between a sharp edge and its tangent.
const STRAIGHT: f64 = 0.82;

impl<const D: usize> Interface<D> {
    /// The middle of the curve that the normals at the ends suggest; of the chord where they
    /// suggest none.
    pub(crate) fn curved_midpoint(&self, [a, b]: [u32; 2]) -> Vector<D> {
        let bulge = if self.is_sharp_edge(a, b) { Self::crease_bulge } else { Self::surface_bulge };
        let offset = match (bulge(self, a, b), bulge(self, b, a)) {
            (Some(first), Some(second)) => harmonic_mean(first, second),
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => Vector::zeros(),
        };
        self.centroid(&[a, b]) + offset
    }

    /// The offset from the chord of the parabola that leaves `from` in its tangent plane.
    fn surface_bulge(&self, from: u32, to: u32) -> Option<Vector<D>> {
        if self.is_sharp(from as usize) {
            return None;
        }
        let normal = self.point_normal(from);
        let resolved = Self::HAS_SLIVERS
            || self.star(from).iter().all(|&facet| {
                let other = self.normal_of(self.facet(facet));
                other.dot(&normal) > RESOLVED * other.norm()
            });
        let chord = self.at(to) - self.at(from);
        resolved.then(|| sagitta(chord, -normal * chord.dot(&normal)))
    }

    /// The same along a sharp edge, with the tangent of the circle through the previous point.
    fn crease_bulge(&self, from: u32, to: u32) -> Option<Vector<D>> {
        if self.node(from).feature != Feature::Crease {
            return None;
        }
        let mut ring = self.ring(from).into_iter();
        let previous = ring.find(|&other| other != to && self.is_sharp_edge(from, other))?;
        let (back, chord) = (self.at(from) - self.at(previous), self.at(to) - self.at(from));
        let tangent = (back / back.norm_squared() + chord / chord.norm_squared()).normalize();
        let along = chord.dot(&tangent);
        (along > STRAIGHT * chord.norm()).then(|| sagitta(chord, tangent * along - chord))
    }

    /// The unit normal at a point. Zero where the facets cancel.
    fn point_normal(&self, point: u32) -> Vector<D> {
        let weighted = self.star(point).iter().map(|&facet| {
            let facet = self.facet(facet);
            let corner = facet.iter().position(|&own| own == point).unwrap_or_default();
            self.normal_of(facet) / squared_spokes(&self.corners(facet), corner)
        });
        direction(weighted.sum())
    }
}

/// From the middle of a chord to the circular arc that leaves one end tangentially, where `lift`
/// leads from the other end to that tangent.
fn sagitta<const D: usize>(chord: Vector<D>, lift: Vector<D>) -> Vector<D> {
    let sine_squared = lift.norm_squared() / chord.norm_squared();
    let cosine = (1.0 - sine_squared).max(0.0).sqrt();
    let across = lift - chord * (lift.dot(&chord) / chord.norm_squared());
    direction(across) * (0.5 * lift.norm() / (1.0 + cosine))
}

/// Close to the smaller of two offsets that disagree, so that a tight bend does not ripple into
/// the flat part next to it, and to their mean where they agree.
fn harmonic_mean<const D: usize>(first: Vector<D>, second: Vector<D>) -> Vector<D> {
    if first.dot(&second) <= 0.0 {
        return Vector::zeros();
    }
    let (a, b) = (first.norm(), second.norm());
    (first * b + second * a) / (a + b)
}
