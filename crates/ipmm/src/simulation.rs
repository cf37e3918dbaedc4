//! The time loop.

use std::fmt;

use ipmm_fem::Nodal;
use ipmm_mesh::{Cell, MovingMesh, Phase};

use crate::collapse::StepMonitor;
use crate::{Defect, Dynamics, Error, Field, Notice, Progress};

/// How often a step that the mesh cannot follow is halved. That also finds the time of a
/// collision to a sixteenth of a step.
const HALVINGS: usize = 4;
/// A step may be longer by this share to end on time, so that rounding leaves no tiny last step.
const OVERSHOOT: f64 = 1e-6;

/// A mesh, the law that moves it, and the time.
pub struct Simulation<const D: usize> {
    mesh: MovingMesh<D>,
    dynamics: Box<dyn Dynamics<D>>,
    time_step: Option<f64>,
    progress: Progress,
    monitor: StepMonitor,
    notices: Vec<Notice>,
}

impl<const D: usize> fmt::Debug for Simulation<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("progress", &self.progress).finish_non_exhaustive()
    }
}

impl<const D: usize> Simulation<D> {
    /// A simulation at time zero, with automatic time steps.
    pub fn new(mesh: MovingMesh<D>, dynamics: impl Dynamics<D> + 'static) -> Self {
        let domain_volume = mesh.cells().map(|cell| mesh.cell_volume(cell)).sum();
        let progress = Progress {
            volume_initial: mesh.interface().volume(),
            domain_volume,
            ..Progress::default()
        };
        let (dynamics, monitor) = (Box::new(dynamics), StepMonitor::default());
        let mut simulation =
            Self { mesh, dynamics, time_step: None, progress, monitor, notices: Vec::new() };
        simulation.note_peaks();
        simulation
    }

    /// Takes steps of this length instead.
    #[must_use]
    pub fn with_time_step(self, dt: f64) -> Self {
        Self { time_step: Some(dt), ..self }
    }

    /// The fixed step, if there is one.
    pub fn time_step(&self) -> Option<f64> {
        self.time_step
    }

    /// The mesh.
    pub fn mesh(&self) -> &MovingMesh<D> {
        &self.mesh
    }

    /// The mesh, to change its data or its bulk vertices between steps. The books go on from what it then holds.
    pub fn mesh_mut(&mut self) -> &mut MovingMesh<D> {
        self.close_books();
        self.dynamics.forget();
        &mut self.mesh
    }

    /// Lets the books go on from what the phases hold at the next step, as they must after a change of a material.
    pub fn close_books(&mut self) {
        self.progress.books.close();
    }

    /// For `ipmm-case`, and no stable API: makes room for output, which would otherwise set the peak of memory.
    #[doc(hidden)]
    pub fn free_buffers(&mut self) {
        self.dynamics.free_buffers();
    }

    /// For `ipmm-case`, and no stable API: shares the cell data out among the ranks, if the dynamics can work so.
    /// The mesh's own are then blank.
    #[doc(hidden)]
    pub fn distribute(&mut self) -> bool {
        self.dynamics.distributed().map(|dynamics| dynamics.distribute(&mut self.mesh)).is_some()
    }

    /// For `ipmm-case`, and no stable API: gives the first rank's mesh all cell data. All ranks call it.
    #[doc(hidden)]
    pub fn collect(&mut self) {
        if let Some(dynamics) = self.dynamics.distributed() {
            dynamics.collect(&mut self.mesh);
        }
    }

    /// For `ipmm-case`, and no stable API: if the data are shared out, the cells that this rank's fields are of.
    #[doc(hidden)]
    pub fn own_cells(&self) -> Option<Vec<Cell>> {
        self.dynamics.own_cells()
    }

    /// The solution, for output.
    pub fn fields(&self) -> Vec<Field> {
        self.dynamics.fields(&self.mesh)
    }

    /// The integrals of the conserved variables over a phase.
    pub fn totals(&self, phase: Phase) -> Vec<Field> {
        self.dynamics.totals(&self.mesh, phase)
    }

    /// The fields, and then their gradients, at some points. A gradient has `D` numbers for each component. Outside the
    /// domain all are NaN.
    pub fn sample(&self, points: &[[f64; D]]) -> [Vec<Field>; 2] {
        self.dynamics.sample(&self.mesh, points)
    }

    /// The solution at its nodes, if it is quadratic in each cell.
    pub fn nodal(&self) -> Option<Nodal<D>> {
        self.dynamics.nodal(&self.mesh)
    }

    /// What acts on the facets of the wall whose tag and outward unit normal `is_part` accepts: a fluid's `force`, its
    /// mean `pressure` and its `flow_rate` into the domain, or the `heat_flow` into it.
    pub fn wall_loads(&self, is_part: impl Fn(i32, [f64; D]) -> bool) -> Vec<Field> {
        self.dynamics.wall_loads(&self.mesh, self.progress.time, &is_part)
    }

    /// The kinetic energy, if there is a fluid.
    pub fn kinetic_energy(&self) -> Option<f64> {
        self.dynamics.kinetic_energy(&self.mesh)
    }

    /// The largest defect that the books have had, this moment included. `None` if the dynamics has given no account.
    pub fn largest_defect(&self) -> Option<Defect> {
        let mut books = self.progress.books.clone();
        books.audit(&self.dynamics.holdings(&self.mesh), &self.mesh, self.progress.time);
        books.largest
    }

