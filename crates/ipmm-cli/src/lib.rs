//! The `ipmm` command, for the binary and for the Python package. It has no stable API.

#[cfg(all(feature = "mpi", target_os = "linux", target_env = "gnu"))]
mod allocator;
mod arguments;
mod launch;
#[cfg(feature = "mpi")]
mod mpi;
mod signals;
mod terminal;
mod triangulate;

use std::ffi::OsString;

use clap::Parser;
use ipmm_case::{Error, ErrorKind};
use ipmm_ranks::Ranks;

use crate::arguments::{Arguments, Command};
use crate::terminal::{Terminal, print, remark};

type Result<T, E = Error> = std::result::Result<T, E>;

/// Takes the process over, and gives its exit code. The first argument is the program's name.
#[doc(hidden)]
pub fn main(arguments: Vec<OsString>) -> u8 {
    launch::on_ranks(|sharers| {
        let is_first = Ranks::current().is_first();
        let outcome = match Arguments::try_parse_from(arguments) {
            Ok(arguments) => execute(arguments, sharers),
            Err(error) if is_first => {
                // As with any message, there is nowhere left to say that this has failed.
                let _ = error.print();
                return error.exit_code() as u8;
            }
            Err(_) => Ok(()),
        };
        // The first rank speaks for all. The launcher would end it early if another failed.
        if is_first { conclude(outcome) } else { 0 }
    })
}

fn conclude(outcome: Result<()>) -> u8 {
    let Err(error) = outcome else { return 0 };
    remark(format_args!("error: {error}"));
    match error.kind() {
        ErrorKind::Usage => 2,
        ErrorKind::Interrupted => signals::EXIT_CODE,
        _ => 1,
    }
}

/// `sharers` ranks run on this one's cores.
fn execute(arguments: Arguments, sharers: usize) -> Result<()> {
    let ranks = Ranks::current();
    let started = ipmm::threads::start(
        arguments.threads.map(usize::from).or(launch::share_of_cores(sharers)),
    );
    if let Some(cause) = ranks.first_text(started.err().map(|error| error.to_string()).as_deref()) {
        return Err(Error::new(cause).help("ask for fewer threads"));
    }
    let summary = match arguments.command {
        Command::List | Command::Init { .. } | Command::Triangulate { .. } if !ranks.is_first() => {
            return Ok(());
        }
        Command::List => return list(),
        Command::Init { scenario } => return print(ipmm_case::template(&scenario)?.trim_end()),
        Command::Triangulate { points, out } => return triangulate::triangulate(&points, &out),
        Command::Run(arguments) => ipmm_case::start(&arguments.into(), &mut Terminal::new())?,
        Command::Resume { folder, until } => {
            ipmm_case::resume(&folder, until, &mut Terminal::new())?
        }
    };
    if ranks.is_first() { print(summary) } else { Ok(()) }
}

fn list() -> Result<()> {
    ipmm_case::scenarios().try_for_each(|(name, about)| print(format_args!("{name:22}{about}")))
}
