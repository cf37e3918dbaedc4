//! From a request or a checkpoint to a run in its dimension.

mod bodies;
mod cut;
mod drive;
pub mod embedded;
mod folder;
mod format1;
mod history;
mod log;
mod output;
mod pictures;
mod plan;
mod record;
mod summary;
mod table;
mod team;

use std::path::Path;
use std::time::Instant;

use ipmm_geometry::Brief;
use ipmm_ranks::Ranks;
use ipmm_setup::AnyCase;

pub use self::drive::Observer;
use self::folder::Folder;
use self::plan::Plan;
use self::record::Record;
pub use self::summary::Summary;
use self::team::{agree, on_first};
use crate::source::Source;
use crate::{Error, Request, Result};

/// Sets a run up, and takes it to its end.
///
/// # Errors
/// If the input is bad, and no folder is made then; or if the run stops early, which leaves a
/// checkpoint and a summary.
pub fn start(request: &Request, observer: &mut dyn Observer) -> Result<Summary> {
    let (started, ranks) = (Instant::now(), Ranks::current());
    let source = agree(&ranks, Source::find(request))?;
    let name = request.case.file_stem().unwrap_or_default().to_string_lossy();
    // Before the set-up, which can be slow.
    let destination =
        on_first(&ranks, || folder::choose(request.out.as_deref(), &name, request.overwrite))?;
    // Only the name of a default folder is not known to all.
    let chosen =
        ranks.first_text(destination.as_ref().map(|path| path.to_string_lossy()).as_deref());
    let destination =
        destination.or(request.out.clone()).or(chosen.map(Into::into)).unwrap_or_default();
    let options = source.options(request)?;
    let (case, output) = agree(&ranks, source.build(&options, &mut |text| observer.warn(text)))?;
    let (dimension, end, is_cut) = match &case {
        AnyCase::D2(case) => (2, case.end, cut::has_cut_body(case.simulation.mesh())),
        AnyCase::D3(case) => (3, case.end, cut::has_cut_body(case.simulation.mesh())),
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
    let (case, record) = agree(&ranks, load(&folder.file(folder::CHECKPOINT), until))?;
    drive(case, record, folder, started, observer)
}

fn load(checkpoint: &Path, until: Option<f64>) -> Result<(AnyCase, Record)> {
    let (mut record, checkpoint) = Record::load(checkpoint)?;
    if let Some(until) = until {
        record.plan.stop_at(until, record.progress.time)?;
    }
    let case = match record.dimension {
        2 => AnyCase::D2(record.case_from(checkpoint)?),
        _ => AnyCase::D3(record.case_from(checkpoint)?),
    };
    Ok((case, record))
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
