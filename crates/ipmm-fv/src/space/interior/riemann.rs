//! A numerical flux on each facet.

use std::hint::select_unpredictable;

use ipmm_geometry::{Simplex, with_simd};

use super::facets::Facets;
use crate::grid::{Grid, Side, Slots};
use crate::parallel::{self, Rows};
use crate::space::Space;
use crate::space::activity::Role;
use crate::space::balance::Stage;
use crate::space::batch::{Corners, LANES, Tile, by_phase, in_lanes, padded};
use crate::space::kernels::is_good;
use crate::state::{Arithmetic, State, choose, greatest};
use crate::{Equation, Face, Phase};

pub(crate) struct Riemann<const D: usize> {
    /// Area times the cell's own fastest wave, relative to each facet. Not kept for quiet cells, and
    /// NaN for an inadmissible state.
    waves: Vec<Simplex<Wave, D>>,
    /// Their unit of area: a power of two, so that no rounding depends on it.
    unit: f64,
}

/// The upper half of an `f32`, rounded up: a bound needs no more than three digits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wave(u16);

impl Wave {
    /// The absolute value. They are then ordered as their bits are, and NaN is the greatest.
    #[inline(always)]
    fn above(value: f32) -> Self {
        Self(
            (value.abs().to_bits() >> 16).min(0x7ffe) as u16
                + u16::from(value.is_finite() & (value != 0.0)),
        )
    }

    #[inline(always)]
    fn value(self) -> f32 {
        f32::from_bits(u32::from(self.0) << 16)
    }
}

/// The fastest wave of a state, relative to the face.
#[inline(always)]
pub(super) fn fastest_wave<E: Equation<D> + ?Sized, const D: usize>(
    equation: &E,
    state: E::State,
    phase: Phase,
    face: &Face<D>,
) -> f64 {
    let [slowest, fastest] = equation.wave_speeds(state, phase, face);
    greatest(face.speed - slowest, fastest - face.speed)
}

pub(crate) trait RiemannKernels<const D: usize>: Equation<D> {
    fn find_waves(
        &self,
        out: &mut Riemann<D>,
        grid: &Grid<D>,
        stage: Stage<Self::State, D>,
        cells: &[u32],
    ) {
        let (states, scale) = (stage.traces.averages, 1.0 / out.unit);
        out.waves.fit(grid.slots(), Simplex::splat(Wave(0)));
        parallel::listed(&mut out.waves[..], cells, &|out, first, cells| {
            let (mut corners, mut own) = (Corners::new(), [Self::State::zero(); LANES]);
            for (phase, cells) in by_phase(grid, cells) {
                for cells in cells.chunks(LANES) {
                    let mut sweep_rates = Simplex::<_, D>::splat([0.0; LANES]);
                    for (lane, cell) in padded(cells).iter().map(|&cell| cell as usize).enumerate()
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
                    let (corners, own, sweep_rates, time) =
                        (&corners, &own, &sweep_rates, stage.time);
                    let waves: [Simplex<f32, D>; LANES] = in_lanes(
                        || Simplex::splat(0.0),
                        #[inline(always)]
                        move |lane| {
                            let scale = choose(is_good(self, own[lane], phase), scale, f64::NAN);
                            Simplex::from_fn(
                                #[inline(always)]
                                |k| {
                                    let facet = corners.facet(k, lane, sweep_rates[k][lane]);
                                    (scale
                                        * (facet.area
                                            * fastest_wave(
                                                self,
                                                own[lane],
                                                phase,
                                                &facet.face(time),
                                            ))) as f32
                                },
                            )
                        },
                    );
                    cells.iter().zip(waves).for_each(|(&cell, waves)| {
                        out[cell as usize - first] = Simplex::from_fn(|k| Wave::above(waves[k]))
                    });
                }
            }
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
            // Two facets go into each sum, so that the order in which they come does not matter.
            let (tile, mut outflows) =
                (Tile::new(cells), vec![[Self::State::zero(); 2]; cells.len() + 1]);
            let mut batch = Facets::new();
            for (phase, cells) in by_phase(&space.grid, cells) {
                let all = tile.facets(&space.grid, &cells, true);
                for (i, facets) in all.chunks(LANES).enumerate() {
                    all.iter()
                        .skip((i + 1) * LANES)
                        .take(LANES)
                        .for_each(|&sides| Facets::prefetch(&space.grid, stage, sides));
                    with_simd(
                        #[inline(always)]
                        || batch.gather(space, stage, &padded(facets)),
                    );
                    for (&[left, right], &flux) in
                        facets.iter().zip(&batch.fluxes(self, phase, stage))
                    {
                        let sum = &mut outflows[tile.place(left.cell())][left.corner() / 2];
                        *sum = sum.plus(flux);
                        let sum = &mut outflows[tile.place(right.cell())][right.corner() / 2];
                        *sum = sum.minus(flux);
                    }
                }
            }
            for (cell, &[some, others]) in cells.iter().map(|&cell| cell as usize).zip(&outflows) {
                space.after_outflow(stage, cell, some.plus(others)).write(out, cell - first);
            }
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

impl<const D: usize> Riemann<D> {
    pub(super) fn new(grid: &Grid<D>) -> Self {
        let cell = grid.phases.iter().position(Option::is_some).map(|cell| Side::new(cell, 0));
        let sides = grid.boundary.iter().map(|entry| entry.0).chain(cell);
        let areas = sides.map(|side| grid.swept_facet(side, 0.0).area);
        let area = areas.fold(f64::MIN_POSITIVE, f64::max);
        // Its exponent alone is a power of two, by which scaling is exact.
        Self { waves: Vec::new(), unit: f64::from_bits(area.to_bits() & f64::INFINITY.to_bits()) }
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
        let wave = area * fastest_wave(equation, state, phase, face) / self.unit;
        let own = &mut self.waves[side.cell()][side.corner()];
        *own = Wave::above(wave as f32).max(*own);
    }

    /// The greater of both sides'. A quiet cell is level with its neighbours, and has theirs.
    #[inline(always)]
    pub(super) fn waves<S: State>(&self, space: &Space<S, D>, side: Side) -> f64 {
        let (other, wave) =
            (space.grid.mirror(side), |side: Side| self.waves[side.cell()][side.corner()]);
        let is_quiet = space.activity.roles()[other.cell()] == Role::Quiet;
        self.unit
            * f64::from(wave(select_unpredictable(is_quiet, side, other)).max(wave(side)).value())
    }

    #[inline(always)]
    pub(super) fn throughput<S: State>(&self, space: &Space<S, D>, cell: usize) -> f64 {
        let (own, mirrors, roles) =
            (&self.waves[cell], &space.grid.mirrors[cell], space.activity.roles());
        let mut sum = 0.0;
        for k in 0..D + 1 {
            let other = self.waves[mirrors[k].cell()][mirrors[k].corner().min(D)];
            let is_greater = (other > own[k]) & (roles[mirrors[k].cell()] != Role::Quiet);
            sum += f64::from(select_unpredictable(is_greater, other, own[k]).value());
        }
        self.unit * sum
    }

    #[inline(always)]
    pub(super) fn own_throughput(&self, cell: usize) -> f64 {
        let own = &self.waves[cell];
        self.unit
            * Simplex::<_, D>::from_fn(|k| f64::from(own[k].value())).fold(|sum, wave| sum + wave)
    }
}
