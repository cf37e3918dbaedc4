//! The finite-volume solver, coupled to the moving mesh.

mod books;
mod measure;
mod remap;
mod shared;

use ipmm_delaunay::Location;
use ipmm_fv::{Part, Phase, Problem, Solver, State};
use ipmm_geometry::Amount;
use ipmm_mesh::{Cell, Conserved, MovingMesh, Transfer};
use ipmm_ranks::Ranks;

use crate::collapse::StepMonitor;
use crate::dynamics::{Distributed, or_undo};
use crate::progress::timed;
use crate::{Dynamics, Error, Field, Seconds, Simulation, StepLimit, StepReport};
use books::Sums;
use measure::split;
use remap::{FromOwners, WithSlopes};

/// How often a part of a step that the solver refuses is halved before that is an error.
const HALVINGS: usize = 10;
/// A fixed step that needs more parts than this is a mistake, or the flow is breaking down.
const MAX_PARTS: usize = 10_000;

/// A conservation law on the mesh's cell data, whose solution moves the interface.
///
/// ```
/// use ipmm::Flow;
/// use ipmm::fv::{Contact, Euler, Problem, StiffenedGas};
/// use ipmm::mesh::{Background, MovingMesh, Settings, Shape};
///
/// let background = Background::in_box([-1.0, -1.0], [1.0, 1.0], 0.1)?;
/// let mesh = MovingMesh::new(&background, &Shape::sphere([0.0, 0.0], 0.3, 0.1)?, Settings::accurate())?;
/// let gases = [StiffenedGas::ideal(1.4), StiffenedGas::ideal(5.0 / 3.0)];
/// let flow = Flow::new(Problem::new(Euler::new(gases), Contact::new()));
///
/// let mut blast = flow.start(mesh, |_, phase| match phase {
///     0 => gases[0].state(1.0, [0.0, 0.0], 1.0),
///     _ => gases[1].state(2.0, [0.0, 0.0], 5.0),
/// })?;
/// blast.run(0.1)?;
/// assert!(blast.mesh().interface().volume() > 1.3 * blast.progress().volume_initial);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Flow<S: State, const D: usize> {
    solver: Solver<S, D>,
    loaded: Loaded,
    /// Of the parts of fixed steps, which the simulation does not see.
    monitor: StepMonitor,
    ranks: Ranks,
    /// This rank's share of the states, once they have been taken out of the mesh.
    part: Option<Part<S, D>>,
    /// Of the step under way.
    gains: Sums,
    report: StepReport,
}

/// Which revision of the mesh the solver has a copy of.
#[derive(Clone, Copy)]
enum Loaded {
    None,
    Of(u64),
    /// The one that the solver's own step has turned into this one.
    Before(u64),
}

impl<S: State, const D: usize> Flow<S, D> {
    /// The dynamics of a problem. The mesh's cell data are its conserved variables.
    pub fn new(problem: Problem<S, D>) -> Self {
        Self {
            solver: Solver::new(problem),
            loaded: Loaded::None,
            monitor: StepMonitor::default(),
            ranks: Ranks::current(),
            part: None,
            gains: Sums::default(),
            report: StepReport::default(),
        }
    }

    /// A simulation in which each cell starts with the state `initial(centroid, phase)`.
    ///
    /// # Errors
    /// As for [`start_from_data`](Self::start_from_data).
    pub fn start(
        self,
        mut mesh: MovingMesh<D>,
        initial: impl Fn([f64; D], Phase) -> S,
    ) -> Result<Simulation<D>, Error> {
        mesh.set_cell_data(S::WIDTH, |cell, row| {
            initial(cell.centroid(), cell.phase).write(row, 0)
        });
        self.start_from_data(mesh)
    }

    /// A simulation at time zero from the cell data that the mesh has.
    ///
    /// # Errors
    /// [`Error::Solver`] if a parameter is out of range, a phase has no material, or a state is
    /// not physical, and [`Error::NotManifold`].
    pub fn start_from_data(mut self, mut mesh: MovingMesh<D>) -> Result<Simulation<D>, Error> {
        Error::unless_manifold(mesh.interface())?;
        self.forget();
        self.distribute(&mut mesh);
        match &mut self.part {
            Some(part) => part
                .check(&mut self.solver, &mesh)
                .map_err(|cause| Error::Solver { time: 0.0, cause })?,
            None => _ = self.stable_step(&mesh, 0.0, f64::INFINITY, &mut Seconds::default())?,
        }
        Ok(Simulation::new(mesh, self))
    }

