//! Two runs that take turns, so that a machine whose speed drifts treats them alike.

use super::timer::{Figures, Timers, medians};
use crate::Result;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

const TURNS: usize = 15;

/// The figures of two runs.
pub(super) struct Pair {
    turns: Vec<[Figures; 2]>,
    pub(super) whole: [Figures; 2],
}

impl Pair {
    /// Runs `time-scenario` with both sets of arguments.
    pub(super) fn run(timers: &Timers, arguments: [String; 2]) -> Result<Self> {
        let [first, second] = arguments.map(|arguments| Player::start(timers, &arguments));
        let (mut first, mut second) = (first?, second?);
        // Both are set up before either is timed.
        first.report()?;
        second.report()?;
        let turns = (0..TURNS).map(|_| Ok([first.take_turn()?, second.take_turn()?]));
        Ok(Self {
            turns: turns.collect::<Result<_>>()?,
            whole: [first.report()?, second.report()?],
        })
    }

    /// The median over the turns of the first run's figure divided by the second's.
    pub(super) fn ratio(&self, figure: impl Fn(&Figures) -> f64) -> Result<f64> {
        let mut ratios = self.turns.iter().map(|[first, second]| figure(first) / figure(second));
        let [ratio] = medians(TURNS, || Ok([ratios.next().unwrap_or(f64::NAN)]))?;
        Ok(ratio)
    }
}

struct Player {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Player {
    fn start(timers: &Timers, arguments: &str) -> Result<Self> {
        let mut command = timers.program("time-scenario");
        command.args(arguments.split_whitespace()).arg(format!("--turns={TURNS}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        Ok(Self { output: BufReader::new(child.stdout.take().ok_or("no output")?), child })
    }

    fn take_turn(&mut self) -> Result<Figures> {
        writeln!(self.child.stdin.as_ref().ok_or("no input")?)?;
        self.report()
    }

    fn report(&mut self) -> Result<Figures> {
        let mut line = String::new();
        if self.output.read_line(&mut line)? == 0 {
            return Err(format!("time-scenario ended early: {}", self.child.wait()?).into());
        }
        Ok(Figures(serde_json::from_str(&line)?))
    }
}

/// A run that is left behind would disturb the next measurement.
impl Drop for Player {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
