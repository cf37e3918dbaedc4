//! A term of one's own: Darcy's drag, which makes a channel a porous one.
//!
//! A force G drives the flow between walls at y = ±1, against viscosity and the drag μ u / K. Brinkman's solution is
//! `u = (G K / μ) (1 − cosh(y / √K) / cosh(1 / √K))`.

use ipmm::Implicit;
use ipmm::fem::{CellPoint, Coefficients, FlowBoundary, NavierStokes, ViscousFluid};
use ipmm::mesh::{Background, MovingMesh, Shape};

/// The flow creeps, so it loses no pressure where it enters.
const DENSITY: f64 = 1e-3;
const VISCOSITY: f64 = 0.5;
const PERMEABILITY: f64 = 0.04;
const FORCE: f64 = 10.0;

fn darcy(_: &CellPoint<2>) -> Coefficients<2, 2> {
    let (mut term, drag) = (Coefficients::default(), VISCOSITY / PERMEABILITY);
    term.reaction = [[drag, 0.0], [0.0, drag]];
    term
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let background = Background::walled_box([0.0, -1.0], [1.0, 1.0], 0.05)?;
    let mesh = MovingMesh::new(&background, &Shape::empty(), Implicit::<2>::settings())?;
    let equation = NavierStokes::new([ViscousFluid::new(DENSITY, VISCOSITY)])
        .with_term(darcy)
        .with_source(|_, _, _| [FORCE, 0.0])
        .with_boundary(|at| {
            if at.normal[0].abs() > 0.5 { FlowBoundary::Outflow } else { FlowBoundary::NoSlip }
        });
    let mut channel = Implicit::new(equation).start(mesh, |_, _| [0.0, 0.0])?;
    channel.run(0.01)?;

    let (core, layer) = (FORCE * PERMEABILITY / VISCOSITY, PERMEABILITY.sqrt());
    let points: Vec<_> = (0..=40).map(|k| [0.5, f64::from(k) / 20.0 - 1.0]).collect();
    let [fields, _gradients] = channel.sample(&points);
    let error = |(&[_, y], velocity): (&[f64; 2], &[f64])| {
        (velocity[0] / core - 1.0 + (y / layer).cosh() / layer.recip().cosh()).abs()
    };
    let worst = points.iter().zip(fields[0].values.chunks(2)).map(error).fold(0.0, f64::max);
    let drag = channel.wall_loads(|_, normal| normal[1] > 0.5)[0].values[0];
    let exact_drag = FORCE * layer * layer.recip().tanh();
    println!(
        "the profile is off by {worst:.1e}, and the drag on a wall is {drag:.5} against {exact_drag:.5}"
    );
    // Quadratic elements miss the layer by about (h / √K)³ / 100.
    assert!(worst < 5e-4 && (drag / exact_drag - 1.0).abs() < 1e-3);
    Ok(())
}

#[test]
fn the_example_matches_its_exact_solution() {
    main().unwrap();
}
