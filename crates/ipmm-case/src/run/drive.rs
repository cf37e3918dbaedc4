//! The loop of a run: steps, frames and checkpoints, and an orderly end whatever stops it.

use std::time::Instant;

use ipmm::mesh::Report;
use ipmm::{Defect, Notice};
use ipmm_geometry::Brief;
use ipmm_io::Picture;
use ipmm_ranks::{Ranks, Traffic};
use ipmm_setup::Case;

use super::folder::{self, Folder};
use super::log::{self, Log};
use super::output::Snapshot;
use super::record::Record;
use super::summary::Summary;
use super::table::{Rows, Table};
use super::team::{agree, on_first};
use super::{history, pictures};
use crate::Export;
use crate::{Error, Result};

/// A run that is heading for about this many steps gets a warning.
const MANY_STEPS: f64 = 0.999e9;
/// After so many automatic steps their mean says where a run is heading.
const TELLING_STEPS: u64 = 100;

/// Follows a run. `()` is one that does nothing.
pub trait Observer {
    /// Called after each step of the run `name`.
    fn progress(&mut self, _name: &str, _progress: &ipmm::Progress, _until: f64) {}

    /// Something that does not stop the run.
    fn warn(&mut self, _message: &str) {}

    /// Whether to write a checkpoint and stop. It is asked between steps.
    fn is_interrupted(&mut self) -> bool {
        false
    }
}

impl Observer for () {}

struct Run<'a, const D: usize> {
    case: Case<D>,
    record: Record,
    folder: Folder,
    ranks: Ranks,
    /// Of the steps since the start or the resumption.
    traffic: Traffic,
    log: Log,
    /// The history and the bodies, on the first rank.
    tables: Vec<Table>,
    observer: &'a mut dyn Observer,
    /// Up to when the record's seconds account for the time.
    booked: Instant,
    last_checkpoint: Instant,
    /// The frames that are known to be on the disk.
    frames_synced: usize,
    /// What `--check` found at the step before.
    last_report: Option<Report>,
    has_missed_angle: bool,
    /// The defect of the books that the last warning has given.
    told_defect: Option<Defect>,
}

/// Why a run ends before its time.
enum Stop {
    Interrupted,
    Step(Error),
    /// The mesh is broken, so it must not replace the checkpoint.
    Invalid(String),
    Output(Error),
}

/// Runs a case on the current ranks, or on the first if they cannot share it.
pub(super) fn to_end<const D: usize>(
    mut case: Case<D>,
    record: Record,
    folder: Folder,
    started: Instant,
    observer: &mut dyn Observer,
) -> Result<Summary> {
    let mut ranks = Ranks::current();
    if !ranks.is_alone() && !case.simulation.distribute() {
        observer.warn(&format!(
            "only the explicit solver can be distributed, so this case runs on one of the {} ranks",
            ranks.count()
        ));
        if !ranks.is_first() {
            return Ok(Summary::of_first_rank(&folder.path));
        }
        ranks = Ranks::default();
    }
    Run::new(case, record, (folder, ranks), started, observer)?.drive()
}

impl<'a, const D: usize> Run<'a, D> {
    fn new(
        case: Case<D>,
        mut record: Record,
        (folder, ranks): (Folder, Ranks),
        started: Instant,
        observer: &'a mut dyn Observer,
    ) -> Result<Self> {
        record.seconds.setup += started.elapsed().as_secs_f64();
        let (log, earlier) = Log::new(&case, log::read(&folder.path));
        let tables = on_first(&ranks, || {
            folder.rewind(record.frames_written)?;
            folder::TABLES
                .iter()
                .zip(&earlier)
                .map(|(name, rows)| Ok(Table::create(folder.file(name), rows)?))
                .collect()
        })?;
        let (frames_synced, last_checkpoint) = (record.frames_written, Instant::now());
        Ok(Self {
            case,
            record,
            folder,
            ranks,
            traffic: Traffic::default(),
            log,
            tables: tables.unwrap_or_default(),
            observer,
            booked: started,
            last_checkpoint,
            frames_synced,
            last_report: None,
            has_missed_angle: false,
            told_defect: None,
        })
    }