    /// Hands over what there is to tell since the last call.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        [self.dynamics.take_notices(), std::mem::take(&mut self.notices)].concat()
    }

    /// What the dynamics can add to the error of the last step: the fields of a bad state, or what
    /// has made the step too short.
    pub fn diagnose(&mut self, error: &Error) -> Option<String> {
        use ipmm_fv::Error::{Breakdown, Inadmissible};
        match error {
            Error::Solver {
                cause: Inadmissible { place, state } | Breakdown { place, state },
                ..
            } => self.dynamics.describe_state(&self.mesh, place[..].try_into().ok()?, state),
            Error::TimeStep { .. } => {
                Some(self.dynamics.step_limit(&self.mesh, self.progress.time)?.to_string())
            }
            _ => None,
        }
    }

    /// The time and the figures so far.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Goes on from a checkpoint of a simulation with the same dynamics.
    pub fn restore(&mut self, mesh: MovingMesh<D>, progress: Progress) {
        self.dynamics.forget();
        self.monitor = StepMonitor::after(progress.steps, progress.time);
        (self.mesh, self.progress) = (mesh, progress);
    }

    /// The state that the dynamics keeps outside the mesh. It belongs in a checkpoint, with the mesh and the progress.
    pub fn save_state(&self) -> Vec<(String, Vec<f64>)> {
        self.dynamics.save(&self.mesh)
    }

    /// Gives the dynamics such a state back, after a [`restore`](Self::restore).
    ///
    /// # Errors
    /// If it does not fit the dynamics or the mesh.
    pub fn load_state(&mut self, saved: &[(String, Vec<f64>)]) -> Result<(), Error> {
        self.dynamics.load(&self.mesh, self.progress.time, saved)
    }

    /// Steps until the given time.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn run(&mut self, until: f64) -> Result<(), Error> {
        loop {
            self.step(until)?;
            if self.progress.time >= until {
                return Ok(());
            }
        }
    }

    /// Takes one step, but not beyond `until`; none if that time has been reached.
    ///
    /// # Errors
    /// Whatever the dynamics or the mesh report, with the last good state left in place, and
    /// [`Error::TimeStep`] if the step or `until` is not a usable number, or [`Error::StepCollapsed`].
    pub fn step(&mut self, until: f64) -> Result<(), Error> {
        let Self { mesh, dynamics, time_step, progress, monitor, .. } = self;
        let (time, left) = (progress.time, until - progress.time);
        if !left.is_finite() {
            return Err(Error::TimeStep { time, dt: left });
        } else if left <= 0.0 {
            return Ok(());
        }
        let mut dt = match *time_step {
            // The time would stop growing before it gets there.
            Some(dt) if until + dt == until && dt < left => {
                return Err(Error::TimeStep { time, dt });
            }
            Some(dt) => dt,
            None => {
                monitor.check(time, left, || dynamics.step_limit(mesh, time))?;
                dynamics.stable_step(mesh, time, left, &mut progress.seconds)?
            }
        };
        if dt * (1.0 + OVERSHOOT) >= left {
            dt = left;
        }
        let vertices = mesh.interface().points().len() as u64;
        if !progress.books.are_open() {
            progress.books.enter(&dynamics.holdings(mesh), true);
        }
        for halvings in 0.. {
            if dt.is_nan() || time + dt <= time {
                return Err(Error::TimeStep { time, dt });
            }
            mesh.set_step_times(time, time + dt);
            match dynamics.advance(mesh, time, dt, &mut progress.seconds) {
                Err(error) if halvings < most_halvings(&error) => dt *= 0.5,
                Err(error) => return Err(error),
                Ok(()) => {
                    progress.retried_steps += halvings as u64;
                    break;
                }
            }
        }
        progress.time = if dt == left { until } else { time + dt };
        progress.steps += 1;
        monitor.record(dt);
        progress.vertex_steps += vertices;
        progress.cell_steps += mesh.cell_count() as u64;
        self.note_peaks();
        self.keep_books();
        Ok(())
    }

    fn keep_books(&mut self) {
        let Self { mesh, dynamics, progress, notices, .. } = self;
        let report = dynamics.take_report();
        progress.linear_iterations += report.linear_iterations;
        progress.retried_steps += report.retries;
        let Some(gains) = report.gains.filter(|_| progress.books.are_open()) else {
            return progress.books.close();
        };
        progress.books.enter(&gains, false);
        if progress.steps.is_multiple_of(dynamics.audit_interval())
            || progress.books.events_seen != mesh.events().len()
        {
            notices.extend(
                progress
                    .books
                    .audit(&dynamics.holdings(mesh), mesh, progress.time)
                    .map(Notice::Defect),
            );
        }
    }

    fn note_peaks(&mut self) {
        let (interface, progress) = (self.mesh.interface(), &mut self.progress);
        let vertices = interface.points().len() as u64;
        progress.interface_vertices_max = progress.interface_vertices_max.max(vertices);
        progress.interface_measure_max = progress.interface_measure_max.max(interface.measure());
    }
}

fn most_halvings(error: &Error) -> usize {
    use ipmm_fem::Error::StepTooLong;
    use ipmm_mesh::Error::{Collision, Unresolved};
    match error {
        Error::Mesh { cause: Collision { .. } | Unresolved { .. }, .. } => HALVINGS,
        // Steps near rest are thousands of times as long as those that a sudden force allows.
        Error::Implicit { cause: StepTooLong { .. }, .. } => 4 * HALVINGS,
        Error::Implicit { cause, .. } if cause.wants_shorter_step() => HALVINGS,
        _ => 0,
    }
}
