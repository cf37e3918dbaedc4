//! Volumes and facets: computed once for cells that stay put.

use crate::grid::{Grid, Side, Slots, SweptFacet, needle_volume, regular_volume, volume};
use crate::parallel::{self, Columns};
use crate::state::least;
use ipmm_geometry::Simplex;

/// A cell over one step.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
pub(super) struct Metric {
    /// Signed, at the start.
    pub(super) volume: f64,

    /// The upper half of the bits of [`Self::regular_volume`], which only serves as a scale.
    regular: u32,
}

impl Metric {
    const EMPTY: Self = Self { volume: 1.0, regular: (1f64.to_bits() >> 32) as u32 };

    /// What the volume would be if the cell were regular, with the same surface; more for a needle.
    #[inline(always)]
    pub(super) fn regular_volume(&self) -> f64 {
        f64::from_bits(u64::from(self.regular) << 32)
    }

    #[inline(always)]
    fn new<const D: usize>(
        grid: &Grid<D>,
        cell: usize,
        facets: &Simplex<SweptFacet<D>, D>,
    ) -> Self {
        let volume = volume(&grid.corners(cell));

        let surface = (0..D + 1).map(|k| facets[k].area).sum();
        let mut regular_volume = regular_volume::<D>(surface);
        // In the band the interface moves with the step, so its thin cells do limit it.
        if D == 3 && !grid.is_in_band(cell) {
            regular_volume = regular_volume.max(needle_volume(&grid.corners(cell), surface));
        }
        Self { volume, regular: (regular_volume.to_bits() >> 32) as u32 }
    }
}

#[derive(Default)]
pub(crate) struct Geometry<const D: usize> {
    pub(super) metrics: Vec<Metric>,
    /// The volume that each cell sweeps in all, over the step's length. Only the band's are ever written, so
    /// most pages take no memory.
    growths: Vec<f64>,

    pub(super) boundary: Vec<(Side, SweptFacet<D>)>,
    /// The entries of `boundary` whose cells are in the band.
    moving_boundary: Vec<usize>,
    /// The step that the band has been measured for.
    dt: f64,
}

impl<const D: usize> Geometry<D> {
    pub(super) fn dt(&self) -> f64 {
        self.dt
    }

    #[inline(always)]
    pub(super) fn growth(&self, cell: usize) -> f64 {
        self.growths[cell]
    }

    #[inline(always)]
    pub(super) fn final_volume(&self, cell: usize) -> f64 {
        self.metrics[cell].volume + self.dt * self.growths[cell]
    }

    #[inline(always)]
    pub(super) fn least_volume(&self, cell: usize) -> f64 {
        least(self.metrics[cell].volume, self.final_volume(cell))
    }

    /// A cell's volume as it counts in a balance: at the start, its growth per time, and at the end.
    #[inline(always)]
    pub(super) fn weighted(&self, grid: &Grid<D>, cell: usize) -> [f64; 3] {
        match grid.is_axisymmetric() {
            true => self.revolved(grid, cell),
            false => [self.metrics[cell].volume, self.growth(cell), self.final_volume(cell)],
        }
    }

    #[inline(never)]
    fn revolved(&self, grid: &Grid<D>, cell: usize) -> [f64; 3] {
        let volume = self.metrics[cell].volume * grid.weight(&grid.corners(cell));
        let moving = (0..D + 1).filter(|_| grid.is_in_band(cell));
        let growth: f64 =
            moving.map(|k| grid.weighted_facet(Side::new(cell, k), self.dt).sweep_rate).sum();
        [volume, growth, volume + self.dt * growth]
    }

    /// Makes room for the grid's cells, and follows its boundary where cells have been `touched`.
    pub(super) fn resize(&mut self, grid: &Grid<D>, touched: &[u32]) {
        self.metrics.fit(grid.slots(), Metric::EMPTY);

        if self.growths.len() < grid.slots() {
            // Each step measures the band anew, so nothing is lost.
            self.growths = vec![0.0; self.metrics.capacity()];
        }
        let had = |&cell: &u32| {
            self.boundary.binary_search_by_key(&(cell as usize), |(side, _)| side.cell()).is_ok()
        };
        let has = |&cell: &u32| {
            grid.boundary.binary_search_by_key(&(cell as usize), |(side, _)| side.cell()).is_ok()
        };
        if touched.iter().any(|cell| has(cell) || had(cell)) {
            self.boundary = grid
                .boundary
                .iter()
                .map(|&(side, _)| (side, grid.swept_facet(side, 0.0)))
                .collect();
            let moves = |&entry: &usize| grid.is_in_band(grid.boundary[entry].0.cell());
            self.moving_boundary = (0..grid.boundary.len()).filter(moves).collect();
        }
    }

    /// Measures `cells` for a step of length `dt` at the grid's velocities. `keep` gets each cell's row
    /// of the caller's `columns`, its slot, its facets and its final volume. That is one pass, since the band's rows are
    /// scattered over the arrays.
    #[inline]
    pub(super) fn measure<C: Columns>(
        &mut self,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
        columns: C,
        keep: impl Fn(&mut C, usize, usize, Option<(&Simplex<SweptFacet<D>, D>, f64)>) + Sync,
    ) {
        self.dt = dt;
        let all = ((&mut self.metrics[..], &mut self.growths[..]), columns);
        parallel::listed(all, cells, &|((metrics, growths), mut columns), first, cells| {
            for (cell, row) in cells.iter().map(|&cell| (cell as usize, cell as usize - first)) {
                let mut growth = 0.0;
                if grid.phases[cell].is_some() {
                    let facets = grid.swept_facets(cell, dt);
                    growth = (0..D + 1).map(|k| facets[k].sweep_rate).sum();
                    metrics[row] = Metric::new(grid, cell, &facets);
                    keep(
                        &mut columns,
                        row,
                        cell,
                        Some((&facets, metrics[row].volume + dt * growth)),
                    );
                } else {
                    metrics[row] = Metric::EMPTY;
                    keep(&mut columns, row, cell, None);
                }
                if growths[row] != growth {
                    growths[row] = growth;
                }
            }
        });
    }

    /// Measures the boundary facets of the band.
    pub(super) fn measure_boundary(&mut self, grid: &Grid<D>, dt: f64) {
        for &entry in &self.moving_boundary {
            let (side, facet) = &mut self.boundary[entry];
            *facet = grid.swept_facet(*side, dt);
        }
    }
}
