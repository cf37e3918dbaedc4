//! One Runge-Kutta stage: fluxes, and the balance of each cell.

use super::Space;
use super::geometry::Geometry;
use super::reconstruct::Reconstruction;
use crate::grid::Side;
use crate::state::{Arithmetic, State};
use crate::{Boundary, Face, parallel};

/// The states on the two sides of each facet.
#[derive(Clone, Copy)]
pub(crate) enum Traces<'a, S, const D: usize> {
    Averages(&'a [f64]),
    Linear(&'a Reconstruction<S, D>),
}

impl<S: State, const D: usize> Traces<'_, S, D> {
    #[inline(always)]
    pub(super) fn at(&self, side: Side) -> S {
        match self {
            Self::Averages(states) => S::read(states, side.cell()),
            Self::Linear(reconstruction) => reconstruction.traces[side.cell()][side.corner()],
        }
    }

    #[inline(always)]
    pub(super) fn damping(&self, cells: [usize; 2]) -> Option<f64> {
        match self {
            Self::Averages(_) => None,
            Self::Linear(reconstruction) => reconstruction.damping(cells),
        }
    }
}

/// What a stage starts from. It yields `base - weight dt (outflow + growth start) / final volume`,
/// with the start as its base and a weight of one, or else the mean of the start and the first
/// stage's result and a weight of a half. Both stages see the mesh halfway through the step.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a, S, const D: usize> {
    pub(crate) start: &'a [f64],
    /// Whether the output holds the first stage's result.
    pub(crate) is_second: bool,
    pub(crate) traces: Traces<'a, S, D>,
    pub(crate) curvatures: &'a [f64],
    /// Halfway.
    pub(crate) time: f64,
    pub(crate) dt: f64,
}

impl<S: State, const D: usize> Stage<'_, S, D> {
    #[inline(always)]
    fn base(&self, cell: usize, earlier: S) -> S {
        let start = S::read(self.start, cell);
        if self.is_second { start.plus(earlier).times(0.5) } else { start }
    }

    fn weighted_dt(&self) -> f64 {
        if self.is_second { 0.5 * self.dt } else { self.dt }
    }

    /// Takes from each cell its `outflow(cell, facets)` through the interior facets.
    pub(super) fn apply<T: Sync>(
        self,
        out: &mut [f64],
        geometry: &Geometry<D>,
        facets: &[T],
        outflow: impl Fn(usize, &T) -> S + Copy + Sync,
    ) {
        let inverse_volumes = &geometry.inverse_volumes[..];
        parallel::blocks(out, S::WIDTH, |first, rows| {
            let (outflow, stage, dt) = (outflow, self, self.weighted_dt());
            let cells = inverse_volumes[first..].iter().zip(&facets[first..]);
            for (i, (row, (inverse_volume, facets))) in
                rows.chunks_exact_mut(S::WIDTH).zip(cells).enumerate()
            {
                let base = stage.base(first + i, S::read(row, 0));
                base.plus_times(outflow(first + i, facets), -dt * inverse_volume).write(row, 0);
            }
        });
    }
}

impl<S: State, const D: usize> Space<S, D> {
    /// Writes the stage's result to `out`. Only the fluxes of `cells` (or all) are found anew.
    pub(crate) fn balance(&mut self, out: &mut [f64], stage: Stage<S, D>, cells: Option<&[u32]>) {
        self.interior.find_fluxes(&*self.problem.equation, &self.grid, stage, cells);
        let (dt, inverse_volumes) = (stage.weighted_dt(), &self.geometry.inverse_volumes[..]);
        let mut contents = parallel::map(self.groups.len(), |group| {
            self.groups.members(group).fold(S::zero(), |sum, cell| {
                let base = stage.base(cell, S::read(out, cell));
                sum.plus_times(base, self.geometry.metrics[cell].final_volume)
                    .plus_times(self.interior.outflow(&self.grid, stage, cell), -dt)
            })
        });
        self.interior.apply(&self.geometry, &self.grid, stage, out);
        self.other_outflows(stage, |cell, outflow| match self.groups.of(cell) {
            Some(group) => contents[group] = contents[group].plus_times(outflow, -dt),
            None => {
                S::read(out, cell).plus_times(outflow, -dt * inverse_volumes[cell]).write(out, cell)
            }
        });
        self.share_out(out, &contents, stage.traces);
    }

