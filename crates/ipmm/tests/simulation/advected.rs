//! The time loop with a prescribed velocity.

use std::f64::consts::TAU;

use ipmm::mesh::{self, Background, MovingMesh, Settings, Shape};
use ipmm::{Advected, Error, Integrator, Notice, Simulation};

fn simulation<const D: usize>(
    shape: &Shape<D>,
    settings: Settings,
    integrator: Integrator,
    velocity: impl Fn([f64; D], f64) -> [f64; D] + Send + Sync + 'static,
) -> Simulation<D> {
    let background = Background::in_box([-1.0; D], [1.0; D], 0.07 * D as f64).unwrap();
    let mesh = MovingMesh::new(&background, shape, settings).unwrap();
    Simulation::new(mesh, Advected::new(velocity, integrator))
}

fn circle(x: f64) -> Shape<2> {
    Shape::sphere([x, 0.0], 0.2, 0.02).unwrap()
}

/// The furthest that a point ends from where it began.
fn return_error(mut simulation: Simulation<2>, end: f64) -> f64 {
    let start = simulation.mesh().interface().points().to_vec();
    simulation.run(end).unwrap();
    assert_eq!(simulation.progress().time, end);
    let pairs = simulation.mesh().interface().points().iter().zip(start);
    pairs.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).fold(0.0, f64::max)
}

#[test]
fn the_integrators_have_orders_one_and_four() {
    for (integrator, order) in [(Integrator::ForwardEuler, 1.0), (Integrator::RungeKutta4, 4.0)] {
        let [coarse, fine] = [200.0, 400.0].map(|steps| {
            let turning =
                simulation(&circle(0.4), Settings::paper(), integrator, |[x, y], _| [-y, x]);
            return_error(turning.with_time_step(TAU / steps), TAU)
        });
        assert!(((coarse / fine).log2() - order).abs() < 0.1, "{coarse} and {fine}");
    }
}

#[test]
fn the_automatic_step_follows_a_flow_that_starts_from_rest() {
    let shaking = |_, t: f64| [(8.0 * TAU * t).sin(), 0.0];
    let simulation = simulation(&circle(0.0), Settings::paper(), Integrator::RungeKutta4, shaking);
    assert!(return_error(simulation, 1.0) < 1e-6);
}

#[test]
fn a_step_too_long_for_a_stiff_flow_is_taken_in_parts() {
    for rate in [2.0, 3.0, 5.0] {
        let squeeze = move |[x, _]: [f64; 2], _| [-rate * x, 0.0];
        let mut simulation =
            simulation(&circle(0.0), Settings::paper(), Integrator::RungeKutta4, squeeze)
                .with_time_step(1.0);
        simulation.run(1.0).unwrap();
        let width = simulation.mesh().interface().points().iter().map(|p| p[0]).fold(0.0, f64::max);
        // In a part the gradient times the step is at most 1, where the method is off by 2%.
        assert!((width / (0.2 * (-rate).exp()) - 1.0).abs() < 0.021 * rate, "{width} at {rate}");
        assert!(simulation.take_notices().is_empty());
    }
}

#[test]
fn a_flow_without_divergence_keeps_the_volume() {
    let pair = circle(-0.45).union(circle(0.3)).unwrap();
    let cells = |[x, y]: [f64; 2], _| {
        let [(sx, cx), (sy, cy)] = [x, y].map(|z| (1.5 * z).sin_cos());
        [-cx * sy, sx * cy]
    };
    let mut simulation = simulation(&pair, Settings::accurate(), Integrator::RungeKutta4, cells);
    simulation.run(20.0).unwrap();
    let interface = simulation.mesh().interface();
    assert!(interface.measure() > 2.0 * pair.measure(), "{}", interface.measure());
    // The correction leaves at most a shift of 1e-4 edge lengths, and the flux is exact to 1e-8.
    let drift = interface.volume() - pair.volume();
    assert!(drift.abs() < 1e-4 * 0.02 * interface.measure(), "{drift}");
}

#[test]
fn a_collision_comes_with_its_place_and_time_and_the_last_good_state() {
    let pair = circle(-0.5).union(circle(0.5)).unwrap();
    let together = |[x, _]: [f64; 2], _| [-x.signum(), 0.0];
    let mut simulation = simulation(&pair, Settings::accurate(), Integrator::RungeKutta4, together);
    // The gap of 0.6 closes at speed 2.
    let Err(Error::Mesh { time, cause: mesh::Error::Collision { place } }) = simulation.run(1.0)
    else {
        panic!("the circles must collide");
    };
    assert!((time - 0.3).abs() < 0.005 && place[0].hypot(place[1]) < 0.05, "{time}, {place:?}");
    assert_eq!(simulation.progress().time, time);
    let report = simulation.mesh().validate();
    assert!(report.is_valid() && report.bodies == 2);
    let notices = simulation.take_notices();
    assert!(
        matches!(&notices[..], [Notice::VelocityJump { place, .. }] if place[0].abs() < 0.02),
        "{notices:?}"
    );
}

#[test]
fn bad_velocities_and_steps_are_errors() {
    let build = |speed: fn(f64) -> f64| {
        simulation(&circle(0.0), Settings::accurate(), Integrator::RungeKutta4, move |_, t| {
            [speed(t), 0.0]
        })
    };
    let mut expiring = build(|t| (0.25 - t).sqrt());
    expiring.run(0.25).unwrap();
    assert!(matches!(expiring.run(1.0), Err(Error::Velocity { time: 0.25, .. })));
    assert!(matches!(build(|_| f64::INFINITY).run(1.0), Err(Error::Velocity { .. })));
    for dt in [0.0, -1.0, f64::NAN] {
        assert!(matches!(build(|_| 1.0).with_time_step(dt).run(1.0), Err(Error::TimeStep { .. })));
    }
    assert!(matches!(build(|_| 1.0).run(f64::NAN), Err(Error::TimeStep { .. })));
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let [one, three] = [1, 3].map(|threads| {
        let sphere = Shape::sphere([0.3, 0.0, 0.0], 0.3, 0.025).unwrap();
        let shear = |[x, y, z]: [f64; 3], _| [y * z - y, x * x, 0.0];
        let mut simulation =
            simulation(&sphere, Settings::accurate(), Integrator::RungeKutta4, shear);
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            simulation.run(0.3).unwrap();
            simulation.mesh_mut().set_cell_data(1, |cell, row| row[0] = cell.centroid()[1]);
            simulation.run(0.4).unwrap();
        });
        let mesh = simulation.mesh();
        let data: Vec<_> =
            mesh.triangulation().cells().map(|cell| mesh.cell_values(cell)[0]).collect();
        (mesh.interface().points().to_vec(), data)
    });
    assert!(one == three);
}
