//! Transport by a given velocity, in which each facet has one rate and one upwind side.

use std::hint::select_unpredictable;

use ipmm_geometry::{Simplex, dot};

use crate::Equation;
use crate::grid::{Grid, Side, Slots, area_vector};
use crate::parallel;
use crate::space::Space;
use crate::space::balance::Stage;
use crate::space::batch::Tile;
use crate::space::geometry::Geometry;
use crate::space::kernels::shifted;
use crate::state::{Arithmetic, State};

pub(crate) struct Transport<const D: usize> {
    is_steady: bool,
    upwindings: Vec<Upwinding<D>>,
    /// By cell, the volume that enters plus that which leaves per time.
    throughputs: Vec<f64>,
    /// At second order only.
    drifts: Option<Vec<Drift<D>>>,
}

/// What the velocity does to a cell's own linear function.
#[derive(Clone, Copy)]
struct Drift<const D: usize> {
    /// Its flow through the facets as they are at the start.
    flows: Simplex<f64, D>,
    /// The integral of its divergence.
    expansion: f64,
}

/// The velocity at some positions.
type Velocities<'a, const D: usize> = &'a (dyn Fn(&[[f64; D]], &mut [[f64; D]]) + Sync);

pub(crate) trait TransportKernels<const D: usize>: Equation<D> {
    /// Finds the rates in the same pass as the geometry.
    fn measure_steady(
        &self,
        out: &mut Transport<D>,
        geometry: &mut Geometry<D>,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
    ) {
        geometry.measure(
            grid,
            cells,
            dt,
            out.columns(grid),
            |((upwindings, throughputs), drifts), row, cell, facets| {
                let Some((facets, final_volume)) = facets else {
                    return (upwindings[row], throughputs[row]) = (Upwinding::none(), 0.0);
                };
                let velocities = Simplex::<_, D>::from_fn(|k| {
                    self.steady_velocity(facets[k].centroid).unwrap_or([f64::NAN; D])
                });
                let flows = Simplex::<_, D>::from_fn(|k| dot(velocities[k], facets[k].area_vector));
                let rates = Simplex::from_fn(|k| flows[k] - facets[k].sweep_rate);
                (upwindings[row], throughputs[row]) =
                    (Upwinding::new(grid, cell, rates, final_volume), throughput(rates));
                if let Some(drifts) = drifts {
                    let corners = grid.corners(cell);
                    let early = Simplex::from_fn(
                        #[inline(always)]
                        |k| dot(velocities[k], area_vector(&corners.facet(k))),
                    );
                    drifts[row] =
                        Drift { flows: early, expansion: flows.fold(|sum, flow| sum + flow) };
                }
            },
        );
    }

    /// Takes from every cell what leaves it. There is one loop for each order, and the closures own
    /// their slices, so those stay in registers.
    fn apply_rates(
        &self,
        transport: &Transport<D>,
        space: &Space<Self::State, D>,
        stage: Stage<Self::State, D>,
        out: &mut [f64],
    ) {
        let (states, grid) = (stage.traces.averages, &space.grid);
        match stage.traces.linear.map(|linear| linear.shifts()) {
            None => {
                transport.apply_to_all(stage, out, move |side| State::read(states, side.cell()))
            }
            Some(shifts) => transport.apply_to_all(stage, out, move |side| {
                let phase = grid.phases.get(side.cell()).copied().flatten().unwrap_or(0);
                shifted(self, State::read(states, side.cell()), shifts.at::<_, D>(side), phase)
            }),
        }
    }
}

impl<E: Equation<D>, const D: usize> TransportKernels<D> for E {}

