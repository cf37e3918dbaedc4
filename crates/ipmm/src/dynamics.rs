//! What moves the interface.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use ipmm_fem::Nodal;
use ipmm_geometry::{Amount, Brief};
use ipmm_mesh::{Cell, MovingMesh, Phase};

use crate::{Defect, Error, Seconds, StepLimit};

/// A law that advances a mesh and its data in time.
///
/// Its results must depend on the mesh, the time and what it [saves](Self::save) alone, whatever it caches. Then those
/// and a [`Progress`](crate::Progress) are a complete checkpoint.
///
/// A solver reads the mesh as a [`CellMesh`](ipmm_mesh::CellMesh), and hands it the interface's targets and what is
/// [conserved](ipmm_mesh::Conserved) through [`MovingMesh::move_interface_with`]. Only the first two methods are required.
pub trait Dynamics<const D: usize>: Send {
    /// The automatic time step. `longest` is the most that the caller can use.
    ///
    /// # Errors
    /// If the state does not allow any step.
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
        seconds: &mut Seconds,
    ) -> Result<f64, Error>;

    /// Advances from `time` to `time + dt`, and adds the time it takes to `seconds`.
    ///
    /// # Errors
    /// If the step fails. The mesh and its data must then be as they were.
    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error>;

    /// Drops what has been cached, because the mesh has been replaced or edited.
    fn forget(&mut self) {}

    /// The state that it keeps outside the mesh, as named arrays.
    fn save(&self, _mesh: &MovingMesh<D>) -> Vec<(String, Vec<f64>)> {
        Vec::new()
    }

    /// Goes on from what was [saved](Self::save) with this mesh.
    ///
    /// # Errors
    /// If that does not fit.
    fn load(
        &mut self,
        _mesh: &MovingMesh<D>,
        _time: f64,
        _saved: &[(String, Vec<f64>)],
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Hands over what the step that has just succeeded has to tell.
    fn take_report(&mut self) -> StepReport {
        StepReport::default()
    }

    /// How much there is of each quantity that the [reports](StepReport::gains) account for.
    fn holdings(&self, _mesh: &MovingMesh<D>) -> Vec<Amount> {
        Vec::new()
    }

    /// After so many steps the holdings are compared with the books. More than one suits steps that are cheap.
    fn audit_interval(&self) -> u64 {
        1
    }

    /// Frees what the next step can cheaply make anew.
    fn free_buffers(&mut self) {}

    /// Itself, if ranks can share its work.
    fn distributed(&mut self) -> Option<&mut dyn Distributed<D>> {
        None
    }

    /// If ranks share the cells, those that this one's [`fields`](Self::fields) are of.
    fn own_cells(&self) -> Option<Vec<Cell>> {
        None
    }

    /// The fields, and then their gradients, at some points. A gradient has `D` numbers for each component. Outside the
    /// domain all are NaN.
    fn sample(&self, _mesh: &MovingMesh<D>, _points: &[[f64; D]]) -> [Vec<Field>; 2] {
        Default::default()
    }

    /// The solution at its nodes, if it is quadratic in each cell.
    fn nodal(&self, _mesh: &MovingMesh<D>) -> Option<Nodal<D>> {
        None
    }

    /// What acts on the facets of the wall whose tag and outward unit normal `is_part` accepts, such as their `force`.
    fn wall_loads(
        &self,
        _mesh: &MovingMesh<D>,
        _time: f64,
        _is_part: &dyn Fn(i32, [f64; D]) -> bool,
    ) -> Vec<Field> {
        Vec::new()
    }

    /// The kinetic energy, if there is a fluid.
    fn kinetic_energy(&self, _mesh: &MovingMesh<D>) -> Option<f64> {
        None
    }

    /// The solution, for output.
    fn fields(&self, _mesh: &MovingMesh<D>) -> Vec<Field> {
        Vec::new()
    }

    /// The integrals of the conserved variables over a phase, for output.
    fn totals(&self, _mesh: &MovingMesh<D>, _phase: Phase) -> Vec<Field> {
        Vec::new()
    }

    /// Where and by what the automatic step is set. It is asked for only when the step is in trouble.
    fn step_limit(&mut self, _mesh: &MovingMesh<D>, _time: f64) -> Option<StepLimit> {
        None
    }

    /// The conserved variables that an error reports at a place, in words.
    fn describe_state(
        &self,
        _mesh: &MovingMesh<D>,
        _place: [f64; D],
        _state: &[f64],
    ) -> Option<String> {
        None
    }

    /// Hands over what there is to tell since the last call.
    fn take_notices(&mut self) -> Vec<Notice> {
        Vec::new()
    }
}

/// What a step has to tell.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StepReport {
    /// What has crossed the boundary or the interface, or has come from sources. `None` if that is not known, and then
    /// the books take the holdings as they are.
    pub gains: Option<Vec<Amount>>,
    /// The iterations of its linear solvers.
    pub linear_iterations: u64,
    /// How often it has begun again in shorter parts.
    pub retries: u64,
}

/// Dynamics that can keep the cell data in shares, one on each of the ranks that were current when it was made.
pub trait Distributed<const D: usize> {
    /// Takes this rank's share, unless it has it, and blanks the mesh's data.
    fn distribute(&mut self, mesh: &mut MovingMesh<D>);

    /// Writes all shares into the first rank's mesh.
    fn collect(&mut self, mesh: &mut MovingMesh<D>);
}

/// Something that did not stop a run, but bears on its result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// A point has met a jump of the velocity, across which the integration is of first order.
    /// Only the first is reported.
    VelocityJump {
        /// When that step began.
        time: f64,
        /// Where the point was then.
        place: Vec<f64>,
    },
    /// The books are off by more than [`Defect::TOLERATED`]. Only the first time is reported.
    Defect(Defect),
    /// A message of the user's own [`Dynamics`].
    Other(String),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::VelocityJump { time, place } => {
                let (time, place) = (Brief(*time), Brief(place));
                write!(
                    f,
                    "at t = {time}: the velocity jumps near {place}, so points move at first order there"
                )
            }
            Self::Defect(defect) => defect.fmt(f),
            Self::Other(message) => f.write_str(message),
        }
    }
}

/// A named quantity in each cell, in the order of the mesh's `cells()`, at each point asked for, or one total of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: String,
    /// The number of components.
    pub width: usize,
    /// `width` numbers for each cell.
    pub values: Vec<f64>,
}

impl Field {
    /// A field with `width` numbers for each cell.
    pub fn new(name: impl Into<String>, width: usize, values: Vec<f64>) -> Self {
        Self { name: name.into(), width, values }
    }
}

/// Does some work, and `undo` too if that fails or panics.
pub(crate) fn or_undo<T>(
    state: &mut T,
    work: impl FnOnce(&mut T) -> Result<(), Error>,
    undo: impl FnOnce(&mut T),
) -> Result<(), Error> {
    let outcome = catch_unwind(AssertUnwindSafe(|| work(state)));
    if !matches!(outcome, Ok(Ok(()))) {
        undo(state);
    }
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}
