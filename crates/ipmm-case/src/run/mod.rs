//! From a request or a checkpoint to a run in its dimension.

mod drive;
pub mod embedded;
mod folder;
mod format1;
mod history;
mod output;
mod plan;
mod record;
mod summary;
mod team;

use std::path::Path;
use std::time::Instant;

use ipmm::mesh::MovingMesh;
use ipmm_geometry::{Brief, same_type};
use ipmm_io::{Checkpoint, SurfaceFormat};
use ipmm_ranks::Ranks;
use ipmm_scenarios::{AnyCase, Case, Options, Scenario};

pub use self::drive::Observer;

use self::folder::Folder;
use self::plan::Plan;
use self::record::{Record, Source};
pub use self::summary::Summary;
use self::team::{agree, on_first};
use crate::error::{Error, Result};
use crate::file::{CaseFile, scenarios, template};
use crate::{OutputOptions, Request};

/// Sets a run up, and takes it to its end.
///
/// # Errors
/// If the input is bad, and no folder is made then; or if the run stops early, which leaves a
/// checkpoint and a summary.
pub fn start(request: &Request, observer: &mut dyn Observer) -> Result<Summary> {
    let (started, ranks) = (Instant::now(), Ranks::current());
    let source = agree(&ranks, find_source(request))?;
    let name = request.case.file_stem().unwrap_or_default().to_string_lossy();
    // Before the set-up, which can be slow.
    let destination =
        on_first(&ranks, || folder::choose(request.out.as_deref(), &name, request.overwrite))?;
    // Only the name of a default folder is not known to all.
    let chosen =
        ranks.first_text(destination.as_ref().map(|path| path.to_string_lossy()).as_deref());
    let destination =
        destination.or(request.out.clone()).or(chosen.map(Into::into)).unwrap_or_default();
    let (case, options, output) =
        agree(&ranks, build(&source, request, &mut |text| observer.warn(text)))?;
    let (dimension, end, is_cut) = match &case {
        AnyCase::D2(case) => (2, case.end, ends_on_wall(case)),
        AnyCase::D3(case) => (3, case.end, ends_on_wall(case)),
    };
    if is_cut {
        observer.warn("a body reaches beyond the domain, and is cut at the wall");
    }
    let plan = Plan::new(request, output, end, dimension)?;
    check_step(&case, plan.until).map_err(|error| error.at(request.case.display()))?;
    let record = Record::new(name.into(), source, dimension, options, plan);
    let folder = on_first(&ranks, || Folder::create(&destination, request.overwrite))?;
    drive(
        case,
        record,
        folder.unwrap_or_else(|| Folder::of_first_rank(&destination)),
        started,
        observer,
    )
}

fn build(
    source: &Source,
    request: &Request,
    warn: &mut dyn FnMut(&str),
) -> Result<(AnyCase, Options, OutputOptions)> {
    let mut options = request.options.clone();
    options.method = request.method.unwrap_or(options.method);
    let (case, output) = match source {
        Source::Scenario(name) => (build_scenario(name, &options)?, OutputOptions::default()),
        Source::CaseFile(file) => {
            options.method = request.method.or(file.method()?).unwrap_or(options.method);
            file.build(&options, warn)?
        }
    };
    Ok((case, options, output))
}

fn ends_on_wall<const D: usize>(case: &Case<D>) -> bool {
    let interface = case.simulation.mesh().interface();
    (0..interface.points().len()).any(|point| interface.is_on_wall(point))
}

fn check_step(case: &AnyCase, until: f64) -> Result<()> {
    let step = match case {
        AnyCase::D2(case) => case.simulation.time_step(),
        AnyCase::D3(case) => case.simulation.time_step(),
    };
    let Some(dt) = step.filter(|dt| until + dt == until) else { return Ok(()) };
    let (dt, until) = (Brief(dt), Brief(until));
    Err(Error::new(format_args!("a time step of {dt} cannot reach the end at t = {until}"))
        .help("give a longer `dt`, or none for the automatic step"))
}