    fn catch_up(&mut self, mesh: &MovingMesh<D>) -> Result<(), ipmm_fv::Error> {
        match std::mem::replace(&mut self.loaded, Loaded::None) {
            Loaded::Of(revision) if revision == mesh.revision() => {}
            Loaded::Before(revision)
                if revision == mesh.revision() && !mesh.last_change().has_changed_wall() =>
            {
                let (removed, created) =
                    (mesh.last_change().removed(), mesh.last_change().created());
                let changed: Vec<_> =
                    removed.iter().chain(created).map(|cell| cell.index()).collect();
                self.solver.update(mesh, &changed)?;
            }
            _ => self.solver.load(mesh)?,
        }
        self.loaded = Loaded::Of(mesh.revision());
        Ok(())
    }

    fn solve(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), ipmm_fv::Error> {
        timed(&mut seconds.solver, || {
            if let Some(part) = &mut self.part {
                part.advance(&mut self.solver, &*mesh, time, dt)?;
            } else {
                self.catch_up(mesh)?;
                self.solver.advance(mesh.cell_data_mut(), time, dt)?;
            }
            self.note_gains();
            Ok(())
        })
    }

    /// Moves the mesh as the solver has just assumed, or takes the solver's step back.
    fn follow(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        if mesh.interface().points().is_empty() {
            return Ok(());
        }
        let (base, solver) = (mesh.transfer(), &self.solver);
        let Some(part) = &mut self.part else {
            let transfer = WithSlopes { base: &*base, solver };
            or_undo(
                mesh,
                |mesh| {
                    move_to(mesh, solver.targets(), (solver, &self.ranks), &transfer, time, seconds)
                },
                |mesh| mesh.cell_data_mut().copy_from_slice(solver.previous_states()),
            )?;
            self.loaded = Loaded::Before(mesh.revision());
            return Ok(());
        };
        let transfer = FromOwners::new(&*base, solver, part);
        let outcome =
            move_to(mesh, part.targets(), (solver, &self.ranks), &transfer, time, seconds);
        let region = transfer.into_region();
        outcome.inspect_err(|_| part.take_back(solver))?;
        timed(&mut seconds.solver, || shared::follow(part, &mut self.solver, mesh, &region));
        Ok(())
    }

    /// Takes a step that is too long for the solver in stable parts.
    fn advance_in_parts(
        &mut self,
        mesh: &mut MovingMesh<D>,
        start: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        let (mut left, mut parts_left) = (dt, MAX_PARTS);
        while left > 0.0 {
            let time = start + (dt - left);
            let stable = self.stable_step(mesh, time, left, seconds)?.min(0.5 * dt);
            self.monitor.check(time, left, || {
                step_limit(&mut self.solver, self.part.as_mut(), mesh, time)
            })?;
            let parts = (left / stable).ceil().max(1.0);
            if parts > parts_left as f64 {
                return Err(Error::TimeStep { time, dt: stable });
            }
            let mut part = left / parts;
            for halvings in 0.. {
                match self.solve(mesh, time, part, seconds) {
                    Err(cause) if cause.wants_shorter_step() && halvings < HALVINGS => part *= 0.5,
                    Err(cause) => return Err(Error::Solver { time, cause }),
                    Ok(()) => break,
                }
            }
            mesh.set_step_times(time, time + part);
            self.follow(mesh, time, seconds)?;
            self.monitor.record(part);
            (left, parts_left) = (left - part, parts_left - 1);
        }
        Ok(())
    }
}

