//! A quick lower bound of the distance to the wall.

use std::array::from_fn;
use std::collections::VecDeque;

use ipmm_geometry::{Bounds, Vector};

/// Along the longest side of the domain, in 2D and above.
const CELLS: [usize; 2] = [256, 64];

/// For each cell of a grid, how many moves of a king it takes to one that the wall may meet.
pub(super) struct Clearance<const D: usize> {
    min: Vector<D>,
    spacing: f64,
    counts: [usize; D],
    moves: Vec<u8>,
}

impl<const D: usize> Clearance<D> {
    pub(super) fn new(bounds: Bounds<D>, facets: impl Iterator<Item = Bounds<D>>) -> Self {
        let (extent, most) = (bounds.max - bounds.min, CELLS[usize::from(D > 2)]);
        let spacing = extent.amax() / most as f64;
        let counts: [usize; D] = from_fn(|k| ((extent[k] / spacing) as usize).clamp(1, most));
        let mut grid = Self {
            min: bounds.min,
            spacing,
            counts,
            moves: vec![u8::MAX; counts.iter().product()],
        };
        let mut queue = VecDeque::new();
        for facet in facets {
            grid.mark([facet.min, facet.max].map(|corner| grid.cell(corner)), 0, &mut queue);
        }
        while let Some(cell) = queue.pop_front() {
            let around =
                [cell.map(|i| i.saturating_sub(1)), from_fn(|k| (cell[k] + 1).min(counts[k] - 1))];
            grid.mark(around, grid.moves[grid.index(cell)].saturating_add(1), &mut queue);
        }
        grid
    }

    /// Gives this number to the cells of a block that have a greater one, and lists them.
    fn mark(&mut self, [low, high]: [[usize; D]; 2], moves: u8, queue: &mut VecDeque<[usize; D]>) {
        let mut cell = low;
        loop {
            let index = self.index(cell);
            if moves < self.moves[index] {
                self.moves[index] = moves;
                queue.push_back(cell);
            }
            let Some(axis) = (0..D).find(|&k| cell[k] < high[k]) else { return };
            cell[axis] += 1;
            cell[..axis].copy_from_slice(&low[..axis]);
        }
    }

    /// The outermost cells reach to infinity.
    fn cell(&self, point: Vector<D>) -> [usize; D] {
        from_fn(|k| (((point[k] - self.min[k]) / self.spacing) as usize).min(self.counts[k] - 1))
    }

    fn index(&self, cell: [usize; D]) -> usize {
        (0..D).rev().fold(0, |index, k| index * self.counts[k] + cell[k])
    }

    pub(super) fn at(&self, point: Vector<D>) -> f64 {
        self.spacing * (f64::from(self.moves[self.index(self.cell(point))]) - 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_below_the_distance_and_within_three_cells_of_it_along_an_axis() {
        let (bounds, spot) = (
            Bounds::around([Vector::from([0.0; 3]), Vector::from([2.0, 1.0, 0.7])]),
            Vector::from([0.3, 0.5, 0.2]),
        );
        let clearance = Clearance::new(bounds, [Bounds::around([spot])].into_iter());
        for k in 0..1000 {
            let point = Vector::<3>::from_fn(|axis, _| {
                bounds.max[axis] * ((3 * k + axis) as f64).sin().abs()
            });
            let slack = (point - spot).amax() - clearance.at(point);
            // The last cell along an axis may be twice as wide.
            assert!((0.0..3.0 * clearance.spacing).contains(&slack), "{slack}");
        }
    }
}
