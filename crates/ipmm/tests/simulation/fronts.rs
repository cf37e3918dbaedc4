//! Fronts with free topology, against the exact viscosity solutions.

use std::f64::consts::{PI, TAU};

use ipmm::fv::{Burgers, Problem, Shock};
use ipmm::mesh::EventKind::{self, *};
use ipmm::mesh::{Background, MovingMesh, Settings, Shape, Topology};
use ipmm::{Corners, Flow, NormalMotion, Simulation, SurfacePoint};

fn free<const D: usize>(shape: &Shape<D>, length: f64) -> MovingMesh<D> {
    let mut settings = Settings::accurate();
    (settings.topology, settings.edge_length) = (Topology::Free, Some(length));
    let background = Background::in_box([-1.0; D], [1.0; D], (3.0 * length).max(0.05)).unwrap();
    MovingMesh::new(&background, shape, settings).unwrap()
}

fn run<const D: usize>(
    mesh: MovingMesh<D>,
    end: f64,
    speed: fn(&SurfacePoint<D>, f64) -> f64,
) -> Simulation<D> {
    let mut simulation =
        Simulation::new(mesh, NormalMotion::new(speed).with_corners(Corners::Viscosity));
    simulation.run(end).unwrap();
    assert!(simulation.mesh().validate().is_valid());
    simulation
}

fn kinds<const D: usize>(simulation: &Simulation<D>) -> Vec<EventKind> {
    simulation.mesh().events().iter().map(|event| event.kind).collect()
}

/// In edge lengths, averaged over the interface. Remeshing lets a chord lie 0.005 (2D) or 0.03 off it.
#[track_caller]
fn assert_volume<const D: usize>(simulation: &Simulation<D>, exact: f64, distance: f64) {
    let mesh = simulation.mesh();
    let error = (mesh.interface().volume() - exact)
        / (mesh.interface().measure() * mesh.thresholds().edge_length());
    println!("{error:.4} edges after {} steps", simulation.progress().steps);
    assert!(error.abs() < distance, "{error}");
}

#[test]
fn disks_and_balls_grow_into_their_union() {
    let disk = |x| Shape::sphere([x, 0.0], 0.2, 0.02).unwrap();
    let disks = run(free(&disk(-0.3).union(disk(0.3)).unwrap(), 0.02), 0.3, |_, _| 1.0);
    assert_volume(&disks, 0.5 * (PI - 0.6f64.acos()) + 0.24, 0.02);
    let ball = |x| Shape::sphere([x, 0.0, 0.0], 0.25, 0.07).unwrap();
    let balls = run(free(&ball(-0.3).union(ball(0.3)).unwrap(), 0.07), 0.15, |_, _| 1.0);
    assert_volume(&balls, TAU * 0.49 * (1.2 - 0.7) / 3.0, 0.06);
    assert_eq!([kinds(&disks), kinds(&balls)], [[Merge], [Merge]]);
}

#[test]
fn a_ring_of_disks_encloses_a_hole_that_closes() {
    let disk = |k: u8| {
        Shape::sphere([f64::sin, f64::cos].map(|f| 0.3 * f(f64::from(k) * TAU / 3.0)), 0.2, 0.02)
            .unwrap()
    };
    let ring =
        run(free(&disk(0).union(disk(1)).unwrap().union(disk(2)).unwrap(), 0.02), 0.15, |_, _| 1.0);
    let mut found = kinds(&ring);
    found.sort();
    assert_eq!(found, [Merge, Merge, HoleOpens, HoleCloses]);
    assert!((ring.mesh().events()[3].time - 0.1).abs() < 0.01);
}

#[test]
fn a_cube_grows_by_steiners_formula_and_shrinks_to_a_cube() {
    let cube = || free(&Shape::cuboid([-0.3; 3], [0.3; 3], 0.06).unwrap(), 0.06);
    let steiner = 0.216 + 2.16 * 0.2 + 1.8 * PI * 0.04 + 4.0 / 3.0 * PI * 0.008;
    assert_volume(&run(cube(), 0.2, |_, _| 1.0), steiner, 0.06);
    assert_volume(&run(cube(), 0.1, |_, _| -1.0), 0.064, 1e-6);
}

#[test]
fn a_crystal_grows_by_hopfs_formula() {
    let speed = |angle: f64| 1.0 + 0.2 * (3.0 * angle).cos();
    let grown = run(free(&Shape::sphere([0.0; 2], 0.1, 0.02).unwrap(), 0.02), 0.5, |at, _| {
        1.0 + 0.2 * (3.0 * at.normal[1].atan2(at.normal[0])).cos()
    });
    let angles = || (0..2000).map(|k| f64::from(k) * TAU / 2000.0);
    for &[x, y] in grown.mesh().interface().points() {
        let beyond = angles()
            .map(|a| x * a.cos() + y * a.sin() - 0.1 - 0.5 * speed(a))
            .fold(f64::MIN, f64::max);
        // A corner is cut off within a step's travel of a fifth of an edge.
        assert!(beyond.abs() < 0.2 * 0.02, "({x}, {y}) is {beyond} off");
    }
    assert_eq!(kinds(&grown), []);
}

