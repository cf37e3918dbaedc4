//! A bubble of high pressure expands, with mesh and solver from the one dependency.

use ipmm::Flow;
use ipmm::fv::{Contact, Euler, Problem, StiffenedGas};
use ipmm::mesh::{Background, MovingMesh, Settings, Shape};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let background = Background::in_box([-1.0; 2], [1.0; 2], 0.15)?;
    let bubble = Shape::sphere([0.0; 2], 0.4, 0.15)?;
    let mesh = MovingMesh::new(&background, &bubble, Settings::paper())?;
    let air = StiffenedGas::ideal(1.4);
    let flow = Flow::new(Problem::new(Euler::new([air, air]), Contact::new()));
    let pressure = |phase| if phase == 1 { 4.0 } else { 1.0 };
    let mut simulation = flow.start(mesh, |_, phase| air.state(1.0, [0.0; 2], pressure(phase)))?;
    let mass = simulation.mesh().integrals(1)[0];

    simulation.run(0.1)?;
    assert!(simulation.mesh().interface().volume() > 1.2 * bubble.volume());
    assert!((simulation.mesh().integrals(1)[0] / mass - 1.0).abs() < 1e-12);
    Ok(())
}
