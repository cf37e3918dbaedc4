//! The layout of a picture: caption, panels and colour bar.

use embedded_graphics::text::Alignment;
use ipmm_geometry::Brief;

use super::canvas::{Canvas, Spot, Viewport};
use super::colours::{Colouring, INTERFACE};
use super::flow::Flow;
use super::legend::Legend;
use super::patch::Patch;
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
    /// With their phases, and their values unless patches cover them.
    cells: Vec<(Section, u16, Option<f64>)>,
    patches: Vec<Patch>,
    /// With whether it is shown as streamlines, and as arrows.
    flow: Option<(Flow, bool, bool)>,
}

impl<const D: usize> Scene<D> {
    /// A scene of the box from `min` to `max`, with an interface of `facets` over `points`. What lies outside that box
    /// is cut off.
    ///
    /// # Panics
    /// If a facet names a point that does not exist.
    pub fn new(min: [f64; D], max: [f64; D], points: &[[f64; D]], facets: &[[u32; D]]) -> Self {
        const { assert!(D == 2 || D == 3, "pictures have two or three dimensions") };
        let bounds = [min, max].map(in_space);
        let facets = facets.iter().map(|facet| facet.map(|corner| points[corner as usize]));
        let facets: Vec<_> = facets.filter(|facet| meets(bounds, facet)).collect();
        let mean_height = |facet: &[[f64; D]; D]| {
            facet.iter().map(|corner| corner[D - 1]).sum::<f64>() / D as f64
        };
        let mut heights: Vec<f64> = facets.iter().map(mean_height).collect();
        ipmm_geometry::sort_by(&mut heights, f64::total_cmp);
        let height =
            heights.get(heights.len() / 2).copied().unwrap_or(0.5 * (bounds[0][2] + bounds[1][2]));
        Self { bounds, facets, height, cells: Vec::new(), patches: Vec::new(), flow: None }
    }

    /// Adds a triangle or tetrahedron with the value that colours it.
    pub fn add_cell(&mut self, corners: &[[f64; D]], value: f64) {
        self.add_cell_in_phase(corners, 0, value);
    }

    /// Adds a cell of a phase. Phases whose values differ a hundredfold get separate ranges.
    pub fn add_cell_in_phase(&mut self, corners: &[[f64; D]], phase: u16, value: f64) {
        self.cells.extend(self.section(corners).map(|section| (section, phase, Some(value))));
    }

    /// Adds a cell on which the value is quadratic, by its 6 or 10 nodes in VTK's order.
    ///
    /// # Panics
    /// If there are fewer nodes or values.
    pub fn add_quadratic_cell(&mut self, nodes: &[[f64; D]], phase: u16, values: &[f64]) {
        let (corners, values) = (&nodes[..=D], &values[..(D + 1) * (D + 2) / 2]);
        if let Some(section) = self.section(corners) {
            self.patches.extend(Patch::cover(&section, self.height, corners, values, phase));
            self.cells.push((section, phase, None));
        }
    }

    fn section(&self, corners: &[[f64; D]]) -> Option<Section> {
        Section::of(corners, self.height).filter(|_| meets(self.bounds, corners))
    }

    /// Shows a flow by streamlines, arrows or both. In 3D that is its part along the slice. `sample` gives its
    /// velocities at some points, with NaN where there is none.
    pub fn add_flow(
        &mut self,
        streamlines: bool,
        arrows: bool,
        sample: impl FnOnce(&[[f64; D]]) -> Vec<[f64; D]>,
    ) {
        let flow = Flow::new(self.bounds.map(|[x, y, _]| [x, y]), |points| {
            let points: Vec<_> = points
                .iter()
                .map(|&[x, y]| std::array::from_fn(|axis| [x, y, self.height][axis]))
                .collect();
            sample(&points).into_iter().map(|velocity| [velocity[0], velocity[1]]).collect()
        });
        self.flow = Some((flow, streamlines, arrows));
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
        let legend = field.map(|_| {
            let of_cells = self.cells.iter().filter_map(|&(_, phase, value)| Some((phase, value?)));
            Legend::of(
                of_cells.chain(
                    self.patches
                        .iter()
                        .flat_map(|patch| patch.values.map(|value| (patch.phase, value))),
                ),
            )
        });
        let viewport = Viewport::new([min, max], [width - MARGIN - size[0], CAPTION_HEIGHT], size);
        self.draw_plane(&mut canvas, viewport, legend.as_ref());
        // With a pixel's room for an interface on the border.
        let [low, high] = [[min[0], max[1]], [max[0], min[1]]].map(|corner| viewport.spot(corner));
        canvas.crop([low.map(|side| side - 1.0), high.map(|side| side + 1.0)]);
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
        if let Some((legend, name)) = legend.zip(field) {
            legend.draw(&mut canvas, [width - MARGIN, bottom], name);
        }
        canvas.finish()
    }

    fn draw_plane(&self, canvas: &mut Canvas, viewport: Viewport, legend: Option<&Legend>) {
        let spots = |section: &Section| -> Vec<Spot> {
            section.corners().iter().map(|&c| viewport.spot(c)).collect()
        };
        let colouring =
            |phase: u16| legend.map_or(Colouring::Phases, |legend| legend.colouring(phase));
        for (section, phase, value) in &self.cells {
            value
                .iter()
                .for_each(|&value| canvas.fill(&spots(section), colouring(*phase).of(value)));
        }
        self.patches.iter().for_each(|patch| patch.draw(canvas, viewport, colouring(patch.phase)));
        match &self.flow {
            Some((flow, streamlines, arrows)) => {
                streamlines.then(|| flow.draw_streamlines(canvas, viewport));
                arrows.then(|| flow.draw_arrows(canvas, viewport));
            }
            // Among the lines of a flow the mesh would confuse.
            None => self.cells.iter().for_each(|(section, ..)| canvas.cell_border(&spots(section))),
        }
        for section in self.facets.iter().filter_map(|facet| Section::of(facet, self.height)) {
            canvas.stroke(&spots(&section), INTERFACE, 1.0, 1.6);
        }
    }
}

/// Whether the box around some corners meets another.
fn meets<const D: usize>([min, max]: [[f64; 3]; 2], corners: &[[f64; D]]) -> bool {
    (0..D).all(|axis| {
        corners.iter().any(|own| own[axis] >= min[axis])
            && corners.iter().any(|own| own[axis] <= max[axis])
    })
}

/// For a domain whose height is `aspect` times its width.
fn panel_size(aspect: f64) -> [f64; 2] {
    let aspect = if aspect.is_nan() { 1.0 } else { aspect };
    let width = (800.0 / aspect.abs().sqrt()).clamp(560.0, 1400.0);
    [width.round(), (width * aspect).clamp(80.0, 1100.0).round()]
}
