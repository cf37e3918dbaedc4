//! What moves the interface.

use ipmm_mesh::MovingMesh;

use crate::{Error, Seconds};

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

    /// The solution, for output.
    fn fields(&self, _mesh: &MovingMesh<D>) -> Vec<Field> {
        Vec::new()
    }
}

/// A named quantity in each cell, in the order of the triangulation's `cells()`.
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

/// Moves the interface, and books the time that takes.
pub(crate) fn move_interface<const D: usize>(
    mesh: &mut MovingMesh<D>,
    targets: &[[f64; D]],
    time: f64,
    seconds: &mut Seconds,
) -> Result<(), Error> {
    let moved = crate::progress::timed(&mut seconds.mesh, || mesh.move_interface(targets));
    moved.map_err(|cause| Error::of_motion(time, cause))
}
