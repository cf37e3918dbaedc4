//! A bubble rises, and keeps its volume.

use ipmm::Implicit;
use ipmm::fem::{NavierStokes, ViscousFluid};
use ipmm::mesh::{Background, MovingMesh, Shape};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let background = Background::walled_box([0.0, 0.0], [1.0, 2.0], 0.2)?;
    let bubble = Shape::sphere([0.5, 0.5], 0.25, 0.08)?;
    let mesh = MovingMesh::new(&background, &bubble, Implicit::<2>::settings())?;
    let fluids = [ViscousFluid::new(1000.0, 10.0), ViscousFluid::new(100.0, 1.0)];
    let equation = NavierStokes::new(fluids).with_surface_tension(24.5).with_gravity([0.0, -0.98]);

    let mut rise = Implicit::new(equation).start(mesh, |_, _| [0.0, 0.0])?;
    rise.run(1.0)?;
    assert!(rise.mesh().interface().volume_centroid()[1] > 0.6);
    assert!((rise.mesh().interface().volume() - bubble.volume()).abs() < 1e-12);
    Ok(())
}
