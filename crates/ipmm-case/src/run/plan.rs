//! When a run stops, and what it writes on the way.

use ipmm_geometry::Brief;

use crate::{Error, Result};
use crate::{Export, MAX_FRAMES, OutputOptions, Request};

const DEFAULT_FRAMES: u16 = 13;
const DEFAULT_CHECKPOINT_SECONDS: f64 = 60.0;

pub(super) struct Plan {
    pub(super) until: f64,
    /// Of all frames, written or not. Steps end on them, so they are part of the result.
    pub(super) frame_times: Vec<f64>,
    /// `None` with fewer than two frames.
    pub(super) frame_spacing: Option<f64>,
    pub(super) pictures: bool,
    pub(super) field: Option<String>,
    pub(super) export: Vec<Export>,
    pub(super) checkpoint_every: f64,
    pub(super) check: bool,
}

fn overridden(mut output: OutputOptions, by: OutputOptions) -> OutputOptions {
    output.frames = by.frames.or(output.frames);
    output.pictures = by.pictures.or(output.pictures);
    output.field = by.field.or(output.field);
    output.export = if by.export.is_empty() { output.export } else { by.export };
    output.checkpoint_every = by.checkpoint_every.or(output.checkpoint_every);
    output
}

impl Plan {
    pub(super) fn new(
        request: &Request,
        output: OutputOptions,
        end: f64,
        dimension: usize,
    ) -> Result<Self> {
        let output = overridden(output, request.output.clone());
        if dimension == 2 && output.export.contains(&Export::Stl) {
            return Err(Error::usage("an STL file cannot hold the interface of a 2D run")
                .help("export obj or msh"));
        }
        let (until, frames) =
            (request.until.unwrap_or(end), output.frames.unwrap_or(DEFAULT_FRAMES));
        if !(0.0..f64::INFINITY).contains(&until) || frames > MAX_FRAMES {
            return Err(Error::usage(format_args!(
                "a run ends at a finite time of 0 or more, and has at most {MAX_FRAMES} frames"
            )));
        }
        let intervals = f64::from(frames) - 1.0;
        let time = |frame: u16| {
            if frame + 1 == frames { until } else { until * f64::from(frame) / intervals }
        };
        let mut frame_times: Vec<f64> = (0..frames).map(time).collect();
        frame_times.dedup();
        Ok(Self {
            until,
            frame_spacing: (frame_times.len() > 1).then(|| until / intervals),
            frame_times,
            pictures: output.pictures.unwrap_or(true),
            field: output.field,
            export: output.export,
            checkpoint_every: output.checkpoint_every.unwrap_or(DEFAULT_CHECKPOINT_SECONDS),
            check: request.check,
        })
    }

    /// Moves the end of a run that has reached `now`.
    pub(super) fn stop_at(&mut self, until: f64, now: f64) -> Result<()> {
        /// A frame this close to the last one, in spacings, differs from it only by rounding.
        const SAME: f64 = 1e-6;
        if !(now..f64::INFINITY).contains(&until) {
            return Err(Error::usage(format_args!("the run is at t = {} already", Brief(now)))
                .help("give --until a later time"));
        }
        let has_frames = !self.frame_times.is_empty();
        self.frame_times.retain(|&time| time <= now || time < until);
        if let (Some(spacing), Some(&last)) = (self.frame_spacing, self.frame_times.last()) {
            let times = (1..=MAX_FRAMES).map(|frame| f64::from(frame) * spacing);
            let between = |&time: &f64| {
                (last + SAME * spacing).max(now) < time && time < until - SAME * spacing
            };
            self.frame_times.extend(times.filter(between));
        }
        self.frame_times.extend(has_frames.then_some(until));
        self.frame_times.dedup();
        if self.frame_times.len() > MAX_FRAMES.into() {
            return Err(Error::usage(format_args!("that would make over {MAX_FRAMES} frames"))
                .help("give --until an earlier time"));
        }
        self.until = until;
        Ok(())
    }
}
