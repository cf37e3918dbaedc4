//! The scenarios' errors and times, beside the paper's figures.

use super::table::{Table, number};
use super::timer::Timers;
use crate::Result;

/// From the results section of Alkämper, Magiera and Rohde. Its volume errors are unsigned.
const PAPER: [(&str, &str, f64); 11] = [
    ("star2d", "interface_measure_max", 5.22),
    ("vortex2d", "volume_error_initial", 3.352e-5),
    ("vortex2d", "volume_error", 2.489e-4),
    ("vortex2d", "deviation_min", -2.720e-3),
    ("vortex2d", "deviation_max", 3.141e-3),
    ("vortex2d", "deviation_mean", 3.592e-4),
    ("vortex3d", "volume_error_initial", 4.108e-3),
    ("vortex3d", "volume_error", 2.373e-2),
    ("vortex3d", "deviation_min", -1.196e-2),
    ("vortex3d", "deviation_max", 3.473e-3),
    ("vortex3d", "deviation_mean", -1.044e-3),
];

/// A row of the paper's tables: the mesh width, and the initial, tracked and untracked L¹ errors.
type Row = [f64; 4];

pub(super) const DISK: [Row; 7] = [
    [0.52, 4.9e-2, 4.8e-2, 3.1],
    [0.39, 2.4e-2, 2.3e-2, 2.8],
    [0.23, 7.2e-3, 8.1e-3, 2.4],
    [0.15, 3.8e-3, 3.6e-3, 2.1],
    [0.11, 2.0e-3, 2.1e-3, 1.9],
    [0.075, 9.7e-4, 1.4e-3, 1.6],
    [0.038, 2.0e-4, 8.8e-4, 1.2],
];

pub(super) const SPHERE: [Row; 9] = [
    [1.3, 0.20, 0.26, 5.2],
    [1.2, 0.19, 0.26, 5.1],
    [1.1, 0.19, 0.26, 4.9],
    [0.85, 0.19, 0.26, 4.7],
    [0.59, 0.16, 0.23, 4.3],
    [0.44, 0.12, 0.19, 3.9],
    [0.29, 0.058, 0.12, 3.5],
    [0.22, 0.030, 0.095, 3.2],
    [0.15, 0.0076, 0.074, 2.8],
];

/// The errors shown for a quick run, if its scenario has them.
const HEADLINES: [&str; 6] =
    ["volume_error", "deviation_max", "shape_error", "l1_error", "laplace_error", "mass_drift"];

fn paper(scenario: &str, figure: &str) -> f64 {
    let last_tracked = |rows: &[Row]| rows[rows.len() - 1][2];
    match (scenario, figure) {
        ("sliced-disk", "l1_error") => last_tracked(&DISK),
        ("sliced-sphere", "l1_error") => last_tracked(&SPHERE),
        _ => PAPER
            .iter()
            .find(|row| (row.0, row.1) == (scenario, figure))
            .map_or(f64::NAN, |row| row.2),
    }
}

pub(super) fn quick(timers: &Timers) -> Result<String> {
    let header =
        ["scenario", "cells", "steps", "seconds", "figure", "value", "the paper, at full size"];
    let mut table = Table::new(&header);
    let names = timers.scenario("list", None)?.0;
    for name in names.as_array().into_iter().flatten().filter_map(|name| name.as_str()) {
        let run = timers.scenario(name, None)?;
        let seconds = run.get("seconds/setup") + run.get("seconds/steps");
        let (cells, steps) = (run.get("cells_mean"), run.get("steps"));
        let mut lead = [name.into(), number(cells), format!("{steps}"), number(seconds)];
        for figure in HEADLINES.iter().filter(|figure| !run.get(figure).is_nan()) {
            let cells =
                [format!("`{figure}`"), number(run.get(figure)), number(paper(name, figure))];
            table.push(std::mem::take(&mut lead).into_iter().chain(cells));
        }
        if !lead[0].is_empty() {
            table.push(lead);
        }
    }
    Ok(table.to_string())
}

pub(super) fn deformation(timers: &Timers, names: [&str; 3]) -> Result<String> {
    const FIGURES: [(&str, &str); 12] = [
        ("cells_mean", "cells"),
        ("steps", "steps"),
        ("interface_vertices_max", "most interface vertices"),
        ("interface_measure_max", "greatest length or area"),
        ("volume_error_initial", "relative volume error, start"),
        ("volume_error", "relative volume error, end"),
        ("volume_drift", "volume drift"),
        ("deviation_min", "least deviation"),
        ("deviation_max", "greatest deviation"),
        ("deviation_mean", "mean deviation"),
        ("shape_error_initial", "shape error, start"),
        ("shape_error", "shape error, end"),
    ];
    let mut tables = Vec::new();
    for name in names {
        let run = |method| timers.scenario(&format!("{name} --full --method {method}"), None);
        let (accurate, like_paper) = (run("accurate")?, run("paper")?);
        let mut table =
            Table::new(&[&format!("`{name} --full`"), "default", "`--method paper`", "the paper"]);
        for (key, label) in FIGURES {
            let values = [accurate.get(key), like_paper.get(key), paper(name, key)];
            table.push([label.into()].into_iter().chain(values.map(number)));
        }
        tables.push(table.to_string());
    }
    Ok(tables.join("\n"))
}
