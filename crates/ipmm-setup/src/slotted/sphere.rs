//! The surface of the slotted ball, with every vertex on the exact surface.
//!
//! It has six patches: two caps, the strip between them, the slot's two walls and its roof. Each is
//! convex in its chart, so the Delaunay triangulation of its points fills it.

use std::f64::consts::{FRAC_PI_2, TAU};

use ipmm::mesh::{Shape, ShapeError, Triangulation};

use super::Slot;

type Point = [f64; 3];

/// The distance between the rows of a triangular lattice, in edge lengths.
const ROW: f64 = 0.866;
/// How far a lattice point keeps from a patch's outline, in edge lengths.
const MARGIN: f64 = 0.6;

pub(crate) fn slotted_sphere(
    centre: Point,
    radius: f64,
    slot: Slot,
    edge_length: f64,
) -> Result<Shape<3>, ShapeError> {
    // The sphere validates the edge length before it is used to count points.
    Shape::sphere(centre, radius, edge_length)?;
    let (l, w, top) =
        ((edge_length / radius).min(1.0), slot.half_width / radius, slot.top / radius);
    let rim = (1.0 - w * w).sqrt();
    let (corner_angle, corner_z) = (libm::acos(top / rim), (rim * rim - top * top).sqrt());
    let between = |from: f64, to: f64, scale: f64| {
        let count = ((to - from) * scale / l).round().max(1.0);
        (1..count as usize).map(move |k| from + (to - from) * k as f64 / count)
    };

    // The outlines on the side x > 0, and the roof's two ends.
    let corners = [[w, top, -corner_z], [w, top, corner_z]];
    let arc = |from, to| {
        between(from, to, rim).map(|angle| on_ring(w, angle)).chain(corners).collect::<Vec<_>>()
    };
    let (upper, lower) = (arc(-corner_angle, corner_angle), arc(corner_angle, TAU - corner_angle));
    let chord: Vec<_> = between(-corner_z, corner_z, 1.0).map(|z| [w, top, z]).collect();
    let end_z = |x: f64| (1.0 - top * top - x * x).sqrt();
    let ends: Vec<_> =
        between(-w, w, 1.0).flat_map(|x| [[x, top, -end_z(x)], [x, top, end_z(x)]]).collect();
    let mirror = |points: &[Point]| points.iter().map(|&[x, y, z]| [-x, y, z]).collect::<Vec<_>>();
    let both = |points: &[Point]| [points, &mirror(points)].concat();

    let mut cap = [&upper[..], &lower, &[[1.0, 0.0, 0.0]]].concat();
    for (row, polar) in between(0.0, libm::acos(w), 1.0 / ROW).enumerate() {
        let count = (TAU * libm::sin(polar) / l).round();
        cap.extend(
            (0..count as usize)
                .map(|k| on_ring(libm::cos(polar), TAU * (k as f64 + 0.5 * row as f64) / count)),
        );
    }
    let mut wall = [&lower[..], &chord].concat();
    let in_wall = |&[y, z]: &[f64; 2]| libm::hypot(y, z) < rim - MARGIN * l && y < top - MARGIN * l;
    wall.extend(lattice(between(-rim, top, 1.0 / ROW), l).filter(in_wall).map(|[y, z]| [w, y, z]));
    let across = || lattice(between(-w, w, 1.0 / ROW), l);
    let mut roof = [&both(&chord)[..], &both(&corners), &ends].concat();
    roof.extend(
        across().filter(|&[x, z]| z.abs() < end_z(x) - MARGIN * l).map(|[x, z]| [x, top, z]),
    );
    let mut strip = [&both(&upper)[..], &ends].concat();
    strip.extend(
        across()
            .filter(|&[_, angle]| angle.abs() < corner_angle - MARGIN * l)
            .map(|[x, angle]| on_ring(x, angle)),
    );

    let (cap, wall) =
        (fill(&cap, |[x, y, z]| [y / (1.0 + x), z / (1.0 + x)]), fill(&wall, |[_, y, z]| [y, z]));
    let (roof, strip) =
        (fill(&roof, |[x, _, z]| [x, z]), fill(&strip, |[x, y, z]| [x, libm::atan2(z, y)]));
    let soup = [both(&cap), both(&wall), roof, strip].concat();
    let points: Vec<_> =
        soup.into_iter().map(|at| std::array::from_fn(|k| centre[k] + radius * at[k])).collect();
    let triangles = (0..points.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]);
    Shape::from_polygons(&points, triangles)
}

/// The point of the unit sphere at `x`, turned by `angle` from the y axis.
fn on_ring(x: f64, angle: f64) -> Point {
    let radius = (1.0 - x * x).sqrt();
    [x, radius * libm::cos(angle), radius * libm::sin(angle)]
}

/// Points `spacing` apart along the given rows, every other row shifted, well beyond the ball.
fn lattice(rows: impl Iterator<Item = f64>, spacing: f64) -> impl Iterator<Item = [f64; 2]> {
    let reach = (FRAC_PI_2 / spacing) as i32;
    let row = move |(i, row): (usize, f64)| {
        (-reach..=reach).map(move |k| [row, spacing * (f64::from(k) + 0.5 * (i % 2) as f64)])
    };
    rows.enumerate().flat_map(row)
}

/// The corners of the Delaunay triangles of some points, three by three.
fn fill(points: &[Point], chart: impl Fn(Point) -> [f64; 2]) -> Vec<Point> {
    let flat: Vec<_> = points.iter().map(|&point| chart(point)).collect();
    let Ok((triangulation, vertices)) = Triangulation::from_points(&flat) else {
        return Vec::new();
    };
    let mut by_vertex = vec![[0.0; 3]; triangulation.vertex_slots()];
    vertices.iter().zip(points).for_each(|(vertex, &point)| by_vertex[vertex.index()] = point);
    let corners = triangulation.cells().flat_map(|cell| triangulation.cell_vertices(cell));
    corners.map(|vertex| by_vertex[vertex.index()]).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_volume_converges_from_below_and_the_slot_has_four_corners() {
        for length in [0.33, 0.2, 0.07] {
            let slot = super::Slot { half_width: 1.0 / 6.0, top: 2.0 / 3.0 };
            let shape = super::slotted_sphere([0.0, 2.0, 0.0], 1.0, slot, length).unwrap();
            let missing = 3.26343 - shape.volume();
            assert!((1.0..2.0).contains(&(missing / (length * length))), "{missing}");
            assert_eq!(shape.corners().len(), 4);
        }
    }
}
