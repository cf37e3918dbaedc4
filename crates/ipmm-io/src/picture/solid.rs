//! A shaded view of a surface within its box.

use embedded_graphics::text::Alignment;
use ipmm_geometry::dot;

use super::canvas::{Canvas, Viewport};
use super::colours::{INK, INTERFACE, mix};
use crate::surface::unit_normal;

/// Right, up and towards the viewer, who stands in front, a little to the right and above.
const CAMERA: [[f64; 3]; 3] = [[0.906, 0.423, 0.0], [-0.242, 0.520, 0.819], [0.346, -0.742, 0.574]];
/// In the camera's frame: over the viewer's left shoulder.
const LIGHT: [f64; 3] = [-0.36, 0.48, 0.8];

fn seen(point: [f64; 3]) -> [f64; 3] {
    CAMERA.map(|direction| dot(direction, point))
}

/// Paints the triangles from back to front, and outlines the slice at `height`.
pub(super) fn draw(
    canvas: &mut Canvas,
    [top_left, size]: [[f64; 2]; 2],
    bounds: [[f64; 3]; 2],
    height: f64,
    triangles: impl Iterator<Item = [[f64; 3]; 3]>,
) {
    let corner = |bits: usize| [0, 1, 2].map(|axis| bounds[bits >> axis & 1][axis]);
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| (0..8).map(|bits| seen(corner(bits))[axis]).fold(f64::NAN, pick))
    };
    let viewport = Viewport::new([extreme(f64::min), extreme(f64::max)], top_left, size);
    let spot = |[right, up, _]: [f64; 3]| viewport.spot([right, up]);
    let corner_spot = |bits| spot(seen(corner(bits)));

    for (bits, axis) in
        (0..8).flat_map(|bits| [1, 2, 4].map(|axis| (bits, axis))).filter(|(b, a)| b & a == 0)
    {
        canvas.stroke(&[bits, bits | axis].map(corner_spot), INK, 0.35, 1.0);
    }
    let slice = [0, 1, 3, 2].map(corner).map(|[x, y, _]| spot(seen([x, y, height])));
    canvas.stroke(&slice, INTERFACE, 0.45, 1.0);
    for (name, ends, offset) in
        [("x", [0, 1], [-6.0, 18.0]), ("y", [1, 3], [12.0, 12.0]), ("z", [3, 7], [10.0, 20.0])]
    {
        let [from, to] = ends.map(corner_spot);
        canvas.text(
            name,
            [0, 1].map(|i| f64::from(0.5 * (from[i] + to[i]) + offset[i])),
            Alignment::Center,
        );
    }

    let mut triangles: Vec<_> = triangles.map(|triangle| triangle.map(seen)).collect();
    let nearness = |[a, b, c]: &[[f64; 3]; 3]| a[2] + b[2] + c[2];
    triangles.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
    for triangle in triangles {
        let normal = unit_normal(triangle);
        let lit = (dot(normal, LIGHT) * normal[2].signum()).max(0.0);
        let colour = mix(mix([26, 52, 92], [126, 182, 232], lit), [255; 3], 0.35 * lit.powi(24));
        canvas.fill(&triangle.map(spot), colour);
        canvas.cell_border(&triangle.map(spot));
    }
}