#[test]
fn corners_form_with_fixed_topology_too() {
    let background = Background::in_box([-1.0; 2], [1.0; 2], 0.06).unwrap();
    let ellipse = Shape::ellipsoid([0.0; 2], [0.8, 0.4], 0.02).unwrap();
    let etched =
        run(MovingMesh::new(&background, &ellipse, Settings::accurate()).unwrap(), 0.3, |_, _| {
            -1.0
        });
    // The tip is the centre of the circle of radius 0.3 that touches the ellipse twice.
    let tip = etched.mesh().interface().points().iter().map(|p| p[0]).fold(0.0, f64::max);
    assert!((tip - (0.48f64 * (1.0 - 0.09 / 0.16)).sqrt()).abs() < 0.01, "{tip}");
}

#[test]
fn curvature_flow_takes_long_steps_and_outlives_a_small_circle() {
    let circles = Shape::sphere([-0.6, 0.0], 0.1, 0.005)
        .unwrap()
        .union(Shape::sphere([0.3, 0.0], 0.5, 0.005).unwrap());
    let flow = run(free(&circles.unwrap(), 0.005), 0.02, |at, _| -at.curvature);
    assert_volume(&flow, PI * (0.25 - 0.04), 0.02);
    assert_eq!(kinds(&flow), [Vanish]);
    assert!((flow.mesh().events()[0].time / 0.005 - 1.0).abs() < 0.01);
    // An explicit step is at most half the square of an edge.
    assert!(flow.progress().steps < 1600 / 3, "{}", flow.progress().steps);
}

#[test]
fn subtracting_the_mean_curvature_rounds_a_body_at_constant_volume() {
    let ellipse = Shape::ellipsoid([0.0; 2], [0.6, 0.15], 0.02).unwrap();
    let flow = run(free(&ellipse, 0.02), 0.3, |at, _| at.mean_curvature - at.curvature);
    assert_volume(&flow, PI * 0.09, 0.05);
    assert!(flow.mesh().interface().points().iter().all(|p| (p[0].hypot(p[1]) - 0.3).abs() < 1e-3));
}

#[test]
fn a_dumbbell_pinches_off_under_curvature_flow() {
    let dumbbell = |[x, y, z]: [f64; 3]| {
        ((x.abs() - 0.55).hypot(y).hypot(z) - 0.3).min((y.hypot(z) - 0.1).max(x.abs() - 0.55))
    };
    let shape = Shape::from_level_set([-0.9, -0.4, -0.4], [0.9, 0.4, 0.4], 0.07, dumbbell).unwrap();
    let flow = run(free(&shape, 0.07), 0.006, |at, _| -at.curvature);
    assert_eq!((kinds(&flow)[0], flow.mesh().interface().body_count()), (PinchOff, 2));
    // A cylinder lasts for r² / 2, and this one ruptures at under a fifth of its radius.
    assert!((flow.mesh().events()[0].time / 0.005 - 1.0).abs() < 0.1, "{:?}", flow.mesh().events());
}

#[test]
fn a_shock_uses_up_its_last_body_and_the_total_is_kept() {
    // Shocks close in from both sides at the speed 1.
    let mesh = free(&Shape::sphere([-0.5, 0.0], 0.1, 0.05).unwrap(), 0.05);
    let flow = Flow::new(Problem::new(Burgers::new([1.0, 0.0]), Shock));
    let mut simulation =
        flow.start(mesh, |[x, _], phase| {
            if phase == 1 { 0.0 } else { -2.0 * (x + 0.5).signum() * f64::from(x < 0.0) }
        })
        .unwrap();
    let total = |mesh: &MovingMesh<2>| mesh.integrals(0)[0] + mesh.integrals(1)[0];
    let mut last = total(simulation.mesh());
    while simulation.mesh().interface().body_count() > 0 {
        let time = simulation.progress().time;
        assert!(time < 0.2, "the body is still there");
        simulation.step(1.0).unwrap();
        // The state 2 enters at the left, over a length of 2.
        let inflow = 4.0 * (simulation.progress().time - time);
        let now = total(simulation.mesh());
        assert!((now - last - inflow).abs() < 1e-9, "{}", now - last - inflow);
        last = now;
    }
    simulation.run(0.25).unwrap();
}
