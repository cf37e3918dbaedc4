//! Volumes and facets: computed once for cells that stay put.

use super::transport::Upwinding;
use crate::corners::PerCorner;
use crate::grid::{Grid, Side, SweptFacet, needle_volume, regular_volume, volume};
use crate::parallel;
use crate::state::least;
use crate::vector::dot;

/// A cell over one step.
#[derive(Clone, Copy)]
pub(super) struct Metric {
    /// Signed, at the start.
    pub(super) volume: f64,
    /// The volume swept in all, over the step's length.
    pub(super) growth: f64,
    /// The volume at the end.
    pub(super) final_volume: f64,
    /// What the volume would be if the cell were regular, with the same surface; more for a needle.
    pub(super) regular_volume: f64,
    /// In steady transport, the volume that enters plus that which leaves per time.
    pub(super) traffic: f64,
}

impl Metric {
    const EMPTY: Self =
        Self { volume: 1.0, growth: 0.0, final_volume: 1.0, regular_volume: 1.0, traffic: 0.0 };

    #[inline(always)]
    fn new<const D: usize>(
        grid: &Grid<D>,
        cell: usize,
        facets: &PerCorner<SweptFacet<D>, D>,
        dt: f64,
    ) -> Self {
        let volume = volume(&grid.corners(cell));
        let growth = (0..D + 1).map(|k| facets[k].sweep_rate).sum();
        let surface = (0..D + 1).map(|k| facets[k].area).sum();
        let mut regular_volume = regular_volume::<D>(surface);
        // In the band the interface moves with the step, so its thin cells do limit it.
        if D == 3 && !grid.is_in_band(cell) {
            regular_volume = regular_volume.max(needle_volume(&grid.corners(cell), surface));
        }
        Self { volume, growth, final_volume: volume + dt * growth, regular_volume, traffic: 0.0 }
    }

    pub(super) fn least_volume(&self) -> f64 {
        least(self.volume, self.final_volume)
    }
}

#[derive(Default)]
pub(crate) struct Geometry<const D: usize> {
    /// Whether the equation is steady transport, which keeps `upwindings` in place of `facets`.
    pub(super) is_transport: bool,
    pub(super) metrics: Vec<Metric>,
    /// One over the final volume.
    pub(super) inverse_volumes: Vec<f64>,
    pub(super) facets: Vec<PerCorner<SweptFacet<D>, D>>,
    pub(super) upwindings: Vec<Upwinding<D>>,
    pub(super) boundary: Vec<(Side, SweptFacet<D>)>,
    /// The entries of `boundary` whose cells are in the band.
    moving_boundary: Vec<usize>,
}

impl<const D: usize> Geometry<D> {
    /// Makes room for the grid's cells, and follows its boundary where cells have been `touched`.
    pub(super) fn resize(&mut self, grid: &Grid<D>, touched: &[u32]) {
        self.metrics.resize(grid.slots(), Metric::EMPTY);
        self.inverse_volumes.resize(grid.slots(), 1.0);
        if self.is_transport {
            self.upwindings.resize(grid.slots(), Upwinding::none());
        } else {
            self.facets.resize(grid.slots(), PerCorner::splat(SweptFacet::NONE));
        }
        let had = |&cell: &u32| {
            self.boundary.binary_search_by_key(&(cell as usize), |(side, _)| side.cell()).is_ok()
        };
        let has = |&cell: &u32| {
            grid.boundary.binary_search_by_key(&(cell as usize), |side| side.cell()).is_ok()
        };
        if touched.iter().any(|cell| has(cell) || had(cell)) {
            self.boundary =
                grid.boundary.iter().map(|&side| (side, grid.swept_facet(side, 0.0))).collect();
            let moves = |&entry: &usize| grid.is_in_band(grid.boundary[entry].cell());
            self.moving_boundary = (0..grid.boundary.len()).filter(moves).collect();
        }
    }

    /// Measures `cells` for a step of length `dt` at the grid's velocities.
    pub(super) fn measure_facets(&mut self, grid: &Grid<D>, cells: &[u32], dt: f64) {
        measure(&mut self.metrics, &mut self.inverse_volumes, &mut self.facets, cells, |cell| {
            if grid.phases[cell].is_none() {
                return (Metric::EMPTY, PerCorner::splat(SweptFacet::NONE));
            }
            let facets = grid.swept_facets(cell, dt);
            (Metric::new(grid, cell, &facets, dt), facets)
        });
    }

    /// The same in steady transport.
    #[inline]
    pub(super) fn measure_rates(
        &mut self,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
        velocity: impl Fn([f64; D]) -> [f64; D] + Sync,
    ) {
        let Self { metrics, inverse_volumes, upwindings, .. } = self;
        measure(metrics, inverse_volumes, upwindings, cells, |cell| {
            if grid.phases[cell].is_none() {
                return (Metric::EMPTY, Upwinding::none());
            }
            let facets = grid.swept_facets(cell, dt);
            let rates = PerCorner::from_fn(|k| {
                dot(velocity(facets[k].centroid), facets[k].area_vector) - facets[k].sweep_rate
            });
            let traffic = (0..D + 1).map(|k| rates[k].abs()).sum();
            let metric = Metric { traffic, ..Metric::new(grid, cell, &facets, dt) };
            (metric, Upwinding::new(grid, cell, rates))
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

/// All in one pass, since the band's rows are scattered over the arrays.
#[inline]
fn measure<T: Send>(
    metrics: &mut [Metric],
    inverse_volumes: &mut [f64],
    facets: &mut [T],
    cells: &[u32],
    of: impl Fn(usize) -> (Metric, T) + Sync,
) {
    let columns = (metrics, (inverse_volumes, facets));
    parallel::listed(columns, cells, &|(metrics, (inverse_volumes, facets)), first, cells| {
        for &cell in cells {
            let row = cell as usize - first;
            (metrics[row], facets[row]) = of(cell as usize);
            inverse_volumes[row] = 1.0 / metrics[row].final_volume;
        }
    });
}
