//! What to run, and what to write on the way.

use std::path::PathBuf;

use ipmm_scenarios::{Method, Options};

use crate::Error;

/// The most frames of a run. Their numbers have four digits.
pub const MAX_FRAMES: u16 = 10_000;
/// The methods, by their names in case files and flags.
pub const METHODS: &[(&str, Method)] = &[("accurate", Method::Accurate), ("paper", Method::Paper)];

/// A run to start. What is set here overrides the case file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// A scenario's name, or a case file.
    pub case: PathBuf,
    /// The folder for the results; by default `out/NAME`, or `out/NAME-2` and so on.
    pub out: Option<PathBuf>,
    /// Replace the results of an earlier run.
    pub overwrite: bool,
    /// The resolution and the step. Its method gives way to [`method`](Self::method) and the file's.
    pub options: Options,
    /// The method.
    pub method: Option<Method>,
    /// Stop at this time, without changing the motion.
    pub until: Option<f64>,
    /// What to write.
    pub output: OutputOptions,
    /// Validate the mesh after every step.
    pub check: bool,
}

impl Request {
    /// A run of a scenario or case file as it stands.
    pub fn new(case: impl Into<PathBuf>) -> Self {
        Self { case: case.into(), ..Self::default() }
    }
}

/// The keys of a case file's `[output]`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OutputOptions {
    /// Frames to write, the first and last included.
    pub frames: Option<u16>,
    /// Whether to draw pictures.
    pub pictures: Option<bool>,
    /// The field that they show.
    pub field: Option<String>,
    /// Formats for the final state.
    pub export: Vec<Export>,
    /// Wall-clock seconds between checkpoints.
    pub checkpoint_every: Option<f64>,
}

impl OutputOptions {
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            frames: self.frames.or(other.frames),
            pictures: self.pictures.or(other.pictures),
            field: self.field.or(other.field),
            export: if self.export.is_empty() { other.export } else { self.export },
            checkpoint_every: self.checkpoint_every.or(other.checkpoint_every),
        }
    }
}

/// A format for the final state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// The mesh, for Gmsh.
    Msh,
    /// The interface, in 3D.
    Stl,
    /// The interface.
    Obj,
}

impl Export {
    /// The formats, by their names in case files and flags.
    pub const NAMES: &[(&str, Self)] =
        &[("msh", Self::Msh), ("stl", Self::Stl), ("obj", Self::Obj)];

    pub(crate) fn no_stl_in_2d(error: fn(&'static str) -> Error) -> Error {
        error("an STL file cannot hold the interface of a 2D run").help("export obj or msh")
    }

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Msh => "mesh.msh",
            Self::Stl => "interface.stl",
            Self::Obj => "interface.obj",
        }
    }
}
