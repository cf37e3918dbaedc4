//! Lattices that fit a box exactly and whose Delaunay cells are all well shaped.
//!
//! Every coordinate depends on its own axis's index alone. Points that should be coplanar and
//! cospherical then are so exactly, and rounding cannot turn a tie into a sliver.

use ipmm_geometry::factorial;

use super::{Background, BackgroundError};

/// The body-centred cubic cells turn degenerate once one spacing is √2 times the others.
const MAX_ANISOTROPY: f64 = 1.25;
/// A spacing below this share of the coordinates has fewer than four digits left.
const MIN_RELATIVE_SPACING: f64 = 1e-12;
/// In 2D the first point of a staggered row stands this many spacings off the wall rather than
/// one half, which evens out the triangles on its two sides.
const WALL_CLEARANCE: f64 = 0.7;

pub(super) struct Lattice<const D: usize> {
    min: [f64; D],
    max: [f64; D],
    intervals: [usize; D],
}

impl<const D: usize> Lattice<D> {
    pub(super) fn fit(min: [f64; D], max: [f64; D], h: f64) -> Result<Self, BackgroundError> {
        // Stretching the rows of the triangular lattice makes the ideal spacings equal.
        let stretch = |axis| if D == 2 && axis == 1 { 2.0 / 3f64.sqrt() } else { 1.0 };
        let extents: [f64; D] = std::array::from_fn(|axis| (max[axis] - min[axis]) * stretch(axis));
        let counts = interval_counts(extents, h / Self::mean_edge());
        let cells_per_box = if D == 3 { 12.0 } else { factorial(D) };
        let cells = counts.iter().product::<f64>() * cells_per_box;
        let limit = Background::<D>::MAX_CELLS;
        if cells > limit as f64 {
            return Err(BackgroundError::TooManyCells { cells, limit });
        }
        for axis in 0..D {
            let coordinate = min[axis].abs().max(max[axis].abs());
            let h = extents[axis] / counts[axis];
            if h < MIN_RELATIVE_SPACING * coordinate {
                return Err(BackgroundError::BelowPrecision { h, coordinate });
            }
        }
        Ok(Self { min, max, intervals: counts.map(|count| count as usize) })
    }

    /// The mean edge length at unit spacing.
    fn mean_edge() -> f64 {
        match D {
            2 => 1.0,
            3 => (6.0 + 4.0 * 3f64.sqrt()) / 14.0,
            // One diagonal for each non-empty set of axes.
            _ => {
                let sets = 1..1u32 << D;
                sets.clone().map(|set| f64::from(set.count_ones()).sqrt()).sum::<f64>()
                    / sets.len() as f64
            }
        }
    }

    pub(super) fn points(&self) -> Vec<[f64; D]> {
        if D == 2 {
            return self.staggered_rows();
        }
        let mut points: Vec<_> = self.grid(self.intervals.map(|n| n + 1), 0.0).collect();
        if D == 3 {
            points.extend(self.grid(self.intervals, 0.5));
        }
        points
    }

    fn grid(&self, counts: [usize; D], shift: f64) -> impl Iterator<Item = [f64; D]> {
        (0..counts.iter().product()).map(move |mut rest: usize| {
            std::array::from_fn(|axis| {
                let index = rest % counts[axis];
                rest /= counts[axis];
                self.coordinate(axis, index as f64 + shift)
            })
        })
    }

    fn staggered_rows(&self) -> Vec<[f64; D]> {
        let columns = self.intervals[0];
        let width = columns as f64;
        let plain: Vec<f64> = (0..=columns).map(|i| i as f64).collect();
        let clearance = WALL_CLEARANCE.min(width / 3.0);
        let between = (0..columns).map(|i| (i as f64 + 0.5).clamp(clearance, width - clearance));
        let staggered: Vec<f64> = [0.0].into_iter().chain(between).chain([width]).collect();
        let mut points = Vec::new();
        for row in 0..=self.intervals[1] {
            for &column in if row % 2 == 0 { &plain } else { &staggered } {
                points.push(std::array::from_fn(|i| self.coordinate(i, [column, row as f64][i])));
            }
        }
        points
    }

    fn coordinate(&self, axis: usize, index: f64) -> f64 {
        let share = index / self.intervals[axis] as f64;
        (1.0 - share) * self.min[axis] + share * self.max[axis]
    }
}

/// Intervals per axis, with spacings near `spacing` and near one another.
fn interval_counts<const D: usize>(extents: [f64; D], spacing: f64) -> [f64; D] {
    let thinnest = extents.into_iter().fold(f64::INFINITY, f64::min);
    let mut across = (thinnest / spacing).round().max(1.0);
    loop {
        let step = thinnest / across;
        let wanted = spacing.max(step / 1.1).min(step * 1.1);
        let counts = extents.map(|e| if e == thinnest { across } else { (e / wanted).round() });
        let steps = (0..D).map(|axis| extents[axis] / counts[axis]);
        let even = steps.clone().fold(0.0, f64::max) <= MAX_ANISOTROPY * steps.fold(step, f64::min);
        // From eight intervals on, rounding cannot make the spacings uneven.
        if even || across >= 8.0 {
            return counts;
        }
        across += 1.0;
    }
}
