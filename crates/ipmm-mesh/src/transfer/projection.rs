//! The L² projection.

use rayon::prelude::*;

use super::overlap::Knife;
use super::{Stencil, Transfer};

/// The L² projection by exact overlap: each new cell gets the mean of the old data over it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Projection;

/// New cells per parallel task; fewer do not pay for waking a thread.
const TASK: usize = 128;

impl<const D: usize> Transfer<D> for Projection {
    fn transfer(&self, stencil: &Stencil<D>, values: &mut [f64]) {
        let width = stencil.width;
        let first = stencil.old_values(0);
        if stencil.values.chunks_exact(width).all(|row| row == first) {
            values.chunks_exact_mut(width).for_each(|row| row.copy_from_slice(first));
        } else {
            let tree = Tree::new(stencil);
            let project = |(task, rows): (usize, &mut [f64])| {
                let mut weights = Vec::new();
                for (index, row) in rows.chunks_exact_mut(width).enumerate() {
                    tree.overlaps(stencil, stencil.new.corners(task * TASK + index), &mut weights);
                    stencil.blend(weights.iter().copied(), row);
                }
            };
            match values.len() > 2 * TASK * width {
                true => values.par_chunks_mut(TASK * width).enumerate().for_each(project),
                false => project((0, values)),
            }
        }
        stencil.conserve(values);
    }
}

#[derive(Clone, Copy)]
struct Bounds<const D: usize> {
    min: [f64; D],
    max: [f64; D],
}

impl<const D: usize> Bounds<D> {
    fn of(points: impl IntoIterator<Item = [f64; D]>) -> Self {
        let empty = Self { min: [f64::MAX; D], max: [f64::MIN; D] };
        points.into_iter().fold(empty, |Self { min, max }, point| Self {
            min: std::array::from_fn(|k| min[k].min(point[k])),
            max: std::array::from_fn(|k| max[k].max(point[k])),
        })
    }

    /// The widest gap along any axis; negative if the insides overlap.
    #[inline]
    fn distance(&self, other: &Self) -> f64 {
        let gaps = (0..D).flat_map(|k| [self.min[k] - other.max[k], other.min[k] - self.max[k]]);
        gaps.fold(f64::MIN, |widest, gap| if gap > widest { gap } else { widest })
    }
}

/// The old cells in a tree of boxes: a range's own box is at its middle, and its halves follow.
struct Tree<const D: usize> {
    cells: Vec<(Bounds<D>, usize)>,
    boxes: Vec<Bounds<D>>,
}

/// Cells in a range that is searched one by one.
const LEAF: usize = 8;

impl<const D: usize> Tree<D> {
    fn new(stencil: &Stencil<D>) -> Self {
        let count = stencil.old.volumes.len();
        let bounds = |index| Bounds::of(stencil.old.corners(index).iter().copied());
        let mut tree = Self {
            cells: (0..count).map(|index| (bounds(index), index)).collect(),
            boxes: vec![Bounds::of([]); count],
        };
        tree.build(0, count);
        tree
    }

    fn build(&mut self, start: usize, end: usize) {
        if end - start <= LEAF {
            return;
        }
        let (cells, middle) = (&mut self.cells[start..end], (start + end) / 2);
        let all = Bounds::of(cells.iter().flat_map(|cell| [cell.0.min, cell.0.max]));
        let extent = |k: &usize| all.max[*k] - all.min[*k];
        let axis = (0..D).max_by(|a, b| extent(a).total_cmp(&extent(b))).unwrap_or(0);
        let key = |cell: &(Bounds<D>, usize)| cell.0.min[axis] + cell.0.max[axis];
        cells.select_nth_unstable_by(middle - start, |a, b| key(a).total_cmp(&key(b)));
        self.boxes[middle] = all;
        self.build(start, middle);
        self.build(middle, end);
    }

    /// Visits the cells whose boxes come within `reach` of another.
    fn visit(
        &self,
        [start, end]: [usize; 2],
        near: &Bounds<D>,
        reach: f64,
        found: &mut Vec<(usize, f64)>,
    ) {
        let middle = (start + end) / 2;
        if end - start <= LEAF {
            let close = self.cells[start..end].iter().filter(|cell| cell.0.distance(near) < reach);
            found.extend(close.map(|cell| (cell.1, 0.0)));
        } else if self.boxes[middle].distance(near) < reach {
            self.visit([start, middle], near, reach, found);
            self.visit([middle, end], near, reach, found);
        }
    }

    /// The old cells that overlap a new one, each with the volume shared, ascending.
    fn overlaps(
        &self,
        stencil: &Stencil<D>,
        corners: &[[f64; D]],
        weights: &mut Vec<(usize, f64)>,
    ) {
        let (bounds, knife) = (Bounds::of(corners.iter().copied()), Knife::new(corners));
        let (all, volumes) = ([0, self.cells.len()], &stencil.old.volumes);
        weights.clear();
        self.visit(all, &bounds, 0.0, weights);
        weights.retain_mut(|(old, weight)| {
            // Other cells cover the space of an inverted one twice.
            *weight = volumes[*old].max(0.0) * knife.share_of(stencil.old.corners(*old));
            *weight > 0.0
        });
        // A cell in space that this phase has gained takes the mean of those nearby.
        let size = (0..D).map(|k| bounds.max[k] - bounds.min[k]).fold(0.0, f64::max);
        for reach in [0.0, size, f64::INFINITY] {
            if weights.is_empty() {
                self.visit(all, &bounds, reach, weights);
                weights.iter_mut().for_each(|(old, weight)| *weight = volumes[*old].abs());
            }
        }
        weights.sort_unstable_by_key(|entry| entry.0);
    }
}
