//! The order of work within one time step.

use super::Scheme;
use super::reconstruct::Reconstruction;
use super::stage::{Fluxes, Stage, Traces};
use crate::grid::IndexSet;
use crate::state::{Arithmetic, State};
use crate::{Error, Order};

/// The arrays that steps fill, kept to spare their allocation.
pub(super) struct Buffers<S, const D: usize> {
    pub(super) start: Vec<f64>,
    slopes: Reconstruction<S, D>,
    predicted_slopes: Reconstruction<S, D>,
    fluxes: Fluxes<S, D>,
}

impl<S: State, const D: usize> Buffers<S, D> {
    pub(super) fn new() -> Self {
        let (slopes, predicted_slopes) = (Reconstruction::new(), Reconstruction::new());
        Self { start: Vec::new(), slopes, predicted_slopes, fluxes: Vec::new() }
    }
}

/// The straight lines along which the interface's points move in a step.
struct Paths<const D: usize> {
    starts: Vec<[f64; D]>,
    targets: Vec<[f64; D]>,
    /// Halfway, like the time.
    curvatures: Vec<f64>,
    time: f64,
    dt: f64,
}

impl<const D: usize> Paths<D> {
    fn stage<'a, S>(&'a self, start: &'a [f64], traces: Traces<'a, S, D>) -> Stage<'a, S, D> {
        Stage {
            start,
            is_second: false,
            traces,
            curvatures: &self.curvatures,
            time: self.time,
            dt: self.dt,
        }
    }
}

impl<S: State, const D: usize> Scheme<S, D> {
    /// Writes the states after the step to `out`, and gives the interface points' new positions.
    pub(super) fn step(
        &mut self,
        buffers: &mut Buffers<S, D>,
        out: &mut [f64],
        time: f64,
        dt: f64,
    ) -> Result<Vec<[f64; D]>, Error> {
        let starts = self.interface_positions();
        let mut paths = Paths {
            starts,
            targets: Vec::new(),
            curvatures: Vec::new(),
            time: time + 0.5 * dt,
            dt,
        };
        let result = self.check_law_step(&paths, &buffers.start, time).and_then(|()| {
            match self.problem.order {
                Order::First => self.first_order(buffers, &mut paths, out, time),
                Order::Second => self.second_order(buffers, &mut paths, out, time),
            }
        });
        // A bad state spoils whatever comes after it, so there is no need to look for one sooner.
        result.or_else(|error| self.check_states(&buffers.start).and(Err(error)))?;
        Ok(paths.targets)
    }

    fn check_law_step(&self, paths: &Paths<D>, states: &[f64], time: f64) -> Result<(), Error> {
        if !self.geometry.is_transport {
            self.check_states(states)?;
        }
        match self.law_step(&paths.starts, Traces::Averages(states), time) {
            (longest, facet) if paths.dt > longest => {
                Err(self.too_long(self.grid.interface.facets[facet].inner.cell(), paths.dt))
            }
            _ => Ok(()),
        }
    }

    fn first_order(
        &mut self,
        buffers: &mut Buffers<S, D>,
        paths: &mut Paths<D>,
        out: &mut [f64],
        time: f64,
    ) -> Result<(), Error> {
        let Buffers { start, fluxes, .. } = buffers;
        let velocities =
            self.interface_velocities(&paths.starts, Traces::Averages(start), time, paths.dt)?;
        self.follow(paths, &velocities, start, None)?;

        // `out` still holds the start, from which the members get their own states back.
        let members = self.groups.all_members().iter().map(|&cell| cell as usize);
        let own_states: Vec<_> = members.map(|cell| (cell, S::read(out, cell))).collect();
        for group in 0..self.groups.len() {
            let average = self.group_average(group, false, |cell| S::read(out, cell));
            self.groups.members(group).for_each(|cell| average.write(start, cell));
        }
        let stage = paths.stage(start, Traces::Averages(start));
        self.find_fluxes(fluxes, stage, None);
        self.balance(out, stage, fluxes);
        own_states.into_iter().for_each(|(cell, state)| state.write(start, cell));
        self.check_result(out)
    }