    fn drive(mut self) -> Result<Summary> {
        self.save()?;
        if let Some(dt) = self.case.simulation.time_step() {
            self.warn_of_many_steps(dt);
        }
        let outcome = self.advance().and_then(|()| self.finish().map_err(Stop::Output));
        outcome.map_err(|stop| self.stop(stop))
    }

    fn time(&self) -> f64 {
        self.case.simulation.progress().time
    }

    fn advance(&mut self) -> Result<(), Stop> {
        self.look_at_state()?;
        loop {
            let next_frame = self.record.plan.frame_times.get(self.record.frames_written).copied();
            let target = next_frame.unwrap_or(self.record.plan.until);
            if self.ranks.any(self.observer.is_interrupted()) {
                return Err(Stop::Interrupted);
            } else if self.time() < target {
                let (file, simulation) = (&self.record.source.file, &mut self.case.simulation);
                let outcome = self
                    .ranks
                    .measure(&mut self.traffic, || file.step(simulation, target, &self.ranks));
                self.report();
                outcome.map_err(Stop::Step)?;
                self.look_at_state()?;
            } else if next_frame.is_some() {
                self.as_output(Self::write_frame).map_err(Stop::Output)?;
            } else {
                return Ok(());
            }
            if self.ranks.any(
                self.last_checkpoint.elapsed().as_secs_f64() >= self.record.plan.checkpoint_every,
            ) {
                self.save().map_err(Stop::Output)?;
            }
        }
    }

    fn look_at_state(&mut self) -> Result<(), Stop> {
        if Log::is_due(self.case.simulation.progress().steps) {
            self.as_output(|run| run.note_rows(false)).map_err(Stop::Output)?;
        }
        if !self.record.plan.check {
            return Ok(());
        }
        let start = Instant::now();
        let report = self.case.simulation.mesh().validate();
        self.record.seconds.check += start.elapsed().as_secs_f64();
        match self.last_report.replace(report.clone()) {
            _ if !report.is_valid() => Err(Stop::Invalid(report.to_string())),
            Some(last) if last.events == report.events && last != report => {
                Err(Stop::Invalid("its topology has changed without an event".into()))
            }
            _ => Ok(()),
        }
    }

    fn note_rows(&mut self, is_last: bool) -> Result<()> {
        let rows = self.log.note(&self.case, &self.ranks, is_last);
        let noted =
            self.tables.iter_mut().zip(rows).try_for_each(|(table, rows)| table.append(&rows));
        agree(&self.ranks, noted.map_err(Error::from))
    }

    fn report(&mut self) {
        let simulation = &mut self.case.simulation;
        for notice in simulation.take_notices() {
            self.observer.warn(&notice.to_string());
            if let Notice::Defect(defect) = notice {
                self.told_defect = Some(defect);
            }
        }
        let has_missed =
            simulation.mesh().quality().is_some_and(|quality| quality.missed_cells > 0);
        if has_missed && !std::mem::replace(&mut self.has_missed_angle, true) {
            let time = Brief(simulation.progress().time);
            self.observer.warn(&format!("by t = {time} a cell has stayed below `min_angle` without being exempt; the summary counts them"));
        }
        self.observer.progress(&self.record.name, simulation.progress(), self.record.plan.until);
        if simulation.progress().steps == TELLING_STEPS && simulation.time_step().is_none() {
            self.warn_of_many_steps(self.time() / TELLING_STEPS as f64);
        }
    }

    fn warn_of_many_steps(&mut self, dt: f64) {
        let steps = (self.record.plan.until - self.time()) / dt;
        if steps >= MANY_STEPS {
            let (dt, steps) = (Brief(dt), Brief(steps));
            self.observer
                .warn(&format!("with a time step of {dt:.2} the run takes {steps:.2} steps"));
        }
    }

    fn as_output(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let start = Instant::now();
        let outcome = write(self);
        self.record.seconds.output += start.elapsed().as_secs_f64();
        outcome
    }

    fn update_record(&mut self) {
        self.record.progress = self.case.simulation.progress().clone();
        self.record.seconds.total += self.booked.elapsed().as_secs_f64();
        self.booked = Instant::now();
    }

