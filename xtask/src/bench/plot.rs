//! Line plots on logarithmic axes.

use super::timer::Timers;
use crate::{Result, root};
use plotters::prelude::*;
use std::path::Path;

/// Okabe and Ito's palette, which suits colour-blind readers.
pub(super) const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];

type Line = (&'static str, RGBColor, Vec<(f64, f64)>);

pub(super) struct Plot {
    pub(super) caption: String,
    pub(super) axes: [&'static str; 2],
    pub(super) lines: Vec<Line>,
}

impl Plot {
    /// Writes an SVG file among the docs or the scratch files, and returns its link for the docs.
    pub(super) fn write(
        mut self,
        timers: &Timers,
        is_for_docs: bool,
        name: &str,
    ) -> Result<String> {
        let link = format!("pictures/{name}.svg");
        let file = if is_for_docs {
            root().join("docs").join(&link)
        } else {
            timers.file(&format!("{name}.svg"))
        };
        self.lines.iter_mut().for_each(|line| line.2.retain(|point| point.1 > 0.0));
        self.draw(&file)?;
        eprintln!("Wrote {}", file.display());
        Ok(link)
    }

    fn draw(self, file: &Path) -> Result<()> {
        let Self { caption, axes, lines } = self;
        let range = |pick: fn(&(f64, f64)) -> f64| {
            let values = lines.iter().flat_map(|line| &line.2).map(pick);
            values.clone().fold(f64::MAX, f64::min) / 1.5..values.fold(0.0, f64::max) * 1.5
        };

        let page = SVGBackend::new(file, (760, 420)).into_drawing_area();
        page.fill(&WHITE)?;
        let (left, legend) = page.split_horizontally(570);
        let mut chart = ChartBuilder::on(&left)
            .caption(caption, ("sans-serif", 20))
            .margin(12)
            .x_label_area_size(45)
            .y_label_area_size(65)
            .build_cartesian_2d(range(|p| p.0).log_scale(), range(|p| p.1).log_scale())?;
        let plain = |value: &f64| {
            if *value < 1e-3 { format!("{value:.0e}") } else { format!("{}", *value as f32) }
        };
        chart
            .configure_mesh()
            .x_desc(axes[0])
            .y_desc(axes[1])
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
}
