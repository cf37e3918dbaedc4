//! Surface tension, against Laplace and Rayleigh.

use std::f64::consts::PI;

use ipmm::Flow;
use ipmm::fv::{Boundary, Contact, Euler, Problem, StiffenedGas};
use ipmm::mesh::Shape;

use crate::support::{AIR, fluid, mean, mesh};

/// The drop starts at the pressure around it: the solver has to build the jump.
fn laplace<const D: usize>(h: f64, edge_length: f64) {
    const TENSION: f64 = 0.01;
    let materials = [AIR, StiffenedGas::new(2.0, 0.5)];
    let shape = Shape::sphere([0.0; D], 1.0, edge_length).unwrap();
    let problem = Problem::new(Euler::new(materials), Contact::new().with_surface_tension(TENSION))
        .with_boundary(|_| Boundary::Inflow(AIR.state(2.0, [0.0; D], 1.0)));
    let at_rest = |_, phase: u16| {
        materials[usize::from(phase)].state([2.0, 1.0][usize::from(phase)], [0.0; D], 1.0)
    };
    let mut simulation =
        Flow::new(problem).start(mesh([[-1.5; D], [1.5; D]], h, &shape), at_rest).unwrap();
    simulation.run(5.0).unwrap();

    let mesh = simulation.mesh();
    let [outside, inside] = [0, 1].map(|phase| {
        mean(mesh, |cell| {
            (mesh.phase(cell) == phase)
                .then(|| materials[usize::from(phase)].pressure(fluid(mesh, cell)))
        })
    });
    let radius = (mesh.interface().volume() / [PI, 4.0 * PI / 3.0][D - 2]).powf(1.0 / D as f64);
    let error = (inside - outside) * radius / (TENSION * (D - 1) as f64) - 1.0;
    println!("{D}D: Laplace's pressure is off by {error:.4}");
    assert!(error.abs() < 0.01);
}

#[test]
fn a_resting_disk_has_laplaces_pressure() {
    laplace::<2>(0.15, 0.15);
}

#[test]
fn a_resting_ball_has_laplaces_pressure() {
    laplace::<3>(0.5, 0.22);
}

#[test]
fn a_stretched_drop_swings_at_rayleighs_frequency() {
    const GAS_DENSITY: f64 = 0.01;
    let liquid = StiffenedGas::new(4.0, 25.0);
    let ellipse = Shape::sphere([0.0; 2], 1.0, 0.15)
        .unwrap()
        .transformed(|[x, y]| [x * 1.03, y / 1.03])
        .unwrap();
    let problem = Problem::new(Euler::new([AIR, liquid]), Contact::new().with_surface_tension(1.0));
    let mut simulation = Flow::new(problem.with_boundary(|_| Boundary::Wall))
        .start(mesh([[-1.6; 2], [1.6; 2]], 0.15, &ellipse), |_, phase| match phase {
            0 => AIR.state(GAS_DENSITY, [0.0; 2], 1.0),
            _ => liquid.state(1.0, [0.0; 2], 2.0),
        })
        .unwrap();

    // The drop is round twice in each period.
    let (mut round_at, mut was_wide) = (Vec::new(), true);
    while round_at.len() < 2 {
        assert!(simulation.progress().time < 3.0);
        simulation.step(3.0).unwrap();
        let mesh = simulation.mesh();
        let elongation = mean(mesh, |cell| {
            let [x, y] = crate::support::centroid(mesh, cell);
            (mesh.phase(cell) == 1).then_some(x * x - y * y)
        });
        if std::mem::replace(&mut was_wide, elongation > 0.0) != was_wide {
            round_at.push(simulation.progress().time);
        }
    }
    let error = PI / (round_at[1] - round_at[0]) / (6.0 / (1.0 + GAS_DENSITY)).sqrt() - 1.0;
    println!("Rayleigh's frequency is off by {error:.4}");
    assert!(error.abs() < 0.05);
}
