//! The Python package, against SciPy and against the command, and the checks that are written with it.

use std::path::PathBuf;

use super::cases::{python_with, row, side_by_side, summary, time};
use super::table::{Table, Target};
use super::timer::{ROUNDS, Timers, figures, medians};
use crate::{Result, output_of, root};

pub(super) fn run(timers: &Timers) -> Result<String> {
    let Some(python) = python_with(timers, "ipmm, scipy") else {
        println!("This part needs `pip install scipy ./crates/ipmm-python`. PYTHON is honoured.");
        return Ok(String::new());
    };
    let script = |arguments: &str| {
        figures(
            python().arg(root().join("xtask/python/package_speed.py")).args(arguments.split(' ')),
        )
    };
    let mut building = Table::new(&[
        "a million points, with `simplices` and `neighbors`",
        "SciPy, s",
        "ipmm",
        "times faster",
        "target",
    ]);
    for dimension in [2, 3] {
        let times = medians(ROUNDS, || {
            let run = script(&format!("delaunay {dimension}"))?;
            Ok([run.get("scipy"), run.get("ours"), run.get("scipy") / run.get("ours")])
        })?;
        building.push(row(&format!("{dimension}D"), times, Target::AtLeast(10.0)));
    }
    let case = root().join("crates/ipmm-scenarios/cases/vortex3d.toml");
    let command =
        |flags: &str| time(timers, timers.program("ipmm"), &case, &format!("--frames 0 {flags}"));
    command("")?;
    let steps = summary(timers)?.get("steps");
    let mut vortex = Table::new(&[
        "the steps of `vortex3d`, on one thread",
        "Python, s",
        "the command",
        "ratio",
        "target",
    ]);
    for (name, driver, flags) in [
        ("`Simulation` with a NumPy velocity", "function".into(), String::new()),
        (
            "a NumPy loop around `move_interface`",
            format!("loop {steps}"),
            format!("--dt {}", 6.0 / steps),
        ),
    ] {
        let times =
            side_by_side(3 * ROUNDS, || Ok(script(&driver)?.get("seconds")), || command(&flags))?;
        vortex.push(row(name, times, Target::AtMost(1.3)));
    }
    Ok(format!("{building}\n{vortex}"))
}

/// A mode of `flow_checks.py`, which prints its own table.
pub(super) fn check_flow(timers: &Timers, mode: &str, argument: Option<PathBuf>) -> Result<String> {
    let Some(python) = python_with(timers, "ipmm, scipy, matplotlib") else {
        println!(
            "This part needs `pip install scipy matplotlib ./crates/ipmm-python`. PYTHON is honoured."
        );
        return Ok(String::new());
    };
    let script = root().join("xtask/python/flow_checks.py");
    Ok(output_of(python().arg(script).arg(mode).args(argument))?.trim_end().to_owned() + "\n")
}

/// Runs every scenario, and has `gallery.py` judge and draw them.
pub(super) fn gallery(timers: &Timers, pictures: PathBuf) -> Result<String> {
    let Some(python) = python_with(timers, "meshio, PIL, scipy") else {
        println!("This part needs `pip install meshio pillow scipy`. PYTHON is honoured.");
        return Ok(String::new());
    };
    let (runs, list) = (timers.file("scenarios"), output_of(timers.program("ipmm").arg("list"))?);
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        output_of(
            timers.program("ipmm").args(["run", name, "--overwrite", "--out"]).arg(runs.join(name)),
        )?;
    }
    let script = root().join("xtask/python/gallery.py");
    Ok(output_of(python().arg(script).arg(runs).arg(pictures).arg(list))?.trim_end().to_owned()
        + "\n")
}
