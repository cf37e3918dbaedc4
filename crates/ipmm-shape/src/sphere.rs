//! Spheres of any dimension with evenly sized facets.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use ipmm_geometry::Vector;

use super::error::{check_facet_count, check_finite, check_length};
use super::hypersphere::unit_hypersphere;
use super::{Shape, ShapeError, closed_chain};

pub(super) type Mesh<const D: usize> = (Vec<Vector<D>>, Vec<[u32; D]>);

impl<const D: usize> Shape<D> {
    /// A circle or sphere with its vertices on it and a mean edge length near `edge_length`.
    /// The coarsest are the hexagon and the icosahedron.
    ///
    /// # Errors
    /// If a length is not positive, the centre is not finite, or there would be too many facets.
    pub fn sphere(centre: [f64; D], radius: f64, edge_length: f64) -> Result<Self, ShapeError> {
        let mesh = ipmm_geometry::precompiled!(
            Shape::mesh_sphere,
            fn([f64; D], f64, f64) -> Result<Shape<D>, ShapeError>
        );
        mesh(centre, radius, edge_length)
    }

    fn mesh_sphere(centre: [f64; D], radius: f64, edge_length: f64) -> Result<Self, ShapeError> {
        check_finite(&centre)?;
        check_length("radius", radius)?;
        check_length("edge length", edge_length)?;
        let (directions, facets) = match D {
            2 => circle(edge_length / radius)?,
            3 => geodesic_sphere(edge_length / radius)?,
            _ => unit_hypersphere(edge_length / radius)?,
        };
        let place = |direction: Vector<D>| (Vector::from(centre) + direction * radius).into();
        Self::new(directions.into_iter().map(place).collect(), facets)
    }
}

fn circle<const D: usize>(edge_length: f64) -> Result<Mesh<D>, ShapeError> {
    let count = (TAU / edge_length).ceil().max(6.0);
    check_facet_count(count)?;
    let direction = |i: u32| {
        let (sin, cos) = libm::sincos(TAU * f64::from(i) / count);
        Vector::from_fn(|axis, _| [cos, sin][axis])
    };
    Ok(((0..count as u32).map(direction).collect(), closed_chain(count as u32)))
}

/// An icosahedron whose edges run `m` steps along a triangular lattice and `n` steps at 60° to
/// that (Goldberg's construction). It has `20 (m² + mn + n²)` facets, so almost any size is met.
fn geodesic_sphere<const D: usize>(edge_length: f64) -> Result<Mesh<D>, ShapeError> {
    let wanted = 4.0 * PI / (3f64.sqrt() / 4.0 * edge_length * edge_length);
    check_facet_count(wanted)?;
    let [m, n] = lattice_steps(wanted / 20.0);
    let total = m * m + m * n + n * n;
    let (corners, faces) = icosahedron();
    let mut numbers = HashMap::new();
    let (mut points, mut facets) = (Vec::new(), Vec::new());
    // A point is named by its integer weights on the corners of the face that holds it.
    let mut vertex = |mut face: [usize; 3], mut weights: [i64; 3]| {
        if let Some(out) = weights.iter().position(|&w| w < 0) {
            let shared = [face[(out + 1) % 3], face[(out + 2) % 3]];
            let across = faces.iter().filter(|f| shared.iter().all(|v| f.contains(v))).flatten();
            face[out] = across.copied().find(|v| !face.contains(v)).unwrap_or_default();
            let excess = weights[out];
            weights = weights.map(|w| w + excess);
            weights[out] = -excess;
        }
        let mut name = [0, 1, 2].map(|i| (weights[i], if weights[i] == 0 { 0 } else { face[i] }));
        name.sort_unstable();
        *numbers.entry(name).or_insert_with(|| {
            // Sines in place of the weights undo most of the crowding that projection causes.
            let pull = |&(weight, corner): &(i64, usize)| {
                corners[corner] * libm::sin(libm::atan(2.0) * weight as f64 / total as f64)
            };
            let direction = name.iter().map(pull).sum::<Vector<3>>().normalize();
            points.push(Vector::from_fn(|axis, _| direction[axis]));
            points.len() as u32 - 1
        })
    };
    let weights_at = |[i, j]: [i64; 2]| {
        let (second, third) = (i * (m + n) + j * n, j * m - i * n);
        [total - second - third, second, third]
    };
    for &face in &faces {
        for (i, j) in (-n - 1..=m).flat_map(|i| (-1..=m + n).map(move |j| (i, j))) {
            for first in [[i, j], [i + 1, j + 1]] {
                let triangle = [first, [i + 1, j], [i, j + 1]].map(weights_at);
                // A triangle belongs to the face with its centre; on an edge, to one of the two.
                let owned = (0..3).all(|k| {
                    let centre: i64 = triangle.iter().map(|weights| weights[k]).sum();
                    centre > 0 || (centre == 0 && face[(k + 1) % 3] < face[(k + 2) % 3])
                });
                if owned {
                    facets.push(std::array::from_fn(|k| vertex(face, triangle[k])));
                }
            }
        }
    }
    Ok((points, facets))
}

/// The steps `[m, n]` for which `m² + mn + n²` is nearest to `wanted` in ratio.
fn lattice_steps(wanted: f64) -> [i64; 2] {
    let misfit = |[m, n]: [i64; 2]| libm::log((m * m + m * n + n * n) as f64 / wanted).abs();
    let steps = (1..=wanted.sqrt() as i64 + 1).flat_map(|m| (0..=m).map(move |n| [m, n]));
    steps.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap_or([1, 0])
}

/// Corners and outward faces of an icosahedron with edges of length 2.
fn icosahedron() -> (Vec<Vector<3>>, Vec<[usize; 3]>) {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let corner = |index: usize| {
        let sign = |bit: usize| if index & bit == 0 { 1.0 } else { -1.0 };
        Vector::<3>::from_fn(|axis, _| [0.0, sign(1), sign(2) * golden][(axis + index / 4) % 3])
    };
    let corners: Vec<_> = (0..12).map(corner).collect();
    let adjacent = |a: usize, b: usize| (corners[a] - corners[b]).norm() < 2.1;
    let triples = (0..12).flat_map(|a| (0..a).flat_map(move |b| (0..a).map(move |c| [a, b, c])));
    let faces = triples
        .filter(|&[a, b, c]| b != c && adjacent(a, b) && adjacent(b, c) && adjacent(c, a))
        .filter(|&[a, b, c]| corners[a].dot(&corners[b].cross(&corners[c])) > 0.0)
        .collect();
    (corners, faces)
}
