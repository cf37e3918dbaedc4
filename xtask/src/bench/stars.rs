//! The paper's plots: time per step against mesh size on the stars, split by operation.

use super::moves::OPERATIONS;
use super::table::{Table, number};
use super::timer::{Figures, Timers};
use crate::{Result, root};
use plotters::prelude::*;
use std::path::Path;

/// The 3D widths end at the paper's picture, and the 2D ones go beyond it.
const SERIES: [(&str, [f64; 5]); 2] = [
    ("star2d", [0.067, 0.0335, 0.0168, 0.0084, 0.0042]),
    ("star3d", [0.2, 0.14, 0.1, 0.07, 0.049]),
];

/// Okabe and Ito's palette, which suits colour-blind readers.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];

/// Microseconds a step.
fn mean(run: &Figures, key: &str) -> f64 {
    1e6 * run.get(&format!("seconds/{key}")) / run.get("steps")
}

pub(super) fn run(timers: &Timers, is_for_docs: bool) -> Result<String> {
    let directory = if is_for_docs { root().join("docs") } else { timers.file("") };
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
        let file = format!("{name}-steps.svg");
        plot(&directory.join(&file), name, &runs)?;
        eprintln!("Wrote {}", directory.join(&file).display());
        sections.push(format!("![Time per step against mesh size on {name}]({file})\n\n{table}"));
    }
    Ok(sections.join("\n"))
}

fn plot(file: &Path, name: &str, runs: &[Figures]) -> Result<()> {
    let line = |time: &dyn Fn(&Figures) -> f64| -> Vec<_> {
        runs.iter().map(|run| (run.get("cells_mean"), time(run))).filter(|p| p.1 > 0.0).collect()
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
    let range = |pick: fn(&(f64, f64)) -> f64| {
        let values = lines.iter().flat_map(|line| &line.2).map(pick);
        values.clone().fold(f64::MAX, f64::min) / 1.5..values.fold(0.0, f64::max) * 1.5
    };

    let page = SVGBackend::new(file, (760, 420)).into_drawing_area();
    page.fill(&WHITE)?;
    let (left, legend) = page.split_horizontally(570);
    let mut chart = ChartBuilder::on(&left)
        .caption(format!("{name} --method paper, one thread"), ("sans-serif", 20))
        .margin(12)
        .x_label_area_size(45)
        .y_label_area_size(65)
        .build_cartesian_2d(range(|p| p.0).log_scale(), range(|p| p.1).log_scale())?;
    let plain = |value: &f64| format!("{}", *value as f32);
    chart
        .configure_mesh()
        .x_desc("cells")
        .y_desc("µs a step")
        .x_label_formatter(&plain)
        .y_label_formatter(&plain)
        .label_style(("sans-serif", 16))
        .light_line_style(BLACK.mix(0.04))
        .draw()?;
    for (row, (label, colour, points)) in (0..).zip(lines) {
        let (style, y) = (colour.filled().stroke_width(2), 70 + 26 * row);
        chart.draw_series(LineSeries::new(points, style).point_size(3))?;
        legend.draw(&PathElement::new([(0, y), (24, y)], style))?;
        legend.draw(&Text::new(label, (32, y - 6), ("sans-serif", 16)))?;
    }
    Ok(page.present()?)
}
