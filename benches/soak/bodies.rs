//! Random balls and boxes, whose offsets are known exactly.

use std::array::from_fn;
use std::f64::consts::TAU;

use ipmm::mesh::{Shape, ShapeError};

use super::draw::{Random, dot};

/// A turned box with these half widths, or a ball if it has a radius instead.
pub(super) struct Body<const D: usize> {
    centre: [f64; D],
    half: [f64; D],
    radius: f64,
    angle: f64,
}

impl<const D: usize> Body<D> {
    /// Up to `count` that lie apart, within 0.5 of the origin.
    pub(super) fn draw_apart(random: &mut Random, count: usize) -> Vec<Self> {
        let mut bodies = Vec::<Self>::new();
        for _ in 0..20 * count {
            let (centre, angle) =
                (from_fn(|_| random.between(-0.27, 0.27)), random.between(0.0, TAU));
            let (half, radius) = match random.below(3) {
                0 => (from_fn(|_| random.between(0.04, 0.13)), 0.0),
                _ => ([0.0; D], random.between(0.06, 0.2)),
            };
            let reach = radius + dot(half, half).sqrt();
            if bodies.len() < count
                && bodies.iter().all(|other| other.distance(centre) > 1.02 * reach)
            {
                bodies.push(Self { centre, half, radius, angle });
            }
        }
        bodies
    }

    pub(super) fn shape(&self, length: f64) -> Result<Shape<D>, ShapeError> {
        let shape = match self.radius > 0.0 {
            true => Shape::sphere([0.0; D], self.radius, length)?,
            false => Shape::cuboid(self.half.map(|x| -x), self.half, length)?,
        };
        shape.transformed(|p| from_fn(|k| turned(p, self.angle)[k] + self.centre[k]))
    }

    /// Negative inside.
    pub(super) fn distance(&self, point: [f64; D]) -> f64 {
        let local = turned::<D>(from_fn(|k| point[k] - self.centre[k]), -self.angle);
        let beyond: [f64; D] = from_fn(|k| local[k].abs() - self.half[k]);
        let outside = beyond.map(|x| x.max(0.0));
        dot(outside, outside).sqrt() + beyond.into_iter().fold(f64::MIN, f64::max).min(0.0)
            - self.radius
    }
}

fn turned<const D: usize>(mut p: [f64; D], angle: f64) -> [f64; D] {
    let (sin, cos) = angle.sin_cos();
    (p[0], p[D - 1]) = (cos * p[0] - sin * p[D - 1], sin * p[0] + cos * p[D - 1]);
    p
}