    /// Reports what cells lose to their growth, through the boundary and through the interface.
    fn other_outflows(&self, stage: Stage<S, D>, mut lose: impl FnMut(usize, S)) {
        for cell in self.grid.band.iter().map(|&cell| cell as usize) {
            lose(cell, S::read(stage.start, cell).times(self.geometry.metrics[cell].growth));
        }
        let boundary = &self.geometry.boundary;
        let fluxes = parallel::map(boundary.len(), |i| {
            let ((side, facet), equation) = (&boundary[i], &self.problem.equation);
            let face = Face { tag: self.grid.boundary[i].1, ..facet.face(stage.time) };
            let (inside, phase) = (stage.traces.at(*side), self.grid.phase(side.cell()));
            let flux = match (self.problem.boundary)(&face) {
                Boundary::Wall => equation.wall_flux(inside, phase, &face),
                Boundary::Inflow(outside) => equation.numerical_flux(inside, outside, phase, &face),
                // Waves that come in from the cell's own slope would feed on it.
                Boundary::Outflow => {
                    let average = match stage.traces {
                        Traces::Averages(_) => inside,
                        Traces::Linear(linear) => linear.traces[side.cell()]
                            .fold(Arithmetic::plus)
                            .times(1.0 / (D + 1) as f64),
                    };
                    equation.numerical_flux(inside, average, phase, &face)
                }
            };
            (side.cell(), flux.times(facet.area))
        });
        fluxes.into_iter().for_each(|(cell, flux)| lose(cell, flux));

        if !self.problem.law.has_fluxes() {
            return;
        }
        let fluxes = self.interface_fluxes(stage.traces, stage.curvatures, stage.time, stage.dt);
        for (facet, [leaving, entering]) in self.grid.interface.facets.iter().zip(fluxes) {
            lose(facet.inner.cell(), leaving);
            lose(self.grid.mirror(facet.inner).cell(), entering.times(-1.0));
        }
    }

    /// Gives the members of each group its average, tilted by its slope where that is safe.
    fn share_out(&self, out: &mut [f64], contents: &[S], traces: Traces<S, D>) {
        let (equation, metrics) = (&self.problem.equation, &self.geometry.metrics);
        for (group, content) in contents.iter().enumerate() {
            let members = self.groups.members(group);
            let average = content
                .times(1.0 / members.clone().map(|cell| metrics[cell].final_volume).sum::<f64>());
            if let Traces::Linear(linear) = traces
                && members.clone().all(|cell| metrics[cell].final_volume > 0.0)
            {
                for cell in members.clone() {
                    equation
                        .to_conserved(
                            linear.in_member(&self.grid, group, cell),
                            self.grid.phase(cell),
                        )
                        .write(out, cell);
                }
                let shift =
                    average.minus(self.group_average(group, true, |cell| S::read(out, cell)));
                let is_safe = members.clone().all(|cell| {
                    let (state, phase) = (S::read(out, cell).plus(shift), self.grid.phase(cell));
                    state.write(out, cell);
                    // Only a scalar has a maximum principle to keep.
                    let keeps_bounds = || {
                        linear.groups[group].bounds.contains(equation.to_primitive(state, phase))
                    };
                    equation.is_admissible(state, phase) && (S::WIDTH > 1 || keeps_bounds())
                });
                if is_safe {
                    continue;
                }
            }
            members.for_each(|cell| average.write(out, cell));
        }
    }
}
