//! The `ipmm` command.

mod arguments;
mod case;
mod failure;
mod geometry;
mod run;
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
    ipmm::threads::start(arguments.threads.map(usize::from))
        .map_err(|error| Failure::new(error).help("ask for fewer threads"))?;
    match arguments.command {
        Command::List => list(),
        Command::Init { scenario } => failure::print(case::template(&scenario)?.trim_end()),
        Command::Run(arguments) => run::start(&arguments),
        Command::Resume { folder, until } => run::resume(&folder, until),
        Command::Triangulate { points, out } => triangulate::triangulate(&points, &out),
    }
}

fn list() -> Result<()> {
    let mut scenarios = ipmm_scenarios::all().iter();
    scenarios.try_for_each(|scenario| {
        failure::print(format_args!("{:15}{}", scenario.name, scenario.about))
    })
}