    fn second_order(
        &mut self,
        buffers: &mut Buffers<S, D>,
        paths: &mut Paths<D>,
        out: &mut [f64],
        time: f64,
    ) -> Result<(), Error> {
        let Buffers { start, slopes, predicted_slopes, fluxes } = buffers;
        self.reconstruct(slopes, start, None);
        let early =
            self.interface_velocities(&paths.starts, Traces::Linear(slopes), time, paths.dt)?;
        self.follow(paths, &early, start, None)?;
        self.reconstruct_groups(slopes, start, false);
        let stage = paths.stage(start, Traces::Linear(slopes));
        self.find_fluxes(fluxes, stage, None);
        self.balance(out, stage, fluxes);

        // That was a prediction if the interface moves by the solution. Heun's rule corrects the
        // paths, and the first stage is redone along them, so that the swept volumes stay exact.
        if !self.is_motion_known(&paths.starts, time) {
            self.check_result(out)?;
            let band = self.grid.band.clone();
            self.reconstruct(predicted_slopes, out, Some(&band));
            let late = self.interface_velocities(
                &paths.targets,
                Traces::Linear(predicted_slopes),
                time + paths.dt,
                0.0,
            )?;
            let mean: Vec<_> =
                early.iter().zip(late).map(|(early, late)| early.plus(late).times(0.5)).collect();
            let mut affected = IndexSet::new(self.grid.slots());
            affected.extend(&band);
            self.insert_around_groups(&mut affected);
            self.follow(paths, &mean, start, Some(&band))?;
            self.insert_around_groups(&mut affected);
            let affected = affected.to_list();
            self.problem.equation.find_traces(slopes, self.cells(Some(&affected)));
            self.reconstruct_groups(slopes, start, false);
            let stage = paths.stage(start, Traces::Linear(slopes));
            self.find_fluxes(fluxes, stage, Some(&affected));
            self.balance(out, stage, fluxes);
        }
        if !self.geometry.is_transport {
            self.check_result(out)?;
        }

        self.reconstruct(slopes, out, None);
        self.reconstruct_groups(slopes, out, true);
        let stage = Stage { is_second: true, ..paths.stage(start, Traces::Linear(slopes)) };
        self.find_fluxes(fluxes, stage, None);
        self.balance(out, stage, fluxes);
        self.add_swing(out, slopes, paths.dt);
        self.check_result(out)
    }

    /// Fixes the paths, and with them the geometry, the loads of `cells` (or all) and the groups.
    fn follow(
        &mut self,
        paths: &mut Paths<D>,
        velocities: &[[f64; D]],
        states: &[f64],
        cells: Option<&[u32]>,
    ) -> Result<(), Error> {
        let (starts, dt) = (paths.starts.iter(), paths.dt);
        paths.targets =
            starts.clone().zip(velocities).map(|(start, &v)| start.plus_times(v, dt)).collect();
        // The volumes must be those that the rounded targets sweep.
        let ends = starts.zip(&paths.targets);
        let velocities: Vec<_> =
            ends.clone().map(|(&start, end)| end.minus(start).map(|x| x / dt)).collect();
        if self.problem.law.has_fluxes() {
            let halfway: Vec<_> = ends.map(|(&start, end)| end.plus(start).times(0.5)).collect();
            paths.curvatures = self.grid.interface.measure(&halfway).1;
        }
        self.sweep(&velocities, dt);
        self.weigh_waves(states, paths.time, cells)?;
        self.merge(dt)
    }

    fn insert_around_groups(&self, cells: &mut IndexSet) {
        for &member in self.groups.all_members() {
            cells.insert(member as usize);
            for corner in 0..D + 1 {
                cells.insert(self.grid.mirrors[member as usize][corner].cell());
            }
        }
    }

    fn check_result(&self, states: &[f64]) -> Result<(), Error> {
        let fault = self.find_inadmissible(states);
        fault.map_or(Ok(()), |(place, state)| Err(Error::Breakdown { place, state }))
    }
}
