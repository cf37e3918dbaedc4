//! A numerical flux on each facet.

use std::hint::select_unpredictable;

use ipmm_geometry::Simplex;

use crate::equation::moving_flux;
use crate::grid::{Grid, Side, SweptFacet};
use crate::parallel::{self, Rows};
use crate::space::Space;
use crate::space::activity::{Role, shows_slope};
use crate::space::balance::Stage;
use crate::space::batch::{Corners, LANES, Tile, Vectors, by_phase, padded, with_simd};
use crate::space::kernels::shifted;
use crate::state::{Arithmetic, State, greatest};
use crate::{Equation, Face, Phase};

pub(crate) struct Riemann<const D: usize> {
    /// Area times the cell's own fastest wave, relative to each facet. Not kept for quiet cells.
    waves: Vec<Simplex<f32, D>>,
    /// Their unit of area: a power of two, so that no rounding depends on it.
    unit: f64,
}

/// The fastest wave of a state, relative to the face.
#[inline(always)]
fn fastest_wave<E: Equation<D> + ?Sized, const D: usize>(
    equation: &E,
    state: E::State,
    phase: Phase,
    face: &Face<D>,
) -> f64 {
    let [slowest, fastest] = equation.wave_speeds(state, phase, face);
    greatest(face.speed - slowest, fastest - face.speed)
}

#[cold]
fn rusanov<E: Equation<D> + ?Sized, const D: usize>(
    equation: &E,
    states @ [left, right]: [E::State; 2],
    phase: Phase,
    face: &Face<D>,
) -> E::State {
    let [on_left, on_right] = states.map(|state| fastest_wave(equation, state, phase, face));
    let sum =
        moving_flux(equation, left, phase, face).plus(moving_flux(equation, right, phase, face));
    sum.plus_times(left.minus(right), greatest(on_left, on_right)).times(0.5)
}

pub(crate) trait RiemannKernels<const D: usize>: Equation<D> {
    fn find_waves(
        &self,
        out: &mut Riemann<D>,
        grid: &Grid<D>,
        stage: Stage<Self::State, D>,
        cells: &[u32],
    ) {
        let (states, scale) = (stage.traces.averages, out.scale());
        out.waves.resize(grid.slots(), Simplex::splat(0.0));
        parallel::listed(&mut out.waves[..], cells, &|out, first, cells| {
            with_simd(
                #[inline(always)]
                || {
                    let (mut corners, mut own) = (Corners::new(), [Self::State::zero(); LANES]);
                    let mut waves = Simplex::<_, D>::splat([0.0; LANES]);
                    for (phase, cells) in by_phase(grid, cells) {
                        for cells in cells.chunks(LANES) {
                            let mut sweep_rates = Simplex::<_, D>::splat([0.0; LANES]);
                            for (lane, cell) in
                                padded(cells).iter().map(|&cell| cell as usize).enumerate()
                            {
                                own[lane] = Self::State::read(states, cell);
                                if grid.is_in_band(cell) {
                                    let (halfway, rates) = moving_cell(grid, cell, stage.dt);
                                    corners.set(lane, halfway);
                                    (0..D + 1).for_each(|k| sweep_rates[k][lane] = rates[k]);
                                } else {
                                    corners.set(lane, grid.corners(cell));
                                }
                            }
                            for lane in 0..LANES {
                                let wave = Simplex::<_, D>::from_fn(
                                    #[inline(always)]
                                    |k| {
                                        let facet =
                                            corners.facet(k).get(lane, sweep_rates[k][lane]);
                                        facet.area
                                            * fastest_wave(
                                                self,
                                                own[lane],
                                                phase,
                                                &facet.face(stage.time),
                                            )
                                    },
                                );
                                (0..D + 1).for_each(|k| waves[k][lane] = (scale * wave[k]) as f32);
                            }
                            for (lane, &cell) in cells.iter().enumerate() {
                                out[cell as usize - first] = Simplex::from_fn(|k| waves[k][lane]);
                            }
                        }
                    }
                },
            )
        });
    }

