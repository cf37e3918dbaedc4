//! Grading and the least angle: what they cost, and what they give.

use super::cases::{
    command, edited_case, python_with, row, seconds_of_steps, side_by_side, summary,
};
use super::memory::peak_of;
use super::plot::{COLOURS, Plot};
use super::table::{Table, Target, number};
use super::timer::{Figures, ROUNDS, Timers, figures};
use crate::{Result, execute, root};

/// On one thread. Gives the summary.
fn run(timers: &Timers, name: &str, edits: &[(&str, &str)], flags: &str) -> Result<Figures> {
    let file = edited_case(timers, name, edits)?;
    execute(&mut command(timers, timers.program("ipmm"), &file, &format!("--threads 1 {flags}")))?;
    summary(timers)
}

pub(super) fn travel(timers: &Timers) -> Result<String> {
    let go = |width: &str, until: f64| -> Result<(Figures, f64)> {
        let file = edited_case(timers, "travelling-sphere", &[("width = 120", width)])?;
        let flags = format!("--threads 1 --until {until}");
        let peak = peak_of(&mut command(timers, timers.program("ipmm"), &file, &flags))?;
        Ok((summary(timers)?, peak))
    };
    let [start, half, whole] = [0.0, 50.0, 100.0].map(|until| go("width = 120", until));
    let ((start, _), (half, half_peak), (whole, peak), (wide, _)) =
        (start?, half?, whole?, go("width = 1200", 100.0)?);
    let cells = [
        start.get("cells_final"),
        half.get("cells_final"),
        whole.get("cells_final"),
        whole.get("cells_mean"),
    ];
    let spread = cells.into_iter().fold(0.0, f64::max) / cells.into_iter().fold(f64::MAX, f64::min);
    let mut table = Table::new(&["a sphere goes 100 radii, in a box of 120", "value", "target"]);
    for (name, value) in
        ["cells at the start", "half way", "at the end", "on average"].into_iter().zip(cells)
    {
        table.push([name.into(), number(value)]);
    }
    table.push(["ms a step".into(), number(1e3 * seconds_of_steps(&whole) / whole.get("steps"))]);
    for (name, value, most) in [
        ("the most of these counts over the least", spread, 1.2),
        ("peak memory, over that of half the way", peak / half_peak, 1.05),
        ("cells in a box ten times as wide, times as many", wide.get("cells_mean") / cells[3], 2.0),
        ("its time, times as long", seconds_of_steps(&wide) / seconds_of_steps(&whole), 2.0),
    ] {
        table.push([name.into(), number(value), Target::AtMost(most).judge(value)]);
    }
    Ok(table.to_string())
}

/// The error is that of the bubble's final volume over its first, against a graded run four times as fine as any other.
pub(super) fn time_to_error(timers: &Timers, is_for_docs: bool) -> Result<String> {
    let bubble = |n: u32, is_graded: bool| {
        let uniform = [("grading = \"0.4/n\"", ""), ("h = \"4/n\"", "h = \"0.4/n\"")];
        let fineness = format!("n = {n}");
        let edits =
            [&[("n = 1", &fineness[..])], &uniform[..if is_graded { 0 } else { 2 }]].concat();
        run(timers, "bubble-in-tank", &edits, "")
    };
    let shrinking = |run: &Figures| run.get("volume_final") / run.get("volume_initial");
    let reference = shrinking(&bubble(16, true)?);
    let mut table =
        Table::new(&["background", "interface's `h`", "cells", "seconds", "error of the volume"]);
    let mut lines = Vec::new();
    for (name, colour) in ["uniform", "graded"].into_iter().zip(COLOURS) {
        let mut points = Vec::new();
        for n in [1, 2, 4] {
            let run = bubble(n, name == "graded")?;
            let (seconds, error) =
                (seconds_of_steps(&run), (shrinking(&run) / reference - 1.0).abs());
            let figures = [0.4 / f64::from(n), run.get("cells_mean"), seconds, error];
            table.push([name.to_owned()].into_iter().chain(figures.map(number)));
            points.push((seconds, error));
        }
        lines.push((name, colour, points));
    }
    let plot = Plot {
        caption: "A bubble in a tank of 20 radii".into(),
        axes: ["seconds", "error"],
        lines,
    };
    Ok(format!(
        "![The error against the time]({})\n\n{table}",
        plot.write(timers, is_for_docs, "grading")?
    ))
}

