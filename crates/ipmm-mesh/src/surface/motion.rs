//! The straight paths of the points within one step.

use ipmm_geometry::Vector;

use super::{Point, Surface};

#[derive(Clone, Debug, Default)]
pub(super) struct Motion<const D: usize> {
    /// By point, its whole way; empty if nothing moves.
    ways: Vec<Vector<D>>,
    /// The share of it that is still ahead.
    remaining: f64,
    /// When it begins and ends.
    times: [f64; 2],
}

impl<const D: usize> Motion<D> {
    pub(super) fn end(&mut self) {
        self.ways.clear();
        self.remaining = 0.0;
    }

    /// Adds the way of a new point between two others.
    pub(super) fn interpolate(&mut self, [a, b]: [Point; 2]) {
        if !self.ways.is_empty() {
            self.ways.push(0.5 * (self.ways[a] + self.ways[b]));
        }
    }

    /// Gives `to` the mean of the two ways, and returns the share that is still ahead, and the change.
    pub(super) fn average(&mut self, from: Point, to: Point) -> Option<(f64, Vector<D>)> {
        let change = 0.5 * (self.ways.get(from.index())? - self.ways[to]);
        self.ways[to] += change;
        Some((self.remaining, change))
    }
}

impl<const D: usize> Surface<D> {
    /// A point's whole way in this step.
    #[inline]
    pub(crate) fn way(&self, point: Point) -> Vector<D> {
        self.motion.ways.get(point.index()).copied().unwrap_or_else(Vector::zeros)
    }

    /// Where a point will be at the end of the step.
    #[inline]
    pub(super) fn goal(&self, point: Point) -> Vector<D> {
        if self.motion.remaining > 0.0 {
            self.at(point) + self.way(point) * self.motion.remaining
        } else {
            self.at(point)
        }
    }

    /// Where a point was at its start, or would have been.
    pub(crate) fn origin(&self, point: Point) -> Vector<D> {
        self.goal(point) - self.way(point)
    }

    pub(crate) fn set_times(&mut self, times: [f64; 2]) {
        self.motion.times = times;
    }

    pub(super) fn time(&self) -> f64 {
        let [start, end] = self.motion.times;
        start + (1.0 - self.motion.remaining) * (end - start)
    }

    /// Begins a motion.
    pub(crate) fn aim(&mut self, targets: &[[f64; D]]) {
        let ways = targets.iter().zip(self.complex.points());
        self.motion.ways.extend(ways.map(|(&to, &from)| Vector::from(to) - Vector::from(from)));
        self.motion.remaining = 1.0;
    }

    /// Has some points go the rest of the way as a rigid body.
    pub(crate) fn make_rigid(&mut self, points: &[Point]) {
        let mean =
            points.iter().map(|&point| self.way(point)).sum::<Vector<D>>() / points.len() as f64;
        points.iter().for_each(|&point| self.motion.ways[point] = mean);
        self.touch(points.iter().copied());
    }

    /// Takes the next of `count` equal parts of the way to the targets.
    pub(crate) fn advance(&mut self, targets: &[[f64; D]], done: usize, count: usize) {
        let (points, motion) = (self.complex.points_mut(), &mut self.motion);
        motion.remaining = (count - done - 1) as f64 / count as f64;
        if count == 1 && self.shifted.is_empty() {
            return points[..targets.len()].copy_from_slice(targets);
        }
        for (point, way) in points.iter_mut().zip(&motion.ways) {
            *point = (Vector::from(*point) + way / count as f64).into();
        }
        if done + 1 == count {
            // Points that remeshing has not shifted arrive exactly.
            let kept: Vec<_> =
                self.shifted.iter().map(|point| (point.index(), points[point.index()])).collect();
            points[..targets.len()].copy_from_slice(targets);
            kept.into_iter().for_each(|(point, position)| points[point] = position);
        }
    }
}
