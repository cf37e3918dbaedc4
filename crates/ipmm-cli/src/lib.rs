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
    let parsed = Arguments::try_parse_from(&arguments);
    let may_share = match &parsed {
        Ok(parsed) => matches!(parsed.command, Command::Run(_) | Command::Resume { .. }),
        Err(error) => error.use_stderr(),
    };
    // The first rank speaks for all.
    let work = |sharers| match (parsed, Ranks::current().is_first()) {
        (Ok(parsed), is_first) => conclude(execute(parsed, sharers), is_first),
        (Err(error), is_first) => {
            // As with any message, there is nowhere left to say that this has failed.
            let _ = is_first.then(|| error.print());
            error.exit_code() as u8
        }
    };
    if may_share && !arguments.iter().any(|word| word == "--independent") {
        launch::on_ranks(&arguments, work)
    } else {
        work(1)
    }
}

fn conclude(outcome: Result<()>, is_first: bool) -> u8 {
    let Err(error) = outcome else { return 0 };
    if is_first {
        remark(format_args!("error: {error}"));
    }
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
    let mut scenarios = ipmm_scenarios::catalogue().iter();
    scenarios.try_for_each(|scenario| print(format_args!("{:22}{}", scenario.name, scenario.about)))
}
