//! The workspace's chores. Each subcommand has a module.

mod bench;
mod downstream;
mod interop;
mod soak;

use clap::Parser;
use std::path::Path;
use std::process::{Command, ExitCode};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure speed, memory and accuracy, side by side with CGAL where it is installed
    Bench(bench::Arguments),
    /// Run random flows, shapes, resolutions and step sizes, validating after every step
    Soak(soak::Arguments),
    /// Build and run projects outside the workspace that each depend on one of its crates
    Downstream,
    /// Check that VTK, meshio and Gmsh open what `ipmm` writes (needs their Python packages)
    Interop,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Soak(arguments) => soak::run(&arguments),
        Task::Downstream => downstream::run(),
        Task::Interop => interop::run(),
    };
    if let Err(error) = &outcome {
        eprintln!("error: {error}");
    }
    ExitCode::from(u8::from(outcome.is_err()))
}

/// The workspace's directory.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

/// A cargo command in the workspace.
fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root()).args(arguments);
    command
}

/// Runs a command, with its output shown, and fails if it does.
fn execute(command: &mut Command) -> Result<()> {
    let status = command.status().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} failed: {status}").into()) }
}
