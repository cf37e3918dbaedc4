//! Integrals of a quadratic solution, by a quadrature that shares nothing with the solver's.

use std::array::from_fn;
use std::f64::consts::TAU;

use ipmm::Simulation;
use ipmm::mesh::MovingMesh;

use super::draw::dot;

/// Gauss's rule with four points on the unit interval. Collapsed onto a simplex, it is exact up to degree five.
const GAUSS: [[f64; 2]; 4] = [
    [0.069_431_844_202_973_71, 0.173_927_422_568_726_93],
    [0.330_009_478_207_571_87, 0.326_072_577_431_273_07],
    [0.669_990_521_792_428_1, 0.326_072_577_431_273_07],
    [0.930_568_155_797_026_3, 0.173_927_422_568_726_93],
];
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]];

/// A function of the position, the phase and the first field.
type Integrand<'a, const D: usize> = &'a dyn Fn([f64; D], usize, &[f64]) -> f64;

pub(super) fn integral<const D: usize>(simulation: &Simulation<D>, function: Integrand<D>) -> f64 {
    let (nodal, mut sum) = (simulation.nodal().unwrap_or_default(), 0.0);
    for nodes in nodal.cells.chunks((D + 1) * (D + 2) / 2) {
        let (field, corner) = (&nodal.fields[0], |k: usize| nodal.points[nodes[k] as usize]);
        let [a, b, c]: [[f64; 3]; 3] = from_fn(|k| {
            from_fn(|axis| {
                if k < D && axis < D {
                    corner(k + 1)[axis] - corner(0)[axis]
                } else {
                    f64::from(k == axis)
                }
            })
        });
        let determinant =
            dot(a, from_fn(|k| b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]));
        for index in 0..1 << (2 * D) {
            let (mut at, mut weight) = ([1.0, 0.0, 0.0, 0.0], determinant);
            for k in 0..D {
                let [share, own] = GAUSS[index >> (2 * k) & 3];
                (weight, at[k + 1], at[0]) =
                    (weight * own * at[0], at[0] * share, at[0] * (1.0 - share));
            }
            let basis = |node: usize| {
                node.checked_sub(D + 1).map_or_else(
                    || at[node] * (2.0 * at[node] - 1.0),
                    |edge| 4.0 * at[EDGES[edge][0]] * at[EDGES[edge][1]],
                )
            };
            let value: [f64; 3] = from_fn(|c| {
                (0..nodes.len())
                    .map(|k| {
                        basis(k) * field.values[nodes[k] as usize * field.width + c % field.width]
                    })
                    .sum()
            });
            let position: [f64; D] = from_fn(|axis| (0..=D).map(|k| at[k] * corner(k)[axis]).sum());
            let turn =
                if simulation.mesh().settings().axisymmetric { TAU * position[1] } else { 1.0 };
            sum += weight
                * turn
                * function(position, nodal.phases[nodes[0] as usize].into(), &value[..field.width]);
        }
    }
    sum
}

/// The areas of the interface, and of the wall that the inner phases wet.
pub(super) fn surface_areas<const D: usize>(mesh: &MovingMesh<D>) -> [f64; 2] {
    let wetted = mesh.wall_facets().filter(|(facet, _)| mesh.phase(facet.cell) != 0).map(
        |(facet, normal)| {
            let radii = mesh
                .triangulation()
                .facet_vertices(facet)
                .map(|vertex| mesh.triangulation().position(vertex)[1]);
            dot(normal, normal).sqrt()
                * if mesh.settings().axisymmetric { TAU * radii[0].midpoint(radii[1]) } else { 1.0 }
        },
    );
    [mesh.interface().measure(), wetted.sum()]
}
