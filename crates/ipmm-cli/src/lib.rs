//! The `ipmm` command, for the binary and for the Python package. It has no stable API.

mod arguments;
mod signals;
mod terminal;
mod triangulate;

use std::ffi::OsString;

use clap::Parser;
use ipmm_case::{Error, ErrorKind};

use crate::arguments::{Arguments, Command};
use crate::terminal::{Terminal, print, remark};

type Result<T, E = Error> = std::result::Result<T, E>;

/// Takes the process over, and gives its exit code. The first argument is the program's name.
#[doc(hidden)]
pub fn main(arguments: Vec<OsString>) -> u8 {
    let Err(error) = execute(Arguments::parse_from(arguments)) else { return 0 };
    remark(format_args!("error: {error}"));
    match error.kind() {
        ErrorKind::Usage => 2,
        ErrorKind::Interrupted => signals::EXIT_CODE,
        _ => 1,
    }
}

fn execute(arguments: Arguments) -> Result<()> {
    ipmm::threads::start(arguments.threads.map(usize::from))
        .map_err(|error| Error::new(error).help("ask for fewer threads"))?;
    let summary = match arguments.command {
        Command::List => return list(),
        Command::Init { scenario } => return print(ipmm_case::template(&scenario)?.trim_end()),
        Command::Triangulate { points, out } => return triangulate::triangulate(&points, &out),
        Command::Run(arguments) => ipmm_case::start(&arguments.into(), &mut Terminal::new())?,
        Command::Resume { folder, until } => {
            ipmm_case::resume(&folder, until, &mut Terminal::new())?
        }
    };
    print(summary)
}

fn list() -> Result<()> {
    ipmm_case::scenarios().try_for_each(|(name, about)| print(format_args!("{name:22}{about}")))
}
