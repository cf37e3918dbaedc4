//! The `ipmm` command.

mod arguments;
mod failure;
mod triangulate;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::failure::{Failure, Result};

fn main() -> ExitCode {
    match execute(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            failure::remark(format_args!("error: {failure}"));
            ExitCode::from(failure.exit_code)
        }
    }
}

fn execute(arguments: Arguments) -> Result<()> {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| Failure::new(error).help("ask for fewer threads"))?;
    }
    match arguments.command {
        Command::Triangulate { points, out } => triangulate::triangulate(&points, &out),
    }
}
