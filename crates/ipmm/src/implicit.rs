//! The implicit solvers, coupled to the moving mesh.

use std::borrow::Cow;

use ipmm_fem::{Elements, Nodal, Problem, Quantity, Solved, Solver};
use ipmm_geometry::Amount;
use ipmm_mesh::{Cell, Conserved, MovingMesh, Phase, Settings};

use crate::dynamics::or_undo;
use crate::progress::timed;
use crate::{Dynamics, Error, Field, Seconds, Simulation, StepReport};

/// Viscous flow or heat conduction, whose solution moves the interface. In 2D and 3D.
///
/// It owns its solution, and carries that over any edit of the mesh between steps. It also keeps a copy in the mesh's cell
/// data, so that a stored mesh is enough to restart from, unless it is told to [leave those](Self::leaving_cell_data).
///
/// ```
/// use ipmm::Implicit;
/// use ipmm::fem::{NavierStokes, ViscousFluid};
/// use ipmm::mesh::{Background, MovingMesh, Shape};
///
/// let background = Background::walled_box([0.0, 0.0], [1.0, 2.0], 0.2)?;
/// let bubble = Shape::sphere([0.5, 0.5], 0.25, 0.08)?;
/// let mesh = MovingMesh::new(&background, &bubble, Implicit::<2>::settings())?;
/// let fluids = [ViscousFluid::new(1000.0, 10.0), ViscousFluid::new(100.0, 1.0)];
/// let equation = NavierStokes::new(fluids).with_surface_tension(24.5).with_gravity([0.0, -0.98]);
///
/// let mut rise = Implicit::new(equation).start(mesh, |_, _| [0.0, 0.0])?;
/// rise.run(1.0)?;
/// assert!(rise.mesh().interface().volume_centroid()[1] > 0.6);
/// assert!((rise.mesh().interface().volume() - bubble.volume()).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Implicit<const D: usize> {
    problem: Problem<D>,
    solver: Option<Solver<D>>,
    /// The revision of the mesh that the solver is on, unless somebody else has had that mesh since.
    revision: Option<u64>,
    /// The time of the solution.
    time: f64,
    keeps_copy: bool,
    /// Whether the mesh's cell data are such a copy.
    has_copy: bool,
    report: StepReport,
}

type Initial<'a, const D: usize> = &'a dyn Fn([f64; D], Phase, &mut [f64]);

impl<const D: usize> Implicit<D> {
    /// The dynamics of a [`NavierStokes`](ipmm_fem::NavierStokes), a [`Heat`](ipmm_fem::Heat) or a [`Problem`].
    pub fn new(problem: impl Into<Problem<D>>) -> Self {
        let (problem, report) = (problem.into(), StepReport::default());
        Self {
            problem,
            solver: None,
            revision: None,
            time: 0.0,
            keeps_copy: true,
            has_copy: true,
            report,
        }
    }

    /// Leaves the mesh's cell data to the user. A checkpoint then needs [`Simulation::save_state`] too.
    #[must_use]
    pub fn leaving_cell_data(self) -> Self {
        Self { keeps_copy: false, ..self }
    }

    /// What these solvers ask of a mesh: no slivers, even edges on the interface, and free topology.
    pub fn settings() -> Settings {
        let mut settings = Settings::accurate();
        settings.min_angle = Some(if D == 2 { 12.0 } else { 6.0 });

        (settings.adaptive, settings.topology) = (false, ipmm_mesh::Topology::Free);
        settings
    }

    /// A simulation that starts with the velocity or the one temperature `initial(position, phase)`.
    ///
    /// # Errors
    /// [`Error::Implicit`] if a parameter is out of range, a phase has no material, `initial` has the wrong
    /// number of components, or no step could be taken from there.
    pub fn start<const W: usize>(
        mut self,
        mut mesh: MovingMesh<D>,
        initial: impl Fn([f64; D], Phase) -> [f64; W],
    ) -> Result<Simulation<D>, Error> {
        self.set_initial_data(&mut mesh, W, &|position, phase, value| {
            value.copy_from_slice(&initial(position, phase));
        })?;
        Ok(Simulation::new(mesh, self))
    }

