//! The paper's two tables of circular advection, and the solver's speed.

use super::table::{Table, Target, number};
use super::timer::{Figures, Timers, figures};
use super::turns::Pair;
use crate::Result;

fn step_ms(run: &Figures) -> f64 {
    1e3 * run.get("seconds/steps") / run.get("steps")
}

/// The same run with and without the interface.
fn both(timers: &Timers, arguments: &str) -> Result<[Figures; 2]> {
    Ok([
        timers.scenario(arguments, None)?,
        timers.scenario(&format!("{arguments} --untracked"), None)?,
    ])
}

/// `rows` are the paper's: the mesh width, and the initial, tracked and untracked errors.
pub(super) fn advection(
    timers: &Timers,
    name: &str,
    method: &str,
    rows: &[[f64; 4]],
) -> Result<String> {
    let mut table = Table::new(&[
        "h",
        "cells",
        "initial",
        "(paper)",
        "tracked",
        "(paper)",
        "over initial",
        "steps",
        "ms a step",
        "untracked",
        "(paper)",
        "steps",
        "ms a step",
    ]);
    for &[h, paper_initial, paper_tracked, paper_untracked] in rows {
        let [tracked, untracked] = both(timers, &format!("{name} --h {h} --method {method}"))?;
        let (initial, error) = (tracked.get("l1_error_initial"), tracked.get("l1_error"));
        let missed = |is_missed| if is_missed { ", missed" } else { "" };
        let cost = |run: &Figures| [run.get("steps").to_string(), number(step_ms(run))];
        let errors = [
            h.to_string(),
            number(tracked.get("cells_mean")),
            number(initial),
            paper_initial.to_string(),
            number(error) + missed(error > paper_tracked),
            paper_tracked.to_string(),
            format!("{:.3}{}", error / initial, missed(error > 1.1 * initial)),
        ];
        let smeared = [number(untracked.get("l1_error")), paper_untracked.to_string()];
        table.push(errors.into_iter().chain(cost(&tracked)).chain(smeared).chain(cost(&untracked)));
    }
    Ok(table.to_string())
}

pub(super) fn speed(timers: &Timers) -> Result<String> {
    let mut table = Table::new(&["`--full`", "ms a step of", "", "against", "", "ratio", "target"]);
    for name in ["sliced-disk", "sliced-sphere"] {
        let mut push = |what: [&str; 2], [time, other, ratio]: [f64; 3], most| {
            let [time, other, verdict] =
                [number(time), number(other), Target::AtMost(most).judge(ratio)];
            table.push([
                format!("`{name}`"),
                what[0].into(),
                time,
                what[1].into(),
                other,
                number(ratio),
                verdict,
            ]);
        };
        let run = figures(timers.program("time-solver").arg(name))?;
        let [solver, plain] = ["solver", "plain"].map(|key| 1e3 * run.get(key));
        push(
            ["first order, untracked", "a plain upwind loop"],
            [solver, plain, solver / plain],
            1.5,
        );
        for (label, flags) in [
            ("tracked", "--until 0.1"),
            ("tracked, `--method paper`", "--method paper --until 0.03"),
        ] {
            let runs = ["", "--untracked"].map(|last| format!("{name} --full {flags} {last}"));
            let pair = Pair::run(timers, runs)?;
            let [tracked, untracked] = pair.whole.each_ref().map(step_ms);
            let times = [tracked, untracked, pair.ratio(step_ms)?];
            push([label, "untracked"], times, 3.0);
        }
    }
    Ok(table.to_string())
}
