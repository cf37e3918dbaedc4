//! Volumes and facets: computed once for cells that stay put.

use crate::corners::PerCorner;
use crate::grid::{Grid, IndexSet, Side, SweptFacet, regular_volume, volume};
use crate::parallel;
use crate::state::least;
use crate::vector::dot;

/// [`Equation::steady_velocity`](crate::Equation::steady_velocity).
type SteadyVelocity<'a, const D: usize> = dyn Fn([f64; D]) -> Option<[f64; D]> + Sync + 'a;

/// A cell over one step.
#[derive(Clone, Copy)]
pub(super) struct Metric<const D: usize> {
    /// Signed, at the start.
    pub(super) volume: f64,
    /// The volume swept in all, over the step's length.
    pub(super) growth: f64,
    /// The volume at the end.
    pub(super) final_volume: f64,
    /// What the volume would be if the cell were regular, with the same surface.
    pub(super) regular_volume: f64,
    /// In steady transport, the volume that leaves through each moving facet per time.
    pub(super) rates: PerCorner<f64, D>,
}

impl<const D: usize> Metric<D> {
    fn empty() -> Self {
        Self {
            volume: 1.0,
            growth: 0.0,
            final_volume: 1.0,
            regular_volume: 1.0,
            rates: PerCorner::splat(0.0),
        }
    }

    pub(super) fn least_volume(&self) -> f64 {
        least(self.volume, self.final_volume)
    }
}

#[derive(Default)]
pub(super) struct Geometry<const D: usize> {
    /// Whether the equation is steady transport, which keeps `rates` in place of `facets`.
    pub(super) is_transport: bool,
    pub(super) metrics: Vec<Metric<D>>,
    /// One over the final volume.
    pub(super) inverse_volumes: Vec<f64>,
    pub(super) facets: Vec<PerCorner<SweptFacet<D>, D>>,
    /// Those of the metrics, but zero on the boundary and the interface.
    pub(super) rates: Vec<PerCorner<f64, D>>,
    pub(super) boundary: Vec<(Side, SweptFacet<D>)>,
}

impl<const D: usize> Geometry<D> {
    pub(super) fn resize(&mut self, grid: &Grid<D>, velocity: &SteadyVelocity<D>) {
        if self.metrics.is_empty() {
            let any_cell = (0..grid.slots()).find(|&cell| grid.phases[cell].is_some());
            self.is_transport = any_cell.and_then(|cell| velocity(grid.centroid(cell))).is_some();
        }
        self.metrics.resize(grid.slots(), Metric::empty());
        self.inverse_volumes.resize(grid.slots(), 1.0);
        if self.is_transport {
            self.rates.resize(grid.slots(), PerCorner::splat(0.0));
        } else {
            self.facets.resize(grid.slots(), PerCorner::splat(SweptFacet::NONE));
        }
        if !self.boundary.iter().map(|(side, _)| side).eq(&grid.boundary) {
            self.boundary =
                grid.boundary.iter().map(|&side| (side, grid.swept_facet(side, 0.0))).collect();
        }
    }

    /// Measures `cells` for a step of length `dt` at the grid's velocities.
    pub(super) fn measure(
        &mut self,
        grid: &Grid<D>,
        velocity: &SteadyVelocity<D>,
        cells: &[u32],
        dt: f64,
    ) {
        if cells.is_empty() {
            return;
        }
        let is_empty = |cell: usize| grid.phases[cell].is_none();
        let metric = |cell: usize, facets: &PerCorner<SweptFacet<D>, D>, rates| {
            let volume = volume(&grid.corners(cell));
            let growth = (0..D + 1).map(|k| facets[k].sweep_rate).sum();
            let regular_volume = regular_volume::<D>((0..D + 1).map(|k| facets[k].area).sum());
            Metric { volume, growth, final_volume: volume + dt * growth, regular_volume, rates }
        };
        if self.is_transport {
            parallel::each_listed(&mut self.metrics, cells, |cell, out| {
                if is_empty(cell) {
                    return *out = Metric::empty();
                }
                let facets = grid.swept_facets(cell, dt);
                let rates = PerCorner::from_fn(|k| {
                    let velocity = velocity(facets[k].centroid).unwrap_or([f64::NAN; D]);
                    dot(velocity, facets[k].area_vector) - facets[k].sweep_rate
                });
                *out = metric(cell, &facets, rates);
            });
            parallel::each_listed(&mut self.rates, cells, |cell, out| {
                let rates = &self.metrics[cell].rates;
                *out = PerCorner::from_fn(|k| {
                    if grid.is_interior(Side::new(cell, k)) { rates[k] } else { 0.0 }
                });
            });
        } else {
            parallel::each_listed(&mut self.facets, cells, |cell, out| {
                *out = if is_empty(cell) {
                    PerCorner::splat(SweptFacet::NONE)
                } else {
                    grid.swept_facets(cell, dt)
                };
            });
            parallel::each_listed(&mut self.metrics, cells, |cell, out| {
                let none = Metric::empty();
                *out = if is_empty(cell) {
                    none
                } else {
                    metric(cell, &self.facets[cell], none.rates)
                };
            });
        }
        parallel::each_listed(&mut self.inverse_volumes, cells, |cell, out| {
            *out = 1.0 / self.metrics[cell].final_volume;
        });

        let mut measured = IndexSet::new(grid.slots());
        measured.extend(cells);
        for (side, facet) in
            self.boundary.iter_mut().filter(|(side, _)| measured.contains(side.cell()))
        {
            *facet = grid.swept_facet(*side, dt);
        }
    }
}
