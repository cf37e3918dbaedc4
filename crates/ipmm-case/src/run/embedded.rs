//! Cases for a program that drives them itself. For `ipmm-python`, and no stable API.
#![allow(missing_docs, clippy::missing_errors_doc, reason = "no user reads these pages")]

use std::path::{Path, PathBuf};
use std::time::Instant;

use ipmm::mesh::MovingMesh;
use ipmm::{Field, Simulation};
use ipmm_io::Picture;
use ipmm_ranks::Ranks;
use ipmm_setup::{AnyCase, Case, CaseFile, Functions, Look};

use super::folder::{self, Folder};
use super::log::{self, Log};
use super::output::Snapshot;
use super::pictures::{draw, empty_scene};
use super::plan::Plan;
use super::record::{Record, SolverState};
use super::table::{Rows, Table};
use crate::source::Source;
use crate::{Error, Request, Result};

pub enum Input {
    /// A scenario's name, or a case file.
    Named(PathBuf),
    /// TOML that a program has made. Its paths are relative to the working folder.
    Text(String, Functions),
    /// A checkpoint, or the folder of a run.
    Checkpoint(PathBuf),
    /// What [`Running::to_bytes`] has given.
    Bytes(Vec<u8>, Functions),
}

/// It shows the first field, or else the phases.
pub fn picture<const D: usize>(mesh: &MovingMesh<D>, fields: Vec<Field>, title: &str) -> Picture {
    let scene = empty_scene(mesh, Look::default(), &|_| Vec::new());
    draw(scene, mesh, title, &Snapshot::new(mesh, fields).shown(&Ranks::default(), None))
}

/// A case with the rows of its `history.csv` and `bodies.csv`.
pub struct Running {
    /// Its progress is brought up to date when it is needed.
    record: Record,
    case: AnyCase,
    log: Log,
    tables: [Rows; 2],
    warnings: Vec<String>,
}

/// `body` may name the variant of its dimension as `variant`.
macro_rules! in_its_dimension {
    ($any:expr, $case:ident $(, $variant:ident)? => $body:expr) => {
        match $any {
            AnyCase::D2($case) => {
                $(let $variant = AnyCase::D2;)?
                $body
            }
            AnyCase::D3($case) => {
                $(let $variant = AnyCase::D3;)?
                $body
            }
        }
    };
}

impl Running {
    pub fn new(input: Input) -> Result<Self> {
        let mut warnings = Vec::new();
        let ((case, record), earlier) = match input {
            Input::Named(path) => {
                let request = Request::new(path);
                (start(&request, Source::find(&request)?, &mut warnings)?, Default::default())
            }
            Input::Text(text, functions) => {
                let source = CaseFile::generated(text, functions).into();
                (start(&Request::new("case"), source, &mut warnings)?, Default::default())
            }
            Input::Checkpoint(path) if path.is_dir() => {
                (super::load(&path.join(folder::CHECKPOINT), None)?, log::read(&path))
            }
            Input::Checkpoint(path) => (super::load(&path, None)?, Default::default()),
            Input::Bytes(bytes, functions) => from_bytes(&bytes, functions)?,
        };
        let (log, tables) = in_its_dimension!(&case, case => Log::new(case, earlier));
        let mut running = Self { record, case, log, tables, warnings };
        running.note_rows();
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
        let Self { record, case, warnings, .. } = self;
        in_its_dimension!(case, case => step(&mut case.simulation, until, &record.source, warnings))?;
        self.note_rows();
        Ok(())
    }

