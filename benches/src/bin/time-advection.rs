//! Runs `vortex2d`, `cases/vortex-advection.toml` or `cases/enright-advection.toml` with a Rust closure in place
//! of the formulas, on one thread, and prints one JSON line. The arguments are the case's name and the end.

use std::f64::consts::{PI, TAU};

use ipmm::fv::{Advection, Carried, Problem};
use ipmm::mesh::{Background, MovingMesh, Settings, Shape};
use ipmm::{Advected, Flow, Integrator, Simulation};
use ipmm_benches::Result;
use serde_json::json;

/// sin²(πx) and sin(2πx).
fn waves(x: f64) -> (f64, f64) {
    let (sine, cosine) = (TAU * x).sin_cos();
    (0.5 - 0.5 * cosine, sine)
}

fn run<const D: usize>(
    [h, edge_length]: [f64; 2],
    centre: [f64; D],
    velocity: impl Fn([f64; D], f64) -> [f64; D] + Send + Sync + 'static,
    until: f64,
) -> Result<()> {
    let mut settings = Settings::accurate();
    (settings.edge_length, settings.adaptive) = (Some(edge_length), false);
    let (background, shape) =
        (Background::in_box([0.0; D], [1.0; D], h)?, Shape::sphere(centre, 0.15, edge_length)?);
    let flow = Flow::new(Problem::new(Advection::new(velocity), Carried));
    let mut simulation =
        flow.start(MovingMesh::new(&background, &shape, settings)?, |_, phase| phase.into())?;
    simulation.run(until)?;
    let seconds = simulation.progress().seconds;
    println!("{}", json!({ "seconds": { "steps": seconds.mesh + seconds.solver } }));
    Ok(())
}

fn run_without_solver(
    velocity: impl Fn([f64; 2], f64) -> [f64; 2] + Send + Sync + 'static,
    until: f64,
) -> Result<()> {
    let mut settings = Settings::accurate();
    settings.edge_length = Some(0.0085);
    let background = Background::walled_box([0.0; 2], [1.0; 2], 0.0135)?;
    let mesh = MovingMesh::new(&background, &Shape::sphere([0.5, 0.75], 0.15, 0.0085)?, settings)?;
    let mut simulation = Simulation::new(mesh, Advected::new(velocity, Integrator::RungeKutta4));
    simulation.run(until)?;
    let seconds = simulation.progress().seconds;
    println!("{}", json!({ "seconds": { "steps": seconds.mesh + seconds.velocity } }));
    Ok(())
}

fn main() -> Result<()> {
    ipmm::threads::start(Some(1))?;
    let mut arguments = std::env::args().skip(1);
    let (name, until) = arguments.next().zip(arguments.next()).ok_or("name a case and its end")?;
    let vortex = |position: [f64; 2], t: f64| {
        let ([(xx, x2), (yy, y2)], g) = (position.map(waves), (PI * t / 8.0).cos());
        [-g * xx * y2, g * x2 * yy]
    };
    let enright = |position: [f64; 3], t: f64| {
        let ([(xx, x2), (yy, y2), (zz, z2)], g) = (position.map(waves), (PI * t / 3.0).cos());
        [2.0 * g * xx * y2 * z2, -g * x2 * yy * z2, -g * x2 * y2 * zz]
    };
    match name.as_str() {
        "vortex2d" => run_without_solver(vortex, until.parse()?),
        "vortex-advection" => run([0.0135, 0.0085], [0.5, 0.75], vortex, until.parse()?),
        "enright-advection" => run([0.06, 0.03], [0.35; 3], enright, until.parse()?),
        _ => Err("no such case".into()),
    }
}