    /// Does some work on the first rank, whose mesh meanwhile has the data of all cells.
    fn with_all_data<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.case.simulation.collect();
        let outcome = on_first(&self.ranks.clone(), || work(self));
        self.case.simulation.distribute();
        outcome
    }

    fn save(&mut self) -> Result<()> {
        self.case.simulation.free_buffers();
        self.update_record();
        self.as_output(|run| {
            // What the checkpoint counts must outlast a power cut as well.
            let frames = || (run.frames_synced..run.record.frames_written).map(folder::frame_files);
            let pieces = frames().map(|[bulk, ..]| folder::piece(&bulk, run.ranks.rank()));
            agree(&run.ranks, run.folder.sync(pieces))?;
            let files: Vec<_> = frames()
                .flat_map(|files| [folder::index(&files[0])].into_iter().chain(files))
                .collect();
            run.with_all_data(|run| {
                run.tables.iter_mut().try_for_each(Table::flush)?;
                run.folder.sync(
                    files.into_iter().chain(
                        [[folder::SERIES, folder::SOLUTIONS], folder::TABLES]
                            .concat()
                            .into_iter()
                            .map(String::from),
                    ),
                )?;
                run.record.save(&run.folder.file(folder::CHECKPOINT), &run.case.simulation)
            })?;
            run.frames_synced = run.record.frames_written;
            Ok(())
        })?;
        self.last_checkpoint = Instant::now();
        Ok(())
    }

    fn write_state(&mut self, [bulk, interface, solution, picture]: [&str; 4]) -> Result<()> {
        self.case.simulation.free_buffers();
        let (Self { ranks, folder, .. }, simulation) = (&*self, &self.case.simulation);
        let (snapshot, mesh, Record { name, plan, .. }) =
            (Snapshot::of(simulation), simulation.mesh(), &self.record);
        let sample =
            |points: &[[f64; D]]| simulation.sample(points).into_iter().next().unwrap_or_default();
        let scene = || {
            (
                pictures::empty_scene(mesh, self.case.look(), &sample),
                snapshot.shown(ranks, plan.field.as_deref()),
            )
        };
        let (scene, caption) = (
            plan.pictures.then(scene).filter(|_| ranks.is_first()),
            format!("{name}   t = {}", Brief(self.time())),
        );
        let mut drawn = Ok(());
        let draw = || {
            drawn = scene.map_or(Ok(()), |(scene, shown)| {
                pictures::draw(scene, mesh, &caption, &shown).write_png(folder.file(picture))
            })
        };
        let written = ipmm::threads::join(
            || snapshot.write_piece(ranks, &folder.path, [bulk, interface, solution]),
            draw,
        );
        agree(ranks, written.and(drawn).map_err(Error::from))
    }

    fn write_frame(&mut self) -> Result<()> {
        let frame = self.record.frames_written;
        self.write_state(folder::frame_files(frame).each_ref().map(String::as_str))?;
        // The bulk is one file or an index of pieces, by the ranks that wrote it.
        let series = |is_solution: bool| {
            let parts = |frame| {
                let [bulk, interface, solution, _] = folder::frame_files(frame);
                let parts = [
                    ("bulk", folder::index(&bulk)),
                    ("bulk", bulk),
                    ("interface", interface),
                    ("solution", solution),
                ];
                let is_part = |(name, file): &(&str, String)| {
                    (*name == "solution") == is_solution && self.folder.file(file).exists()
                };
                parts.into_iter().filter(is_part).collect::<Vec<_>>()
            };
            let frames = self.record.plan.frame_times[..=frame]
                .iter()
                .enumerate()
                .map(|(frame, &time)| (time, parts(frame)));
            let path =
                self.folder.file(if is_solution { folder::SOLUTIONS } else { folder::SERIES });
            if parts(frame).is_empty() { Ok(()) } else { ipmm_io::write_pvd(path, frames) }
        };
        on_first(&self.ranks, || Ok(series(false).and(series(true))?))?;
        self.record.frames_written += 1;
        Ok(())
    }

    /// Gives the last picture.
    fn write_animation(&mut self) -> Result<Option<Picture>> {
        let frames = (0..self.record.frames_written)
            .map(|frame| self.folder.file(&folder::frame_files(frame)[3]));
        Ok(pictures::animate(frames.collect(), self.folder.file(folder::ANIMATION), &mut |text| {
            self.observer.warn(text)
        })?)
    }

    fn end_history(&mut self) -> Result<()> {
        self.note_rows(true)?;
        let end = || {
            self.tables.iter_mut().try_for_each(Table::flush)?;
            let plot = || {
                history::plot(&Rows::read(&self.folder.file(folder::HISTORY)))
                    .write_png(self.folder.file(folder::HISTORY_PLOT))
            };
            Ok(self.record.plan.pictures.then(plot).transpose()?)
        };
        on_first(&self.ranks, end).map(drop)
    }

    fn write_summary(&mut self, status: &str, error: Option<&Error>) -> Result<Summary> {
        let defect = self.case.simulation.largest_defect();
        if let Some(defect) = defect
            .as_ref()
            .filter(|defect| defect.is_large() && self.told_defect.as_ref() != Some(defect))
        {
            self.observer.warn(&defect.to_string());
        }
        let summary = self.with_all_data(|run| {
            let figures = run.case.measure();
            run.update_record();
            let (mesh, outcome) = (run.case.simulation.mesh(), (status, error));
            let summary = Summary::new(
                &run.folder.path,
                &run.record,
                mesh,
                (figures, defect),
                outcome,
                (run.ranks.count(), run.traffic),
            );
            summary.write()?;
            Ok(summary)
        })?;
        Ok(summary.unwrap_or_else(|| Summary::of_first_rank(&self.folder.path)))
    }

    fn finish(&mut self) -> Result<Summary> {
        self.save()?;
        self.as_output(|run| {
            let export = |&format: &Export| {
                Snapshot::new(run.case.simulation.mesh(), Vec::new())
                    .export(format, &run.folder.file(folder::export_file(format)))
            };
            on_first(&run.ranks, || Ok(run.record.plan.export.iter().try_for_each(export)?))?;
            run.end_history()?;
            on_first(&run.ranks.clone(), || {
                run.write_animation()?
                    .map_or(Ok(()), |last| Ok(last.write_png(run.folder.file(folder::PICTURE))?))
            })
            .map(drop)
        })?;
        self.write_summary("finished", None)
    }

    /// Keeps what can be kept, and says why the run stopped and how to go on.
    fn stop(&mut self, stop: Stop) -> Error {
        let (time, folder) = (Brief(self.time()), self.folder.path.display().to_string());
        let [bulk, interface, solution] = folder::LAST_STATE;
        let last = if self.ranks.is_alone() { bulk.into() } else { folder::index(bulk) };
        let resume = format!("go on with `ipmm resume {folder}`");
        let error = match &stop {
            Stop::Interrupted => {
                ipmm_setup::interrupted(format_args!("interrupted at t = {time}")).help(resume)
            }
            Stop::Output(error) => error.clone().help(format_args!("then {resume}")),
            Stop::Step(error) => {
                error.clone().help(format_args!("the last good state is {last} in {folder}"))
            }
            Stop::Invalid(report) => {
                Error::new(format_args!("at t = {time}: the mesh is not valid: {report}"))
                    .help(format_args!("this is a bug in ipmm; the mesh is {last} in {folder}"))
            }
        };
        let saved = if matches!(stop, Stop::Invalid(_)) { Ok(()) } else { self.save() };
        // Before the pictures, for which a batch system may leave no time.
        let status = if matches!(stop, Stop::Interrupted) { "interrupted" } else { "failed" };
        let summarised = self.write_summary(status, Some(&error));
        // After a failure of the output, the same again is no news.
        if !matches!(stop, Stop::Output(_)) {
            let shown = self.end_history().and(self.write_state([
                bulk,
                interface,
                solution,
                folder::PICTURE,
            ]));
            let animated = on_first(&self.ranks.clone(), || self.write_animation());
            if let Err(second) = saved.and(summarised).and(shown).and(animated) {
                self.observer.warn(&second.to_string());
            }
        }
        error
    }
}
