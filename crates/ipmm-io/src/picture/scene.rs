//! The layout of a picture: caption, panels and colour bar.

use embedded_graphics::text::Alignment;
use ipmm_geometry::Brief;

use super::canvas::{Canvas, Spot, Viewport};
use super::colours::{Colouring, INTERFACE};
use super::legend::Legend;
use super::section::Section;
use super::{Picture, solid};
use crate::in_space;

const MARGIN: f64 = 16.0;
const CAPTION_HEIGHT: f64 = 34.0;
const LEGEND_HEIGHT: f64 = 36.0;

/// Collects what a picture shows. In 2D that is the mesh, coloured cell by cell, and the interface.
/// In 3D it is the shaded interface, and beside it a slice at the interface's median height; cells
/// that the slice misses are not kept.
///
/// ```
/// let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
/// let mut scene = ipmm_io::Scene::new([0.0; 2], [1.0; 2], &corners, &[[1, 2]]);
/// scene.add_cell(&corners, 2.5);
/// let picture = scene.draw("t = 0", Some("pressure"));
/// assert_ne!(picture.pixel([100, 700]), picture.pixel([700, 100]));
/// ```
pub struct Scene<const D: usize> {
    bounds: [[f64; 3]; 2],
    facets: Vec<[[f64; D]; D]>,
    height: f64,
    cells: Vec<(Section, u16, f64)>,
}

impl<const D: usize> Scene<D> {
    /// A scene of the box from `min` to `max`, with an interface of `facets` over `points`.
    ///
    /// # Panics
    /// If a facet names a point that does not exist.
    pub fn new(min: [f64; D], max: [f64; D], points: &[[f64; D]], facets: &[[u32; D]]) -> Self {
        const { assert!(D == 2 || D == 3, "pictures have two or three dimensions") };
        let bounds = [min, max].map(in_space);
        let facets: Vec<_> =
            facets.iter().map(|facet| facet.map(|corner| points[corner as usize])).collect();
        let mean_height = |facet: &[[f64; D]; D]| {
            facet.iter().map(|corner| corner[D - 1]).sum::<f64>() / D as f64
        };
        let mut heights: Vec<f64> = facets.iter().map(mean_height).collect();
        ipmm_geometry::sort_by(&mut heights, f64::total_cmp);
        let height =
            heights.get(heights.len() / 2).copied().unwrap_or(0.5 * (bounds[0][2] + bounds[1][2]));
        Self { bounds, facets, height, cells: Vec::new() }
    }

    /// Adds a triangle or tetrahedron with the value that colours it.
    pub fn add_cell(&mut self, corners: &[[f64; D]], value: f64) {
        self.add_cell_in_phase(corners, 0, value);
    }

    /// The same for a cell of a phase. Phases whose values differ a hundredfold get separate ranges.
    pub fn add_cell_in_phase(&mut self, corners: &[[f64; D]], phase: u16, value: f64) {
        self.cells.extend(Section::of(corners, self.height).map(|section| (section, phase, value)));
    }

    /// Draws the scene. The values are those of the named `field`, which gets a colour bar over
    /// their range, or else phases.
    pub fn draw(&self, caption: &str, field: Option<&str>) -> Picture {
        let [min, max] = self.bounds.map(|[x, y, _]| [x, y]);
        let size =
            if D == 2 { panel_size((max[1] - min[1]) / (max[0] - min[0])) } else { [600.0; 2] };
        let width = MARGIN + (D - 1) as f64 * (size[0] + MARGIN);
        let bottom = CAPTION_HEIGHT + size[1];
        let mut canvas =
            Canvas::new(width as u32, (bottom + field.map_or(MARGIN, |_| LEGEND_HEIGHT)) as u32);
        canvas.text(caption, [MARGIN, 22.0], Alignment::Left);
        if D == 3 {
            let triangles =
                self.facets.iter().map(|facet| std::array::from_fn(|i| in_space(facet[i])));
            solid::draw(
                &mut canvas,
                [[MARGIN, CAPTION_HEIGHT], size],
                self.bounds,
                self.height,
                triangles,
            );
            canvas.text(
                &format!("slice at z = {:.4}", Brief(self.height)),
                [width - MARGIN, 22.0],
                Alignment::Right,
            );
        }
        let legend = field.map(|name| {
            let legend = Legend::of(self.cells.iter().map(|&(_, phase, value)| (phase, value)));
            legend.draw(&mut canvas, [width - MARGIN, bottom], name);
            legend
        });
        let viewport = Viewport::new([min, max], [width - MARGIN - size[0], CAPTION_HEIGHT], size);
        self.draw_plane(&mut canvas, viewport, legend.as_ref());
        canvas.finish()
    }

    fn draw_plane(&self, canvas: &mut Canvas, viewport: Viewport, legend: Option<&Legend>) {
        let spots = |section: &Section| -> Vec<Spot> {
            section.corners().iter().map(|&c| viewport.spot(c)).collect()
        };
        for (section, phase, value) in &self.cells {
            let colouring = legend.map_or(Colouring::Phases, |legend| legend.colouring(*phase));
            canvas.fill(&spots(section), colouring.of(*value));
        }
        for (section, ..) in &self.cells {
            canvas.cell_border(&spots(section));
        }
        for section in self.facets.iter().filter_map(|facet| Section::of(facet, self.height)) {
            canvas.stroke(&spots(&section), INTERFACE, 1.0, 1.6);
        }
    }
}

/// For a domain whose height is `aspect` times its width.
fn panel_size(aspect: f64) -> [f64; 2] {
    let aspect = if aspect.is_nan() { 1.0 } else { aspect };
    let width = (800.0 / aspect.abs().sqrt()).clamp(560.0, 1400.0);
    [width.round(), (width * aspect).clamp(80.0, 1100.0).round()]
}
