//! All that a checkpoint holds beside the mesh.

use std::path::Path;

use ipmm::mesh::MovingMesh;
use ipmm::{Progress, Simulation};
use ipmm_io::Checkpoint;
use ipmm_setup::{Case, CaseFile, Method, Options};

use super::format1;
use super::plan::Plan;
use crate::Export;
use crate::source::Source;
use crate::{Error, Result};

/// Each format has this record as text, and then the mesh. Format 3 adds the state of the solver.
const FORMAT: u32 = 3;

/// What a solver keeps outside the mesh.
pub(super) type SolverState = Vec<(String, Vec<f64>)>;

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
#[derive(Default)]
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

    pub(super) fn save<const D: usize>(
        &self,
        path: &Path,
        simulation: &Simulation<D>,
    ) -> Result<()> {
        let text = self.to_text().map_err(|error| error.at(path.display()))?;
        Ok(Checkpoint::write(path, FORMAT, &(text, simulation.mesh(), simulation.save_state()))?)
    }

    /// The rest of the checkpoint is for [`Self::case_from`].
    pub(super) fn load(path: &Path) -> Result<(Self, Checkpoint)> {
        let mut checkpoint = Checkpoint::read(path, FORMAT)?;
        Ok((
            Self::from_text(&checkpoint.take::<String>()?)
                .map_err(|error| error.at(path.display()))?,
            checkpoint,
        ))
    }

    pub(super) fn case_from<const D: usize>(&self, mut checkpoint: Checkpoint) -> Result<Case<D>> {
        let mesh = checkpoint.take()?;
        let state = if checkpoint.version() >= 3 { checkpoint.take()? } else { Vec::new() };
        drop(checkpoint);
        self.case(mesh, &state)
    }

    /// The case at the time of this record.
    pub(super) fn case<const D: usize>(
        &self,
        mesh: MovingMesh<D>,
        state: &SolverState,
    ) -> Result<Case<D>> {
        self.source.restored(mesh, &self.progress, state, &self.options)
    }

    pub(super) fn to_text(&self) -> Result<String> {
        serde_json::to_string(&self.to_format1()).map_err(Error::new)
    }

    pub(super) fn from_text(text: &str) -> Result<Self> {
        let record = serde_json::from_str(text).map_err(|error| {
            Error::new(format_args!("the checkpoint does not describe a run ({error})"))
                .help("start the run again")
        })?;
        Self::from_format1(record)
    }

    fn to_format1(&self) -> format1::Record {
        let Self { options, plan, .. } = self;
        let Seconds { setup, output, check, total } = self.seconds;
        let export = |export: &Export| match export {
            Export::Msh => format1::Export::Msh,
            Export::Stl => format1::Export::Stl,
            _ => format1::Export::Obj,
        };
        format1::Record {
            name: self.name.clone(),
            source: match &self.source {
                Source { benchmark: Some(scenario), .. } => {
                    format1::Source::Scenario(scenario.name.into())
                }
                // After the set-up the path serves only in messages, and JSON cannot hold every path.
                Source { file, .. } => format1::Source::CaseFile {
                    path: file.path().display().to_string(),
                    text: file.text().into(),
                },
            },
            dimension: self.dimension,
            options: format1::Options {
                full: options.full,
                method: if options.method == Method::Paper {
                    format1::Method::Paper
                } else {
                    format1::Method::Accurate
                },
                h: options.h,
                interface_h: options.interface_h,
                dt: options.dt,
                untracked: options.untracked,
            },
            plan: format1::Plan {
                until: plan.until,
                frame_times: plan.frame_times.clone(),
                frame_spacing: plan.frame_spacing,
                pictures: plan.pictures,
                field: plan.field.clone(),
                export: plan.export.iter().map(export).collect(),
                checkpoint_every: plan.checkpoint_every,
                check: plan.check,
            },
            frames_written: self.frames_written,
            progress: self.progress.clone(),
            seconds: format1::Seconds { setup, output, check, total },
        }
    }

    fn from_format1(stored: format1::Record) -> Result<Self> {
        let format1::Record { name, dimension, frames_written, progress, plan, .. } = stored;
        let format1::Seconds { setup, output, check, total } = stored.seconds;
        let format1::Options { full, method, h, interface_h, dt, untracked } = stored.options;
        let mut options = Options::default();
        (options.full, options.untracked) = (full, untracked);
        (options.h, options.interface_h, options.dt) = (h, interface_h, dt);
        options.method = match method {
            format1::Method::Accurate => Method::Accurate,
            format1::Method::Paper => Method::Paper,
        };
        let export = |export| match export {
            format1::Export::Msh => Export::Msh,
            format1::Export::Stl => Export::Stl,
            format1::Export::Obj => Export::Obj,
        };
        let source = match stored.source {
            format1::Source::Scenario(name) => Source::scenario(&name)?,
            format1::Source::CaseFile { path, text } => CaseFile::new(path, text).into(),
        };
        let plan = Plan {
            until: plan.until,
            frame_times: plan.frame_times,
            frame_spacing: plan.frame_spacing,
            pictures: plan.pictures,
            field: plan.field,
            export: plan.export.into_iter().map(export).collect(),
            checkpoint_every: plan.checkpoint_every,
            check: plan.check,
        };
        let seconds = Seconds { setup, output, check, total };
        Ok(Self { name, source, dimension, options, plan, frames_written, progress, seconds })
    }
}
