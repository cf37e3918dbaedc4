//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};
use ipmm_case::{Export, MAX_FRAMES, METHODS, Request};
use ipmm_scenarios::Method;

/// Simulations with a sharp moving interface on a Delaunay mesh.
#[derive(Parser)]
#[command(name = "ipmm", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Number of threads; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024), display_order = 100)]
    pub(crate) threads: Option<u16>,
    /// Under mpirun or srun, run on its own and not as one of the ranks, as in a sweep
    #[arg(long, global = true, display_order = 101)]
    #[allow(dead_code, reason = "it is looked for before parsing, which may fail")]
    independent: bool,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the built-in scenarios
    List,
    /// Print a scenario as a commented case file to start from
    Init {
        /// A name from `ipmm list`
        #[arg(default_value = "vortex2d")]
        scenario: String,
    },
    /// Run a scenario or a case file
    Run(RunArguments),
    /// Go on with a run from its checkpoint
    Resume {
        /// The run's folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Stop at this time instead; frames go on at the same spacing
        #[arg(long, value_name = "T", value_parser = non_negative)]
        until: Option<f64>,
    },
    /// Write the Delaunay triangulation of points in 2 to 6 dimensions
    Triangulate {
        /// Text or CSV file with one point a line
        points: PathBuf,
        /// FILE.txt gets one cell a line, as 0-based row numbers; FILE.vtu opens in ParaView
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct RunArguments {
    /// A name from `ipmm list`, or a case file
    #[arg(value_name = "SCENARIO | CASE.toml")]
    case: PathBuf,
    /// Folder for the results [default: out/NAME, or out/NAME-2 and so on if that is taken]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace the results of an earlier run in that folder
    #[arg(long)]
    overwrite: bool,
    /// Run a benchmark at the resolution of its published figures
    #[arg(long)]
    full: bool,
    /// `paper` is forward Euler with flat midpoints, as published [default: accurate]
    #[arg(long, value_parser = choice(METHODS))]
    method: Option<Method>,
    /// Mean edge length of the background mesh
    #[arg(long, value_parser = positive)]
    h: Option<f64>,
    /// Edge length of the interface
    #[arg(long, value_name = "L", value_parser = positive)]
    interface_h: Option<f64>,
    /// Fixed time step [default: automatic]
    #[arg(long, value_parser = positive)]
    dt: Option<f64>,
    /// Stop at this time, without changing the motion
    #[arg(long, value_name = "T", value_parser = non_negative)]
    until: Option<f64>,
    /// Run a solver scenario on a fixed mesh, without its interface
    #[arg(long)]
    untracked: bool,
    /// Frames to write, the first and last included; 1 writes the last, 0 none [default: 13]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..=i64::from(MAX_FRAMES)))]
    frames: Option<u16>,
    /// Draw no PNG or GIF
    #[arg(long)]
    no_pictures: bool,
    /// Also write the final mesh (msh) or interface (stl, obj)
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', value_parser = choice(Export::NAMES))]
    export: Vec<Export>,
    /// Wall-clock time between checkpoints [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = non_negative)]
    checkpoint_every: Option<f64>,
    /// Validate every invariant of the mesh after every step
    #[arg(long)]
    check: bool,
}

impl From<RunArguments> for Request {
    fn from(flags: RunArguments) -> Self {
        let mut request = Self::new(flags.case);
        (request.out, request.overwrite) = (flags.out, flags.overwrite);
        (request.method, request.until, request.check) = (flags.method, flags.until, flags.check);
        let (options, output) = (&mut request.options, &mut request.output);
        (options.full, options.untracked) = (flags.full, flags.untracked);
        (options.h, options.interface_h, options.dt) = (flags.h, flags.interface_h, flags.dt);
        (output.frames, output.pictures) = (flags.frames, flags.no_pictures.then_some(false));
        (output.export, output.checkpoint_every) = (flags.export, flags.checkpoint_every);
        request
    }
}

fn choice<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    let meaning = |typed: String| {
        choices.iter().find(|choice| choice.0 == typed).map(|choice| choice.1).ok_or("unknown")
    };
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(meaning)
}

fn non_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..f64::INFINITY).contains(value))
        .ok_or("give a number of 0 or more, such as 1.5")
}

fn positive(text: &str) -> Result<f64, &'static str> {
    non_negative(text)
        .ok()
        .filter(|&value| value > 0.0)
        .ok_or("give a number above 0, such as 0.05")
}
