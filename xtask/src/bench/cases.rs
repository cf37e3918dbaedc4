//! The solver on case files: against Clawpack, the first release and Rust closures, and how it scales.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::memory::peak_of;
use super::table::{Table, Target, number};
use super::timer::{Figures, ROUNDS, Timers, figures, medians};
use crate::semver::{RELEASES, unpack};
use crate::{Result, cargo, execute, root};

pub(super) const HOW_TO_GET_CLAWPACK: &str = "Clawpack is not installed, so there is nothing to compare with. It needs \
gfortran, and `pip install clawpack meshio`. PYTHON is honoured.";

pub(super) fn case(name: &str) -> PathBuf {
    root().join(format!("benches/cases/{name}.toml"))
}

/// A copy with the first of each pair replaced by the second.
pub(super) fn edited_case(timers: &Timers, name: &str, edits: &[(&str, &str)]) -> Result<PathBuf> {
    let (file, text) = (timers.file("edited.toml"), std::fs::read_to_string(case(name))?);
    std::fs::write(&file, edits.iter().fold(text, |text, (old, new)| text.replace(old, new)))?;
    Ok(file)
}

/// Makes Python commands in the scratch folder, if these modules are installed.
pub(super) fn python_with(timers: &Timers, modules: &str) -> Option<impl Fn() -> Command> {
    let python = || {
        let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
        python.current_dir(timers.file(""));
        python
    };
    let import = python().args(["-c", &format!("import {modules}")]).output();
    import.is_ok_and(|output| output.status.success()).then_some(python)
}

pub(super) fn command(timers: &Timers, mut ipmm: Command, case: &Path, flags: &str) -> Command {
    ipmm.arg("run").arg(case).args(flags.split_whitespace());
    ipmm.args(["--overwrite", "--out"]).arg(timers.file("case"));
    ipmm.stdout(Stdio::null()).stderr(Stdio::null());
    ipmm
}

/// Of the last run.
pub(super) fn summary(timers: &Timers) -> Result<Figures> {
    Ok(Figures(serde_json::from_slice(&std::fs::read(timers.file("case/summary.json"))?)?))
}

pub(super) fn seconds_of_steps(summary: &Figures) -> f64 {
    ["velocity", "mesh", "solver"].iter().map(|part| summary.get(&format!("seconds/{part}"))).sum()
}

/// The seconds of the steps on one thread.
pub(super) fn time(timers: &Timers, ipmm: Command, case: &Path, flags: &str) -> Result<f64> {
    execute(&mut command(timers, ipmm, case, &format!("--threads 1 {flags}")))?;
    Ok(seconds_of_steps(&summary(timers)?))
}

/// Two figures and their ratio, from rounds in which they take turns.
pub(super) fn side_by_side(
    rounds: usize,
    first: impl Fn() -> Result<f64>,
    second: impl Fn() -> Result<f64>,
) -> Result<[f64; 3]> {
    medians(rounds, || {
        let (first, second) = (first()?, second()?);
        Ok([first, second, first / second])
    })
}

pub(super) fn row(name: &str, figures: [f64; 3], target: Target) -> impl Iterator<Item = String> {
    [name.to_owned()].into_iter().chain(figures.map(number)).chain([target.judge(figures[2])])
}

pub(super) fn against_clawpack(timers: &Timers) -> Result<String> {
    let Some(python) = python_with(timers, "clawpack, meshio") else {
        println!("{HOW_TO_GET_CLAWPACK}");
        return Ok(String::new());
    };
    let peer = |mode: &str, argument: &str| {
        figures(python().arg(root().join("xtask/python/clawpack_peer.py")).args([mode, argument]))
    };
    let mut table = Table::new(&[
        "Clawpack's cells",
        "its L¹ error",
        "ours",
        "its seconds",
        "ours",
        "ratio",
        "target",
    ]);
    for n in [200, 400] {
        let file = edited_case(timers, "explosion", &[("n = 200", &format!("n = {n}"))])?;
        let mut errors = [f64::NAN; 2];
        let times = medians(ROUNDS, || {
            let (theirs, ours) =
                (peer("run", &n.to_string())?, time(timers, timers.program("ipmm"), &file, "")?);
            errors[0] = theirs.get("l1_error");
            Ok([theirs.get("seconds"), ours, ours / theirs.get("seconds")])
        })?;
        errors[1] = peer("judge", "case")?.get("l1_error");
        let verdict = if errors[1] <= errors[0] {
            Target::AtMost(3.0).judge(times[2])
        } else {
            "its error, missed".into()
        };
        table.push(
            [format!("{n}²")]
                .into_iter()
                .chain(errors.map(number))
                .chain(times.map(number))
                .chain([verdict]),
        );
    }
    Ok(table.to_string())
}

