//! Where the surface runs between the ends of an edge.

use ipmm_geometry::{Direction, Vector, squared_spokes};

use super::TUNING;
use crate::surface::{Feature, Point, Surface};

/// The middle of the curve that the normals at the ends suggest; of the chord where they
/// suggest none.
pub(super) fn curved_midpoint<const D: usize>(
    surface: &Surface<D>,
    [a, b]: [Point; 2],
) -> Vector<D> {
    let bulge = if surface.is_sharp_edge(a, b) { crease_bulge } else { surface_bulge };
    let offset = match (bulge(surface, a, b), bulge(surface, b, a)) {
        (Some(first), Some(second)) => harmonic_mean(first, second),
        (Some(only), None) | (None, Some(only)) => only,
        (None, None) => Vector::zeros(),
    };
    surface.centroid(&[a, b]) + offset
}

/// The offset from the chord of the parabola that leaves `from` in its tangent plane.
fn surface_bulge<const D: usize>(
    surface: &Surface<D>,
    from: Point,
    to: Point,
) -> Option<Vector<D>> {
    if surface.is_sharp(from) {
        return None;
    }
    let normal = point_normal(surface, from);
    let resolved = Surface::<D>::HAS_SLIVERS
        || surface.star(from).iter().all(|&facet| {
            let other = surface.normal_of(surface.facet(facet));
            other.dot(&normal) > TUNING.resolved * other.norm()
        });
    let chord = surface.at(to) - surface.at(from);
    resolved.then(|| sagitta(chord, -normal * chord.dot(&normal)))
}

/// The same along a sharp edge, with the tangent of the circle through the previous point.
fn crease_bulge<const D: usize>(surface: &Surface<D>, from: Point, to: Point) -> Option<Vector<D>> {
    if surface.feature(from) != Feature::Crease {
        return None;
    }
    let mut ring = surface.ring(from).into_iter();
    let previous = ring.find(|&other| other != to && surface.is_sharp_edge(from, other))?;
    let (back, chord) =
        (surface.at(from) - surface.at(previous), surface.at(to) - surface.at(from));
    let tangent = (back / back.norm_squared() + chord / chord.norm_squared()).normalize();
    let along = chord.dot(&tangent);
    (along > TUNING.straight * chord.norm()).then(|| sagitta(chord, tangent * along - chord))
}

/// The unit normal at a point. Zero where the facets cancel.
fn point_normal<const D: usize>(surface: &Surface<D>, point: Point) -> Vector<D> {
    let weighted = surface.star(point).iter().map(|&facet| {
        let facet = surface.facet(facet);
        let corner = facet.iter().position(|&own| own == point).unwrap_or_default();
        surface.normal_of(facet) / squared_spokes(&surface.corners(facet), corner)
    });
    weighted.sum::<Vector<D>>().direction()
}

/// From the middle of a chord to the circular arc that leaves one end tangentially, where `lift`
/// leads from the other end to that tangent.
fn sagitta<const D: usize>(chord: Vector<D>, lift: Vector<D>) -> Vector<D> {
    let sine_squared = lift.norm_squared() / chord.norm_squared();
    let cosine = (1.0 - sine_squared).max(0.0).sqrt();
    let across = lift - chord * (lift.dot(&chord) / chord.norm_squared());
    across.direction() * (0.5 * lift.norm() / (1.0 + cosine))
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
