//! A heavy ball is pushed through a box, and keeps its mass.

use ipmm_mesh::{Background, MovingMesh, Settings, Shape};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let background = Background::in_box([0.0; 3], [1.0; 3], 0.2)?;
    let ball = Shape::sphere([0.4, 0.5, 0.5], 0.2, 0.15)?;
    let mut mesh = MovingMesh::new(&background, &ball, Settings::accurate())?;
    mesh.set_cell_data(1, |cell, row| row[0] = if cell.phase == 1 { 1000.0 } else { 1.0 });
    let mass = mesh.integrals(1)[0];

    let points = mesh.interface().points().iter();
    mesh.move_interface(&points.map(|&[x, y, z]| [x + 0.1, y, z]).collect::<Vec<_>>())?;
    assert!((mesh.integrals(1)[0] / mass - 1.0).abs() < 1e-12);
    assert!(mesh.interface().points().iter().all(|point| point[0] > 0.29));
    assert!(mesh.validate().is_valid());
    Ok(())
}