pub(super) fn cost_of_angles(timers: &Timers) -> Result<String> {
    let mut table =
        Table::new(&["case", "ms a mesh step with `min_angle`", "without", "ratio", "target"]);
    for (name, n) in
        [("sheared-disk", 1), ("sheared-disk", 10), ("sheared-drop", 1), ("sheared-drop", 2)]
    {
        let step = |key: &str| {
            let run = run(
                timers,
                name,
                &[("n = 1", &format!("n = {n}")), ("min_angle", key)],
                "--frames 0",
            )?;
            Ok(1e3 * run.get("seconds/mesh") / run.get("steps"))
        };
        let figures = side_by_side(3 * ROUNDS, || step("min_angle"), || step("# min_angle"))?;
        table.push(row(&format!("`{name}`, n = {n}"), figures, Target::AtMost(3.0)));
    }
    Ok(table.to_string())
}

pub(super) fn finite_elements(timers: &Timers, is_for_docs: bool) -> Result<String> {
    let Some(python) = python_with(timers, "scipy, meshio, gmsh") else {
        println!("This part needs `pip install scipy meshio gmsh`. PYTHON is honoured.");
        return Ok(String::new());
    };
    let script = |mode: &str| {
        figures(python().arg(root().join("xtask/python/poisson.py")).args([mode, "case"]))
    };
    let mut lines = Vec::new();
    for ((name, key), colour) in
        [("without", "# min_angle"), ("min_angle = 8", "min_angle")].into_iter().zip(COLOURS)
    {
        run(timers, "sheared-drop", &[("min_angle", key)], "--frames 13")?;
        let bins = script("angles")?;
        let steps =
            (0..).map(|k| (k, bins.get(&format!("counts/{k}")))).take_while(|bin| !bin.1.is_nan());
        // The axis is logarithmic, so an empty bin is drawn below one.
        let corners = steps.flat_map(|(k, count)| {
            [k, k + 1].map(|edge| (bins.get(&format!("edges/{edge}")), count.max(0.5)))
        });
        lines.push((name, colour, corners.collect()));
    }
    let plot = Plot {
        caption: "The cells of 13 frames of a sheared drop".into(),
        axes: ["least dihedral angle, degrees", "cells"],
        lines,
    };
    let mut table = Table::new(&[
        "vertices",
        "L² error",
        "order",
        "iterations",
        "Gmsh: vertices",
        "iterations",
        "ratio",
        "target",
    ]);
    let mut last = [f64::NAN; 2];
    for n in ["0.5", "1", "2"] {
        run(timers, "sheared-drop", &[("n = 1", &format!("n = {n}"))], "")?;
        let solved = script("solve")?;
        let [vertices, error, ours, peer_vertices, theirs] =
            ["ours/vertices", "ours/error", "ours/iterations", "gmsh/vertices", "gmsh/iterations"]
                .map(|path| solved.get(path));
        let order = 3.0 * (last[1] / error).ln() / (vertices / last[0]).ln();
        let figures = [vertices, error, order, ours, peer_vertices, theirs, ours / theirs];
        table.push(
            figures.map(number).into_iter().chain([Target::AtMost(2.0).judge(ours / theirs)]),
        );
        last = [vertices, error];
    }
    Ok(format!(
        "![A histogram of the angles]({})\n\n{table}",
        plot.write(timers, is_for_docs, "angles")?
    ))
}