    /// For `ipmm-case`, and no stable API: the first half of [`start`](Self::start).
    ///
    /// # Errors
    /// The same.
    #[doc(hidden)]
    pub fn set_initial_data(
        &mut self,
        mesh: &mut MovingMesh<D>,
        components: usize,
        initial: Initial<D>,
    ) -> Result<(), Error> {
        let failed = |cause| Error::Implicit { time: 0.0, cause };
        if components != if self.problem.keeps_volumes() { D } else { 1 } {
            let (name, expected) =
                ("initial", "of one component for heat, and of one an axis for flow");
            return Err(failed(ipmm_fem::Error::Parameter {
                name,
                expected,
                value: components as f64,
            }));
        }
        Error::unless_manifold(mesh.interface())?;
        // No corner outlasts viscosity or conduction, and remeshing would cling to it.
        let interface = mesh.interface();
        let sharp: Vec<_> =
            (0..interface.points().len()).filter(|&k| interface.is_sharp(k)).collect();
        if !sharp.is_empty() {
            mesh.open_corners(&sharp).map_err(|cause| Error::Mesh { time: 0.0, cause })?;
        }
        let solver = Solver::start(&self.problem, Elements::new(mesh), initial).map_err(failed)?;
        self.has_copy = self.keeps_copy;
        self.write_copy(&solver, mesh);
        (self.solver, self.revision, self.time) = (Some(solver), Some(mesh.revision()), 0.0);
        Ok(())
    }

    fn write_copy(&self, solver: &Solver<D>, mesh: &mut MovingMesh<D>) {
        if self.has_copy {
            let rows = solver.rows();
            mesh.set_cell_data(self.problem.width(), |_, _| {});
            mesh.cell_data_mut()[..rows.len()].copy_from_slice(&rows);
        }
    }

    /// The solver on this mesh. One that has been restored has a whole copy in its cell data, and one that has been
    /// edited has not.
    fn on(&self, mesh: &MovingMesh<D>) -> Result<Cow<'_, Solver<D>>, ipmm_fem::Error> {
        let from_copy = || {
            // The mesh may have made room for more slots than there are.
            let rows =
                &mesh.cell_data()[..mesh.triangulation().cell_slots() * mesh.cell_data_width()];
            Solver::from_rows(&self.problem, Elements::new(mesh), rows).map(Cow::Owned)
        };
        let Some(solver) = &self.solver else { return from_copy() };
        if self.revision == Some(mesh.revision()) {
            return Ok(Cow::Borrowed(solver));
        } else if let Some(Ok(restored)) = self.has_copy.then(from_copy) {
            return Ok(restored);
        }
        let mut solver = solver.clone();
        solver.remap(mesh, self.time).map(|()| Cow::Owned(solver))
    }

    /// The solver on this mesh, which is kept from now on.
    fn solver(&mut self, mesh: &MovingMesh<D>, time: f64) -> Result<&Solver<D>, Error> {
        self.time = time;
        if let Cow::Owned(solver) =
            self.on(mesh).map_err(|cause| Error::Implicit { time, cause })?
        {
            (self.solver, self.revision) = (Some(solver), Some(mesh.revision()));
        }
        Ok(self.solver.as_ref().expect("it has been made or borrowed"))
    }

    /// What the solver says, or nothing if there is none for this mesh.
    fn ask<T: Default>(&self, mesh: &MovingMesh<D>, question: impl FnOnce(&Solver<D>) -> T) -> T {
        self.on(mesh).map(|solver| question(&solver)).unwrap_or_default()
    }

    /// Moves the interface, without the copy, which no transfer could carry.
    fn follow(
        &self,
        mesh: &mut MovingMesh<D>,
        targets: &[[f64; D]],
        time: f64,
    ) -> Result<(), Error> {
        let conserved = if self.problem.keeps_volumes() {
            Conserved::ContentsAndContactLines
        } else {
            Conserved::ExchangedContents
        };
        let work = |mesh: &mut MovingMesh<D>| {
            if self.has_copy {
                mesh.set_cell_data(0, |_, _| {});
            }
            let moved = if targets.is_empty() {
                Ok(())
            } else {
                mesh.move_interface_with(targets, conserved, None)
            };
            moved.map_err(|cause| Error::of_motion(time, cause))
        };
        or_undo(mesh, work, |mesh| {
            self.solver.iter().for_each(|solver| self.write_copy(solver, mesh))
        })
    }
}

/// Gives each region back the volume that remeshing has taken, and returns the mesh's elements. The books show what is left.
fn restore_volumes<const D: usize>(
    solver: &Solver<D>,
    solved: &Solved<D>,
    mesh: &mut MovingMesh<D>,
) -> Elements<D> {
    /// One is enough unless the shift is large, or leads to another edit at the wall.
    const ROUNDS: usize = 8;
    let mut elements = Elements::new(mesh);
    for _ in 0..ROUNDS {
        let Some(targets) = solver.restoring_targets(solved, &elements) else { break };
        if mesh
            .move_interface_with(
                &mesh.targets_by_point(&targets),
                Conserved::ContentsAndContactLines,
                None,
            )
            .is_err()
        {
            break;
        }
        elements = Elements::new(mesh);
    }
    elements
}

