//! How a command fails: a message with cause and remedy, and an exit code.

use std::fmt::{self, Display};
use std::io::{self, Write};

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    message: String,
    pub(crate) exit_code: u8,
}

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

impl Failure {
    /// The exit code that shells give a process ended by Ctrl-C.
    pub(crate) const INTERRUPTED: u8 = 130;

    /// For an error of the library, whose messages hold their own remedy.
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { message: cause.to_string(), exit_code: 1 }
    }

    pub(crate) fn usage(cause: impl Display) -> Self {
        Self { exit_code: 2, ..Self::new(cause) }
    }

    pub(crate) fn interrupted(cause: impl Display) -> Self {
        Self { exit_code: Self::INTERRUPTED, ..Self::new(cause) }
    }

    pub(crate) fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub(crate) fn help(self, remedy: impl Display) -> Self {
        Self { message: format!("{}\n  help: {remedy}", self.message), ..self }
    }

    /// The remedy for a name that is none of `known`.
    pub(crate) fn suggest(self, typed: &str, known: &[&str]) -> Self {
        match ipmm_io::likely_name(typed, known.iter().copied()) {
            Some(likely) => self.help(format_args!("did you mean `{likely}`?")),
            None => self.help(format_args!("the choices are: {}", known.join(", "))),
        }
    }
}

impl From<ipmm_io::Error> for Failure {
    fn from(error: ipmm_io::Error) -> Self {
        Self::new(error)
    }
}

impl Display for Failure {
    /// Messages quote their input, which must not steer the terminal.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"))
    }
}

pub(crate) fn with_step_remedy(failure: Failure, error: &ipmm::Error) -> Failure {
    let remedy = match error {
        ipmm::Error::Mesh { cause, .. } => return with_mesh_remedy(failure, cause),
        ipmm::Error::Velocity { .. } => {
            "look for a division by zero, or a root or logarithm of a negative number"
        }
        ipmm::Error::TimeStep { .. } => {
            "the motion may be singular at this time; if not, try another step"
        }
        _ => "check the data at that place, or try a shorter step or the first order",
    };
    failure.help(remedy)
}

pub(crate) fn with_mesh_remedy(failure: Failure, error: &ipmm::mesh::Error) -> Failure {
    use ipmm::mesh::Error::{BoundaryConflict, Collision, Unresolved};
    let remedy = match error {
        BoundaryConflict { .. } => "the interface must stay clear of the wall: enlarge the domain",
        Collision { .. } => {
            "interfaces cannot merge or split: end the run earlier, or shorten the step"
        }
        Unresolved { .. } => "try a finer interface",
        _ => return failure,
    };
    failure.help(remedy)
}

/// Prints to standard output, where `println!` would panic on a full disk or a closed pipe.
pub(crate) fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(ipmm_io::Error::io("write", "standard output".as_ref(), &error).into())
        }
        _ => Ok(()),
    }
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
