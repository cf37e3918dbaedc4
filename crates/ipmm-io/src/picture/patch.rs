//! Triangles on which a value is quadratic, shaded pixel by pixel.

use std::array::from_fn;

use ipmm_geometry::{Vector, signed_volume};

use super::canvas::{Canvas, Viewport};
use super::colours::Colouring;
use super::section::Section;

/// The edges of a tetrahedron in VTK's order. The first three are those of a triangle.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]];

pub(super) struct Patch {
    corners: [[f64; 2]; 3],
    pub(super) phase: u16,
    /// At the corners, and then at the middles of the edges.
    pub(super) values: [f64; 6],
}

/// The quadratic function with these values at the nodes, at some barycentric coordinates.
fn quadratic(values: &[f64], at: &[f64]) -> f64 {
    let of_corners = at.iter().map(|share| share * (2.0 * share - 1.0));
    let basis = of_corners
        .chain(EDGES.iter().take(values.len() - at.len()).map(|&[a, b]| 4.0 * at[a] * at[b]));
    basis.zip(values).map(|(share, value)| share * value).sum()
}

impl Patch {
    /// Those that cover the section of a cell at `height`.
    pub(super) fn cover<const D: usize>(
        section: &Section,
        height: f64,
        cell: &[[f64; D]],
        values: &[f64],
        phase: u16,
    ) -> Vec<Self> {
        let cell: Vec<_> = cell.iter().map(|&corner| Vector::from(corner)).collect();
        let value_at = |[x, y]: [f64; 2]| {
            let coordinate = |corner: usize| {
                let mut part = cell.clone();
                part[corner] = Vector::from(from_fn(|axis| [x, y, height][axis]));
                signed_volume(&part) / signed_volume(&cell)
            };
            quadratic(values, &(0..=D).map(coordinate).collect::<Vec<_>>())
        };
        let patch = |pair: &[[f64; 2]]| {
            let corners = [section.corners()[0], pair[0], pair[1]];
            let middle =
                |[a, b]: [usize; 2]| from_fn(|axis| corners[a][axis].midpoint(corners[b][axis]));
            let value = |node: usize| match node {
                _ if D == 2 => values[node],
                0..3 => value_at(corners[node]),
                _ => value_at(middle(EDGES[node - 3])),
            };
            Self { corners, phase, values: from_fn(value) }
        };
        section.corners()[1..].windows(2).map(patch).collect()
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, viewport: Viewport, colouring: Colouring) {
        /// So far outside a pixel is still taken, which leaves no seams between neighbours.
        const OVERLAP: f64 = 1e-4;
        let spots = self.corners.map(|corner| viewport.spot(corner));
        let extreme = |pick: fn(f32, f32) -> f32| {
            [0, 1].map(|axis| spots.iter().map(|spot| spot[axis]).fold(f32::NAN, pick))
        };
        let [a, b, c] = spots.map(|spot| spot.map(f64::from));
        let area = |a: [f64; 2], b: [f64; 2], c: [f64; 2]| {
            (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        };
        canvas.shade([extreme(f32::min), extreme(f32::max)], |pixel| {
            let at = [area(pixel, b, c), area(a, pixel, c), area(a, b, pixel)]
                .map(|part| part / area(a, b, c));
            at.iter()
                .all(|&share| (-OVERLAP..2.0).contains(&share))
                .then(|| colouring.of(quadratic(&self.values, &at)))
        });
    }
}
