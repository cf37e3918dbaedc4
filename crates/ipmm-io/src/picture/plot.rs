//! Curves over a common axis, each in a panel of its own.

use embedded_graphics::text::Alignment::{Center, Left, Right};
use ipmm_geometry::Brief;

use super::Picture;
use super::canvas::Canvas;
use super::colours::{INK, RAMPS};

const PANEL: [f64; 2] = [400.0, 190.0];
const COLUMNS: usize = 3;
/// What a panel leaves around its frame for the labels: left, top, right and bottom.
const MARGINS: [f64; 4] = [116.0, 28.0, 16.0, 30.0];
/// A curve that varies by less than this share of its values is constant but for rounding.
const CONSTANT: f64 = 1e-10;

/// Plots each of the named `curves` over the named `axis`. Values that are not finite leave a gap.
pub fn plot(axis: (&str, &[f64]), curves: &[(&str, &[f64])]) -> Picture {
    let counts = [curves.len().clamp(1, COLUMNS), curves.len().div_ceil(COLUMNS).max(1)];
    let [width, height] = [0, 1].map(|k| (counts[k] as f64 * PANEL[k]) as u32);
    let mut canvas = Canvas::new(width, height);
    for (index, &curve) in curves.iter().enumerate() {
        let corner = [(index % COLUMNS) as f64 * PANEL[0], (index / COLUMNS) as f64 * PANEL[1]];
        draw_panel(&mut canvas, corner, axis, curve);
    }
    canvas.finish()
}

fn draw_panel(canvas: &mut Canvas, [x, y]: [f64; 2], axis: (&str, &[f64]), curve: (&str, &[f64])) {
    let [left, top] = [x + MARGINS[0], y + MARGINS[1]];
    let [right, bottom] = [x + PANEL[0] - MARGINS[2], y + PANEL[1] - MARGINS[3]];
    let frame = [[left, top], [right, top], [right, bottom], [left, bottom]];
    canvas.stroke(&frame.map(|corner| corner.map(|z| z as f32)), INK, 0.5, 1.0);
    canvas.text(curve.0, [left, top - 7.0], Left);
    canvas.text(axis.0, [left.midpoint(right), bottom + 16.0], Center);

    let (across, up) = (Scale::of(axis.1), Scale::of(curve.1));
    canvas.text(&format!("{:.4}", Brief(across.low)), [left, bottom + 16.0], Left);
    canvas.text(&format!("{:.4}", Brief(across.high)), [right, bottom + 16.0], Right);
    if up.is_constant() {
        canvas.text(&up.label(up.low), [left - 6.0, top.midpoint(bottom) + 4.0], Right);
    } else {
        canvas.text(&up.label(up.high), [left - 6.0, top + 10.0], Right);
        canvas.text(&up.label(up.low), [left - 6.0, bottom], Right);
    }

    let spot = |(&x, &y): (&f64, &f64)| {
        [left + across.share(x) * (right - left), bottom + up.share(y) * (top - bottom)]
            .map(|z| z as f32)
    };
    let spots: Vec<_> = axis.1.iter().zip(curve.1).map(spot).collect();
    for ends in spots.windows(2).filter(|ends| ends.as_flattened().iter().all(|z| z.is_finite())) {
        canvas.stroke(ends, RAMPS[0][3], 1.0, 1.6);
    }
}

struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    fn of(values: &[f64]) -> Self {
        let finite = values.iter().copied().filter(|value| value.is_finite());
        Self { low: finite.clone().fold(f64::NAN, f64::min), high: finite.fold(f64::NAN, f64::max) }
    }

    fn variation(&self) -> f64 {
        (self.high - self.low) / self.low.abs().max(self.high.abs()).max(f64::MIN_POSITIVE)
    }

    fn is_constant(&self) -> bool {
        self.variation() < CONSTANT
    }

    fn share(&self, value: f64) -> f64 {
        if self.is_constant() {
            0.5 + 0.0 * value
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// With the digits that tell the two ends apart, as far as they fit.
    fn label(&self, value: f64) -> String {
        let digits = if self.is_constant() { 5.0 } else { 2.0 - libm::log10(self.variation()) };
        format!("{:.*}", digits.clamp(4.0, 7.0) as usize, Brief(value))
    }
}
