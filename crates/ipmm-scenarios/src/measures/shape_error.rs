//! The volume between a surface and an exact shape.
//!
//! Families of parallel lines are sent through both, and the lengths on which they disagree are
//! added up. Unlike an integral of the distance over the surface, that stays right at overhangs
//! and corners.

use std::array::from_fn;

/// Lines per facet and family, and the limits on their number. They keep the sampling error near
/// a third of a percent.
const LINES_PER_FACET: f64 = 16.0;
const LINES: [f64; 2] = [40_000.0, 250_000.0];
/// How far beyond the surface's box the exact shape may reach, relative to the box.
const MARGIN: f64 = 0.1;
/// Over this share of a line the distance changes sign at most once.
const FINEST: f64 = 1.0 / 4096.0;
/// Slopes against the axes that no face or lattice shares, so that no line runs along an edge.
const SLOPES: [f64; 2] = [0.381_966_011_3, 0.274_653_072_2];

/// The volume of the symmetric difference between what a closed surface encloses and the region
/// near it where `signed_distance` is negative. A lower bound on the distance will do.
pub(crate) fn shape_error<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
    signed_distance: impl Fn([f64; D]) -> f64,
) -> f64 {
    const { assert!(D == 2 || D == 3) };
    let count = (LINES_PER_FACET * facets.len() as f64).clamp(LINES[0], LINES[1]);
    let along = |axis| Lines::new(points, axis, count).disagreement(facets, &signed_distance);
    (0..D).map(along).sum::<f64>() / D as f64
}

/// Sheared coordinates in which the lines run along the last axis, through whole numbers.
struct Lines<const D: usize> {
    axis: usize,
    min: [f64; D],
    unit: [f64; D],
    /// Lines along each axis but the last.
    across: usize,
    points: Vec<[f64; D]>,
}

impl<const D: usize> Lines<D> {
    fn new(points: &[[f64; D]], axis: usize, count: f64) -> Self {
        let shear = |x: &[f64; D]| from_fn(|k| x[(axis + 1 + k) % D] - slope::<D>(k) * x[axis]);
        let mut points: Vec<[f64; D]> = points.iter().map(shear).collect();
        let across = libm::pow(count, 1.0 / (D - 1) as f64) as usize;
        let (mut min, mut unit) = ([0.0; D], [0.0; D]);
        for k in 0..D {
            let low = points.iter().map(|p| p[k]).fold(f64::INFINITY, f64::min);
            let extent = points.iter().map(|p| p[k] - low).fold(0.0, f64::max);
            min[k] = low - MARGIN * extent;
            unit[k] = (1.0 + 2.0 * MARGIN) * extent / if k < D - 1 { across as f64 } else { 1.0 };
            points.iter_mut().for_each(|p| p[k] = (p[k] - min[k]) / unit[k]);
        }
        Self { axis, min, unit, across, points }
    }

    fn disagreement(&self, facets: &[[u32; D]], distance: impl Fn([f64; D]) -> f64) -> f64 {
        let mut crossings = vec![Vec::new(); self.across.pow(D as u32 - 1)];
        for facet in facets {
            self.cross(facet.map(|point| self.points[point as usize]), &mut crossings);
        }
        let length = self.unit[D - 1] * (0..D).map(slope::<D>).fold(1.0, libm::hypot);
        let mut total = 0.0;
        for (line, heights) in crossings.iter_mut().enumerate() {
            let foot = [line % self.across, line / self.across];
            let along = |height| distance(self.position(foot, height)) / length;
            heights.sort_by(f64::total_cmp);
            let mut start = (0.0, along(0.0));
            for (index, &height) in heights.iter().chain(&[1.0]).enumerate() {
                let end = (height, along(height));
                total += length_with_sign(&along, start, end, index % 2 == 0);
                start = end;
            }
        }
        total * self.unit.iter().product::<f64>()
    }

