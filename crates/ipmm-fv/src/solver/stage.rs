//! One Runge-Kutta stage: fluxes, and the balance of each cell.

use super::Scheme;
use super::reconstruct::Reconstruction;
use crate::corners::PerCorner;
use crate::grid::Side;
use crate::state::{Arithmetic, State};
use crate::{Boundary, parallel};
use std::hint::select_unpredictable;

/// The states on the two sides of each facet.
#[derive(Clone, Copy)]
pub(super) enum Traces<'a, S, const D: usize> {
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
}

/// What a stage starts from. It yields `base - weight dt (outflow + growth start) / final volume`,
/// with the start as its base and a weight of one, or else the mean of the start and the first
/// stage's result and a weight of a half. Both stages see the mesh halfway through the step.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a, S, const D: usize> {
    pub(super) start: &'a [f64],
    /// Whether the output holds the first stage's result.
    pub(super) is_second: bool,
    pub(super) traces: Traces<'a, S, D>,
    pub(super) curvatures: &'a [f64],
    /// Halfway.
    pub(super) time: f64,
    pub(super) dt: f64,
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
    fn apply<T: Sync>(
        self,
        out: &mut [f64],
        inverse_volumes: &[f64],
        facets: &[T],
        outflow: impl Fn(usize, &T) -> S + Copy + Sync,
    ) {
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

/// What leaves through each interior facet per time, kept by the facet's lower side only.
pub(super) type Fluxes<S, const D: usize> = Vec<PerCorner<S, D>>;

impl<S: State, const D: usize> Scheme<S, D> {
    /// Finds the fluxes that `cells` (or all) keep. Steady transport needs none.
    pub(super) fn find_fluxes(
        &self,
        out: &mut Fluxes<S, D>,
        stage: Stage<S, D>,
        cells: Option<&[u32]>,
    ) {
        if self.geometry.is_transport {
            return;
        }
        out.resize(self.grid.slots(), PerCorner::splat(S::zero()));
        self.problem.equation.find_fluxes(out, self.cells(cells), stage);
    }

    /// Writes the stage's result to `out`.
    pub(super) fn balance(&self, out: &mut [f64], stage: Stage<S, D>, fluxes: &Fluxes<S, D>) {
        let (mirrors, upwindings) = (&self.grid.mirrors[..], &self.geometry.upwindings[..]);
        let (dt, inverse_volumes) = (stage.weighted_dt(), &self.geometry.inverse_volumes[..]);
        let interior = |cell: usize| match self.geometry.is_transport {
            true => upwindings[cell].outflow(|side| stage.traces.at(side)),
            false => gather(fluxes, cell, &mirrors[cell]),
        };
        let mut contents = parallel::map(self.groups.len(), |group| {
            self.groups.members(group).fold(S::zero(), |sum, cell| {
                let base = stage.base(cell, S::read(out, cell));
                sum.plus_times(base, self.geometry.metrics[cell].final_volume)
                    .plus_times(interior(cell), -dt)
            })
        });
        // The same for all cells, in one loop for each case. The closures own their slices, so
        // that those stay in registers.
        let fluxes = &fluxes[..];
        match stage.traces {
            _ if !self.geometry.is_transport => {
                stage.apply(out, inverse_volumes, mirrors, move |cell, mirrors| {
                    gather(fluxes, cell, mirrors)
                });
            }
            Traces::Averages(states) => {
                stage.apply(out, inverse_volumes, upwindings, move |_, facets| {
                    facets.outflow(|side| S::read(states, side.cell()))
                });
            }
            Traces::Linear(linear) => {
                let traces = &linear.traces[..];
                stage.apply(out, inverse_volumes, upwindings, move |_, facets| {
                    facets.outflow(|side| traces[side.cell()][side.corner()])
                });
            }
        }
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
            let (inside, phase, face) =
                (stage.traces.at(*side), self.grid.phase(side.cell()), facet.face(stage.time));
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

/// What leaves a cell through the facets whose fluxes it or its neighbours keep.
#[inline(always)]
fn gather<S: State, const D: usize>(
    fluxes: &[PerCorner<S, D>],
    cell: usize,
    mirrors: &PerCorner<Side, D>,
) -> S {
    let mut sum = S::zero();
    for k in 0..D + 1 {
        let (side, other) = (Side::new(cell, k), mirrors[k]);
        let (keeper, sign) = select_unpredictable(other < side, (other, -1.0), (side, 1.0));
        sum = sum.plus_times(fluxes[keeper.cell()][keeper.corner()], sign);
    }
    sum
}
