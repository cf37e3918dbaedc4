//! What moves the interface.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use ipmm_geometry::Brief;
use ipmm_mesh::{Cell, MovingMesh, Phase};

use crate::{Error, Seconds, StepLimit};

/// A law that advances a mesh and its data in time.
///
/// Its results must depend on the mesh and the time alone, whatever it caches. Then a mesh and a
/// [`Progress`](crate::Progress) are a complete checkpoint.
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

    /// For `ipmm-case`, and no stable API: frees what the next step can cheaply make anew.
    #[doc(hidden)]
    fn free_buffers(&mut self) {}

    /// For `ipmm-case`, and no stable API: itself, if ranks can share its work.
    #[doc(hidden)]
    fn distributed(&mut self) -> Option<&mut dyn Distributed<D>> {
        None
    }

    /// For `ipmm-case`, and no stable API: if ranks share the cells, those that this one's [`fields`](Self::fields) are of.
    #[doc(hidden)]
    fn own_cells(&self) -> Option<Vec<Cell>> {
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
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::VelocityJump { time, place } = self;
        let (time, place) = (Brief(*time), Brief(place));
        write!(
            f,
            "at t = {time}: the velocity jumps near {place}, so points move at first order there"
        )
    }
}

/// A named quantity in each cell, in the order of the mesh's `cells()`, or one total of it.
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
