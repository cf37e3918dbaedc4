//! A numerical flux on each facet.

use std::hint::select_unpredictable;

use crate::equation::moving_flux;
use crate::grid::{Grid, Side, SweptFacet};
use crate::space::balance::Stage;
use crate::space::geometry::Geometry;
use crate::state::{Arithmetic, State, greatest};
use crate::{Boundary, Equation, Error, Face, Phase, Problem, parallel};
use ipmm_geometry::Simplex;

pub(crate) struct Riemann<S, const D: usize> {
    facets: Vec<Simplex<SweptFacet<D>, D>>,
    /// Area times the cell's own fastest wave, relative to each facet.
    waves: Vec<Simplex<f64, D>>,
    /// What leaves through each facet per time, kept by the facet's lower side only.
    fluxes: Vec<Simplex<S, D>>,
}

pub(crate) trait RiemannKernels<const D: usize>: Equation<D> {
    /// The fastest wave of a state, relative to the face.
    #[inline(always)]
    fn fastest_wave(&self, state: Self::State, phase: Phase, face: &Face<D>) -> f64 {
        let [slowest, fastest] = self.wave_speeds(state, phase, face);
        greatest(face.speed - slowest, fastest - face.speed)
    }

    #[cold]
    fn rusanov(
        &self,
        states @ [left, right]: [Self::State; 2],
        phase: Phase,
        face: &Face<D>,
    ) -> Self::State {
        let [on_left, on_right] = states.map(|state| self.fastest_wave(state, phase, face));
        let sum = moving_flux(self, left, phase, face).plus(moving_flux(self, right, phase, face));
        sum.plus_times(left.minus(right), greatest(on_left, on_right)).times(0.5)
    }

    fn find_waves(
        &self,
        out: &mut Riemann<Self::State, D>,
        grid: &Grid<D>,
        (states, time): (&[f64], f64),
        cells: Option<&[u32]>,
    ) {
        let all_facets = &out.facets[..];
        out.waves.resize(grid.slots(), Simplex::splat(0.0));
        parallel::each_of(&mut out.waves, cells, |cell, out| {
            let Some(phase) = grid.phases[cell] else { return *out = Simplex::splat(0.0) };
            let (state, facets) = (Self::State::read(states, cell), &all_facets[cell]);
            for k in 0..D + 1 {
                out[k] = facets[k].area * self.fastest_wave(state, phase, &facets[k].face(time));
            }
        });
    }

    fn find_fluxes(
        &self,
        out: &mut Riemann<Self::State, D>,
        grid: &Grid<D>,
        stage: Stage<Self::State, D>,
        cells: Option<&[u32]>,
    ) {
        let facets = &out.facets[..];
        out.fluxes.resize(grid.slots(), Simplex::splat(Self::State::zero()));
        parallel::each_of(&mut out.fluxes, cells, |cell, fluxes| {
            for k in 0..D + 1 {
                let (side, other) = (Side::new(cell, k), grid.mirrors[cell][k]);
                if other < side {
                    continue;
                }
                fluxes[k] = if grid.is_interior(side) {
                    let facet = &facets[cell][k];
                    let (left, right) = (stage.traces.at(side), stage.traces.at(other));
                    let (phase, face) = (grid.phase(cell), facet.face(stage.time));
                    let mut flux = self.numerical_flux(left, right, phase, &face);
                    if let Some(damping) = stage.traces.damping([cell, other.cell()]) {
                        flux = flux.plus_times(
                            self.rusanov([left, right], phase, &face).minus(flux),
                            damping,
                        );
                    }
                    flux.times(facet.area)
                } else {
                    Self::State::zero()
                };
            }
        });
    }
}

impl<E: Equation<D>, const D: usize> RiemannKernels<D> for E {}

impl<S: State, const D: usize> Riemann<S, D> {
    pub(super) fn new() -> Self {
        Self { facets: Vec::new(), waves: Vec::new(), fluxes: Vec::new() }
    }

    pub(super) fn measure(
        &mut self,
        geometry: &mut Geometry<D>,
        grid: &Grid<D>,
        cells: &[u32],
        dt: f64,
    ) {
        let none = Simplex::splat(SweptFacet::NONE);
        self.facets.resize(grid.slots(), none);
        geometry.measure(grid, cells, dt, &mut self.facets[..], |rows, row, _, facets| {
            rows[row] = *facets.unwrap_or(&none)
        });
    }

    pub(super) fn weigh(
        &mut self,
        problem: &Problem<S, D>,
        geometry: &Geometry<D>,
        grid: &Grid<D>,
        (states, time): (&[f64], f64),
        cells: Option<&[u32]>,
    ) -> Result<(), Error> {
        problem.equation.find_waves(self, grid, (states, time), cells);
        for ((side, facet), &(_, tag)) in geometry.boundary.iter().zip(&grid.boundary) {
            let (face, phase) = (Face { tag, ..facet.face(time) }, grid.phase(side.cell()));
            if let Boundary::Inflow(state) = (problem.boundary)(&face) {
                if !(state.all_finite() && problem.equation.is_admissible(state, phase)) {
                    return Err(Error::Inadmissible {
                        place: face.position.to_vec(),
                        state: state.components(),
                    });
                }
                let wave = &mut self.waves[side.cell()][side.corner()];
                *wave = greatest(
                    facet.area * problem.equation.fastest_wave(state, phase, &face),
                    *wave,
                );
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn waves(&self, grid: &Grid<D>, side: Side) -> f64 {
        let wave = |side: Side| self.waves[side.cell()][side.corner()];
        greatest(wave(grid.mirror(side)), wave(side))
    }

    pub(super) fn outflow(&self, grid: &Grid<D>, cell: usize) -> S {
        gather(&self.fluxes, cell, &grid.mirrors[cell])
    }

    pub(super) fn apply(
        &self,
        geometry: &Geometry<D>,
        grid: &Grid<D>,
        stage: Stage<S, D>,
        out: &mut [f64],
    ) {
        let fluxes = &self.fluxes[..];
        stage.apply(out, geometry, &grid.mirrors, move |cell, mirrors| {
            gather(fluxes, cell, mirrors)
        });
    }
}

/// What leaves a cell through the facets whose fluxes it or its neighbours keep.
#[inline(always)]
fn gather<S: State, const D: usize>(
    fluxes: &[Simplex<S, D>],
    cell: usize,
    mirrors: &Simplex<Side, D>,
) -> S {
    let mut sum = S::zero();
    for k in 0..D + 1 {
        let (side, other) = (Side::new(cell, k), mirrors[k]);
        let (keeper, sign) = select_unpredictable(other < side, (other, -1.0), (side, 1.0));
        sum = sum.plus_times(fluxes[keeper.cell()][keeper.corner()], sign);
    }
    sum
}
