//! Convergence to smooth solutions while the interface moves and the mesh is remeshed.

use std::array::from_fn;

use ipmm::Flow;
use ipmm::fv::{Advection, Boundary, Carried, Order, Problem, Transparent};

use crate::support::{ball, centroid, mean, stirring, watch};

const END: f64 = 0.25;

/// A drift and a strain.
fn velocity<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|axis| [1.0 + x[0], -x[1], 0.3][axis])
}

fn wave<const D: usize>(x: [f64; D], time: f64) -> f64 {
    let origin = [(x[0] + 1.0) * (-time).exp() - 1.0, x[1] * time.exp(), x[D - 1] - 0.3 * time];
    (2.0 * origin[..D].iter().sum::<f64>()).sin()
}

fn order<const D: usize>(
    problem: impl Fn() -> Problem<f64, D>,
    jump: f64,
    widths: [f64; 2],
) -> f64 {
    order_for(wave, problem, jump, widths)
}

/// The order of the L¹ error between two meshes, with `jump` added to the wave inside.
fn order_for<const D: usize>(
    wave: fn([f64; D], f64) -> f64,
    problem: impl Fn() -> Problem<f64, D>,
    jump: f64,
    widths: [f64; 2],
) -> f64 {
    let exact = |x, phase: u16, time| wave(x, time) + jump * f64::from(phase);
    let [(coarse, few), (fine, many)] = widths.map(|h| {
        let problem =
            problem().with_boundary(move |face| Boundary::Inflow(wave(face.position, face.time)));
        let mut simulation =
            Flow::new(problem).start(ball::<D>(h), |x, phase| exact(x, phase, 0.0)).unwrap();
        watch(&mut simulation, END, |_| ());
        let mesh = simulation.mesh();
        let error =
            |cell| mesh.cell_values(cell)[0] - exact(centroid(mesh, cell), mesh.phase(cell), END);
        (mean(mesh, |cell| Some(error(cell).abs())), mesh.triangulation().cell_count() as f64)
    });
    let order = D as f64 * (coarse / fine).ln() / (many / few).ln();
    println!("{D}D: errors {coarse:.2e} and {fine:.2e}, order {order:.2}");
    order
}

fn carried<const D: usize>(widths: [f64; 2]) {
    let problem = || Problem::new(Advection::steady(velocity::<D>), Carried);
    assert!(order(|| problem().with_order(Order::First), 3.0, widths) >= 0.8);
    assert!(order(problem, 3.0, widths) >= 1.7);
}

#[test]
fn smooth_phases_converge_in_the_plane() {
    carried::<2>([0.05, 0.025]);
}

#[test]
fn smooth_phases_converge_in_space() {
    carried::<3>([0.2, 0.1]);
}

/// Circular advection of smooth data, through an interface that goes with it or the other way.
fn circular<const D: usize>(widths: [f64; 2]) {
    let turning = |x: [f64; D]| -> [f64; D] { from_fn(|axis| [-x[1], x[0], 0.0][axis]) };
    let exact = |x: [f64; D], time: f64| {
        let (sin, cos) = time.sin_cos();
        (1.5 * (cos * x[0] + sin * x[1]) + 0.5 * x[2..].iter().sum::<f64>()).sin()
    };
    for (scheme, least) in [(Order::First, 0.8), (Order::Second, 1.7)] {
        let carried = || Problem::new(Advection::steady(turning), Carried).with_order(scheme);
        let against = move |x, _| turning(x).map(|speed| -speed);
        let crossed = || {
            Problem::new(Advection::steady(turning), Transparent::new(against)).with_order(scheme)
        };
        assert!(order_for(exact, carried, 3.0, widths) >= least);
        assert!(order_for(exact, crossed, 0.0, widths) >= least);
    }
}

#[test]
fn circular_advection_converges_in_the_plane_with_and_without_a_flux_through_the_interface() {
    circular::<2>([0.05, 0.025]);
}

#[test]
fn circular_advection_converges_in_space_with_and_without_a_flux_through_the_interface() {
    circular::<3>([0.2, 0.1]);
}

#[test]
fn a_wave_that_crosses_the_interface_converges() {
    let backwards = |x: [f64; 2], time| stirring(x, time).map(|speed| -speed);
    let problem = || Problem::new(Advection::steady(velocity::<2>), Transparent::new(backwards));
    assert!(order(problem, 0.0, [0.05, 0.025]) >= 1.7);
}

#[test]
fn a_vortex_that_carries_a_scalar_brings_its_circle_back() {
    use std::f64::consts::PI;

    let vortex = |[x, y]: [f64; 2], time: f64| {
        let swirl = |a: f64, b: f64| {
            (PI * time / 8.0).cos() * (PI * a).sin().powi(2) * (2.0 * PI * b).sin()
        };
        [-swirl(x, y), swirl(y, x)]
    };
    let circle = ipmm::mesh::Shape::sphere([0.5, 0.75], 0.15, 0.0085).unwrap();
    let flow = Flow::new(Problem::new(Advection::new(vortex), Carried));
    let mut simulation = flow
        .start(crate::support::mesh([[0.0; 2], [1.0; 2]], 0.0135, &circle), |_, phase| phase.into())
        .unwrap();
    let content = simulation.mesh().integrals(1)[0];
    simulation.run(8.0).unwrap();
    assert!((simulation.mesh().integrals(1)[0] / content - 1.0).abs() < 1e-10);

    let deviation = |[x, y]: &[f64; 2]| ((x - 0.5).hypot(y - 0.75) - 0.15).abs();
    let worst = simulation.mesh().interface().points().iter().map(deviation).fold(0.0, f64::max);
    assert!(worst < 1e-4, "{worst}");
}
