//! The implicit solvers on solutions with a kink and a jump across a moving interface, whose sources follow from them.

use ipmm::fem::{Conductor, FlowBoundary, Heat, HeatBoundary, NavierStokes, ViscousFluid};
use ipmm::mesh::{Background, CompactMesh, MovingMesh, Phase, Shape};
use ipmm::{Implicit, Simulation};
use ipmm_geometry::{Direction, Vector, centroid};

const END: f64 = 0.5;
/// By phase: density and viscosity, or heat capacity and conductivity.
const MATERIALS: [[f64; 2]; 2] = [[1.0, 0.1], [5.0, 0.5]];
const TENSION: f64 = 0.05;
/// Second order, less what differs between two unstructured meshes.
const LEAST_ORDER: f64 = 1.8;

type Exact<const W: usize> = fn(Vector<2>, f64, Phase) -> Vector<W>;

/// The time derivative, the gradient and the Laplacian, by differences that are good to 1e-7.
fn derivatives<const W: usize>(
    f: Exact<W>,
    x: Vector<2>,
    t: f64,
    phase: Phase,
) -> (Vector<W>, [Vector<W>; 2], Vector<W>) {
    const STEP: f64 = 1e-4;
    let around = [0, 1].map(|k| [STEP, -STEP].map(|by| f(x + Vector::along(k) * by, t, phase)));
    (
        (f(x, t + STEP, phase) - f(x, t - STEP, phase)) / (2.0 * STEP),
        around.map(|[ahead, behind]| (ahead - behind) / (2.0 * STEP)),
        (around.as_flattened().iter().sum::<Vector<W>>() - f(x, t, phase) * 4.0) / (STEP * STEP),
    )
}

fn mesh(h: f64) -> MovingMesh<2> {
    let background = Background::walled_box([-1.0; 2], [1.0; 2], h).unwrap();
    MovingMesh::new(
        &background,
        &Shape::sphere([0.0; 2], 0.4, h).unwrap(),
        Implicit::<2>::settings(),
    )
    .unwrap()
}

fn centre(t: f64) -> Vector<2> {
    Vector::from([0.15 * (3.0 * t).sin(), 0.3 * t * t])
}

/// A drop that swerves and spins. The shear stress is continuous, so the velocity has a kink.
fn velocity(x: Vector<2>, t: f64, phase: Phase) -> Vector<2> {
    let arm = x - centre(t);
    let spin = 0.5
        + 0.1 * (3.0 * t).cos() * (arm.norm_squared() - 0.16) / MATERIALS[usize::from(phase)][1];
    Vector::from([0.45 * (3.0 * t).cos() - spin * arm[1], 0.6 * t + spin * arm[0]])
}

fn drop(h: f64) -> Simulation<2> {
    let force = |x: [f64; 2], t, phase| {
        let (rate, [by_x, by_y], laplacian) = derivatives(velocity, Vector::from(x), t, phase);
        let (u, [density, viscosity]) =
            (velocity(Vector::from(x), t, phase), MATERIALS[usize::from(phase)]);
        // The pressure is sin x, and more by Laplace's jump inside.
        ((rate + by_x * u[0] + by_y * u[1]) * density - laplacian * viscosity
            + Vector::from([x[0].cos(), 0.0]))
        .into()
    };
    let equation = NavierStokes::new(
        MATERIALS.map(|[density, viscosity]| ViscousFluid::new(density, viscosity)),
    )
    .with_surface_tension(TENSION)
    .with_boundary(|at| {
        FlowBoundary::Velocity(velocity(Vector::from(at.position), at.time, 0).into())
    })
    .with_source(force);
    Implicit::new(equation)
        .start(mesh(h), |x, phase| velocity(Vector::from(x), 0.0, phase).into())
        .unwrap()
}

fn radius(t: f64) -> f64 {
    0.4 + 0.1 * (3.0 * t).sin()
}

/// A crystal with unit latent heat, whose heat fluxes differ by its speed.
fn temperature(x: Vector<2>, t: f64, phase: Phase) -> Vector<1> {
    let (level, speed) = (x.norm_squared() - radius(t).powi(2), 0.3 * (3.0 * t).cos());
    let slope = if phase == 0 {
        1.0
    } else {
        (0.5 * speed / radius(t) + MATERIALS[0][1]) / MATERIALS[1][1]
    };
    Vector::from([slope * level + level * level * (x[0] + t).cos() - TENSION / radius(t)])
}