impl<S: State, const D: usize> Dynamics<D> for Flow<S, D> {
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        _longest: f64,
        seconds: &mut Seconds,
    ) -> Result<f64, Error> {
        let step = timed(&mut seconds.solver, || {
            if let Some(part) = &mut self.part {
                return part.stable_step(&mut self.solver, &*mesh, time);
            }
            self.catch_up(mesh)?;
            self.solver.stable_step(mesh.cell_data(), time)
        });
        step.map_err(|cause| Error::Solver { time, cause })
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        Error::unless_manifold(mesh.interface())?;
        (self.gains, self.report) = Default::default();
        let outcome = match self.solve(mesh, time, dt, seconds) {
            Ok(()) => self.follow(mesh, time, seconds).map(|()| self.monitor.record(dt)),
            Err(cause) if cause.wants_shorter_step() => {
                self.report.retries += 1;
                let (before, part) = (mesh.clone(), self.part.clone());
                or_undo(
                    &mut (&mut *self, &mut *mesh),
                    |(flow, mesh)| flow.advance_in_parts(mesh, time, dt, seconds),
                    |(flow, mesh)| {
                        (flow.loaded, flow.part, **mesh) = (Loaded::None, part, before);
                        flow.part.iter_mut().for_each(|part| part.unload(&mut flow.solver));
                    },
                )
            }
            Err(cause) => Err(Error::Solver { time, cause }),
        };
        outcome.map(|()| self.report.gains = self.total_gains(mesh))
    }

    fn take_report(&mut self) -> StepReport {
        std::mem::take(&mut self.report)
    }

    fn holdings(&self, mesh: &MovingMesh<D>) -> Vec<Amount> {
        self.amounts(mesh)
    }

    fn audit_interval(&self) -> u64 {
        64
    }

    fn sample(&self, mesh: &MovingMesh<D>, points: &[[f64; D]]) -> [Vec<Field>; 2] {
        self.samples(mesh, points)
    }

    fn wall_loads(
        &self,
        mesh: &MovingMesh<D>,
        time: f64,
        is_part: &dyn Fn(i32, [f64; D]) -> bool,
    ) -> Vec<Field> {
        self.loads(mesh, time, is_part)
    }

    fn kinetic_energy(&self, mesh: &MovingMesh<D>) -> Option<f64> {
        self.kinetic(mesh)
    }

    fn forget(&mut self) {
        (self.loaded, self.part) = (Loaded::None, None);
    }

    fn distributed(&mut self) -> Option<&mut dyn Distributed<D>> {
        Some(self)
    }

    fn own_cells(&self) -> Option<Vec<Cell>> {
        Some(shared::own_cells(self.part.as_ref()?).into_iter().map(|(cell, _)| cell).collect())
    }

    fn free_buffers(&mut self) {
        self.solver.free_buffers();
    }

    fn fields(&self, mesh: &MovingMesh<D>) -> Vec<Field> {
        if mesh.cell_data_width() != S::WIDTH {
            return Vec::new();
        }
        let equation = self.solver.problem().equation();
        let mut rows = Vec::new();
        let mut add = |(cell, row)| {
            let primitive = equation.to_primitive(S::read(row, 0), mesh.phase(cell));
            rows.extend((0..S::WIDTH).map(|k| primitive.component(k)));
        };
        match &self.part {
            Some(part) => shared::own_cells(part).into_iter().for_each(add),
            None => mesh.cells().for_each(|cell| add((cell, mesh.cell_values(cell)))),
        }
        split(&equation.fields(), &rows, S::WIDTH, 1)
    }

    fn totals(&self, mesh: &MovingMesh<D>, phase: Phase) -> Vec<Field> {
        if mesh.cell_data_width() != S::WIDTH {
            return Vec::new();
        }
        let integrals = match &self.part {
            Some(part) => shared::integrals(&self.ranks, part, mesh, phase),
            None => mesh.integrals(phase),
        };
        split(&self.solver.problem().equation().totals(), &integrals, S::WIDTH, 1)
    }

    fn step_limit(&mut self, mesh: &MovingMesh<D>, time: f64) -> Option<StepLimit> {
        if self.part.is_none() {
            self.catch_up(mesh).ok()?;
        }
        step_limit(&mut self.solver, self.part.as_mut(), mesh, time)
    }

    fn describe_state(
        &self,
        mesh: &MovingMesh<D>,
        place: [f64; D],
        state: &[f64],
    ) -> Option<String> {
        let phase = match mesh.triangulation().locate(place, None) {
            Ok(Location::Cell(cell)) if mesh.contains_cell(cell) => mesh.phase(cell),
            _ => 0,
        };
        let state = (state.len() == S::WIDTH).then(|| S::read(state, 0))?;
        Some(format!("it has {}", self.solver.problem().describe(state, phase)))
    }
}

/// Moves the interface's vertices to their targets.
fn move_to<S: State, const D: usize>(
    mesh: &mut MovingMesh<D>,
    moves: &[(usize, [f64; D])],
    (solver, ranks): (&Solver<S, D>, &Ranks),
    transfer: &dyn Transfer<D>,
    time: f64,
    seconds: &mut Seconds,
) -> Result<(), Error> {
    let targets = mesh.targets_by_point(moves);
    let conserved = if solver.problem().is_permeable() {
        Conserved::ExchangedContents
    } else if mesh.settings().keep_volume && ranks.any(solver.bends_facets(time)) {
        Conserved::ContentsOfBentFlow
    } else {
        Conserved::Contents
    };
    let moved =
        timed(&mut seconds.mesh, || mesh.move_interface_with(&targets, conserved, Some(transfer)));
    moved.map(drop).map_err(|cause| Error::of_motion(time, cause))
}

fn step_limit<S: State, const D: usize>(
    solver: &mut Solver<S, D>,
    part: Option<&mut Part<S, D>>,
    mesh: &MovingMesh<D>,
    time: f64,
) -> Option<StepLimit> {
    let limit = match part {
        Some(part) => part.step_limit(solver, mesh, time),
        None => solver.step_limit(mesh.cell_data(), time),
    }?;
    Some(StepLimit::at(mesh, limit.place, limit.size, limit.speed))
}
