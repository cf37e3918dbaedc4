//! The loops over all cells that call the equation.
//!
//! Only these are compiled for each equation. The rest of the scheme reaches them, the equation and
//! the interface law through trait objects, and is compiled once for each type of state.

use super::geometry::Geometry;
use super::reconstruct::Reconstruction;
use super::stage::Stage;
use crate::corners::PerCorner;
use crate::grid::{Grid, Side, SweptFacet};
use crate::state::{Arithmetic, State, greatest};
use crate::{Equation, Face, Phase, parallel};
use std::ops::Range;

/// Some cells with their facets: those listed, or all.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a, const D: usize> {
    pub(super) grid: &'a Grid<D>,
    pub(super) facets: &'a [PerCorner<SweptFacet<D>, D>],
    pub(super) listed: Option<&'a [u32]>,
}

pub(crate) trait Kernels<const D: usize>: Equation<D> {
    /// The fastest wave of a state, relative to the face.
    #[inline(always)]
    fn fastest_wave(&self, state: Self::State, phase: Phase, face: &Face<D>) -> f64 {
        let [slowest, fastest] = self.wave_speeds(state, phase, face);
        greatest(face.speed - slowest, fastest - face.speed)
    }

    /// Measures the cells of steady transport.
    fn find_rates(&self, out: &mut Geometry<D>, grid: &Grid<D>, cells: &[u32], dt: f64) {
        out.measure_rates(grid, cells, dt, |x| self.steady_velocity(x).unwrap_or([f64::NAN; D]));
    }

    /// For each facet, its area times the fastest wave of the cell's own state.
    fn find_waves(
        &self,
        out: &mut [PerCorner<f64, D>],
        cells: Cells<D>,
        states: &[f64],
        time: f64,
    ) {
        parallel::each_of(out, cells.listed, |cell, out| {
            let Some(phase) = cells.grid.phases[cell] else { return *out = PerCorner::splat(0.0) };
            let (state, facets) = (Self::State::read(states, cell), &cells.facets[cell]);
            for k in 0..D + 1 {
                out[k] = facets[k].area * self.fastest_wave(state, phase, &facets[k].face(time));
            }
        });
    }

    fn find_primitives(&self, out: &mut [Self::State], grid: &Grid<D>, states: &[f64]) {
        parallel::each(out, |cell, primitive| {
            *primitive = self.to_primitive(Self::State::read(states, cell), grid.phase(cell));
        });
    }

    fn find_traces(&self, out: &mut Reconstruction<Self::State, D>, cells: Cells<D>) {
        out.limit(cells.grid, cells.listed, |primitive, phase| self.to_conserved(primitive, phase));
    }

    /// What leaves through each interior facet per time, kept by the facet's lower side only.
    fn find_fluxes(
        &self,
        out: &mut [PerCorner<Self::State, D>],
        cells: Cells<D>,
        stage: Stage<Self::State, D>,
    ) {
        let grid = cells.grid;
        parallel::each_of(out, cells.listed, |cell, fluxes| {
            for k in 0..D + 1 {
                let (side, other) = (Side::new(cell, k), grid.mirrors[cell][k]);
                if other < side {
                    continue;
                }
                fluxes[k] = if grid.is_interior(side) {
                    let facet = &cells.facets[cell][k];
                    let (left, right) = (stage.traces.at(side), stage.traces.at(other));
                    let flux =
                        self.numerical_flux(left, right, grid.phase(cell), &facet.face(stage.time));
                    flux.times(facet.area)
                } else {
                    Self::State::zero()
                };
            }
        });
    }

    fn find_inadmissible(
        &self,
        grid: &Grid<D>,
        states: &[f64],
        cells: Range<usize>,
    ) -> Option<usize> {
        let is_good = |row: &[f64], phase: Option<Phase>| {
            let state = Self::State::read(row, 0);
            state.all_finite() & self.is_admissible(state, phase.unwrap_or(0))
        };
        let rows = states[cells.start * Self::State::WIDTH..].chunks_exact(Self::State::WIDTH);
        let mut rows = rows.zip(&grid.phases[cells.clone()]);
        // Without a branch, the usual case is a vector loop.
        if rows.clone().fold(true, |all, (row, &phase)| all & is_good(row, phase)) {
            return None;
        }
        rows.position(|(row, &phase)| phase.is_some() && !is_good(row, phase))
            .map(|i| cells.start + i)
    }
}

impl<E: Equation<D>, const D: usize> Kernels<D> for E {}