type Columns<'a, const D: usize> =
    ((&'a mut [Upwinding<D>], &'a mut [f64]), Option<&'a mut [Drift<D>]>);

impl<const D: usize> Transport<D> {
    pub(super) fn new(is_steady: bool, has_slopes: bool) -> Self {
        Self {
            is_steady,
            upwindings: Vec::new(),
            throughputs: Vec::new(),
            drifts: has_slopes.then(Vec::new),
        }
    }

    pub(super) fn is_steady(&self) -> bool {
        self.is_steady
    }

    fn columns(&mut self, grid: &Grid<D>) -> Columns<'_, D> {
        self.upwindings.fit(grid.slots(), Upwinding::none());
        self.throughputs.fit(grid.slots(), 0.0);
        let drifts = self.drifts.as_mut().map(|drifts| {
            drifts.fit(grid.slots(), Drift { flows: Simplex::splat(0.0), expansion: 0.0 });
            &mut drifts[..]
        });
        ((&mut self.upwindings[..], &mut self.throughputs[..]), drifts)
    }

    /// Finds the rates of some cells, with one velocity for each facet.
    pub(super) fn measure_unsteady(
        &mut self,
        velocities: Velocities<D>,
        geometry: &Geometry<D>,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
    ) {
        /// Points that fit the fastest cache, with what a formula needs for them.
        const BATCH: usize = 256;
        parallel::tiled(
            self.columns(grid),
            cells,
            &|((upwindings, throughputs), mut drifts), first, cells| {
                let is_live = |cell: &u32| grid.phases[*cell as usize].is_some();
                let (tile, live) =
                    (Tile::new(cells), Vec::from_iter(cells.iter().copied().filter(is_live)));
                // By side, the flow halfway, the same less the sweep, and the flow at the start.
                let mut found = vec![Simplex::<_, D>::splat([0.0; 3]); cells.len() + 1];
                let (mut centroids, mut answers, mut shapes) =
                    ([[0.0; D]; BATCH], [[0.0; D]; BATCH], [([0.0; D], 0.0); BATCH]);
                for facets in tile.facets(grid, &live, false).chunks(BATCH) {
                    for ((sides, centroid), shape) in
                        facets.iter().zip(&mut centroids).zip(&mut shapes)
                    {
                        let facet = grid.swept_facet(sides[0], dt);
                        (*centroid, *shape) =
                            (facet.centroid, (facet.area_vector, facet.sweep_rate));
                    }
                    velocities(&centroids[..facets.len()], &mut answers[..facets.len()]);
                    for ((&[low, high], &(halfway, sweep_rate)), &velocity) in
                        facets.iter().zip(&shapes).zip(&answers)
                    {
                        let flow = dot(velocity, halfway);
                        let early = match dt > 0.0 && grid.is_in_band(low.cell()) {
                            true => dot(
                                velocity,
                                area_vector(&grid.corners(low.cell()).facet(low.corner())),
                            ),
                            false => flow,
                        };
                        let flows = [flow, flow - sweep_rate, early];
                        found[tile.place(high.cell())][high.corner()] = flows.times(-1.0);
                        found[tile.place(low.cell())][low.corner()] = flows;
                    }
                }
                for (cell, found) in cells.iter().map(|&cell| cell as usize).zip(&found) {
                    let column = |i: usize| Simplex::<_, D>::from_fn(|k| found[k][i]);
                    // Without a step, only its length is asked for.
                    if dt == 0.0 {
                        throughputs[cell - first] = throughput(column(1));
                        continue;
                    }
                    (upwindings[cell - first], throughputs[cell - first]) = (
                        Upwinding::new(grid, cell, column(1), geometry.final_volume(cell)),
                        throughput(column(1)),
                    );
                    if let Some(drifts) = &mut drifts {
                        drifts[cell - first] = Drift {
                            flows: column(2),
                            expansion: column(0).fold(|sum, flow| sum + flow),
                        };
                    }
                }
            },
        );
    }

    /// Zero on the boundary and the interface, whose rates are not kept here.
    #[inline(always)]
    pub(super) fn waves(&self, side: Side) -> f64 {
        self.upwindings[side.cell()].rates[side.corner()].abs()
    }

    #[inline(always)]
    pub(super) fn throughput(&self, cell: usize) -> f64 {
        self.throughputs[cell]
    }

    #[inline(always)]
    pub(crate) fn divergence<S: State>(&self, cell: usize, state: S, traces: Simplex<S, D>) -> S {
        let Drift { flows, expansion } = self.drifts.as_ref().expect("only slopes drift")[cell];
        (0..D + 1)
            .fold(state.times(expansion), |sum, k| sum.plus_times(traces[k].minus(state), flows[k]))
    }

    /// As [`Interior::apply`](super::Interior::apply).
    pub(super) fn apply<S: State>(
        &self,
        space: &Space<S, D>,
        stage: Stage<S, D>,
        cells: Option<&[u32]>,
        out: &mut [f64],
    ) {
        if cells.is_none() {
            space.problem.equation.apply_rates(self, space, stage, out);
        }
        for cell in cells.unwrap_or(space.groups.all_members()).iter().map(|&cell| cell as usize) {
            let outflow = self.upwindings[cell].outflow(|side| space.trace(stage.traces, side));
            space.after_outflow(stage, cell, outflow).write(out, cell);
        }
    }

    fn apply_to_all<S: State>(
        &self,
        stage: Stage<S, D>,
        out: &mut [f64],
        trace: impl Fn(Side) -> S + Copy + Sync,
    ) {
        parallel::blocks(out, S::WIDTH, |first, rows| {
            let (trace, dt) = (trace, stage.dt);
            let rows = rows
                .chunks_exact_mut(S::WIDTH)
                .zip(stage.traces.averages[first * S::WIDTH..].chunks_exact(S::WIDTH));
            for ((row, start), facets) in rows.zip(&self.upwindings[first..]) {
                S::read(start, 0)
                    .plus_times(facets.outflow(trace), -dt * facets.inverse_volume)
                    .write(row, 0);
            }
        });
    }
}

