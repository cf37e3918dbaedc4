//! Points of nalgebra go in and out. The API has `[f64; D]`, which converts both ways with `into` and `from`.

use ipmm::mesh::{Background, MovingMesh, Settings, Shape};
use nalgebra::{Point3, Rotation3, Vector3};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (corner, centre) = (Point3::new(1.0, 1.0, 1.0), Point3::new(0.4, 0.0, 0.0));
    let background = Background::in_box((-corner).into(), corner.into(), 0.3)?;
    let ball = Shape::sphere(centre.into(), 0.25, 0.1)?;
    let mut mesh = MovingMesh::new(&background, &ball, Settings::accurate())?;
    let start = Point3::from(mesh.interface().volume_centroid());

    let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), 0.1);
    for _ in 0..10 {
        let points = mesh.interface().points().iter();
        let targets: Vec<_> = points.map(|&point| (turn * Point3::from(point)).into()).collect();
        mesh.move_interface(&targets)?;
    }

    let (end, exact) = (Point3::from(mesh.interface().volume_centroid()), turn.powf(10.0) * start);
    println!(
        "the ball has turned to {end:.4}, which is {:.1e} from its exact place",
        (end - exact).norm()
    );
    assert!((end - exact).norm() < 1e-3);
    Ok(())
}
