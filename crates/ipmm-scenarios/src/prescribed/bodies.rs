//! Exact shapes.

use std::f64::consts::{PI, TAU};

use ipmm::mesh::{Shape, ShapeError};

/// A shape that is known exactly.
pub(crate) trait Body<const D: usize>: Send + 'static {
    fn shape(&self, edge_length: f64) -> Result<Shape<D>, ShapeError>;
    fn volume(&self) -> f64;
    /// Negative inside.
    fn signed_distance(&self, point: [f64; D]) -> f64;
}

pub(crate) struct Ball<const D: usize> {
    pub(crate) centre: [f64; D],
    pub(crate) radius: f64,
}

impl<const D: usize> Body<D> for Ball<D> {
    fn shape(&self, edge_length: f64) -> Result<Shape<D>, ShapeError> {
        Shape::sphere(self.centre, self.radius, edge_length)
    }

    fn volume(&self) -> f64 {
        // Every two dimensions multiply the unit ball's volume by 2π/d.
        let unit: f64 = (2..=D).rev().step_by(2).map(|d| TAU / d as f64).product();
        unit * (1 + D % 2) as f64 * self.radius.powi(D as i32)
    }

    fn signed_distance(&self, point: [f64; D]) -> f64 {
        (0..D).map(|k| (point[k] - self.centre[k]).powi(2)).sum::<f64>().sqrt() - self.radius
    }
}

/// A disk with a slot that opens downwards and ends `top` above the centre.
pub(crate) struct SlottedDisk {
    pub(crate) centre: [f64; 2],
    pub(crate) radius: f64,
    pub(crate) half_width: f64,
    pub(crate) top: f64,
}

impl SlottedDisk {
    /// How far below the centre the slot opens.
    fn depth(&self) -> f64 {
        (self.radius.powi(2) - self.half_width.powi(2)).sqrt()
    }
}

impl Body<2> for SlottedDisk {
    fn shape(&self, edge_length: f64) -> Result<Shape<2>, ShapeError> {
        // The disk validates the edge length before it is used to count points.
        Shape::sphere(self.centre, self.radius, edge_length)?;
        let (w, depth) = (self.half_width, self.depth());
        let shares = |length: f64| {
            let count = (length / edge_length).round().max(1.0);
            (0..count as usize).map(move |k| k as f64 / count)
        };
        let opening = libm::asin(w / self.radius);
        let turn = TAU - 2.0 * opening;
        let arc = shares((turn * self.radius).max(16.0 * edge_length))
            .map(|s| libm::sincos(opening + s * turn));
        let mut points: Vec<_> =
            arc.map(|(sin, cos)| [self.radius * sin, -self.radius * cos]).collect();
        for side in [[-w, -depth], [-w, self.top], [w, self.top], [w, -depth]].windows(2) {
            let (from, way) = (side[0], [side[1][0] - side[0][0], side[1][1] - side[0][1]]);
            points.extend(
                shares(libm::hypot(way[0], way[1]))
                    .map(|s| [from[0] + s * way[0], from[1] + s * way[1]]),
            );
        }
        let placed = points.iter().map(|p| [p[0] + self.centre[0], p[1] + self.centre[1]]);
        Shape::polygon(&placed.collect::<Vec<_>>())
    }

    fn volume(&self) -> f64 {
        let (w, r) = (self.half_width, self.radius);
        PI * r * r - (2.0 * w * self.top + w * self.depth() + r * r * libm::asin(w / r))
    }

    fn signed_distance(&self, point: [f64; 2]) -> f64 {
        let (x, y) = ((point[0] - self.centre[0]).abs(), point[1] - self.centre[1]);
        let (w, radial) = (self.half_width, libm::hypot(x, y));
        let to_wall = libm::hypot(x - w, y - y.clamp(-self.depth(), self.top));
        let to_roof = libm::hypot(x - x.min(w), y - self.top);
        let faces_opening = y < 0.0 && x * self.radius < w * radial;
        let to_arc = if faces_opening { f64::INFINITY } else { (radial - self.radius).abs() };
        let inside = radial < self.radius && (x > w || y > self.top);
        to_wall.min(to_roof).min(to_arc) * if inside { -1.0 } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn volumes_match_the_known_values() {
        assert!((Ball { centre: [0.0; 2], radius: 2.0 }.volume() - 4.0 * PI).abs() < 1e-13);
        assert!((Ball { centre: [0.0; 3], radius: 3.0 }.volume() - 36.0 * PI).abs() < 1e-13);
        let disk = SlottedDisk { centre: [0.5, 0.75], radius: 0.15, half_width: 0.025, top: 0.1 };
        assert!((disk.volume() - 0.0582207).abs() < 1e-7);
        let shape = disk.shape(0.001).unwrap();
        assert!((shape.volume() - 0.0582207).abs() < 1e-6);
        assert!(shape.points().iter().all(|&p| disk.signed_distance(p).abs() < 1e-15));
        assert!((disk.signed_distance([0.5, 0.7]) - 0.025).abs() < 1e-15);
    }
}
