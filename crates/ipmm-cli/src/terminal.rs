//! The progress bar, and messages.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use ipmm_case::Observer;
use ipmm_geometry::Brief;

use crate::{Result, signals};

const BAR_LENGTH: u64 = 1000;

pub(crate) struct Terminal {
    bar: ProgressBar,
    is_interrupted: Arc<AtomicBool>,
    /// All ranks have the same to say.
    is_silent: bool,
}

impl Terminal {
    /// Made before the set-up, so that a signal during it still leaves a checkpoint.
    pub(crate) fn new() -> Self {
        let is_interrupted = Arc::default();
        if let Err(error) = signals::watch(&is_interrupted) {
            remark(format_args!("warning: Ctrl-C will not write a checkpoint: {error}"));
        }
        let template = ProgressStyle::with_template(
            "{prefix} {wide_bar} {percent:>3}%  {msg}  {elapsed}, {eta} left",
        );
        let style = template.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar =
            ProgressBar::new(BAR_LENGTH).with_style(style).with_finish(ProgressFinish::AndClear);
        let is_silent = !ipmm_ranks::Ranks::current().is_first();
        Self { bar: if is_silent { ProgressBar::hidden() } else { bar }, is_interrupted, is_silent }
    }
}

impl Observer for Terminal {
    fn progress(&mut self, name: &str, progress: &ipmm::Progress, until: f64) {
        if !self.bar.is_hidden() {
            self.bar.set_prefix(name.replace(char::is_control, " "));
            self.bar.set_position((progress.time / until * BAR_LENGTH as f64) as u64);
            self.bar.set_message(format!(
                "t = {:<10} {} steps",
                Brief(progress.time).to_string(),
                progress.steps
            ));
        }
    }

    fn warn(&mut self, message: &str) {
        if !self.is_silent {
            self.bar.suspend(|| remark(format_args!("warning: {message}")));
        }
    }

    fn is_interrupted(&mut self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }
}

/// Prints to standard output, where `println!` would panic on a full disk or a closed pipe.
pub(crate) fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(ipmm_io::Error::io("write", "standard output".as_ref(), &error).into())
        }
        _ => Ok(()),
    }
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
