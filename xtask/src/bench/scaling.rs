//! How a step's time follows the background, the interface and the threads.

use super::table::{Table, Target, number};
use super::timer::{Figures, Timers};
use super::turns::Pair;
use crate::Result;

/// Scenarios at full size, whose domain is then made ten times as long. In 3D that is 22 million
/// cells.
const BACKGROUNDS: [(&str, &str); 2] = [
    ("vortex2d", "--full --h 0.00335 --dt 1e-4 --until 1"),
    ("vortex3d", "--full --h 0.0256 --dt 2e-4 --until 0.3"),
];

/// Scenarios with their dimension, and the coarser of two mesh widths and time steps.
const INTERFACES: [(&str, i32, f64, f64); 2] =
    [("star2d", 2, 0.0335, 2e-4), ("star3d", 3, 0.1, 1e-3)];

pub(super) fn sizes(timers: &Timers) -> Result<String> {
    let mut table = Table::new(&["case", "ten times the", "from", "to", "times slower", "target"]);
    let mut compare = |name: &str, what: &str, runs: [String; 2], target: Target| -> Result<()> {
        let is_interface = what != "cells";
        let size = |run: &Figures| match is_interface {
            true => run.get("vertex_steps") / run.get("steps"),
            false => run.get("cells_mean"),
        };
        let pair = Pair::run(timers, runs)?;
        let [from, to] = pair.whole.each_ref().map(size);
        // Per vertex, since the counts are only about ten times, or about equal.
        let ratio =
            if is_interface { 10.0 } else { 1.0 } / pair.ratio(Figures::mesh_ns_per_vertex)?;
        let cells = [name.into(), what.into(), number(from), number(to), number(ratio)];
        table.push(cells.into_iter().chain([target.judge(ratio)]));
        Ok(())
    };
    for (name, arguments) in BACKGROUNDS {
        let runs = [1, 10].map(|factor| format!("{name} {arguments} --stretch {factor}"));
        compare(name, "cells", runs, Target::AtMost(1.2))?;
    }
    for (name, dimension, h, dt) in INTERFACES {
        let finer = 0.1f64.powf(1.0 / f64::from(dimension - 1));
        let run = |scale: f64| {
            format!("{name} --full --until 0.25 --h {} --dt {}", h * scale, dt * scale)
        };
        compare(name, "interface vertices", [1.0, finer].map(run), Target::AtMost(13.0))?;
    }
    Ok(table.to_string())
}

/// The whole of `sliced-sphere` takes minutes, and all its steps are alike.
pub(super) fn threads(timers: &Timers, is_whole: bool) -> Result<String> {
    let mut table = Table::new(&["steps of", "one thread, s", "two", "times faster", "target"]);
    let sphere = if is_whole { "sliced-sphere --full" } else { "sliced-sphere --full --until 0.1" };
    for (run, least) in [(sphere, 1.5), ("vortex3d --full", 1.3)] {
        let pair = Pair::run(timers, [1, 2].map(|threads| format!("{run} --threads {threads}")))?;
        let seconds = |run: &Figures| run.get("seconds/steps");
        let ([one, two], ratio) = (pair.whole.each_ref().map(seconds), pair.ratio(seconds)?);
        let verdict = Target::AtLeast(least).judge(ratio);
        table.push([format!("`{run}`"), number(one), number(two), number(ratio), verdict]);
    }
    Ok(table.to_string())
}
