//! The implicit solvers: their time to an error, their cost in 3D, and two scenarios against theory.

use std::path::Path;

use super::cases::{
    HOW_TO_GET_CLAWPACK, case, command, python_with, seconds_of_steps, summary, time,
};
use super::memory::peak_of;
use super::table::{Table, Target, number};
use super::timer::{ROUNDS, Timers, figures, medians};
use crate::{Result, root};

/// Case 1 of Hysing et al. (2009): the centroid's height at t = 3, and its greatest velocity.
const REFERENCE: [f64; 2] = [1.0817, 0.2417];

fn judged(header: &str, rows: &[(&str, f64, Option<f64>)]) -> String {
    let mut table = Table::new(&[header, "value", "target"]);
    for &(name, value, most) in rows {
        table.push([
            name.into(),
            number(value),
            most.map_or(String::new(), |most| Target::AtMost(most).judge(value)),
        ]);
    }
    table.to_string()
}

/// Of the last run's history.
fn column(timers: &Timers, name: &str) -> Result<Vec<f64>> {
    let text = std::fs::read_to_string(timers.file("case/history.csv"))?;
    let mut cells = text.lines().map(|line| line.split(','));
    let place = cells
        .next()
        .and_then(|mut names| names.position(|known| known == name))
        .ok_or("no such column")?;
    cells.map(|mut row| Ok(row.nth(place).unwrap_or_default().parse()?)).collect()
}

pub(super) fn rising_bubble(timers: &Timers) -> Result<String> {
    let Some(python) = python_with(timers, "clawpack, meshio") else {
        println!("{HOW_TO_GET_CLAWPACK}");
        return Ok(String::new());
    };
    let [ours, yardstick, ratio] = medians(ROUNDS, || {
        let peer = figures(
            python().arg(root().join("xtask/python/clawpack_peer.py")).args(["run", "400"]),
        )?;
        time(timers, timers.program("ipmm"), &case("half-bubble"), "")?;
        let ours = summary(timers)?.get("seconds/total");
        Ok([ours, peer.get("seconds"), ours / peer.get("seconds")])
    })?;
    let height = column(timers, "centroid_y")?.pop().unwrap_or(f64::NAN);
    let peak = column(timers, "phase1_velocity_y")?.into_iter().fold(f64::NAN, f64::max);
    let rows = [
        ("error of the height at t = 3", (height - REFERENCE[0]).abs(), Some(8e-4)),
        ("error of the greatest velocity", (peak - REFERENCE[1]).abs(), Some(3e-4)),
        ("seconds of the whole run", ours, None),
        ("seconds of Clawpack's explosion on 400² cells", yardstick, None),
        ("their ratio", ratio, Some(1.8)),
    ];
    Ok(judged("the rising bubble in half its box, one thread", &rows))
}

pub(super) fn scaling(timers: &Timers) -> Result<String> {
    let run = |[bulk, interface]: [f64; 2]| -> Result<[f64; 3]> {
        let flags = format!(
            "--h {bulk} --interface-h {interface} --dt 0.01 --until 0.06 --frames 0 --threads 1"
        );
        let peak = peak_of(&mut command(
            timers,
            timers.program("ipmm"),
            Path::new("rising-bubble-3d"),
            &flags,
        ))?;
        let summary = summary(timers)?;
        Ok([summary.get("cells_mean"), seconds_of_steps(&summary) / summary.get("steps"), peak])
    };
    let [few, cells, step, growth, small, large] = medians(ROUNDS, || {
        let ([few, short, small], [cells, step, large]) =
            (run([0.1, 0.05])?, run([0.041, 0.0205])?);
        Ok([few, cells, step, 10.0 * (step / cells) / (short / few), small / few, large / cells])
    })?;
    let rows = [
        ("cells of the coarse mesh", few, None),
        ("cells of the fine one", cells, None),
        ("seconds a step on that", step, None),
        ("times slower, for ten times the cells", growth, Some(20.0)),
        ("peak memory on the coarse mesh, kB a cell", 1e-3 * small, None),
        ("on the fine one", 1e-3 * large, Some((1.1e-3 * small).ceil())),
    ];
    Ok(judged("`rising-bubble-3d`, one thread", &rows))
}

pub(super) fn against_theory(timers: &Timers) -> Result<String> {
    let Some(python) = python_with(timers, "meshio, scipy") else {
        println!("This part needs `pip install meshio scipy`. PYTHON is honoured.");
        return Ok(String::new());
    };
    let mut table = Table::new(&["scenario", "figure", "ipmm", "theory", "off by, %", "target"]);
    let mut notes = String::new();
    for (scenario, mode, figure, most) in [
        ("liquid-thread", "thread", "growth rate", 3.0),
        ("dendrite", "dendrite", "speed of the tip", 10.0),
    ] {
        time(timers, timers.program("ipmm"), Path::new(scenario), "")?;
        let check = figures(
            python().arg(root().join("xtask/python/implicit_checks.py")).args([mode, "case"]),
        )?;
        let [measured, theory] = ["measured", "theory"].map(|key| check.get(key));
        let off = 100.0 * (measured / theory - 1.0).abs();
        table.push([
            format!("`{scenario}`"),
            figure.into(),
            format!("{measured:.4}"),
            format!("{theory:.4}"),
            number(off),
            Target::AtMost(most).judge(off),
        ]);
        if mode == "thread" {
            let summary = summary(timers)?;
            let change = number(summary.get("volume_final") / summary.get("volume_initial") - 1.0);
            notes = format!(
                "The thread ends as {} bodies, and its volume has changed by a share of {change}.",
                summary.get("bodies_final")
            );
        }
    }
    Ok(format!("{table}\n{notes}\n"))
}
