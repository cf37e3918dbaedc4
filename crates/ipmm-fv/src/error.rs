use ipmm_geometry::Brief;

use crate::Phase;

/// Why the solver refused a problem, a mesh or a step.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number given to the solver is out of its range.
    #[error("{name} must be {expected}, but is {}", Brief(*value))]
    Parameter {
        /// What the number means.
        name: &'static str,
        /// Its range.
        expected: &'static str,
        /// The number.
        value: f64,
    },
    /// The mesh breaks the rules of [`CellMesh`](crate::CellMesh).
    #[error("cell {cell} of the mesh {fault}")]
    Mesh {
        /// The cell's slot.
        cell: usize,
        /// What is wrong with it.
        fault: &'static str,
    },
    /// The equation has no material for a phase of the mesh.
    #[error("the mesh has cells of phase {0}, for which the equation has no material")]
    UnknownPhase(Phase),
    /// The states do not have one row for each cell slot of the loaded mesh.
    #[error("the cell data hold {found} numbers, but the equation needs {expected} on this mesh")]
    DataLength {
        /// Cell slots times the state's width.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A state given to the solver is not finite or not physical.
    #[error("the state near {} is not finite or not physical", Brief(place))]
    Inadmissible {
        /// The centroid of the cell or boundary facet.
        place: Vec<f64>,
        /// The conserved variables.
        state: Vec<f64>,
    },
    /// The step would leave a state that is not finite or not physical. A shorter one may not.
    #[error("the step would leave an unphysical state near {}", Brief(place))]
    Breakdown {
        /// The cell's centroid.
        place: Vec<f64>,
        /// The conserved variables.
        state: Vec<f64>,
    },
    /// A wave speed or the interface's velocity is not finite.
    #[error("the {what} near {} is not finite", Brief(place))]
    NotFinite {
        /// Which of the two.
        what: &'static str,
        /// Where.
        place: Vec<f64>,
    },
    /// No states satisfy the interface law's conditions.
    #[error("the Riemann problem at the interface near {} has no solution", Brief(place))]
    NoSolution {
        /// The facet's centroid.
        place: Vec<f64>,
    },
    /// The step is too long to be stable, even with cells merged.
    #[error("a time step of {} is too long for the cells near {}", Brief(*dt), Brief(place))]
    StepTooLong {
        /// The step asked for.
        dt: f64,
        /// Where.
        place: Vec<f64>,
    },
    /// Ranks that each hold the whole mesh get different results from one step.
    #[error(
        "the ranks get different results from the same step, so their programs or inputs differ"
    )]
    RanksDisagree,
}

impl Error {
    /// Whether a shorter step may succeed where this one failed.
    pub fn wants_shorter_step(&self) -> bool {
        matches!(self, Self::StepTooLong { .. } | Self::Breakdown { .. } | Self::NoSolution { .. })
    }
}

/// Passes a finite parameter for which `holds`.
pub(crate) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    expected: &'static str,
) -> Result<(), Error> {
    if holds && value.is_finite() {
        Ok(())
    } else {
        Err(Error::Parameter { name, expected, value })
    }
}