    /// As [`Interior::apply`](super::Interior::apply).
    fn apply_fluxes(
        &self,
        space: &Space<Self::State, D>,
        stage: Stage<Self::State, D>,
        cells: &[u32],
        out: &mut [f64],
    ) {
        parallel::tiled(Rows(out, Self::State::WIDTH), cells, &|Rows(out, _), first, cells| {
            let (tile, mut outflows) =
                (Tile::new(cells), vec![Self::State::zero(); cells.len() + 1]);
            with_simd(
                #[inline(always)]
                || {
                    let mut batch = Fluxes::new();
                    for (phase, cells) in by_phase(&space.grid, cells) {
                        for facets in tile.facets(&space.grid, &cells, true).chunks(LANES) {
                            batch.gather(space, stage, &padded(facets));
                            batch.solve(self, phase, stage);
                            for (&[left, right], &flux) in facets.iter().zip(&batch.fluxes) {
                                let sum = &mut outflows[tile.place(left.cell())];
                                *sum = sum.plus(flux);
                                let sum = &mut outflows[tile.place(right.cell())];
                                *sum = sum.minus(flux);
                            }
                        }
                    }
                    for (cell, &outflow) in cells.iter().map(|&cell| cell as usize).zip(&outflows) {
                        space.after_outflow(stage, cell, outflow).write(out, cell - first);
                    }
                },
            )
        });
    }
}

impl<E: Equation<D>, const D: usize> RiemannKernels<D> for E {}

/// A cell's corners halfway through a step, and its facets' sweep rates.
#[inline(never)]
fn moving_cell<const D: usize>(
    grid: &Grid<D>,
    cell: usize,
    dt: f64,
) -> (Simplex<[f64; D], D>, Simplex<f64, D>) {
    let facets = grid.swept_facets(cell, dt);
    (grid.corners_after(cell, 0.5 * dt), Simplex::from_fn(|k| facets[k].sweep_rate))
}

/// A batch of facets.
struct Fluxes<S, const D: usize> {
    /// On the left and on the right.
    averages: [[S; LANES]; 2],
    shifts: [[S; LANES]; 2],
    dampings: [u8; LANES],
    centroids: Vectors<D>,
    area_vectors: Vectors<D>,
    sweep_rates: [f64; LANES],
    fluxes: [S; LANES],
}

impl<S: State, const D: usize> Fluxes<S, D> {
    #[inline(always)]
    fn new() -> Self {
        let zeros = [S::zero(); LANES];
        Self {
            averages: [zeros; 2],
            shifts: [zeros; 2],
            dampings: [0; LANES],
            centroids: Vectors::ZERO,
            area_vectors: Vectors::ZERO,
            sweep_rates: [0.0; LANES],
            fluxes: zeros,
        }
    }

    #[inline(always)]
    fn gather(&mut self, space: &Space<S, D>, stage: Stage<S, D>, facets: &[[Side; 2]; LANES]) {
        for (lane, sides) in facets.iter().enumerate() {
            let facet = space.grid.swept_facet(sides[0], stage.dt);
            self.centroids.set(lane, facet.centroid);
            self.area_vectors.set(lane, facet.area_vector);
            self.sweep_rates[lane] = facet.sweep_rate;
            for i in 0..2 {
                self.averages[i][lane] = S::read(stage.traces.averages, sides[i].cell());
            }
        }
        let Some(linear) = stage.traces.linear else { return };
        let (roles, shifts, dampings) =
            (space.activity.roles(), linear.shifts(), &linear.dampings[..]);
        for (lane, sides) in facets.iter().enumerate() {
            let (roles, mut damping) = ([roles[sides[0].cell()], roles[sides[1].cell()]], 0);
            for i in 0..2 {
                if shows_slope(roles[i], roles[1 - i]) {
                    self.shifts[i][lane] = shifts.at::<S, D>(sides[i]);
                    damping = damping.max(dampings[sides[i].cell()]);
                } else {
                    self.shifts[i][lane] = S::zero();
                    // Rusanov's flux is the one that is sure to keep states admissible.
                    damping =
                        if S::WIDTH > 1 && roles[i] == Role::Troubled { u8::MAX } else { damping };
                }
            }
            self.dampings[lane] = damping;
        }
    }

