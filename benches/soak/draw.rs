//! Random shapes, flows and resolutions.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use ipmm::mesh::{Shape, ShapeError};
use ipmm_benches::next_uniform;

/// A seed names the same case for good.
pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * next_uniform(&mut self.0)
    }

    /// Even on a logarithmic scale.
    pub(super) fn scale(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }
}

/// A sum of plane waves that each move at right angles to their direction, so without divergence.
pub(super) struct Flow<const D: usize> {
    waves: Vec<([f64; D], [f64; D], f64)>,
}

impl<const D: usize> Flow<D> {
    /// Its speed is about 1.
    pub(super) fn draw(random: &mut Random) -> Self {
        let count = 2 + random.below(3);
        let waves = (0..count).map(|_| {
            let number = random.between(1.5 * PI, 4.0 * PI);
            let along = unit(from_fn(|_| random.between(-1.0, 1.0)));
            let any: [f64; D] = from_fn(|_| random.between(-1.0, 1.0));
            let across = unit(from_fn(|k| any[k] - dot(any, along) * along[k]));
            (
                along.map(|x| number * x),
                across.map(|x| x / (count as f64).sqrt()),
                random.between(0.0, TAU),
            )
        });
        Self { waves: waves.collect() }
    }

    /// The same with waves that also move along their direction, and so compress.
    pub(super) fn compressing(mut self, random: &mut Random) -> Self {
        for (wave, motion, _) in &mut self.waves {
            let share = random.between(0.0, 0.7);
            *motion = from_fn(|k| motion[k] + share * unit(*wave)[k]);
        }
        self
    }

    pub(super) fn at(&self, x: [f64; D]) -> [f64; D] {
        self.waves.iter().fold([0.0; D], |sum, &(wave, motion, phase)| {
            let strength = (dot(wave, x) + phase).sin();
            from_fn(|k| sum[k] + strength * motion[k])
        })
    }
}

/// A shape within 0.4 of the origin, and its name.
pub(super) fn shape<const D: usize>(
    random: &mut Random,
    length: f64,
) -> Result<(Shape<D>, &'static str), ShapeError> {
    let on_axis = |x: f64| from_fn(|k| if k == 0 { x } else { 0.0 });
    let ball = |x, radius| Shape::sphere(on_axis(x), radius, length);
    let (shape, name) = match random.below(6) {
        0 => (ball(0.0, random.between(0.12, 0.3))?, "ball"),
        1 => (ball(-0.19, 0.15)?.union(ball(0.19, random.between(0.08, 0.16))?)?, "pair"),
        2 => (ball(0.0, 0.28)?.union(ball(0.03, random.between(0.08, 0.18))?)?, "nested"),
        3 => {
            let half: [f64; D] = from_fn(|_| random.between(0.08, 0.22));
            (Shape::cuboid(half.map(|x| -x), half, length)?, "box")
        }
        4 => {
            let (bumps, height) = (Flow::<D>::draw(random), random.between(0.1, 0.5));
            let bumpy =
                |p: [f64; D]| p.map(|x| x * (1.0 + height * bumps.at(p.map(|x| 2.0 * x))[0]));
            (ball(0.0, 0.22)?.transformed(bumpy)?, "blob")
        }
        _ => {
            let tube = random.between(0.06, 0.11);
            let ring = |p: [f64; D]| {
                (p[0].hypot(p[1]) - 0.22).hypot(if D > 2 { p[D - 1] } else { 0.0 }) - tube
            };
            (Shape::from_level_set([-0.4; D], [0.4; D], length, ring)?, "ring")
        }
    };
    let (sin, cos) = random.between(0.0, TAU).sin_cos();
    let turned = shape.transformed(|mut p| {
        (p[0], p[D - 1]) = (cos * p[0] - sin * p[D - 1], sin * p[0] + cos * p[D - 1]);
        p
    })?;
    Ok((turned, name))
}

pub(super) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|k| a[k] * b[k]).sum()
}

fn unit<const D: usize>(vector: [f64; D]) -> [f64; D] {
    vector.map(|x| x / dot(vector, vector).sqrt())
}