    /// Notes the height at which each line passes through a facet.
    fn cross(&self, corners: [[f64; D]; D], crossings: &mut [Vec<f64>]) {
        let span = |k: usize| {
            let values = corners.iter().map(|corner| if k < D - 1 { corner[k] } else { 0.0 });
            let low = values.clone().fold(f64::INFINITY, f64::min);
            low.ceil() as usize..=values.fold(0.0, f64::max) as usize
        };
        for (i, j) in span(0).flat_map(|i| span(1).map(move |j| (i, j))) {
            let offset = |k: usize| [corners[k % D][0] - i as f64, corners[k % D][1] - j as f64];
            // Neighbours compute the weight of their common edge with opposite signs, exactly.
            let weights: [f64; D] = from_fn(|k| match (D, offset(k + 1), offset(k + 2)) {
                (2, other, _) => other[0] * if k == 0 { 1.0 } else { -1.0 },
                (_, a, b) => a[0] * b[1] - a[1] * b[0],
            });
            if weights.iter().all(|&w| w > 0.0) || weights.iter().all(|&w| w < 0.0) {
                let height: f64 = (0..D).map(|k| weights[k] * corners[k][D - 1]).sum();
                crossings[i + self.across * j].push(height / weights.iter().sum::<f64>());
            }
        }
    }

    fn position(&self, foot: [usize; 2], height: f64) -> [f64; D] {
        let sheared =
            |k: usize| self.min[k] + self.unit[k] * if k < D - 1 { foot[k] as f64 } else { height };
        let mut point = [0.0; D];
        for k in 0..D {
            point[(self.axis + 1 + k) % D] = sheared(k) + slope::<D>(k) * sheared(D - 1);
        }
        point
    }
}

fn slope<const D: usize>(axis: usize) -> f64 {
    if axis < D - 1 { SLOPES[axis] } else { 0.0 }
}

/// A place on a line and the distance there, both in lengths of the line.
type Sample = (f64, f64);

/// The length between two samples on which the distance is negative, or else not.
fn length_with_sign(distance: &impl Fn(f64) -> f64, a: Sample, b: Sample, negative: bool) -> f64 {
    let (length, counts) = (b.0 - a.0, |sample: Sample| (sample.1 < 0.0) == negative);
    if counts(a) == counts(b) && (length <= FINEST || a.1.abs() + b.1.abs() >= length) {
        return if counts(a) { length } else { 0.0 };
    }
    if length > FINEST {
        let middle = (a.0.midpoint(b.0), distance(a.0.midpoint(b.0)));
        return length_with_sign(distance, a, middle, negative)
            + length_with_sign(distance, middle, b, negative);
    }
    // A few steps of regula falsi, since the distance has kinks near corners.
    let secant = |a: Sample, b: Sample| a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1);
    let (low, high) = (0..3).fold((a, b), |(low, high), _| {
        let guess = (secant(low, high), distance(secant(low, high)));
        if counts(guess) == counts(low) { (guess, high) } else { (low, guess) }
    });
    if counts(a) { secant(low, high) - a.0 } else { b.0 - secant(low, high) }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use ipmm::mesh::Shape;

    use super::*;

    fn check<const D: usize>(shape: &Shape<D>, distance: fn([f64; D]) -> f64, exact: f64) {
        let error = shape_error(shape.points(), shape.facets(), distance);
        assert!((error / exact - 1.0).abs() < 0.01, "{error} for {exact}");
    }

    fn ball<const D: usize>(point: [f64; D]) -> f64 {
        point.iter().map(|x| x * x).sum::<f64>().sqrt() - 1.0
    }

    fn unit_box<const D: usize>(point: [f64; D]) -> f64 {
        point.iter().map(|x| (x - 0.5).abs() - 0.5).fold(f64::MIN, f64::max)
    }

    #[test]
    fn inscribed_and_shifted_balls() {
        let circle = Shape::sphere([0.0; 2], 1.0, 0.003).unwrap();
        check(&circle, ball, PI - circle.volume());
        let sphere = Shape::sphere([0.0; 3], 1.0, 0.1).unwrap();
        check(&sphere, ball, 4.0 / 3.0 * PI - sphere.volume());
        let cube = Shape::cuboid([1e-4, 0.0, 0.0], [1.0001, 1.0, 1.0], 1.0).unwrap();
        check(&cube, unit_box, 2e-4);
    }

    #[test]
    fn cut_corners_and_overhangs() {
        let (c, square) = (0.01, [[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
        let with = |detail: &[[f64; 2]]| Shape::polygon(&[detail, &square].concat()).unwrap();
        check(&with(&[[0.0, c], [c, 0.0]]), unit_box, c * c / 2.0);
        let hook = [
            [0.0, 0.0],
            [0.5, 0.0],
            [0.5, -c],
            [0.2, -c],
            [0.2, -2.0 * c],
            [0.6, -2.0 * c],
            [0.6, 0.0],
        ];
        check(&with(&hook), unit_box, 0.5 * c);
    }
}
