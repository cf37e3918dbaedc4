//! The implicit solvers: their time to an error, and their cost in 3D.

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