    #[inline(always)]
    fn facet(&self, lane: usize) -> SweptFacet<D> {
        SweptFacet::with_area_vector(
            self.centroids.get(lane),
            self.area_vectors.get(lane),
            self.sweep_rates[lane],
        )
    }

    #[inline(always)]
    fn solve(
        &mut self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        phase: Phase,
        stage: Stage<S, D>,
    ) {
        if stage.traces.linear.is_some() {
            for (states, shifts) in self.averages.iter_mut().zip(&self.shifts) {
                for lane in 0..LANES {
                    let trace = shifted(equation, states[lane], shifts[lane], phase);
                    let is_admissible = equation.is_admissible(trace, phase);
                    states[lane] =
                        trace.combine(
                            states[lane],
                            |trace, state| if is_admissible { trace } else { state },
                        );
                }
            }
        }
        let [lefts, rights] = &self.averages;
        for lane in 0..LANES {
            let facet = self.facet(lane);
            self.fluxes[lane] = equation
                .numerical_flux(lefts[lane], rights[lane], phase, &facet.face(stage.time))
                .times(facet.area);
        }
        if self.dampings == [0; LANES] {
            return;
        }
        for lane in (0..LANES).filter(|&lane| self.dampings[lane] > 0) {
            let (facet, flux) = (self.facet(lane), self.fluxes[lane]);
            let damped =
                rusanov(equation, [lefts[lane], rights[lane]], phase, &facet.face(stage.time))
                    .times(facet.area);
            self.fluxes[lane] =
                flux.plus_times(damped.minus(flux), f64::from(self.dampings[lane]) / 255.0);
        }
    }
}

impl<const D: usize> Riemann<D> {
    pub(super) fn new(grid: &Grid<D>) -> Self {
        let areas = grid.boundary.iter().map(|&(side, _)| grid.swept_facet(side, 0.0).area);
        let area = areas.fold(f64::MIN_POSITIVE, f64::max);
        Self { waves: Vec::new(), unit: 2f64.powi(area.log2() as i32) }
    }

    /// From a wave to what is kept of it, with a margin for the rounding.
    fn scale(&self) -> f64 {
        (1.0 + f64::from(f32::EPSILON)) / self.unit
    }

    /// Counts the waves of a state outside a facet too.
    pub(crate) fn add_waves<S: State>(
        &mut self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        side: Side,
        (state, phase): (S, Phase),
        face: &Face<D>,
        area: f64,
    ) {
        let wave = (self.scale() * (area * fastest_wave(equation, state, phase, face))) as f32;
        let own = &mut self.waves[side.cell()][side.corner()];
        *own = if wave > *own { wave } else { *own };
    }

    /// The greater of both sides'. A quiet cell is level with its neighbours, and has theirs.
    #[inline(always)]
    pub(super) fn waves<S: State>(&self, space: &Space<S, D>, side: Side) -> f64 {
        let (other, wave) = (space.grid.mirror(side), |side: Side| {
            f64::from(self.waves[side.cell()][side.corner()])
        });
        let is_quiet = space.activity.roles()[other.cell()] == Role::Quiet;
        self.unit * greatest(wave(select_unpredictable(is_quiet, side, other)), wave(side))
    }

    #[inline(always)]
    pub(super) fn own_throughput(&self, cell: usize) -> f64 {
        self.unit * (0..D + 1).map(|k| f64::from(self.waves[cell][k])).sum::<f64>()
    }
}
