//! Zalesak's slotted disk, and the ball like it, with every vertex on the exact outline.

mod sphere;

use std::f64::consts::TAU;

use ipmm::mesh::{Shape, ShapeError};

pub(crate) use self::sphere::slotted_sphere;

/// A slot opens towards lower y, and in 3D goes through all z.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(crate) half_width: f64,
    /// How far above the centre it ends.
    pub(crate) top: f64,
}

pub(crate) fn slotted_disk(
    centre: [f64; 2],
    radius: f64,
    Slot { half_width: w, top }: Slot,
    edge_length: f64,
) -> Result<Shape<2>, ShapeError> {
    // The disk validates the edge length before it is used to count points.
    Shape::sphere(centre, radius, edge_length)?;
    let depth = (radius * radius - w * w).sqrt();
    let shares = |length: f64| {
        let count = (length / edge_length).round().max(1.0);
        (0..count as usize).map(move |k| k as f64 / count)
    };
    let opening = libm::asin(w / radius);
    let turn = TAU - 2.0 * opening;
    let arc =
        shares((turn * radius).max(16.0 * edge_length)).map(|s| libm::sincos(opening + s * turn));
    let mut points: Vec<_> = arc.map(|(sin, cos)| [radius * sin, -radius * cos]).collect();
    for side in [[-w, -depth], [-w, top], [w, top], [w, -depth]].windows(2) {
        let (from, way) = (side[0], [side[1][0] - side[0][0], side[1][1] - side[0][1]]);
        let along = |s| [from[0] + s * way[0], from[1] + s * way[1]];
        points.extend(shares(libm::hypot(way[0], way[1])).map(along));
    }
    Shape::polygon(&points.iter().map(|p| [p[0] + centre[0], p[1] + centre[1]]).collect::<Vec<_>>())
}
