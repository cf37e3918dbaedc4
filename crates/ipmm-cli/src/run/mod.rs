//! `ipmm run` and `ipmm resume`: from arguments or a checkpoint to a run in its dimension.

mod drive;
mod folder;
mod output;
mod plan;
mod record;
mod summary;

use std::path::Path;
use std::time::Instant;

use ipmm_io::Checkpoint;
use ipmm_scenarios::{AnyCase, Case, Options, Scenario};

use self::drive::Run;
use self::folder::Folder;
use self::plan::Plan;
pub(crate) use self::plan::{Export, MAX_FRAMES, Wishes};
use self::record::{Record, Source};
use crate::arguments::RunArguments;
use crate::failure::{Failure, Result};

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
    let (mut record, checkpoint) = Record::load(&folder.file(folder::CHECKPOINT))?;
    if let Some(until) = until {
        record.plan.stop_at(until, record.progress.time)?;
    }
    let case = match &record.source {
        Source::Scenario(name) => match build_scenario(name, &record.options)? {
            AnyCase::D2(case) => AnyCase::D2(restored(case, checkpoint, &record)?),
            AnyCase::D3(case) => AnyCase::D3(restored(case, checkpoint, &record)?),
        },
    };
    drive(case, record, folder, started)
}

fn restored<const D: usize>(
    mut case: Case<D>,
    mut checkpoint: Checkpoint,
    record: &Record,
) -> Result<Case<D>> {
    case.simulation.restore(checkpoint.take()?, record.progress.clone());
    Ok(case)
}

fn drive(case: AnyCase, record: Record, folder: Folder, started: Instant) -> Result<()> {
    match case {
        AnyCase::D2(case) => Run::new(case, record, folder, started).drive(),
        AnyCase::D3(case) => Run::new(case, record, folder, started).drive(),
    }
}

fn find_source(arguments: &RunArguments) -> Result<Source> {
    Ok(Source::Scenario(find_scenario(&arguments.case.to_string_lossy())?.name.into()))
}

pub(crate) fn find_scenario(name: &str) -> Result<&'static Scenario> {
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