fn crystal(h: f64) -> Simulation<2> {
    let heat = |x, t, phase| {
        let (rate, _, laplacian) = derivatives(temperature, Vector::from(x), t, phase);
        let [capacity, conductivity] = MATERIALS[usize::from(phase)];
        capacity * rate[0] - conductivity * laplacian[0]
    };
    let equation = Heat::new(
        MATERIALS.map(|[capacity, conductivity]| Conductor::new(conductivity, capacity)),
        1.0,
        0.0,
    )
    .with_capillary_length(|_| TENSION)
    .with_boundary(|at| {
        HeatBoundary::Temperature(temperature(Vector::from(at.position), at.time, 0)[0])
    })
    .with_source(heat);
    Implicit::new(equation)
        .start(mesh(h), |x, phase| temperature(Vector::from(x), 0.0, phase).into())
        .unwrap()
}

fn finished(simulation: Simulation<2>, steps: u32) -> Simulation<2> {
    let mut simulation = simulation.with_time_step(END / f64::from(steps));
    simulation.run(END).unwrap();
    assert_eq!(simulation.progress().steps, steps.into());
    simulation
}

/// The L² error of the cells' means, and the root mean square of the points' distances from a circle.
fn errors<const W: usize>(
    simulation: &Simulation<2>,
    exact: Exact<W>,
    centre: Vector<2>,
    radius: f64,
) -> [f64; 2] {
    let (mesh, field) = (simulation.mesh(), &simulation.fields()[0].values);
    let (compact, mut sum) = (CompactMesh::of(mesh), 0.0);
    for ((cell, corners), &mean) in
        mesh.cells().zip(compact.cells().chunks(3)).zip(field.as_chunks::<W>().0)
    {
        let corner = |k: usize| Vector::from(compact.points()[corners[k % 3] as usize]);
        let middles =
            [0, 1, 2].map(|k| exact(centroid(&[corner(k), corner(k + 1)]), END, mesh.phase(cell)));
        sum += mesh.cell_volume(cell) * (centroid(&middles) - Vector::from(mean)).norm_squared();
    }
    let points = mesh.interface().points();
    let misses =
        points.iter().map(|&point| ((Vector::from(point) - centre).norm() - radius).powi(2));
    [sum.sqrt(), (misses.sum::<f64>() / points.len() as f64).sqrt()]
}

fn assert_second_order(name: &str, [coarse, fine]: [f64; 2], refinement: f64) {
    let order = (coarse / fine).log(refinement);
    println!("{name}: {coarse:.2e} to {fine:.2e}, order {order:.2}");
    assert!(order > LEAST_ORDER, "{name}: {coarse:e} to {fine:e} is order {order}");
}

fn assert_orders(
    name: &str,
    case: fn(f64) -> Simulation<2>,
    errors: fn(&Simulation<2>) -> [f64; 2],
    figure: fn(&Simulation<2>) -> f64,
) {
    let [coarse, fine] =
        [(0.16, 8), (0.04, 32)].map(|(h, steps)| errors(&finished(case(h), steps)));
    assert_second_order(&format!("{name}, field"), [coarse[0], fine[0]], 4.0);
    assert_second_order(&format!("{name}, interface"), [coarse[1], fine[1]], 4.0);
    // On one mesh, differences leave the error in time alone.
    let [long, half, short] = [3, 6, 12].map(|steps| figure(&finished(case(0.06), steps)));
    assert_second_order(&format!("{name}, time"), [(long - half).abs(), (half - short).abs()], 2.0);
}

#[test]
fn viscous_flow_is_of_second_order_in_space_and_time() {
    assert_orders(
        "flow",
        drop,
        |run| errors(run, velocity, centre(END), 0.4),
        |run| run.mesh().interface().volume_centroid()[0],
    );
}

#[test]
fn freezing_is_of_second_order_in_space_and_time() {
    assert_orders(
        "heat",
        crystal,
        |run| errors(run, temperature, Vector::zeros(), radius(END)),
        |run| run.mesh().interface().volume(),
    );
}