#[inline(always)]
fn throughput<const D: usize>(rates: Simplex<f64, D>) -> f64 {
    (1..D + 1).fold(rates[0].abs(), |sum, k| sum + rates[k].abs())
}

/// The facets of one cell.
#[derive(Clone, Copy)]
struct Upwinding<const D: usize> {
    /// The volume that leaves through each moving facet per time. Zero on the boundary and the
    /// interface, which have fluxes of their own.
    rates: Simplex<f64, D>,
    /// The side from which it comes.
    sources: Simplex<Side, D>,
    /// One over the final volume, here so that a step reads nothing else.
    inverse_volume: f64,
}

impl<const D: usize> Upwinding<D> {
    fn none() -> Self {
        Self {
            rates: Simplex::splat(0.0),
            sources: Simplex::splat(Side::new(0, 0)),
            inverse_volume: 0.0,
        }
    }

    #[inline(always)]
    fn new(grid: &Grid<D>, cell: usize, mut rates: Simplex<f64, D>, final_volume: f64) -> Self {
        let (mut sources, is_in_band) = (grid.mirrors[cell], grid.is_in_band(cell));
        for k in 0..D + 1 {
            let side = Side::new(cell, k);
            rates[k] = select_unpredictable(
                if is_in_band { grid.is_interior(side) } else { sources[k] != side },
                rates[k],
                0.0,
            );
            sources[k] = select_unpredictable(rates[k] < 0.0, sources[k], side);
        }
        Self { rates, sources, inverse_volume: 1.0 / final_volume }
    }

    /// What leaves the cell per time, given the state on each side of a facet.
    #[inline(always)]
    fn outflow<S: State>(&self, trace: impl Fn(Side) -> S) -> S {
        let flux = |k: usize| trace(self.sources[k]).times(self.rates[k]);
        (1..D + 1).fold(flux(0), |sum, k| sum.plus(flux(k)))
    }
}
