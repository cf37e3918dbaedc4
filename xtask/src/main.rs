//! The workspace's chores. They build and run other programs, so that this one compiles quickly.

mod bench;
mod downstream;
mod interop;
mod semver;

use clap::Parser;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Always built together: apart they would differ in features, and all would be compiled twice.
const PACKAGES: [&str; 5] =
    ["-p", "ipmm-benches", "-p", "ipmm-cli", "--features=ipmm-benches/criterion"];

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure speed, memory and accuracy, side by side with CGAL and Clawpack where they are installed
    Bench(bench::Arguments),
    /// Run random flows, shapes, resolutions and step sizes, validating after every step
    #[command(disable_help_flag = true)]
    Soak {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Build and run the released programs, outside the workspace and each on one of its crates
    Downstream,
    /// Check the API against every release (needs cargo-semver-checks)
    Semver,
    /// Check that VTK, meshio and Gmsh open what `ipmm` writes (needs their Python packages)
    Interop,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Soak { arguments } => build(&["--example", "soak"]).and_then(|target| {
            execute(Command::new(target.join("release/examples/soak")).args(arguments))
        }),
        Task::Downstream => downstream::run(),
        Task::Semver => semver::run(),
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

/// Runs a command, and gives what it prints.
fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed: {}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn metadata() -> Result<serde_json::Value> {
    let text = output_of(&mut cargo(&["metadata", "--no-deps", "--format-version", "1"]))?;
    Ok(serde_json::from_str(&text)?)
}

/// Builds targets of the benchmarks and the command for release, and gives Cargo's target directory.
fn build(targets: &[&str]) -> Result<PathBuf> {
    execute(cargo(&["build", "--release"]).args(PACKAGES).args(targets))?;
    Ok(metadata()?["target_directory"].as_str().ok_or("no target directory")?.into())
}
