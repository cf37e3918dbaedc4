//! Two compressible fluids.

use std::f64::consts::{PI, TAU};

use ipmm::Simulation;
use ipmm::mesh::MovingMesh;

use super::Figures;

/// A planar drop with a surface tension of one, which Rayleigh gives this period.
pub(super) fn oscillation<const D: usize>(start: &MovingMesh<D>, period: f64) -> Figures<D> {
    let (mass, initial) = (mass(start), deformation(start));
    Box::new(move |simulation| {
        let (mesh, [outside, inside]) = (simulation.mesh(), mean_pressures(simulation));
        let radius = (mesh.interface().volume() / PI).sqrt();
        let mut figures = vec![
            ("deformation", deformation(mesh) / initial),
            ("deformation_rayleigh", libm::cos(TAU * simulation.progress().time / period)),
            ("laplace_error", (inside - outside) * radius - 1.0),
        ];
        figures.extend(mass(simulation));
        figures
    })
}

pub(super) fn mass<const D: usize>(start: &MovingMesh<D>) -> Figures<D> {
    let initial = start.integrals(1)[0];
    Box::new(move |simulation| {
        vec![("mass_drift", simulation.mesh().integrals(1)[0] / initial - 1.0)]
    })
}

/// The integral of `x² - y²` over a planar body.
fn deformation<const D: usize>(mesh: &MovingMesh<D>) -> f64 {
    let interface = mesh.interface();
    let over_fan = |facet: &[u32; D]| {
        let [a, b] = [0, 1].map(|end| interface.points()[facet[end] as usize]);
        let square = |k: usize| a[k] * a[k] + a[k] * b[k] + b[k] * b[k];
        (a[0] * b[1] - a[1] * b[0]) * (square(0) - square(1)) / 12.0
    };
    interface.facets().iter().map(over_fan).sum()
}

/// By phase.
fn mean_pressures<const D: usize>(simulation: &Simulation<D>) -> [f64; 2] {
    let (mesh, fields, mut sums) = (simulation.mesh(), simulation.fields(), [[0.0; 2]; 2]);
    let pressures =
        fields.iter().filter(|field| field.name == "pressure").flat_map(|field| &field.values);
    for (cell, pressure) in mesh.cells().zip(pressures) {
        let [integral, volume] = &mut sums[usize::from(mesh.phase(cell) != 0)];
        *integral += mesh.cell_volume(cell) * pressure;
        *volume += mesh.cell_volume(cell);
    }
    sums.map(|[integral, volume]| integral / volume)
}