/// Goes on from the checkpoint in a run's folder, to the run's end or else `until`.
///
/// # Errors
/// As for [`start`].
pub fn resume(path: &Path, until: Option<f64>, observer: &mut dyn Observer) -> Result<Summary> {
    let (started, ranks) = (Instant::now(), Ranks::current());
    let folder =
        on_first(&ranks, || Folder::reopen(path))?.unwrap_or_else(|| Folder::of_first_rank(path));
    let (case, record) = agree(&ranks, load(&folder, until))?;
    drive(case, record, folder, started, observer)
}

fn load(folder: &Folder, until: Option<f64>) -> Result<(AnyCase, Record)> {
    let (mut record, checkpoint) = Record::load(&folder.file(folder::CHECKPOINT))?;
    if let Some(until) = until {
        record.plan.stop_at(until, record.progress.time)?;
    }
    let case = match record.dimension {
        2 => AnyCase::D2(restored(&record, checkpoint)?),
        _ => AnyCase::D3(restored(&record, checkpoint)?),
    };
    Ok((case, record))
}

fn restored<const D: usize>(record: &Record, mut checkpoint: Checkpoint) -> Result<Case<D>> {
    let mesh: MovingMesh<D> = checkpoint.take()?;
    drop(checkpoint);
    let mut case: Case<D> = match &record.source {
        Source::CaseFile(file) => file.with_mesh(mesh.clone(), &record.options)?,
        Source::Scenario(name) => match (build_scenario(name, &record.options)?, D) {
            (AnyCase::D2(case), 2) => same_type(case),
            (AnyCase::D3(case), 3) => same_type(case),
            _ => {
                return Err(Error::new("the checkpoint is of another dimension")
                    .at(name)
                    .help("start the run again"));
            }
        },
    };
    case.simulation.restore(mesh, record.progress.clone());
    Ok(case)
}

fn drive(
    case: AnyCase,
    record: Record,
    folder: Folder,
    started: Instant,
    observer: &mut dyn Observer,
) -> Result<Summary> {
    match case {
        AnyCase::D2(case) => drive::to_end(case, record, folder, started, observer),
        AnyCase::D3(case) => drive::to_end(case, record, folder, started, observer),
    }
}

fn find_source(request: &Request) -> Result<Source> {
    let (path, name) = (&request.case, request.case.to_string_lossy());
    let looks_like_file =
        path.extension().is_some() || path.components().count() > 1 || path.is_file();
    let as_file =
        template(&name).ok().filter(|_| ipmm_scenarios::find(&name).is_none() && !path.is_file());
    if as_file.is_none() && (ipmm_scenarios::find(&name).is_some() || !looks_like_file) {
        return Ok(Source::Scenario(find_scenario(&name)?.name.into()));
    }
    if request.options.full {
        return Err(Error::usage("--full is for the scenarios that are no case files")
            .help("set a case file's resolution with --h and --interface-h"));
    }
    if SurfaceFormat::of(path).is_some() {
        let remedy =
            "name it as `file` in a case file; `ipmm init star3d` prints one to start from";
        return Err(Error::usage("this is a mesh, not a case file").at(name).help(remedy));
    }
    let built_in =
        |text: &str| Ok(CaseFile { path: path.clone(), text: text.into(), functions: None });
    as_file.map_or_else(|| CaseFile::read(path), built_in).map(Source::CaseFile)
}

fn find_scenario(name: &str) -> Result<&'static Scenario> {
    ipmm_scenarios::find(name).ok_or_else(|| {
        let names: Vec<_> = scenarios().map(|scenario| scenario.0).collect();
        Error::usage(format_args!("there is no scenario `{name}`")).suggest(name, &names)
    })
}

fn build_scenario(name: &str, options: &Options) -> Result<AnyCase> {
    find_scenario(name)?.build(options).map_err(|error| match error {
        ipmm_scenarios::Error::NeedsInterface => {
            Error::usage(error).at(name).help("leave out --untracked")
        }
        _ => Error::new(error).at(name),
    })
}
