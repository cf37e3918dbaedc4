//! What to run, and what to write on the way.

use std::path::PathBuf;

use ipmm_setup::{Method, Options, OutputOptions};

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
