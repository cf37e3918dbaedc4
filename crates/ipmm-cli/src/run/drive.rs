//! The loop of a run: steps, frames and checkpoints, and an orderly end whatever stops it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use ipmm_io::Picture;
use ipmm_scenarios::Case;

use super::folder::{self, Folder};
use super::output::Snapshot;
use super::record::Record;
use super::summary::Summary;
use crate::failure::{Failure, Result, print, remark};

const BAR_LENGTH: u64 = 1000;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) struct Run<const D: usize> {
    case: Case<D>,
    record: Record,
    folder: Folder,
    bar: ProgressBar,
    /// Up to when the record's seconds account for the time.
    booked: Instant,
    last_checkpoint: Instant,
}

/// Why a run ends before its time.
enum Stop {
    Interrupted,
    Step(ipmm::Error),
    /// The mesh is broken, so it must not replace the checkpoint.
    Invalid(String),
    Output(Failure),
}

impl<const D: usize> Run<D> {
    pub(super) fn new(case: Case<D>, mut record: Record, folder: Folder, started: Instant) -> Self {
        record.seconds.setup += started.elapsed().as_secs_f64();
        let template = ProgressStyle::with_template(
            "{prefix} {wide_bar} {percent:>3}%  {msg}  {elapsed}, {eta} left",
        );
        let bar = ProgressBar::new(BAR_LENGTH)
            .with_style(template.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_prefix(record.name.replace(char::is_control, " "));
        Self { case, record, folder, bar, booked: started, last_checkpoint: Instant::now() }
    }

    pub(super) fn drive(mut self) -> Result<()> {
        // A second signal ends the process at once; the last checkpoint is intact either way.
        let on_signal = || {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(Failure::INTERRUPTED.into());
            }
        };
        if let Err(error) = ctrlc::set_handler(on_signal) {
            remark(format_args!("warning: Ctrl-C will not write a checkpoint: {error}"));
        }
        self.folder.rewind(self.record.frames_written)?;
        self.save()?;
        let outcome = self.advance();
        self.bar.finish_and_clear();
        match outcome {
            Ok(()) => self.finish(),
            Err(stop) => Err(self.stop(stop)),
        }
    }

    fn time(&self) -> f64 {
        self.case.simulation.progress().time
    }

    fn advance(&mut self) -> Result<(), Stop> {
        self.check()?;
        loop {
            let next_frame = self.record.plan.frame_times.get(self.record.frames_written).copied();
            let target = next_frame.unwrap_or(self.record.plan.until);
            if INTERRUPTED.load(Ordering::Relaxed) {
                return Err(Stop::Interrupted);
            } else if self.time() < target {
                self.case.simulation.step(target).map_err(Stop::Step)?;
                self.check()?;
                self.show_progress();
            } else if next_frame.is_some() {
                self.as_output(Self::write_frame).map_err(Stop::Output)?;
            } else {
                return Ok(());
            }
            if self.last_checkpoint.elapsed().as_secs_f64() >= self.record.plan.checkpoint_every {
                self.save().map_err(Stop::Output)?;
            }
        }
    }

    fn check(&mut self) -> Result<(), Stop> {
        if !self.record.plan.check {
            return Ok(());
        }
        let start = Instant::now();
        let report = self.case.simulation.mesh().validate();
        self.record.seconds.check += start.elapsed().as_secs_f64();
        if report.is_valid() { Ok(()) } else { Err(Stop::Invalid(report.to_string())) }
    }

