//! Integration in time, in one stage: forward Euler, or the midpoint rule with predicted states.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::grid::Slots;
use crate::space::{Extent, Gains, Reconstruction, Space, Stage, Traces};
use crate::state::{Arithmetic, State};
use crate::{Error, Order, parallel};

/// The arrays that steps fill, kept to spare their allocation.
pub(crate) struct Integrator<S, const D: usize> {
    start: Vec<f64>,
    /// The entries of `start` that their groups' averages stand in for.
    averaged: Vec<(usize, S)>,
    linear: Reconstruction<S, D>,
    kept: Kept,
    gains: Gains<S>,
}

/// Which states are kept between steps, of the grid as it is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Kept {
    #[default]
    Nothing,
    /// Those after a step.
    Result,
    /// Those whose waves are known.
    Weighed,
}

/// The straight lines along which the interface's points move in a step.
struct Paths<const D: usize> {
    starts: Vec<[f64; D]>,
    targets: Vec<[f64; D]>,
    time: f64,
    dt: f64,
}

impl<const D: usize> Paths<D> {
    fn halfway(&self) -> Vec<[f64; D]> {
        self.starts
            .iter()
            .zip(&self.targets)
            .map(|(&start, end)| end.plus(start).times(0.5))
            .collect()
    }

    /// Fixes the paths, and makes the terms in space follow them.
    fn set<S: State>(
        &mut self,
        space: &mut Space<S, D>,
        velocities: &[[f64; D]],
        states: &[f64],
        extent: Extent,
    ) -> Result<(), Error> {
        let (starts, dt) = (self.starts.iter(), self.dt);
        self.targets =
            starts.clone().zip(velocities).map(|(start, &v)| start.plus_times(v, dt)).collect();
        // The volumes must be those that the rounded targets sweep.
        let velocities: Vec<_> = starts
            .zip(&self.targets)
            .map(|(&start, end)| end.minus(start).map(|x| x / dt))
            .collect();
        space.follow(&velocities, self.stage(Traces::of_averages(states)), extent)
    }

    fn stage<'a, S>(&self, traces: Traces<'a, S, D>) -> Stage<'a, S, D> {
        Stage { traces, curvatures: &[], time: self.time + 0.5 * self.dt, dt: self.dt }
    }
}

impl<S: State, const D: usize> Integrator<S, D> {
    pub(crate) fn new() -> Self {
        Self {
            start: Vec::new(),
            averaged: Vec::new(),
            linear: Reconstruction::new(),
            kept: Kept::Nothing,
            gains: Vec::new(),
        }
    }

    pub(crate) fn start(&self) -> &[f64] {
        &self.start
    }

    pub(crate) fn gains(&self) -> &Gains<S> {
        &self.gains
    }

    pub(crate) fn keep_start(&mut self, states: &[f64]) {
        if self.kept == Kept::Result {
            self.forget();
        }
        self.start.fit(states.len(), 0.0);
        parallel::copy(&mut self.start, states);
    }

    pub(crate) fn keep(&mut self, states: &[f64], kind: Kept) {
        self.linear.keep(states);
        self.kept = kind;
    }

    pub(crate) fn forget(&mut self) {
        self.kept = Kept::Nothing;
    }

    pub(crate) fn result(&self) -> Option<&[f64]> {
        (self.kept == Kept::Result).then(|| self.linear.kept())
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
        let mut paths =
            Paths { starts: space.interface_positions(), targets: Vec::new(), time, dt };
        let outcome = catch_unwind(AssertUnwindSafe(|| self.attempt(space, &mut paths, out)));
        self.averaged.drain(..).for_each(|(cell, state)| state.write(&mut self.start, cell));
        if !matches!(outcome, Ok(Ok(()))) {
            parallel::copy(out, &self.start);
        }
        // A bad state spoils whatever comes after it, so there is no need to look for one sooner.
        let outcome = outcome.unwrap_or_else(|panic| resume_unwind(panic));
        outcome.or_else(|error| space.check_states(&self.start).and(Err(error)))?;
        Ok(paths.targets)
    }

    fn attempt(
        &mut self,
        space: &mut Space<S, D>,
        paths: &mut Paths<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let Self { start, averaged, linear, kept, gains } = self;
        let (time, dt, has_slopes) = (paths.time, paths.dt, space.problem().order == Order::Second);
        let middle = time + 0.5 * dt;
        // Mostly the step follows `stable_step` on the same states, and need not weigh them again.
        let is_weighed =
            std::mem::take(kept) == Kept::Weighed && parallel::are_identical(start, linear.kept());
        let extent = if is_weighed {
            Extent::Unsteady
        } else {
            space.select(start).map(|()| Extent::All)?
        };
        space.check_step(&paths.starts, start, time, dt)?;
        let early =
            space.interface_velocities(&paths.starts, Traces::of_averages(start), time, dt)?;
        paths.set(space, &early, start, extent)?;
        if has_slopes {
            space.reconstruct(linear, start, middle, dt)?;
            // Those paths were a prediction, if the interface moves by the solution.
            if space.on_any_rank(!space.is_motion_known(&paths.starts, time))? {
                let traces = Traces { averages: start, linear: Some(linear) };
                let velocities =
                    space.interface_velocities(&paths.halfway(), traces, middle, 0.0)?;
                paths.set(space, &velocities, start, Extent::Band)?;
            }
        }
        space.merge(paths.stage(Traces::of_averages(start)))?;
        space.average_groups(start, averaged);
        if has_slopes {
            space.reconstruct_groups(linear, start, middle, dt);
        }
        let curvatures = match space.problem().law.has_fluxes() {
            true => space.measure_interface(&paths.halfway(), middle).1,
            false => Vec::new(),
        };
        let traces = Traces { averages: start, linear: has_slopes.then_some(linear) };
        let stage = Stage { curvatures: &curvatures, ..paths.stage(traces) };
        space
            .update_cells(out, stage, gains)
            .map_err(|error| space.find_missing_flux(stage).unwrap_or(error))?;
        space.let_sound_out(out, stage, gains)
    }
}
