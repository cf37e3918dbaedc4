//! The errors of the deformation cases against the length of the interface's edges.

use super::plot::{COLOURS, Plot};
use super::table::{Table, number};
use super::timer::{Figures, Timers};
use crate::Result;

const SERIES: [(&str, [f64; 4]); 2] = [
    ("vortex2d", [0.017, 0.0085, 0.00425, 0.002127]),
    ("enright3d", [0.0314, 0.0157, 0.01, 0.005]),
];

const LABELS: [&str; 4] = ["shape error", "at the start", "largest deviation", "volume drift"];

fn errors(run: &Figures) -> [f64; 4] {
    let deviation = run.get("deviation_max").max(-run.get("deviation_min"));
    [
        run.get("shape_error"),
        run.get("shape_error_initial"),
        deviation,
        run.get("volume_drift").abs(),
    ]
}

pub(super) fn run(timers: &Timers, is_for_docs: bool) -> Result<String> {
    let mut sections = Vec::new();
    for (name, lengths) in SERIES {
        let mut table = Table::new(&[&["edge length", "most vertices"], &LABELS[..]].concat());
        let mut lines: Vec<_> =
            LABELS.into_iter().zip(COLOURS).map(|(l, c)| (l, c, vec![])).collect();
        for length in lengths {
            let arguments = format!("{name} --full --interface-h {length} --threads 0");
            let run = timers.scenario(&arguments, None)?;
            let lead = [length.to_string(), number(run.get("interface_vertices_max"))];
            table.push(lead.into_iter().chain(errors(&run).map(number)));
            lines
                .iter_mut()
                .zip(errors(&run))
                .for_each(|(line, error)| line.2.push((length, error)));
        }
        let plot = Plot { caption: name.into(), axes: ["edge length", "error"], lines };
        let file = plot.write(timers, is_for_docs, &format!("{name}-convergence"))?;
        sections
            .push(format!("![The errors of {name} against the edge length]({file})\n\n{table}"));
    }
    Ok(sections.join("\n"))
}
