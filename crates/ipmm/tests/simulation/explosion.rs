//! A cylinder of compressed gas in another gas, against a fine solution of the radial equations.

use ipmm::Flow;
use ipmm::fv::{Contact, Euler, Problem, StiffenedGas};
use ipmm::mesh::Shape;

use crate::support::{centroid, fluid, mean, mesh, watch};

const RADIUS: f64 = 0.4;
const END: f64 = 0.2;
/// γ, density and pressure of each phase.
const GASES: [[f64; 3]; 2] = [[1.4, 0.125, 0.1], [5.0 / 3.0, 1.0, 1.0]];
const RINGS: usize = 2500;
const INNER_RINGS: usize = (RADIUS * RINGS as f64) as usize;

/// The rings' radii and pressures by von Neumann and Richtmyer's Lagrangian scheme, which has
/// nothing in common with the solver.
fn radial_solution() -> (Vec<f64>, Vec<f64>) {
    const STEPS: usize = 5000;
    let dt = END / STEPS as f64;
    let gas = |ring: usize| GASES[usize::from(ring < INNER_RINGS)];
    let area = |radii: &[f64], ring: usize| 0.5 * (radii[ring + 1].powi(2) - radii[ring].powi(2));
    let mut radii: Vec<f64> = (0..=RINGS).map(|i| i as f64 / RINGS as f64).collect();
    let mut areas: Vec<f64> = (0..RINGS).map(|ring| area(&radii, ring)).collect();
    let masses: Vec<f64> = (0..RINGS).map(|ring| gas(ring)[1] * areas[ring]).collect();
    let mut pressures: Vec<f64> = (0..RINGS).map(|ring| gas(ring)[2]).collect();
    let (mut speeds, mut stresses) = (vec![0.0; RINGS + 1], pressures.clone());
    for _ in 0..STEPS {
        for i in 1..RINGS {
            speeds[i] +=
                dt * radii[i] * (stresses[i - 1] - stresses[i]) * 2.0 / (masses[i - 1] + masses[i]);
            radii[i] += dt * speeds[i];
        }
        for ring in 0..RINGS {
            let (old, new, gamma) = (areas[ring], area(&radii, ring), gas(ring)[0]);
            let closing = (speeds[ring] - speeds[ring + 1]).max(0.0);
            let viscosity = masses[ring] / new * closing * (2.0 * closing + 0.3);
            let work = (0.5 * pressures[ring] + viscosity) * (new - old);
            pressures[ring] = (pressures[ring] * old - (gamma - 1.0) * work)
                / (new + 0.5 * (gamma - 1.0) * (new - old));
            (areas[ring], stresses[ring]) = (new, pressures[ring] + viscosity);
        }
    }
    (radii, pressures)
}

#[test]
fn pressure_and_radius_converge_to_the_radial_solution() {
    let (radii, pressures) = radial_solution();
    let materials = GASES.map(|[gamma, ..]| StiffenedGas::ideal(gamma));
    let errors = [0.1, 0.05, 0.025].map(|h| {
        let mesh = mesh([[-0.9; 2], [0.9; 2]], h, &Shape::sphere([0.0; 2], RADIUS, h).unwrap());
        let at_rest = |_, phase: u16| {
            let [_, density, pressure] = GASES[usize::from(phase)];
            materials[usize::from(phase)].state(density, [0.0; 2], pressure)
        };
        let mut simulation = Flow::new(Problem::new(Euler::new(materials), Contact::new()))
            .start(mesh, at_rest)
            .unwrap();
        watch(&mut simulation, END, |_| ());
        let mesh = simulation.mesh();
        let pressure = mean(mesh, |cell| {
            let [x, y] = centroid(mesh, cell);
            let exact = pressures.get(radii.partition_point(|&radius| radius <= x.hypot(y)) - 1)?;
            Some(
                (materials[usize::from(mesh.phase(cell))].pressure(fluid(mesh, cell)) - exact)
                    .abs(),
            )
        });
        let deviations =
            mesh.interface().points().iter().map(|[x, y]| (x.hypot(*y) - radii[INNER_RINGS]).abs());
        let radius = deviations.sum::<f64>() / mesh.interface().points().len() as f64;
        println!(
            "h = {h}: mean errors {pressure:.2e} in pressure, {radius:.2e} in the radius {:.4}",
            radii[INNER_RINGS]
        );
        [pressure, radius]
    });
    // With a shock the order is one at best.
    assert!(
        errors
            .windows(2)
            .all(|pair| pair[1][0] < 0.65 * pair[0][0] && pair[1][1] < 0.65 * pair[0][1])
    );
    assert!(errors[2][0] < 0.01 && errors[2][1] < 0.1 * 0.025);
}