fn fields(quantities: Vec<Quantity>) -> Vec<Field> {
    quantities
        .into_iter()
        .map(|quantity| Field::new(quantity.name, quantity.width, quantity.values))
        .collect()
}

impl<const D: usize> Dynamics<D> for Implicit<D> {
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
        _: &mut Seconds,
    ) -> Result<f64, Error> {
        let step = self.solver(mesh, time)?.next_step();
        // After a long step, a very short one would see the error of the remap as a pressure.
        Ok(if longest.is_finite() { longest / (longest / step).ceil().max(1.0) } else { step })
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        Error::unless_manifold(mesh.interface())?;
        let solver = self.solver(mesh, time)?;
        let solved = timed(&mut seconds.solver, || solver.solve(time, dt))
            .map_err(|cause| Error::Implicit { time, cause })?;
        let (targets, old_events) = (mesh.targets_by_point(solved.targets()), mesh.events().len());
        timed(&mut seconds.mesh, || self.follow(mesh, &targets, time))?;

        let mut solver = self.solver.take().expect("it has solved the step");
        let elements = timed(&mut seconds.mesh, || restore_volumes(&solver, &solved, mesh));
        let places =
            mesh.events()[old_events..].iter().filter_map(|event| event.place[..].try_into().ok());
        let places: Vec<[f64; D]> = places.collect();
        self.report.linear_iterations = solved.linear_iterations() as u64;
        timed(&mut seconds.solver, || {
            self.report.gains =
                Some(solver.accept(solved, elements, (!places.is_empty()).then_some(&places)));
            self.has_copy = self.keeps_copy;
            self.write_copy(&solver, mesh);
        });
        (self.solver, self.revision, self.time) = (Some(solver), Some(mesh.revision()), time + dt);
        Ok(())
    }

    fn forget(&mut self) {
        self.revision = None;
    }

    fn save(&self, mesh: &MovingMesh<D>) -> Vec<(String, Vec<f64>)> {
        // Until its first step, a run from a mesh alone has all of its state there.
        if self.has_copy && !self.keeps_copy { Vec::new() } else { self.ask(mesh, Solver::save) }
    }

    fn load(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        saved: &[(String, Vec<f64>)],
    ) -> Result<(), Error> {
        if saved.is_empty() {
            return self.solver(mesh, time).map(drop);
        }
        let solver = Solver::load(&self.problem, Elements::new(mesh), saved)
            .map_err(|cause| Error::Implicit { time, cause })?;
        (self.solver, self.revision, self.time, self.has_copy) =
            (Some(solver), Some(mesh.revision()), time, self.keeps_copy);
        Ok(())
    }

    fn take_report(&mut self) -> StepReport {
        std::mem::take(&mut self.report)
    }

    fn holdings(&self, mesh: &MovingMesh<D>) -> Vec<Amount> {
        self.ask(mesh, Solver::holdings)
    }

    fn sample(&self, mesh: &MovingMesh<D>, points: &[[f64; D]]) -> [Vec<Field>; 2] {
        let slots = mesh.cells_at(points).into_iter().map(|cell| cell.map(Cell::index));
        let places: Vec<_> = slots.zip(points.iter().copied()).collect();
        self.ask(mesh, |solver| solver.sample(&places).map(fields))
    }

    fn nodal(&self, mesh: &MovingMesh<D>) -> Option<Nodal<D>> {
        self.ask(mesh, |solver| Some(solver.nodal()))
    }

    fn wall_loads(
        &self,
        mesh: &MovingMesh<D>,
        _: f64,
        is_part: &dyn Fn(i32, [f64; D]) -> bool,
    ) -> Vec<Field> {
        self.ask(mesh, |solver| fields(solver.wall_loads(is_part)))
    }

    fn kinetic_energy(&self, mesh: &MovingMesh<D>) -> Option<f64> {
        self.ask(mesh, Solver::kinetic_energy)
    }

    fn fields(&self, mesh: &MovingMesh<D>) -> Vec<Field> {
        self.ask(mesh, |solver| fields(solver.fields()))
    }

    fn totals(&self, mesh: &MovingMesh<D>, phase: Phase) -> Vec<Field> {
        self.ask(mesh, |solver| fields(solver.totals(phase)))
    }
}
