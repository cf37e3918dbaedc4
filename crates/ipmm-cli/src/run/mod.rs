//! `ipmm run` and `ipmm resume`: from arguments or a checkpoint to a run in its dimension.

mod drive;
mod folder;
mod output;
mod plan;
mod record;
mod summary;

use std::path::Path;
use std::time::Instant;

use ipmm::mesh::MovingMesh;
use ipmm_io::SurfaceFormat;
use ipmm_scenarios::{AnyCase, Case, Options, Scenario};

use self::drive::Run;
use self::folder::Folder;
use self::plan::Plan;
pub(crate) use self::plan::{Export, MAX_FRAMES, Wishes};
use self::record::{Record, Source};
use crate::arguments::RunArguments;
use crate::case::CaseFile;
use crate::failure::{Failure, Result};
use crate::geometry::in_dimension;

pub(crate) fn start(arguments: &RunArguments) -> Result<()> {
    let started = Instant::now();
    let source = find_source(arguments)?;
    let name = arguments.case.file_stem().unwrap_or_default().to_string_lossy();
    // Before the set-up, which can be slow.
    let destination = folder::choose(arguments.out.as_deref(), &name, arguments.overwrite)?;
    let mut options = Options::default();
    (options.full, options.untracked) = (arguments.full, arguments.untracked);
    (options.h, options.interface_h, options.dt) =
        (arguments.h, arguments.interface_h, arguments.dt);
    options.method = arguments.method.unwrap_or_default();
    let (case, wishes) = match &source {
        Source::Scenario(name) => (build_scenario(name, &options)?, Wishes::default()),
        Source::CaseFile(file) => {
            options.method = arguments.method.or(file.method()?).unwrap_or_default();
            file.build(&options)?
        }
    };
    let (dimension, end) = match &case {
        AnyCase::D2(case) => (2, case.end),
        AnyCase::D3(case) => (3, case.end),
    };
    let plan = Plan::new(arguments, wishes, end, dimension)?;
    let record = Record::new(name.into(), source, dimension, options, plan);
    drive(case, record, Folder::create(&destination, arguments.overwrite)?, started)
}

pub(crate) fn resume(path: &Path, until: Option<f64>) -> Result<()> {
    let started = Instant::now();
    let folder = Folder::reopen(path)?;
    let (mut record, mut checkpoint) = Record::load(&folder.file(folder::CHECKPOINT))?;
    if let Some(until) = until {
        record.plan.stop_at(until, record.progress.time)?;
    }
    let case = match record.dimension {
        2 => AnyCase::D2(restored(&record, checkpoint.take()?)?),
        _ => AnyCase::D3(restored(&record, checkpoint.take()?)?),
    };
    drop(checkpoint);
    drive(case, record, folder, started)
}

fn restored<const D: usize>(record: &Record, mesh: MovingMesh<D>) -> Result<Case<D>> {
    let mut case: Case<D> = match &record.source {
        Source::CaseFile(file) => file.with_mesh(mesh.clone(), &record.options)?,
        Source::Scenario(name) => match (build_scenario(name, &record.options)?, D) {
            (AnyCase::D2(case), 2) => in_dimension(case),
            (AnyCase::D3(case), 3) => in_dimension(case),
            _ => {
                return Err(Failure::new("the checkpoint is of another dimension")
                    .at(name)
                    .help("start the run again"));
            }
        },
    };
    case.simulation.restore(mesh, record.progress.clone());
    Ok(case)
}

fn drive(case: AnyCase, record: Record, folder: Folder, started: Instant) -> Result<()> {
    match case {
        AnyCase::D2(case) => Run::new(case, record, folder, started).drive(),
        AnyCase::D3(case) => Run::new(case, record, folder, started).drive(),
    }
}

fn find_source(arguments: &RunArguments) -> Result<Source> {
    let (path, name) = (&arguments.case, arguments.case.to_string_lossy());
    let looks_like_file =
        path.extension().is_some() || path.components().count() > 1 || path.is_file();
    if ipmm_scenarios::find(&name).is_some() || !looks_like_file {
        return Ok(Source::Scenario(find_scenario(&name)?.name.into()));
    }
    if arguments.full {
        return Err(Failure::usage("--full is for scenarios")
            .help("set a case file's resolution with --h and --interface-h"));
    }
    if SurfaceFormat::of(path).is_some() {
        let remedy =
            "name it as `file` in a case file; `ipmm init star3d` prints one to start from";
        return Err(Failure::usage("this is a mesh, not a case file").at(name).help(remedy));
    }
    CaseFile::read(path).map(Source::CaseFile)
}

fn find_scenario(name: &str) -> Result<&'static Scenario> {
    ipmm_scenarios::find(name).ok_or_else(|| {
        let names: Vec<_> = ipmm_scenarios::all().iter().map(|scenario| scenario.name).collect();
        Failure::usage(format_args!("there is no scenario `{name}`")).suggest(name, &names)
    })
}

fn build_scenario(name: &str, options: &Options) -> Result<AnyCase> {
    find_scenario(name)?.build(options).map_err(|error| match error {
        ipmm_scenarios::Error::NeedsInterface => {
            Failure::usage(error).at(name).help("leave out --untracked")
        }
        _ => Failure::new(error).at(name),
    })
}
