//! How a run fails: a message with place, cause and remedy.

use std::fmt::{self, Display};

/// Why a run did not start or did not finish.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    kind: ErrorKind,
    cause: Option<Box<Cause>>,
}

/// What a part of the library has refused, for programs that tell those apart.
#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Background(ipmm::mesh::BackgroundError),
    Shape(ipmm::mesh::ShapeError),
    Mesh(ipmm::mesh::Error),
    Solver(ipmm::fv::Error),
}

/// Whose turn it is after an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input is bad, or a step or a write failed.
    Failed,
    /// The request makes no sense, whatever the input.
    Usage,
    /// The observer of the run asked for the end.
    Interrupted,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// For `ipmm-cli`, and no stable API.
#[doc(hidden)]
impl Error {
    pub fn new(cause: impl Display) -> Self {
        Self { message: cause.to_string(), kind: ErrorKind::Failed, cause: None }
    }

    pub fn usage(cause: impl Display) -> Self {
        Self { kind: ErrorKind::Usage, ..Self::new(cause) }
    }

    pub fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub fn help(self, remedy: impl Display) -> Self {
        Self { message: format!("{}\n  help: {remedy}", self.message), ..self }
    }
}

impl Error {
    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn because(self, cause: Cause) -> Self {
        Self { cause: Some(Box::new(cause)), ..self }
    }

    /// The remedy for a name that is none of `known`.
    pub(crate) fn suggest(self, typed: &str, known: &[&str]) -> Self {
        match ipmm_io::likely_name(typed, known.iter().copied()) {
            Some(likely) => self.help(format_args!("did you mean `{likely}`?")),
            None => self.help(format_args!("the choices are: {}", known.join(", "))),
        }
    }
}

/// The error of a run that was asked to stop.
pub fn interrupted(message: impl Display) -> Error {
    Error { kind: ErrorKind::Interrupted, ..Error::new(message) }
}

/// The error for a name that is none of `known`, with the likeliest of them as its remedy.
pub fn unknown_name(message: impl Display, typed: &str, known: &[&str]) -> Error {
    Error::usage(message).suggest(typed, known)
}

impl std::error::Error for Error {
    /// The error of the background, the shape, the mesh or the explicit solver, if one refused the set-up.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(match self.cause.as_deref()? {
            Cause::Background(cause) => cause,
            Cause::Shape(cause) => cause,
            Cause::Mesh(cause) => cause,
            Cause::Solver(cause) => cause,
        })
    }
}

impl From<ipmm_io::Error> for Error {
    fn from(error: ipmm_io::Error) -> Self {
        Self::new(error)
    }
}

impl Display for Error {
    /// Messages quote their input, which must not steer the terminal.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"))
    }
}

pub(crate) const NOT_FINITE: &str =
    "look for a division by zero, or a root or logarithm of a negative number";

pub(crate) fn with_step_remedy(failed: Error, error: &ipmm::Error) -> Error {
    use ipmm::fem::Error::{NoOutflow, NotConverged, NotFinite, StepTooLong, WrongPhase};
    let remedy = match error {
        ipmm::Error::Mesh { cause, .. } => return with_mesh_remedy(failed, cause),
        ipmm::Error::Velocity { .. } | ipmm::Error::Implicit { cause: NotFinite { .. }, .. } => {
            NOT_FINITE
        }
        ipmm::Error::ContactAngle { .. } => "check its formula in [boundary] at that place",
        ipmm::Error::TimeStep { .. } => {
            "the motion may be singular at this time; if not, try another step"
        }
        ipmm::Error::StepCollapsed { limit: Some(ipmm::StepLimit::Size { .. }), .. } => {
            "the interface has details there that its edges cannot resolve: end the run earlier, or smooth them with surface tension"
        }
        ipmm::Error::Solver { cause: ipmm::fv::Error::NoSolution { .. }, .. } => {
            "the flow through a phase boundary must be subsonic, and its states outside the spinodal region"
        }
        ipmm::Error::Implicit { cause: NoOutflow { .. }, .. } => {
            "make a part of the boundary an `\"outflow\"`"
        }
        ipmm::Error::Implicit { cause: WrongPhase { .. }, .. } => {
            "an inlet feeds the phase that touches it, so start with a layer of that phase there"
        }
        ipmm::Error::Implicit { cause: NotConverged { .. } | StepTooLong { .. }, .. } => {
            "try a smaller `courant`, a finer mesh, or a greater `min_angle`"
        }
        ipmm::Error::Implicit { .. } => return failed,
        ipmm::Error::StepCollapsed { .. } => "the motion or the solution may be singular there",
        _ => "check the data at that place, or try a shorter step or the first order",
    };
    failed.help(remedy)
}

pub(crate) fn with_mesh_remedy(failed: Error, error: &ipmm::mesh::Error) -> Error {
    use ipmm::mesh::Error::{BadWall, BoundaryConflict, Collision, Unresolved};
    let failed = failed.because(Cause::Mesh(error.clone()));
    let remedy = match error {
        BadWall { .. } => "mesh the wall more finely there, and blunt any knife edge",
        BoundaryConflict { .. } => {
            "a body must lie partly in the domain; where it meets a curved wall, try a finer mesh of both"
        }
        Collision { .. } => {
            "bodies merge and split with `topology = \"free\"`, but under [solver] not with a third phase"
        }
        Unresolved { .. } => "try a finer interface",
        _ => return failed,
    };
    failed.help(remedy)
}
