//! The paper's plots: time per step against mesh size on the stars, split by operation.

use super::moves::OPERATIONS;
use super::plot::{COLOURS, Plot};
use super::table::{Table, number};
use super::timer::{Figures, Timers};
use crate::Result;
use plotters::prelude::{BLACK, RGBColor};

/// The 3D widths end at the paper's picture, and the 2D ones go beyond it.
const SERIES: [(&str, [f64; 5]); 2] = [
    ("star2d", [0.067, 0.0335, 0.0168, 0.0084, 0.0042]),
    ("star3d", [0.2, 0.14, 0.1, 0.07, 0.049]),
];

/// Microseconds a step.
fn mean(run: &Figures, key: &str) -> f64 {
    1e6 * run.get(&format!("seconds/{key}")) / run.get("steps")
}

pub(super) fn run(timers: &Timers, is_for_docs: bool) -> Result<String> {
    let mut sections = Vec::new();
    for (name, widths) in SERIES {
        let run = |h| timers.scenario(&format!("{name} --full --method paper --h {h}"), None);
        let runs = widths.into_iter().map(run).collect::<Result<Vec<_>>>()?;
        let operations = &OPERATIONS[..COLOURS.len()];
        let mut header = vec!["cells", "interface vertices", "µs a step"];
        header.extend(operations.iter().map(|operation| operation.1));
        let mut table = Table::new(&header);
        for run in &runs {
            let vertices = run.get("vertex_steps") / run.get("steps");
            let totals = [run.get("cells_mean"), vertices, mean(run, "mesh")];
            let parts = operations.iter().map(|operation| mean(run, operation.0));
            table.push(totals.into_iter().chain(parts).map(number));
        }
        let file = plot(name, &runs).write(timers, is_for_docs, &format!("{name}-steps"))?;
        sections.push(format!("![Time per step against mesh size on {name}]({file})\n\n{table}"));
    }
    Ok(sections.join("\n"))
}

fn plot(name: &str, runs: &[Figures]) -> Plot {
    let line = |time: &dyn Fn(&Figures) -> f64| -> Vec<_> {
        runs.iter().map(|run| (run.get("cells_mean"), time(run))).collect()
    };
    let mut lines = vec![
        ("whole step", BLACK, line(&|run| mean(run, "mesh"))),
        (
            "its 90th percentile",
            RGBColor(150, 150, 150),
            line(&|run| 1e6 * run.get("seconds/mesh_step_p90")),
        ),
    ];
    let parts = OPERATIONS.into_iter().zip(COLOURS);
    lines.extend(parts.map(|((key, label), colour)| (label, colour, line(&|run| mean(run, key)))));
    Plot {
        caption: format!("{name} --method paper, one thread"),
        axes: ["cells", "µs a step"],
        lines,
    }
}
