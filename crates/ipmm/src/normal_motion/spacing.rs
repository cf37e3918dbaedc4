//! Local lengths, and how points move so that sharp edges stay sharp and overrun nothing.

use ipmm_geometry::{Vector, dot, length, revolution, squared_distance};
use ipmm_mesh::Interface;

use super::SurfacePoint;
use super::front::Front;

/// The tip of a wedge runs at most this many times as fast as its sides.
const MITRE_LIMIT: f64 = 8.0;
/// How briskly a point gives way to a sharp neighbour: the share of the way to the centre of its
/// ring that it goes while that neighbour travels one edge length.
const GIVING_WAY: f64 = 3.5;

/// What limits the step at a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    pub(super) length: f64,
    /// The point's speed over that of the faces at it.
    pub(super) mitre: f64,
    /// The volume that it sweeps on a unit step along its normal.
    pub(super) area: f64,
}

pub(super) fn spacings<const D: usize>(
    interface: &Interface<D>,
    points: &[SurfacePoint<D>],
) -> Vec<Spacing> {
    // Per point: edges, their inverse squares, two moments of the cosines to its facets, and its area.
    let mut sums = vec![[0.0; 5]; points.len()];
    for (index, facet) in interface.facets().iter().enumerate() {
        let normal = interface.area_normal(index);
        for corner in 0..D {
            let [own, next] = [corner, (corner + 1) % D].map(|k| facet[k] as usize);
            let square = squared_distance(points[next].position, points[own].position);
            for end in [own, next] {
                sums[end][0] += 1.0;
                sums[end][1] += square.recip();
            }
            let shadow = dot(normal, points[own].normal);
            let ends = [facet[0] as usize, facet[1] as usize, own]
                .map(|k| Vector::from(points[k].position));
            sums[own][4] +=
                shadow.abs() / D as f64 * revolution(interface.is_axisymmetric(), &ends);
            sums[own][2] += shadow;
            sums[own][3] += shadow * shadow / length(normal);
        }
    }
    let spacing =
        |(point, [edges, inverse_squares, first, second, area]): (usize, [f64; 5])| Spacing {
            area,
            length: (edges / inverse_squares).sqrt(),
            mitre: if interface.is_sharp(point) {
                (first / second).clamp(1.0, MITRE_LIMIT)
            } else {
                1.0
            },
        };
    sums.into_iter().enumerate().map(spacing).collect()
}

/// A sharp point also moves within the faces beside it, so its smooth neighbours slide along the
/// surface to stay amid their rings.
pub(super) fn giving_way<const D: usize>(
    interface: &Interface<D>,
    front: &Front<D>,
) -> Vec<Vector<D>> {
    let position = |point: usize| Vector::from(front.points[point].position);
    let are_sharp: Vec<_> =
        (0..front.points.len()).map(|point| interface.is_sharp(point)).collect();
    // Per point: the rate of giving way, the sum of the ways to its neighbours, and their number.
    let mut rings = vec![(0.0, Vector::zeros(), 0f64); front.points.len()];
    for facet in interface.facets().iter().map(|facet| facet.map(|point| point as usize)) {
        for (own, other) in facet.into_iter().flat_map(|own| facet.map(|other| (own, other))) {
            if own == other || are_sharp[own] || front.junctions.place(own).is_some() {
                continue;
            }
            let (rate, ways, count) = &mut rings[own];
            if are_sharp[other] {
                *rate = f64::max(
                    *rate,
                    GIVING_WAY * front.velocities[other].norm() / front.spacings[other].length,
                );
            }
            *ways += position(other) - position(own);
            *count += 1.0;
        }
    }
    let slide = |((rate, ways, count), point): ((f64, Vector<D>, f64), &SurfacePoint<D>)| {
        let (slide, normal) = (ways * (rate / count.max(1.0)), Vector::from(point.normal));
        slide - normal * slide.dot(&normal)
    };
    rings.into_iter().zip(&front.points).map(slide).collect()
}
