//! Polygons, lines and text in pixels.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoTextStyle, iso_8859_1::FONT_9X15};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{DrawTarget, Drawable, OriginDimensions, Pixel, Point, Size};
use embedded_graphics::text::{Alignment, Text};
use tiny_skia::{Color, ColorU8, FillRule, LineCap, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::Picture;
use super::colours::{INK, Rgb};

pub(super) type Spot = [f32; 2];

pub(super) struct Canvas(Pixmap);

/// Maps a rectangle of the plane, y upwards, into the middle of a panel.
#[derive(Clone, Copy)]
pub(super) struct Viewport {
    centre: [f64; 2],
    middle: [f64; 2],
    scale: f64,
}

impl Viewport {
    pub(super) fn new([min, max]: [[f64; 2]; 2], top_left: [f64; 2], size: [f64; 2]) -> Self {
        Self {
            centre: [0, 1].map(|axis| 0.5 * (min[axis] + max[axis])),
            middle: [0, 1].map(|axis| top_left[axis] + 0.5 * size[axis]),
            scale: (size[0] / (max[0] - min[0])).min(size[1] / (max[1] - min[1])),
        }
    }

    pub(super) fn spot(&self, [x, y]: [f64; 2]) -> Spot {
        let (right, up) = ((x - self.centre[0]) * self.scale, (y - self.centre[1]) * self.scale);
        [(self.middle[0] + right) as f32, (self.middle[1] - up) as f32]
    }
}

impl Canvas {
    pub(super) fn new(width: u32, height: u32) -> Self {
        let mut pixmap =
            Pixmap::new(width, height).expect("the layout has a positive, modest size");
        pixmap.fill(Color::WHITE);
        Self(pixmap)
    }

    pub(super) fn finish(self) -> Picture {
        Picture(self.0)
    }

    /// Without anti-aliasing, which would leave seams between neighbours.
    pub(super) fn fill(&mut self, corners: &[Spot], colour: Rgb) {
        if let Some(path) = outline(corners) {
            let paint = Paint { anti_alias: false, ..paint(colour, 1.0) };
            self.0.fill_path(&path, &paint, FillRule::Winding, Transform::identity(), None);
        }
    }

    /// Colours the pixels between two corners for which `colour` has one, given their middles.
    pub(super) fn shade(
        &mut self,
        [low, high]: [Spot; 2],
        colour: impl Fn([f64; 2]) -> Option<Rgb>,
    ) {
        let width = self.0.width();
        let [columns, rows] = [(0, width), (1, self.0.height())]
            .map(|(k, size)| low[k] as u32..(high[k].ceil() as u32).min(size));
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            if let Some([red, green, blue]) =
                colour([column, row].map(|pixel| f64::from(pixel) + 0.5))
            {
                self.0.pixels_mut()[(row * width + column) as usize] =
                    ColorU8::from_rgba(red, green, blue, 255).premultiply();
            }
        }
    }

    /// Clears all that is outside a rectangle.
    pub(super) fn crop(&mut self, [low, high]: [Spot; 2]) {
        let (width, height) = (self.0.width() as f32, self.0.height() as f32);
        for [left, top, right, bottom] in [
            [0.0, 0.0, width, low[1]],
            [0.0, high[1], width, height],
            [0.0, 0.0, low[0], height],
            [high[0], 0.0, width, height],
        ] {
            self.fill(&[[left, top], [right, top], [right, bottom], [left, bottom]], [255; 3]);
        }
    }

    /// A line, or the border of a polygon.
    pub(super) fn stroke(&mut self, corners: &[Spot], colour: Rgb, opacity: f32, width: f32) {
        if let Some(path) = outline(corners) {
            let line_cap = if width > 1.0 { LineCap::Round } else { LineCap::Butt };
            let stroke = Stroke { width, line_cap, ..Stroke::default() };
            self.0.stroke_path(
                &path,
                &paint(colour, opacity),
                &stroke,
                Transform::identity(),
                None,
            );
        }
    }

    /// The border of a mesh cell. It fades out as cells get small, or a fine mesh would be all ink.
    pub(super) fn cell_border(&mut self, corners: &[Spot]) {
        const INVISIBLE_PIXELS: f32 = 2.5;
        const FULL_PIXELS: f32 = 12.0;
        let extent = |axis: usize| {
            let values = corners.iter().map(|corner| corner[axis]);
            values.clone().fold(f32::MIN, f32::max) - values.fold(f32::MAX, f32::min)
        };
        let visibility =
            (extent(0).max(extent(1)) - INVISIBLE_PIXELS) / (FULL_PIXELS - INVISIBLE_PIXELS);
        if visibility > 0.1 {
            self.stroke(corners, INK, 0.22 * visibility.min(1.0), 1.0);
        }
    }

    pub(super) fn text(&mut self, text: &str, [x, baseline]: [f64; 2], alignment: Alignment) {
        let style = MonoTextStyle::new(&FONT_9X15, BinaryColor::On);
        let Ok(_) =
            Text::with_alignment(text, Point::new(x as i32, baseline as i32), style, alignment)
                .draw(self);
    }
}

fn paint([red, green, blue]: Rgb, opacity: f32) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity) as u8);
    paint
}

fn outline(corners: &[Spot]) -> Option<tiny_skia::Path> {
    let (first, rest) = corners.split_first()?;
    let mut path = PathBuilder::with_capacity(corners.len() + 1, corners.len());
    path.move_to(first[0], first[1]);
    rest.iter().for_each(|&[x, y]| path.line_to(x, y));
    if rest.len() > 1 {
        path.close();
    }
    path.finish()
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(self.0.width(), self.0.height())
    }
}

impl DrawTarget for Canvas {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        let (width, height) = (self.0.width() as i32, self.0.height() as i32);
        for Pixel(Point { x, y }, _) in pixels {
            if (0..width).contains(&x) && (0..height).contains(&y) {
                self.0.pixels_mut()[(y * width + x) as usize] =
                    ColorU8::from_rgba(INK[0], INK[1], INK[2], 255).premultiply();
            }
        }
        Ok(())
    }
}
