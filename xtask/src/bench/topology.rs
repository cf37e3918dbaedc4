//! Fronts that merge and split: their order of accuracy, and the cost of many events.

use std::f64::consts::{FRAC_PI_2, PI};

use super::table::{Table, Target, number};
use super::timer::{Figures, Timers};
use crate::{Result, output_of};

fn run(timers: &Timers, case: &str) -> Result<Figures> {
    let (file, folder) = (timers.file("front.toml"), timers.file("front"));
    std::fs::write(&file, case)?;
    let mut command = timers.program("ipmm");
    command.arg("run").arg(file).arg("--out").arg(&folder);
    output_of(command.args(["--overwrite", "--frames", "0", "--no-pictures", "--threads", "1"]))?;
    Ok(Figures(serde_json::from_slice(&std::fs::read(folder.join("summary.json"))?)?))
}

/// The speed is uniform, and the domain reaches from the origin to `corner`.
fn case(corner: &[f64], h: f64, bodies: &str, speed: f64, end: f64) -> String {
    let origin = vec![0.0; corner.len()];
    format!(
        "[domain]\nmin = {origin:?}\nmax = {corner:?}\nh = {h}\n{bodies}[motion]\nnormal_speed = {speed}\n[time]\nend = {end}\n"
    )
}

fn ball(centre: &[f64], radius: f64) -> String {
    let shape = if centre.len() == 2 { "circle" } else { "sphere" };
    format!("[[interface]]\nshape = \"{shape}\"\ncentre = {centre:?}\nradius = {radius}\n")
}

/// What is left of r = 0.22 + 0.15 cos 2θ after etching to a depth that parts it.
fn etched_peanut_area(depth: f64) -> f64 {
    const PIECES: u32 = 1_000_000;
    let quarter = (0..=PIECES).map(|k| {
        let angle = FRAC_PI_2 * f64::from(k) / f64::from(PIECES);
        let (r, slope) = (0.22 + 0.15 * (2.0 * angle).cos(), -0.3 * (2.0 * angle).sin());
        let normal = angle - slope.atan2(r);
        [r * angle.cos() - depth * normal.cos(), r * angle.sin() - depth * normal.sin()]
    });
    let above: Vec<_> = quarter.take_while(|point| point[1] >= 0.0).collect();
    above.windows(2).map(|pair| 2.0 * (pair[0][0] - pair[1][0]) * (pair[0][1] + pair[1][1])).sum()
}

pub(super) fn orders(timers: &Timers) -> Result<String> {
    let disks = ball(&[0.35, 0.5], 0.1) + &ball(&[0.65, 0.5], 0.1);
    let spheres = ball(&[0.55, 0.6, 0.6], 0.2) + &ball(&[1.05, 0.6, 0.6], 0.2);
    let peanut = "[interface]\nlevel_set = \"hypot(x-0.5, y-0.5) - 0.22 - 0.15*cos(2*atan2(y-0.5, x-0.5))\"\n";
    let mut table =
        Table::new(&["case", "h", "volume error", "at h/2", "at h/4", "order", "target"]);
    let mut study = |name: &str, h: f64, exact: f64, case: &dyn Fn(f64) -> String| -> Result<()> {
        let error = |h| Ok((run(timers, &case(h))?.get("volume_final") / exact - 1.0).abs());
        let errors = [h, h / 2.0, h / 4.0].into_iter().map(error).collect::<Result<Vec<_>>>()?;
        let order = (errors[0] / errors[2]).log2() / 2.0;
        let figures = [h].into_iter().chain(errors).chain([order]).map(number);
        table.push(
            [name.into()].into_iter().chain(figures).chain([Target::AtLeast(1.5).judge(order)]),
        );
        Ok(())
    };
    let union = 0.125 * (PI - 0.6f64.acos()) + 0.06;
    study("two disks merge", 0.02, union, &|h| case(&[1.0; 2], h, &disks, 1.0, 0.15))?;
    study("a peanut is etched in two", 0.02, etched_peanut_area(0.09), &|h| {
        case(&[1.0; 2], h, peanut, -1.0, 0.09)
    })?;
    let union = 2.0 * PI * 0.65f64.powi(2) * (1.2 - 0.65) / 3.0;
    study("two spheres merge", 0.12, union, &|h| case(&[1.6, 1.2, 1.2], h, &spheres, 0.2, 1.0))?;
    Ok(table.to_string())
}

/// Spheres near the points of a lattice grow until each has met its six neighbours.
pub(super) fn coalescence(timers: &Timers) -> Result<String> {
    let mut table = Table::new(&[
        "spheres",
        "steps",
        "events",
        "bodies at the end",
        "seconds",
        "times slower",
        "target",
    ]);
    let mut first = None;
    for counts in [[5, 5, 4], [10, 10, 10]] {
        let count: usize = counts.iter().product();
        let sphere = |index: usize| {
            let cell =
                [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]];
            let centre = [0, 1, 2]
                .map(|k| cell[k] as f64 + 1.0 + 0.05 * (((3 * index + k) as f64).powi(2)).sin());
            ball(&centre, 0.38)
        };
        let bodies: String = (0..count).map(sphere).collect();
        let run = run(timers, &case(&counts.map(|n| n as f64 + 1.0), 0.36, &bodies, 1.0, 0.2))?;
        let events = run.0["events"].as_array().map_or(0, Vec::len);
        let seconds = run.get("seconds/total");
        let ratio = seconds / *first.get_or_insert(seconds);
        let counts = [count as f64, run.get("steps"), events as f64, run.get("bodies_final")];
        let cells = counts.iter().map(f64::to_string).chain([seconds, ratio].map(number));
        table.push(cells.chain([Target::AtMost(15.0).judge(ratio)]));
    }
    Ok(table.to_string())
}

/// Grains of one size coarsen under their curvature until a tenth of them are left.
pub(super) fn grains(timers: &Timers) -> Result<String> {
    /// By then the mean area, which starts at 1, has grown more than tenfold.
    const END: f64 = 11.0;
    let mut table =
        Table::new(&["grains", "at the end", "steps", "ms a step", "times slower", "target"]);
    let mut first = None;
    for count in [1000_u32, 10_000] {
        let side = f64::from(count).sqrt();
        let coordinate = |k: u32| side * (1e4 * f64::from(k + 1).powi(2).sin()).rem_euclid(1.0);
        let points: Vec<_> =
            (0..count).map(|k| [coordinate(2 * k), coordinate(2 * k + 1)]).collect();
        let case = format!(
            "[domain]\nmin = [0, 0]\nmax = [{side}, {side}]\nh = 1\n\
             [interface]\nshape = \"voronoi\"\npoints = {points:?}\nh = 0.3\n\
             [motion]\nnormal_speed = \"-curvature\"\n[time]\nend = {END}\n"
        );
        let run = run(timers, &case)?;
        let events =
            run.0["events"].as_array().into_iter().flatten().filter(|own| own["kind"] == "vanish");
        let gone: usize = events.map(|event| event["phases"].as_array().map_or(0, Vec::len)).sum();
        let step = (run.get("seconds/mesh") + run.get("seconds/velocity")) / run.get("steps");
        let ratio = step / *first.get_or_insert(step);
        let counts = [f64::from(count), f64::from(count) - gone as f64, run.get("steps")];
        let cells = counts.iter().map(f64::to_string).chain([1e3 * step, ratio].map(number));
        table.push(cells.chain([Target::AtMost(12.0).judge(ratio)]));
    }
    Ok(table.to_string())
}
