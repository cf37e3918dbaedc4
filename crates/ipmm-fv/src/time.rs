//! Integration in time: forward Euler, and the two-stage SSP Runge-Kutta method.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::grid::IndexSet;
use crate::space::{Reconstruction, Space, Stage, Traces};
use crate::state::{Arithmetic, State};
use crate::{Error, Order, parallel};

/// The arrays that steps fill, kept to spare their allocation.
pub(crate) struct Integrator<S, const D: usize> {
    start: Vec<f64>,
    /// The entries of `start` that their groups' averages stand in for.
    averaged: Vec<(usize, S)>,
    slopes: Reconstruction<S, D>,
    predicted_slopes: Reconstruction<S, D>,
}

/// The straight lines along which the interface's points move in a step.
struct Paths<const D: usize> {
    starts: Vec<[f64; D]>,
    targets: Vec<[f64; D]>,
    /// Halfway.
    curvatures: Vec<f64>,
    time: f64,
    dt: f64,
}

impl<const D: usize> Paths<D> {
    fn halfway(&self) -> f64 {
        self.time + 0.5 * self.dt
    }

    /// Fixes the paths, and makes the terms in space follow them in `cells` (or all).
    fn set<S: State>(
        &mut self,
        space: &mut Space<S, D>,
        velocities: &[[f64; D]],
        states: &[f64],
        cells: Option<&[u32]>,
    ) -> Result<(), Error> {
        let (starts, dt) = (self.starts.iter(), self.dt);
        self.targets =
            starts.clone().zip(velocities).map(|(start, &v)| start.plus_times(v, dt)).collect();
        // The volumes must be those that the rounded targets sweep.
        let ends = starts.zip(&self.targets);
        let velocities: Vec<_> =
            ends.clone().map(|(&start, end)| end.minus(start).map(|x| x / dt)).collect();
        if space.problem().law.has_fluxes() {
            let halfway: Vec<_> = ends.map(|(&start, end)| end.plus(start).times(0.5)).collect();
            self.curvatures = space.measure_interface(&halfway).1;
        }
        space.follow(&velocities, states, cells, self.halfway(), dt)
    }

    fn stage<'a, S>(&'a self, start: &'a [f64], traces: Traces<'a, S, D>) -> Stage<'a, S, D> {
        Stage {
            start,
            is_second: false,
            traces,
            curvatures: &self.curvatures,
            time: self.halfway(),
            dt: self.dt,
        }
    }
}

impl<S: State, const D: usize> Integrator<S, D> {
    pub(crate) fn new() -> Self {
        let (slopes, predicted_slopes) = (Reconstruction::new(), Reconstruction::new());
        Self { start: Vec::new(), averaged: Vec::new(), slopes, predicted_slopes }
    }

    pub(crate) fn start(&self) -> &[f64] {
        &self.start
    }

    pub(crate) fn keep_start(&mut self, states: &[f64]) {
        self.start.resize(states.len(), 0.0);
        parallel::copy(&mut self.start, states);
    }

    /// Advances `out` from the start that has been kept, or leaves it there. Gives the new positions
    /// of the interface's points.
    pub(crate) fn step(
        &mut self,
        space: &mut Space<S, D>,
        out: &mut [f64],
        time: f64,
        dt: f64,
    ) -> Result<Vec<[f64; D]>, Error> {
        let (targets, curvatures) = Default::default();
        let mut paths =
            Paths { starts: space.interface_positions(), targets, curvatures, time, dt };
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            space.check_step(&paths.starts, &self.start, time, dt)?;
            match space.problem().order {
                Order::First => self.forward_euler(space, &mut paths, out),
                Order::Second => self.two_stages(space, &mut paths, out),
            }?;
            space.check_result(out)
        }));
        self.averaged.drain(..).for_each(|(cell, state)| state.write(&mut self.start, cell));
        if !matches!(outcome, Ok(Ok(()))) {
            parallel::copy(out, &self.start);
        }
        // A bad state spoils whatever comes after it, so there is no need to look for one sooner.
        let outcome = outcome.unwrap_or_else(|panic| resume_unwind(panic));
        outcome.or_else(|error| space.check_states(&self.start).and(Err(error)))?;
        Ok(paths.targets)
    }

    fn forward_euler(
        &mut self,
        space: &mut Space<S, D>,
        paths: &mut Paths<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let velocities = space.interface_velocities(
            &paths.starts,
            Traces::Averages(&self.start),
            paths.time,
            paths.dt,
        )?;
        paths.set(space, &velocities, &self.start, None)?;
        space.average_groups(&mut self.start, &mut self.averaged);
        space.balance(out, paths.stage(&self.start, Traces::Averages(&self.start)), None);
        Ok(())
    }

    fn two_stages(
        &mut self,
        space: &mut Space<S, D>,
        paths: &mut Paths<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let Self { start, slopes, predicted_slopes, .. } = self;
        let (time, dt) = (paths.time, paths.dt);
        space.reconstruct(slopes, start, None);
        let early = space.interface_velocities(&paths.starts, Traces::Linear(slopes), time, dt)?;
        paths.set(space, &early, start, None)?;
        space.reconstruct_groups(slopes, start, false);
        space.balance(out, paths.stage(start, Traces::Linear(slopes)), None);

        // That was a prediction if the interface moves by the solution. Heun's rule corrects the
        // paths, and the first stage is redone along them, so that the swept volumes stay exact.
        if !space.is_motion_known(&paths.starts, time) {
            space.check_result(out)?;
            let band = space.grid().band.clone();
            space.reconstruct(predicted_slopes, out, Some(&band));
            let late = space.interface_velocities(
                &paths.targets,
                Traces::Linear(predicted_slopes),
                time + dt,
                0.0,
            )?;
            let mean: Vec<_> =
                early.iter().zip(late).map(|(early, late)| early.plus(late).times(0.5)).collect();
            let mut affected = IndexSet::new(space.grid().slots());
            affected.extend(&band);
            space.insert_around_groups(&mut affected);
            paths.set(space, &mean, start, Some(&band))?;
            space.insert_around_groups(&mut affected);
            let affected = affected.to_list();
            space.find_traces(slopes, Some(&affected));
            space.reconstruct_groups(slopes, start, false);
            space.balance(out, paths.stage(start, Traces::Linear(slopes)), Some(&affected));
        }

        if space.needs_admissible_states() {
            space.check_result(out)?;
        }
        space.reconstruct(slopes, out, None);
        space.reconstruct_groups(slopes, out, true);
        space.balance(
            out,
            Stage { is_second: true, ..paths.stage(start, Traces::Linear(slopes)) },
            None,
        );
        space.correct_quadrature(out, slopes, dt);
        Ok(())
    }
}