    fn note_rows(&mut self) {
        let rows =
            in_its_dimension!(&self.case, case => self.log.note(case, &Ranks::default(), false));
        self.tables.iter_mut().zip(rows).for_each(|(table, rows)| table.rows.extend(rows));
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// The columns of the history and of the bodies with their names, up to the present step.
    pub fn tables(&self) -> [Vec<(String, Vec<f64>)>; 2] {
        let last = in_its_dimension!(&self.case, case => self.log.clone().note(case, &Ranks::default(), true));
        let mut tables = self.tables.clone();
        tables.iter_mut().zip(last).for_each(|(table, rows)| table.rows.extend(rows));
        tables.map(|table| table.columns())
    }

    /// Gives a key a new value, as TOML. After an error nothing has changed.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let Record { source, options, .. } = &self.record;
        let options = source
            .benchmark
            .map_or(Ok(options.clone()), |benchmark| benchmark.for_file(options))?;
        let source = Source::from(
            in_its_dimension!(&self.case, case => source.file.with_value(key, value, case.simulation.mesh()))?,
        );
        self.case = in_its_dimension!(&self.case, case, variant => {
            let old = &case.simulation;
            let mut new = source.restored(old.mesh().clone(), old.progress(), &old.save_state(), &options)?;
            // A new density or heat capacity changes what the phases hold.
            new.simulation.close_books();
            variant(new)
        });
        (self.record.source, self.record.options) = (source, options);
        Ok(())
    }

    /// The record as text, the two tables, the solver's state and the mesh, in postcard's encoding.
    pub fn to_bytes(&mut self) -> Result<Vec<u8>> {
        self.record.progress = self.progress().clone();
        let first = (self.record.to_text()?, &self.tables);
        in_its_dimension!(&self.case, case => postcard::to_stdvec(&(first, case.simulation.save_state(), case.simulation.mesh())))
            .map_err(Error::new)
    }

    /// Writes the folder of a run that ends now, with one frame.
    pub fn write(&mut self, path: &Path, overwrite: bool) -> Result<()> {
        let functions = self.record.source.file.functions();
        if !functions.is_empty() {
            self.warnings.push("a checkpoint cannot hold functions, so this folder can be looked at but not resumed".into());
        }
        let ((case, mut record), tables) = from_bytes(&self.to_bytes()?, functions)?;
        (record.plan.until, record.plan.frame_times, record.frames_written) =
            (record.progress.time, vec![record.progress.time], 0);
        let folder = Folder::create(path, overwrite)?;
        folder::TABLES
            .iter()
            .zip(&tables)
            .try_for_each(|(name, rows)| Table::create(folder.file(name), rows).map(drop))?;
        super::drive(case, record, folder, Instant::now(), &mut ()).map(drop)
    }
}

fn start(
    request: &Request,
    source: Source,
    warnings: &mut Vec<String>,
) -> Result<(AnyCase, Record)> {
    let options = source.options(request)?;
    let (case, output) = source.build(&options, &mut |text| warnings.push(text.into()))?;
    let (dimension, name) = (
        if matches!(case, AnyCase::D2(_)) { 2 } else { 3 },
        request.case.file_stem().unwrap_or_default(),
    );
    let plan = Plan::new(request, output, in_its_dimension!(&case, case => case.end), dimension)?;
    Ok((case, Record::new(name.to_string_lossy().into(), source, dimension, options, plan)))
}

fn from_bytes(bytes: &[u8], functions: Functions) -> Result<((AnyCase, Record), [Rows; 2])> {
    fn damaged(_: postcard::Error) -> Error {
        Error::new("the stored object is damaged, or from a newer ipmm")
    }
    fn case<const D: usize>(record: &Record, bytes: &[u8]) -> Result<Case<D>> {
        let (state, mesh): (SolverState, _) = postcard::from_bytes(bytes).map_err(damaged)?;
        record.case(mesh, &state)
    }
    let ((text, tables), rest): ((String, [Rows; 2]), _) =
        postcard::take_from_bytes(bytes).map_err(damaged)?;
    let mut record = Record::from_text(&text)?;
    record.source.file = record.source.file.with_functions(functions);
    let case = if record.dimension == 2 {
        AnyCase::D2(case(&record, rest)?)
    } else {
        AnyCase::D3(case(&record, rest)?)
    };
    Ok(((case, record), tables))
}

fn step<const D: usize>(
    simulation: &mut Simulation<D>,
    until: f64,
    source: &Source,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let outcome = source.file.step(simulation, until, &Ranks::default());
    warnings.extend(simulation.take_notices().iter().map(ToString::to_string));
    outcome
}
