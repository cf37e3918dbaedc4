//! Cases for a program that drives them itself, without a folder. For `ipmm-python`, and no stable API.
#![allow(missing_docs, clippy::missing_errors_doc, reason = "no user reads these pages")]

use std::path::PathBuf;

use ipmm::mesh::{MovingMesh, Phase};
use ipmm::{Field, Simulation};
use ipmm_io::Picture;
use ipmm_setup::{AnyCase, CaseFile, Functions};

use super::history::{figures, is_due, phase_count};
use super::output::Snapshot;
use crate::source::Source;
use crate::{Request, Result};

pub enum Input {
    /// A scenario's name, or a case file.
    Named(PathBuf),
    /// TOML that a program has made. Its paths are relative to the working folder.
    Text(String, Functions),
}

/// It shows the first field, or else the phases.
pub fn picture<const D: usize>(mesh: &MovingMesh<D>, fields: Vec<Field>, title: &str) -> Picture {
    let snapshot = Snapshot::new(mesh, None, fields);
    snapshot.draw(title, snapshot.shown(&ipmm_ranks::Ranks::default(), None))
}

/// A case with the rows of its `history.csv`.
pub struct Running {
    source: Source,
    case: AnyCase,
    phases: Phase,
    rows: Vec<Vec<f64>>,
    warnings: Vec<String>,
}

macro_rules! in_its_dimension {
    ($any:expr, $case:ident => $body:expr) => {
        match $any {
            AnyCase::D2($case) => $body,
            AnyCase::D3($case) => $body,
        }
    };
}

impl Running {
    pub fn new(input: Input) -> Result<Self> {
        let (request, source) = match input {
            Input::Named(path) => (Request::new(&path), Source::find(&Request::new(path))?),
            Input::Text(text, functions) => {
                (Request::default(), CaseFile::generated(text, functions).into())
            }
        };
        let mut warnings = Vec::new();
        let (case, ..) =
            source.build(&source.options(&request)?, &mut |text| warnings.push(text.into()))?;
        let phases = in_its_dimension!(&case, case => phase_count(&case.simulation));
        let mut running = Self { source, case, phases, rows: Vec::new(), warnings };
        running.rows.push(running.figures().1);
        Ok(running)
    }

    pub fn case(&self) -> &AnyCase {
        &self.case
    }

    pub fn progress(&self) -> &ipmm::Progress {
        in_its_dimension!(&self.case, case => case.simulation.progress())
    }

    pub fn end(&self) -> f64 {
        in_its_dimension!(&self.case, case => case.end)
    }

    pub fn fields(&self) -> Vec<Field> {
        in_its_dimension!(&self.case, case => case.simulation.fields())
    }

    pub fn step(&mut self, until: f64) -> Result<()> {
        let (before, Self { source, case, warnings, .. }) = (self.progress().steps, &mut *self);
        in_its_dimension!(case, case => step(&mut case.simulation, until, source, warnings))?;
        if self.progress().steps > before && is_due(self.progress().steps) {
            self.rows.push(self.figures().1);
        }
        Ok(())
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Its columns with their names, up to the present step.
    pub fn history(&self) -> Vec<(String, Vec<f64>)> {
        let (names, last) = self.figures();
        let rows = self.rows.iter().chain((!is_due(self.progress().steps)).then_some(&last));
        names
            .into_iter()
            .enumerate()
            .map(|(k, name)| (name, rows.clone().map(|row| row[k]).collect()))
            .collect()
    }

    fn figures(&self) -> (Vec<String>, Vec<f64>) {
        in_its_dimension!(&self.case, case => figures(&case.simulation, self.phases))
            .into_iter()
            .unzip()
    }
}

fn step<const D: usize>(
    simulation: &mut Simulation<D>,
    until: f64,
    source: &Source,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let outcome = source.file.step(simulation, until, &ipmm_ranks::Ranks::default());
    warnings.extend(simulation.take_notices().iter().map(ToString::to_string));
    outcome
}
