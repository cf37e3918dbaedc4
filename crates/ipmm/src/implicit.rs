//! The implicit solvers, coupled to the moving mesh.

use ipmm_fem::{Elements, Problem, Quantity};
use ipmm_mesh::{MovingMesh, Phase, Settings, Stencil, Sweep, Transfer};

use crate::cells::{Cells, targets_by_point};
use crate::progress::timed;
use crate::{Dynamics, Error, Field, Seconds, Simulation};

/// Viscous flow or heat conduction, whose solution moves the interface. In 2D and 3D.
///
/// The mesh's cell data are the solver's state, so the bulk must not be edited between steps.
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
    /// With the revision of the mesh that they are of.
    elements: Option<(u64, Elements<D>)>,
}

type Initial<'a, const D: usize> = &'a dyn Fn([f64; D], Phase, &mut [f64]);

/// The solver fills all rows itself.
struct NoTransfer;

impl<const D: usize> Transfer<D> for NoTransfer {
    fn transfer(&self, _: &Stencil<D>, _: &mut [f64]) {}
}

impl<const D: usize> Implicit<D> {
    /// The dynamics of a [`NavierStokes`](ipmm_fem::NavierStokes), a [`Heat`](ipmm_fem::Heat) or a [`Problem`].
    pub fn new(problem: impl Into<Problem<D>>) -> Self {
        Self { problem: problem.into(), elements: None }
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
        self,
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
        &self,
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
        // No corner outlasts viscosity or conduction, and remeshing would cling to it.
        let interface = mesh.interface();
        let sharp: Vec<_> =
            (0..interface.points().len()).filter(|&k| interface.is_sharp(k)).collect();
        if !sharp.is_empty() {
            mesh.open_corners(&sharp).map_err(|cause| Error::Mesh { time: 0.0, cause })?;
        }
        let data = self.problem.start(&Elements::new(&Cells(mesh)), initial).map_err(failed)?;
        mesh.set_cell_data(self.problem.width(), |_, _| {});
        mesh.cell_data_mut()[..data.len()].copy_from_slice(&data);
        Ok(())
    }

    fn report(
        &self,
        mesh: &MovingMesh<D>,
        ask: impl Fn(&Elements<D>) -> Result<Vec<Quantity>, ipmm_fem::Error>,
    ) -> Vec<Field> {
        let quantities = match &self.elements {
            Some((revision, elements)) if *revision == mesh.revision() => ask(elements),
            _ => ask(&Elements::new(&Cells(mesh))),
        };
        let field = |quantity: Quantity| Field::new(quantity.name, quantity.width, quantity.values);
        quantities.into_iter().flatten().map(field).collect()
    }
}

fn current<'a, const D: usize>(
    cached: &'a mut Option<(u64, Elements<D>)>,
    mesh: &MovingMesh<D>,
) -> &'a Elements<D> {
    cached.take_if(|(revision, _)| *revision != mesh.revision());
    &cached.get_or_insert_with(|| (mesh.revision(), Elements::new(&Cells(mesh)))).1
}

/// The rows of the slots that there are. The mesh may have made room for more.
fn rows<const D: usize>(mesh: &MovingMesh<D>) -> &[f64] {
    &mesh.cell_data()[..mesh.triangulation().cell_slots() * mesh.cell_data_width()]
}

impl<const D: usize> Dynamics<D> for Implicit<D> {
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
        _: &mut Seconds,
    ) -> Result<f64, Error> {
        let step = self.problem.next_step(current(&mut self.elements, mesh), rows(mesh));
        let step = step.map_err(|cause| Error::Implicit { time, cause })?;
        // After a long step, a very short one would see the error of interpolation as a pressure.
        Ok(if longest.is_finite() { longest / (longest / step).ceil().max(1.0) } else { step })
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        let elements = current(&mut self.elements, mesh);
        let step = timed(&mut seconds.solver, || self.problem.step(elements, rows(mesh), time, dt));

        let step = step.map_err(|cause| Error::Implicit { time, cause })?;
        let (targets, events) = (targets_by_point(mesh, step.targets()), mesh.events().len());
        if !targets.is_empty() {
            let sweep = if self.problem.keeps_volumes() { Sweep::Flat } else { Sweep::Permeable };
            timed(&mut seconds.mesh, || {
                mesh.move_interface_with(&targets, sweep, Some(&NoTransfer))
            })
            .map_err(|cause| Error::of_motion(time, cause))?;
        }
        let new = timed(&mut seconds.solver, || {
            let new = Elements::new(&Cells(mesh));
            let data = step.finish(&new, mesh.events().len() != events);
            mesh.cell_data_mut()[..data.len()].copy_from_slice(&data);
            new
        });
        self.elements = Some((mesh.revision(), new));
        Ok(())
    }

    fn forget(&mut self) {
        self.elements = None;
    }

    fn fields(&self, mesh: &MovingMesh<D>) -> Vec<Field> {
        self.report(mesh, |elements| self.problem.fields(elements, rows(mesh)))
    }

    fn totals(&self, mesh: &MovingMesh<D>, phase: Phase) -> Vec<Field> {
        self.report(mesh, |elements| self.problem.totals(elements, rows(mesh), phase))
    }
}
