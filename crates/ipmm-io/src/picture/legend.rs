//! The ranges over which a field is coloured, and their colour bars.

use std::collections::BTreeMap;

use embedded_graphics::text::Alignment;
use ipmm_geometry::Brief;

use super::canvas::Canvas;
use super::colours::{self, Colouring, INK, RAMPS, Ramp};

/// From this ratio of magnitudes on, the smaller would be one colour in the larger one's range.
const APART: f64 = 100.0;
/// Beyond this ratio the smaller is rounding.
const NOISE: f64 = 1e9;

/// One range for all phases, or two if some phases' values dwarf those of the others.
pub(super) struct Legend(Vec<(Vec<u16>, [f64; 2])>);

impl Legend {
    pub(super) fn of(values: impl Iterator<Item = (u16, f64)>) -> Self {
        const NONE: [f64; 2] = [f64::NAN; 2];
        let union = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let mut ranges = BTreeMap::new();
        for (phase, value) in values.filter(|entry| entry.1.is_finite()) {
            let range = ranges.entry(phase).or_insert(NONE);
            *range = union(*range, [value; 2]);
        }
        let size = |(_, [low, high]): &(u16, [f64; 2])| low.abs().max(high.abs());
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ipmm_geometry::sort_by(&mut ranges, |a, b| size(a).total_cmp(&size(b)));
        let is_gap =
            |&k: &usize| (APART..NOISE).contains(&(size(&ranges[k]) / size(&ranges[k - 1])));
        let groups = match (1..ranges.len()).find(is_gap) {
            Some(gap) => vec![&ranges[..gap], &ranges[gap..]],
            None => vec![&ranges[..]],
        };
        let joined = |group: &[(u16, [f64; 2])]| {
            (
                group.iter().map(|entry| entry.0).collect(),
                group.iter().map(|entry| entry.1).fold(NONE, union),
            )
        };
        Self(groups.into_iter().map(joined).collect())
    }

    pub(super) fn colouring(&self, phase: u16) -> Colouring {
        let group = self.0.iter().position(|group| group.0.contains(&phase)).unwrap_or(0);
        Colouring::Range(self.0[group].1, &RAMPS[group])
    }

    /// In 36 pixels from `top` on, so that all frames of a run have one size.
    pub(super) fn draw(&self, canvas: &mut Canvas, [right, top]: [f64; 2], name: &str) {
        if let [(_, range)] = self.0[..] {
            return draw_bar(canvas, [right, top + 12.0], name, range, &RAMPS[0]);
        }
        for (((phases, range), ramp), down) in self.0.iter().zip(&RAMPS).zip([4.0, 20.0]) {
            let phases: Vec<_> = phases.iter().map(u16::to_string).collect();
            let name = format!("{name} in {}", phases.join(", "));
            draw_bar(canvas, [right, top + down], &name, *range, ramp);
        }
    }
}

fn draw_bar(canvas: &mut Canvas, [right, top]: [f64; 2], name: &str, range: [f64; 2], ramp: &Ramp) {
    const BAR_WIDTH: u16 = 200;
    const LABEL_WIDTH: f64 = 96.0;
    let left = right - LABEL_WIDTH - f64::from(BAR_WIDTH);
    let rectangle = |from: u16, to: u16| {
        [(from, 0.0), (to, 0.0), (to, 13.0), (from, 13.0)]
            .map(|(x, y)| [left as f32 + f32::from(x), top as f32 + y])
    };
    for column in 0..BAR_WIDTH {
        let share = f64::from(column) / f64::from(BAR_WIDTH - 1);
        canvas.fill(&rectangle(column, column + 1), colours::shade(ramp, share));
    }
    canvas.stroke(&rectangle(0, BAR_WIDTH), INK, 0.5, 1.0);
    let [low, high] = range.map(|end| format!("{:.4}", Brief(end)));
    canvas.text(&format!("{name}:  {low}"), [left - 8.0, top + 11.0], Alignment::Right);
    canvas.text(&high, [right - LABEL_WIDTH + 8.0, top + 11.0], Alignment::Left);
}
