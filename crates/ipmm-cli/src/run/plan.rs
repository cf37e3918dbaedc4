//! When a run stops, and what it writes on the way.

use serde::{Deserialize, Serialize};

use crate::arguments::RunArguments;
use crate::failure::{Failure, Result};

/// Their numbers have four digits.
pub(crate) const MAX_FRAMES: u16 = 10_000;
const DEFAULT_FRAMES: u16 = 13;
const DEFAULT_CHECKPOINT_SECONDS: f64 = 60.0;

/// A format for the final state.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Export {
    Msh,
    Stl,
    Obj,
}

impl Export {
    pub(crate) const NAMES: [(&str, Self); 3] =
        [("msh", Self::Msh), ("stl", Self::Stl), ("obj", Self::Obj)];

    pub(crate) fn no_stl_in_2d(failure: fn(&'static str) -> Failure) -> Failure {
        failure("an STL file cannot hold the interface of a 2D run").help("export obj or msh")
    }

    pub(super) fn file_name(self) -> &'static str {
        match self {
            Self::Msh => "mesh.msh",
            Self::Stl => "interface.stl",
            Self::Obj => "interface.obj",
        }
    }
}

/// What a case file asks of the output. The command line overrides it.
#[derive(Default)]
pub(crate) struct Wishes {
    pub(crate) frames: Option<u16>,
    pub(crate) pictures: Option<bool>,
    pub(crate) field: Option<String>,
    pub(crate) export: Vec<Export>,
    pub(crate) checkpoint_every: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) until: f64,
    /// Of all frames, written or not. Steps end on them, so they are part of the result.
    pub(super) frame_times: Vec<f64>,
    /// `None` with fewer than two frames.
    frame_spacing: Option<f64>,
    pub(super) pictures: bool,
    pub(super) field: Option<String>,
    pub(super) export: Vec<Export>,
    pub(super) checkpoint_every: f64,
    pub(super) check: bool,
}

impl Plan {
    pub(super) fn new(
        arguments: &RunArguments,
        wishes: Wishes,
        end: f64,
        dimension: usize,
    ) -> Result<Self> {
        if dimension == 2 && arguments.export.contains(&Export::Stl) {
            return Err(Export::no_stl_in_2d(Failure::usage));
        }
        let until = arguments.until.unwrap_or(end);
        let frames = arguments.frames.or(wishes.frames).unwrap_or(DEFAULT_FRAMES);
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
            pictures: !arguments.no_pictures && wishes.pictures.unwrap_or(true),
            field: wishes.field,
            export: if arguments.export.is_empty() {
                wishes.export
            } else {
                arguments.export.clone()
            },
            checkpoint_every: arguments
                .checkpoint_every
                .or(wishes.checkpoint_every)
                .unwrap_or(DEFAULT_CHECKPOINT_SECONDS),
            check: arguments.check,
        })
    }

    /// Moves the end of a run that has reached `now`.
    pub(super) fn stop_at(&mut self, until: f64, now: f64) -> Result<()> {
        /// A frame this close to the last one, in spacings, differs from it only by rounding.
        const SAME: f64 = 1e-6;
        if until < now {
            return Err(Failure::usage(format_args!("the run is at t = {now} already"))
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
            return Err(Failure::usage(format_args!("that would make over {MAX_FRAMES} frames"))
                .help("give --until an earlier time"));
        }
        self.until = until;
        Ok(())
    }
}