pub(super) fn against_release(timers: &Timers) -> Result<String> {
    let (version, commit) = RELEASES[0];
    let tree = unpack(commit, &timers.file(""))?;
    let mut build = cargo(&["build", "--release", "--bin", "ipmm", "--target-dir", "target"]);
    execute(build.current_dir(&tree))?;
    let mut table =
        Table::new(&["case", &format!("{version}, s"), "now", "times faster", "target"]);
    for (name, until, least) in [
        ("shock-bubble", 4.0, 6.0),
        ("shock-bubble-3d", 2.0, 6.0),
        ("vortex-advection", 4.0, 8.0),
        ("enright-advection", 0.5, 8.0),
    ] {
        let run = |ipmm| time(timers, ipmm, &case(name), &format!("--until {until}"));
        let figures = side_by_side(
            ROUNDS,
            || run(Command::new(tree.join("target/release/ipmm"))),
            || run(timers.program("ipmm")),
        )?;
        table.push(row(&format!("`{name}` to t = {until}"), figures, Target::AtLeast(least)));
    }
    Ok(table.to_string())
}

pub(super) fn against_closures(timers: &Timers) -> Result<String> {
    let mut table = Table::new(&["case", "formulas, s", "closures", "ratio", "target"]);
    let template = root().join("crates/ipmm-scenarios/cases/vortex2d.toml");
    let times = side_by_side(
        5 * ROUNDS,
        || time(timers, timers.program("ipmm"), &template, "--frames 1"),
        || {
            Ok(figures(timers.program("time-advection").args(["vortex2d", "8"]))?
                .get("seconds/steps"))
        },
    )?;
    table.push(row("`vortex2d`", times, Target::AtMost(1.5)));
    for (name, until) in [("vortex-advection", "2"), ("enright-advection", "0.25")] {
        let times = side_by_side(
            ROUNDS,
            || time(timers, timers.program("ipmm"), &case(name), &format!("--until {until}")),
            || {
                Ok(figures(timers.program("time-advection").args([name, until]))?
                    .get("seconds/steps"))
            },
        )?;
        table.push(row(&format!("`{name}` to t = {until}"), times, Target::AtMost(1.5)));
    }
    Ok(table.to_string())
}

/// The shocked sphere, with a slope in the air's density that leaves no cell quiet.
pub(super) fn sphere_without_quiet_cells(timers: &Timers) -> Result<PathBuf> {
    edited_case(timers, "shock-bubble-3d", &[("rho1, 1)", "rho1, 1) + y/100")])
}

pub(super) fn scaling(timers: &Timers) -> Result<String> {
    let file = sphere_without_quiet_cells(timers)?;
    let run = |h: f64, threads: usize| -> Result<[f64; 3]> {
        let flags = format!("--h {h} --interface-h {h} --until {} --threads {threads}", 0.8 * h);
        let peak = peak_of(&mut command(timers, timers.program("ipmm"), &file, &flags))?;
        let summary = summary(timers)?;
        let cells = summary.get("cells_mean");
        Ok([1e3 * seconds_of_steps(&summary) / summary.get("steps"), cells, peak / cells])
    };
    let [cells, step, two, speed_up, growth, bytes] = medians(ROUNDS, || {
        let ([small, few, _], [step, cells, bytes], [two, ..]) =
            (run(0.2, 1)?, run(0.0925, 1)?, run(0.0925, 2)?);
        Ok([cells, step, two, step / two, 10.0 * (step / cells) / (small / few), bytes])
    })?;
    let mut table = Table::new(&[
        &format!("Euler's equations on {} tetrahedra", number(cells)),
        "value",
        "target",
    ]);
    table.push(["ms a step, one thread".into(), number(step)]);
    table.push(["ms a step, two threads".into(), number(two)]);
    for (name, value, target) in [
        ("two threads, times faster", speed_up, Target::AtLeast(1.7)),
        ("a step over one on a tenth of the cells", growth, Target::AtMost(12.0)),
        ("peak memory with output, bytes a cell", bytes, Target::AtMost(400.0)),
    ] {
        table.push([name.into(), number(value), target.judge(value)]);
    }
    Ok(table.to_string())
}
