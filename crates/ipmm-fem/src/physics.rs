//! What the stepper asks of an equation.

use ipmm_geometry::{Amount, Phase, Vector};

use crate::control::Change;
use crate::field::Fields;
use crate::remap::Remap;
use crate::space::{Elements, Front, Rim, WallPoint};
use crate::stage::{Answer, Stage, Workspace};
use crate::state::State;
use crate::stepper::Outcome;
use crate::{Error, Quantity};

pub(crate) type WallFunction<B, const D: usize> = Box<dyn Fn(&WallPoint<D>) -> B + Send + Sync>;
/// Writes the initial velocity or temperature of a phase at a position.
pub(crate) type Initial<'a, const D: usize> = &'a dyn Fn([f64; D], Phase, &mut [f64]);

/// An equation whose solution moves the interface.
pub(crate) trait Physics<const D: usize>: Send + Sync {
    fn check(&self, elements: &Elements<D>) -> Result<(), Error>;

    /// All fields of its state, filled with zeros. The first is the one that has initial data.
    fn fields(&self, elements: &Elements<D>) -> Fields<D>;

    /// The number of components of that first field.
    fn components(&self) -> usize;

    /// Whether the phases are fluids that keep their volumes.
    fn keeps_volumes(&self) -> bool {
        false
    }

    /// The first field is smoother on the side of the interface where this is greater.
    fn weight(&self, phase: Phase) -> f64;

    /// The names and widths of what it puts on each facet of the wall, as integrals over the facet.
    fn loads(&self) -> &'static [(&'static str, usize)];

    /// Completes the initial data.
    fn begin(&self, _elements: &Elements<D>, _fields: &mut Fields<D>) {}

    /// The contact lines, and what they do in a step around this time.
    fn rim(&self, elements: &Elements<D>, time: f64) -> Rim<D>;

    /// Solves a stage.
    fn solve(&self, stage: &Stage<D>, workspace: &mut Workspace) -> Result<Answer<D>, Error>;

    /// The speed of each point along its normal, from the fields alone.
    fn speeds(&self, front: &Front<D>, fields: &Fields<D>) -> Vec<f64>;

    /// The velocities that give the points these speeds.
    fn velocities(&self, front: &Front<D>, speeds: &[f64]) -> Vec<Vector<D>>;

    /// Replaces the volumes that the pieces of the interface sweep in a step, where it knows better. The `growths` of
    /// the regions begin as the step's gains.
    fn correct_volumes(
        &self,
        _front: &Front<D>,
        _last: &mut Answer<D>,
        _growths: &mut [f64],
        _by_piece: &mut [f64],
    ) {
    }

    /// The volumes that the pieces of the interface on a new mesh have yet to sweep, if remeshing has changed any that
    /// it keeps.
    fn lacking_volumes(
        &self,
        _start: &State<D>,
        _outcome: &Outcome<D>,
        _new: &Elements<D>,
    ) -> Option<Vec<f64>> {
        None
    }

    /// A step that follows whatever the edges can resolve, in the phases that are there.
    fn safe_step(&self, elements: &Elements<D>) -> f64;

    /// A step so short that the mesh can tell no shorter one from it, if the interface may jump in such a step.
    fn instant(&self, _elements: &Elements<D>) -> f64 {
        0.0
    }

    /// The longest step that transport in the bulk allows, at a Courant number of one.
    fn transport_step(&self, _elements: &Elements<D>, _fields: &Fields<D>) -> f64 {
        f64::INFINITY
    }

    /// How fast the solution changes between two stages that are `interval` apart. `crossing` is the speed that
    /// crosses an edge in the step.
    fn changes(
        &self,
        front: &Front<D>,
        stages: [&Answer<D>; 2],
        interval: f64,
        crossing: f64,
    ) -> [Change; 2];

    /// The fields at the end of a step from `start`, on the new mesh, where they keep what the equation conserves. The
    /// interface's topology has changed at the places of the `events`.
    fn remap(
        &self,
        start: &State<D>,
        outcome: &Outcome<D>,
        remap: &Remap<D>,
        events: &[[f64; D]],
    ) -> Fields<D>;

    /// What it keeps books of.
    fn holdings(&self, state: &State<D>) -> Vec<Amount>;

    /// Names the [gains](Answer::gains) of a step that began on these elements.
    fn name_gains(&self, elements: &Elements<D>, gains: &[f64]) -> Vec<Amount>;

    /// The figures of a phase, for output.
    fn totals(&self, state: &State<D>, phase: Phase) -> Vec<Quantity>;

    fn kinetic_energy(&self, _state: &State<D>) -> Option<f64> {
        None
    }
}

pub(crate) fn check_materials<const D: usize>(
    elements: &Elements<D>,
    count: usize,
) -> Result<(), Error> {
    let lacking = elements.cells.iter().find(|cell| usize::from(cell.phase) >= count);
    lacking.map_or(Ok(()), |cell| Err(Error::NoMaterial(cell.phase)))
}

/// A phase's mean velocity from its integral. Around an axis it has no radial part, and without volume it is zero.
pub(crate) fn mean_velocity<const D: usize>(
    elements: &Elements<D>,
    volume: f64,
    mut integral: Vector<D>,
) -> Quantity {
    if elements.is_axisymmetric {
        integral[1] = 0.0;
    }
    Quantity::new("velocity", D, (integral / volume.max(f64::MIN_POSITIVE)).as_slice().to_vec())
}
