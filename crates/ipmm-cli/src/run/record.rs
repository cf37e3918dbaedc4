//! All that a checkpoint holds beside the mesh.

use std::path::Path;

use ipmm::Progress;
use ipmm::mesh::MovingMesh;
use ipmm_io::Checkpoint;
use ipmm_scenarios::Options;
use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::case::CaseFile;
use crate::failure::{Failure, Result, with_step_remedy};

/// Format 1 is a [`Record`] as JSON text, so that it can gain optional keys, and then the mesh.
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Source {
    Scenario(String),
    CaseFile(CaseFile),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub(super) name: String,
    pub(super) source: Source,
    pub(super) dimension: usize,
    pub(super) options: Options,
    pub(super) plan: Plan,
    pub(super) frames_written: usize,
    pub(super) progress: Progress,
    pub(super) seconds: Seconds,
}

/// Wall-clock time that the simulation does not count itself, summed over all sittings.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Seconds {
    pub(super) setup: f64,
    pub(super) output: f64,
    pub(super) check: f64,
    pub(super) total: f64,
}

impl Record {
    pub(super) fn new(
        name: String,
        source: Source,
        dimension: usize,
        options: Options,
        plan: Plan,
    ) -> Self {
        let (progress, seconds) = Default::default();
        Self { name, source, dimension, options, plan, frames_written: 0, progress, seconds }
    }

    pub(super) fn save<const D: usize>(&self, path: &Path, mesh: &MovingMesh<D>) -> Result<()> {
        let text =
            serde_json::to_string(self).map_err(|error| Failure::new(error).at(path.display()))?;
        Ok(Checkpoint::write(path, FORMAT, &(text, mesh))?)
    }

    /// The mesh is the next value of the checkpoint.
    pub(super) fn load(path: &Path) -> Result<(Self, Checkpoint)> {
        let mut checkpoint = Checkpoint::read(path, FORMAT)?;
        let record = serde_json::from_str(&checkpoint.take::<String>()?).map_err(|error| {
            let failure =
                Failure::new(format_args!("the checkpoint does not describe a run ({error})"));
            failure.at(path.display()).help("start the run again")
        })?;
        Ok((record, checkpoint))
    }
}

impl Source {
    /// A failed step, with the place in the source that is to blame and a remedy.
    pub(super) fn explain(&self, error: &ipmm::Error) -> Failure {
        let failure = match self {
            Self::Scenario(name) => Failure::new(error).at(name),
            Self::CaseFile(file) => file.blame(Failure::new(error)),
        };
        with_step_remedy(failure, error)
    }
}
