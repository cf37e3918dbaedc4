//! A static bucket grid over points, for ball queries.

use ipmm_geometry::Vector;

/// Points per bucket. Fewer means more rows to visit, more means more distances to take.
const OCCUPANCY: f64 = 1.5;

#[derive(Clone, Debug)]
pub(crate) struct Grid<const D: usize> {
    origin: [f64; D],
    buckets_per_length: f64,
    counts: [usize; D],
    /// Where each bucket begins in `members`. The first axis runs fastest.
    starts: Vec<u32>,
    /// With their positions, which saves a cache miss for each.
    members: Vec<([f64; D], u32)>,
}

impl<const D: usize> Grid<D> {
    pub(crate) fn new(points: &[[f64; D]], [min, max]: [[f64; D]; 2]) -> Self {
        let wanted = (points.len() as f64 / OCCUPANCY).max(1.0);
        let extent: [f64; D] = std::array::from_fn(|k| max[k] - min[k]);
        let counts_at = |density: f64| extent.map(|length| (length * density) as usize + 1);
        // From above, because a thin domain has one layer of buckets however thin it is.
        let mut density = wanted / extent.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        while counts_at(density).iter().map(|&n| n as f64).product::<f64>() > wanted.max(2.0) {
            density *= 0.9;
        }
        let counts = counts_at(density);
        let mut grid = Self {
            origin: min,
            buckets_per_length: density,
            counts,
            starts: vec![0; counts.iter().product::<usize>() + 1],
            members: vec![([0.0; D], 0); points.len()],
        };
        for point in points {
            let bucket = grid.bucket(grid.coordinates(*point));
            grid.starts[bucket] += 1;
        }
        for bucket in 1..grid.starts.len() {
            grid.starts[bucket] += grid.starts[bucket - 1];
        }
        for (index, point) in points.iter().enumerate().rev() {
            let bucket = grid.bucket(grid.coordinates(*point));
            grid.starts[bucket] -= 1;
            grid.members[grid.starts[bucket] as usize] = (*point, index as u32);
        }
        grid
    }

    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    #[inline]
    fn coordinates(&self, point: [f64; D]) -> [usize; D] {
        let along = |k: usize| ((point[k] - self.origin[k]) * self.buckets_per_length) as i32;
        std::array::from_fn(|k| (along(k).max(0) as usize).min(self.counts[k] - 1))
    }

    #[inline]
    fn bucket(&self, coordinates: [usize; D]) -> usize {
        (0..D).rev().fold(0, |bucket, k| bucket * self.counts[k] + coordinates[k])
    }

    /// Visits every point in a ball and some more, each with its squared distance from the centre.
    #[inline]
    pub(crate) fn around(&self, centre: Vector<D>, radius: f64, mut visit: impl FnMut(u32, f64)) {
        let [low, high] =
            [-radius, radius].map(|by| self.coordinates(centre.map(|x| x + by).into()));
        let mut row = low;
        loop {
            let first = self.bucket(row);
            let range =
                self.starts[first] as usize..self.starts[first + high[0] - low[0] + 1] as usize;
            for &(point, index) in &self.members[range] {
                visit(index, (Vector::from(point) - centre).norm_squared());
            }
            let Some(axis) = (1..D).find(|&k| row[k] < high[k]) else { return };
            row[axis] += 1;
            row[..axis].copy_from_slice(&low[..axis]);
        }
    }
}
