//! Motion along the normal, against exact radii and areas.

use std::f64::consts::TAU;

use ipmm::mesh::{Background, MovingMesh, Settings, Shape};
use ipmm::{Error, NormalMotion, Simulation, SurfacePoint};

fn simulation<const D: usize>(
    shape: &Shape<D>,
    speed: fn(&SurfacePoint<D>, f64) -> f64,
) -> Simulation<D> {
    let background = Background::in_box([-1.0; D], [1.0; D], 0.15).unwrap();
    let mesh = MovingMesh::new(&background, shape, Settings::accurate()).unwrap();
    Simulation::new(mesh, NormalMotion::new(speed))
}

/// The largest relative error of a point's distance from the origin.
fn radius_error<const D: usize>(simulation: &Simulation<D>, exact: f64) -> f64 {
    let radii = simulation
        .mesh()
        .interface()
        .points()
        .iter()
        .map(|p| p.iter().copied().fold(0.0, f64::hypot));
    radii.map(|radius| (radius / exact - 1.0).abs()).fold(0.0, f64::max)
}

fn check_shrinking_sphere<const D: usize>(edge_length: f64, dt: Option<f64>) {
    let mut flow =
        simulation(&Shape::sphere([0.0; D], 0.5, edge_length).unwrap(), |at, _| -at.curvature);
    if let Some(dt) = dt {
        flow = flow.with_time_step(dt);
    }
    for radius in [0.45, 0.4, 0.35, 0.3, 0.25] {
        flow.run((0.25 - radius * radius) / (2 * (D - 1)) as f64).unwrap();
        let error = radius_error(&flow, radius);
        assert!(error < 0.005, "{error} at radius {radius}");
    }
    println!("{D}D: {} after {} steps", radius_error(&flow, 0.25), flow.progress().steps);
    assert!(flow.mesh().validate().is_valid());
}

#[test]
fn circle_and_sphere_follow_their_exact_radius_to_half_size() {
    check_shrinking_sphere::<2>(0.02, None);
    check_shrinking_sphere::<3>(0.05, None);
}

#[test]
fn a_step_far_beyond_the_stable_one_is_divided() {
    check_shrinking_sphere::<2>(0.02, Some(0.02));
}

#[test]
fn any_curve_under_curvature_flow_loses_area_at_the_rate_two_pi() {
    let square = Shape::cuboid([-0.5; 2], [0.5; 2], 0.02).unwrap();
    for shape in [square, Shape::ellipsoid([0.0; 2], [0.8, 0.3], 0.02).unwrap()] {
        let mut flow = simulation(&shape, |at, _| -at.curvature);
        flow.run(0.06).unwrap();
        let lost = shape.volume() - flow.mesh().interface().volume();
        assert!((lost / (TAU * 0.06) - 1.0).abs() < 0.01, "{lost}");
    }
}

#[test]
fn a_cube_grows_and_shrinks_with_its_edges_sharp() {
    let cube = Shape::cuboid([-0.4; 3], [0.4; 3], 0.1).unwrap();
    let mut flow = simulation(&cube, |_, time| (TAU * time).cos());
    for (time, sine) in [(0.25, 1.0), (0.75, -1.0)] {
        flow.run(time).unwrap();
        for point in flow.mesh().interface().points() {
            let half_width = point.iter().map(|x| x.abs()).fold(0.0, f64::max);
            assert!((half_width - 0.4 - sine / TAU).abs() < 2e-3, "{point:?} at {time}");
        }
    }
}

#[test]
fn a_speed_that_starts_at_zero_or_turns_nan_is_noticed() {
    let circle = Shape::sphere([0.0; 2], 0.3, 0.03).unwrap();
    let mut pulse = simulation(&circle, |_, time| 0.5 * (TAU * time).sin());
    pulse.run(1.5).unwrap();
    assert!(radius_error(&pulse, 0.3 + 1.0 / TAU) < 2e-3);
    let mut broken = simulation(&circle, |_, time| (0.1 - time).sqrt());
    assert!(matches!(broken.run(1.0), Err(Error::Velocity { .. })));
}

/// The time at which a simulation stops with an error.
fn time_of_failure<const D: usize>(mut simulation: Simulation<D>) -> f64 {
    let error = (0..5000).find_map(|_| simulation.step(1.0).err());
    let time = simulation.progress().time;
    println!("{error:?} after {} steps", simulation.progress().steps);
    assert!(matches!(error, Some(Error::TimeStep { .. } | Error::Mesh { .. })), "still at {time}");
    assert!(simulation.mesh().validate().is_valid());
    time
}

#[test]
fn a_body_that_vanishes_ends_the_run_on_time() {
    let circle = Shape::sphere([0.0; 2], 0.3, 0.03).unwrap();
    let sphere = Shape::sphere([0.0; 3], 0.3, 0.06).unwrap();
    let shares = [
        time_of_failure(simulation(&circle, |at, _| -at.curvature)) / 0.045,
        time_of_failure(simulation(&circle, |_, _| -1.0)) / 0.3,
        time_of_failure(simulation(&sphere, |at, _| -at.curvature)) / 0.0225,
        time_of_failure(simulation(&sphere, |_, _| -1.0)) / 0.3,
    ];
    assert!(shares.iter().all(|share| (share - 1.0).abs() < 0.1), "{shares:?}");
}

#[test]
fn refining_a_circle_does_not_change_its_radius() {
    let circle = Shape::sphere([0.0; 2], 0.5, 0.05).unwrap();
    let mut flow = simulation(&circle, |at, _| -at.curvature);
    flow.run(0.045).unwrap();
    assert!(flow.mesh().interface().points().len() > circle.points().len());
    // Curvature and midpoints are exact on a circle, so this is Heun's error: the radius changes by
    // under 0.5% a step, and the square of that, over a change of 20% in all, is 5e-6.
    assert!(radius_error(&flow, 0.4) < 5e-6, "{}", radius_error(&flow, 0.4));
}