    fn show_progress(&self) {
        if !self.bar.is_hidden() {
            let steps = self.case.simulation.progress().steps;
            self.bar
                .set_position((self.time() / self.record.plan.until * BAR_LENGTH as f64) as u64);
            self.bar.set_message(format!("t = {:<10} {steps} steps", self.time() as f32));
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

    fn save(&mut self) -> Result<()> {
        self.update_record();
        self.as_output(|run| {
            run.record.save(&run.folder.file(folder::CHECKPOINT), run.case.simulation.mesh())
        })?;
        self.last_checkpoint = Instant::now();
        Ok(())
    }

    fn write_state(&self, [bulk, interface, picture]: [&str; 3]) -> Result<()> {
        let snapshot = Snapshot::of(&self.case.simulation);
        let [bulk, interface, picture] =
            [bulk, interface, picture].map(|name| self.folder.file(name));
        let Record { name, plan, .. } = &self.record;
        let mut drawn = Ok(());
        let draw = || {
            if plan.pictures {
                drawn = snapshot.draw(name, plan.field.as_deref()).write_png(picture);
            }
        };
        let written = ipmm::threads::join(|| snapshot.write_vtu([&bulk, &interface]), draw);
        Ok(written.and(drawn)?)
    }

    fn write_frame(&mut self) -> Result<()> {
        let frame = self.record.frames_written;
        self.write_state(folder::frame_files(frame).each_ref().map(String::as_str))?;
        let part_count =
            if self.case.simulation.mesh().interface().facets().is_empty() { 1 } else { 2 };
        let parts = |frame| {
            ["bulk", "interface"].into_iter().zip(folder::frame_files(frame)).take(part_count)
        };
        let frames = self.record.plan.frame_times[..=frame].iter().enumerate();
        ipmm_io::write_pvd(
            self.folder.file(folder::SERIES),
            frames.map(|(frame, &time)| (time, parts(frame))),
        )?;
        self.record.frames_written += 1;
        Ok(())
    }

    /// From the frames' own files, which a resumed run shares with the run before it.
    fn write_animation(&self) -> Result<Option<Picture>> {
        const SECONDS: f64 = 4.0;
        let paths = (0..self.record.frames_written)
            .map(|frame| self.folder.file(&folder::frame_files(frame)[2]));
        let paths: Vec<_> = paths.filter(|path| path.exists()).collect();
        let Some(last) = paths.last() else { return Ok(None) };
        let delay = (SECONDS / paths.len() as f64).clamp(0.04, 0.5);
        ipmm_io::write_gif(
            self.folder.file(folder::ANIMATION),
            delay,
            paths.iter().map(Picture::read_png),
        )?;
        Ok(Some(Picture::read_png(last)?))
    }

    fn write_summary(&mut self, status: &str, error: Option<&Failure>) -> Result<Summary> {
        let figures = self.case.measure();
        self.update_record();
        let summary =
            Summary::new(&self.record, self.case.simulation.mesh(), figures, status, error);
        summary.write(&self.folder.file(folder::SUMMARY))?;
        Ok(summary)
    }

    fn finish(mut self) -> Result<()> {
        self.save()?;
        self.as_output(|run| {
            for &format in &run.record.plan.export {
                Snapshot::of(&run.case.simulation)
                    .export(format, &run.folder.file(format.file_name()))?;
            }
            run.write_animation()?
                .map_or(Ok(()), |last| Ok(last.write_png(run.folder.file(folder::PICTURE))?))
        })?;
        let summary = self.write_summary("finished", None)?;
        print(format_args!("{summary}results are in {}", self.folder.path.display()))
    }

    /// Keeps what can be kept, and says why the run stopped and how to go on.
    fn stop(mut self, stop: Stop) -> Failure {
        let (time, folder) = (self.time(), self.folder.path.display().to_string());
        let [bulk, interface] = folder::LAST_STATE;
        let resume = format!("go on with `ipmm resume {folder}`");
        let failure = match &stop {
            Stop::Interrupted => {
                Failure::interrupted(format_args!("interrupted at t = {time}")).help(resume)
            }
            Stop::Output(failure) => failure.clone().help(format_args!("then {resume}")),
            Stop::Step(error) => self
                .record
                .source
                .explain(error)
                .help(format_args!("the last good state is {bulk} in {folder}")),
            Stop::Invalid(report) => {
                Failure::new(format_args!("at t = {time}: the mesh is not valid: {report}"))
                    .help(format_args!("this is a bug in ipmm; the mesh is {bulk} in {folder}"))
            }
        };
        let saved = if matches!(stop, Stop::Invalid(_)) { Ok(()) } else { self.save() };
        let shown = match stop {
            Stop::Output(_) => Ok(()),
            _ => self.as_output(|run| {
                run.write_state([bulk, interface, folder::PICTURE])
                    .and(run.write_animation().map(drop))
            }),
        };
        let status = if matches!(stop, Stop::Interrupted) { "interrupted" } else { "failed" };
        let summarised = self.write_summary(status, Some(&failure));
        // After a failure of the output, the same again is no news.
        if let (Err(second), false) =
            (saved.and(shown).and(summarised), matches!(stop, Stop::Output(_)))
        {
            remark(format_args!("error: {second}"));
        }
        failure
    }
}
