//! A moving mesh under a solver of one's own.
//!
//! Salt diffuses within a drop that circles and shrinks, so it gets ever more concentrated.

use ipmm_mesh::{Background, CompactMesh, FieldKind, FieldMesh, MovingMesh, Settings, Shape};

/// Neighbours of a phase exchange a share of what the smaller one holds.
fn diffuse(mesh: &CompactMesh<2>, salt: &[f64]) -> Vec<f64> {
    let (phases, volumes, mut next) = (mesh.phases(), mesh.volumes(), salt.to_vec());
    for (cell, neighbours) in mesh.neighbours().chunks(3).enumerate() {
        for other in neighbours.iter().flatten().map(|&other| other as usize) {
            if phases[other] == phases[cell] {
                next[cell] +=
                    0.1 * (volumes[other] / volumes[cell]).min(1.0) * (salt[other] - salt[cell]);
            }
        }
    }
    next
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let background = Background::in_box([-1.0; 2], [1.0; 2], 0.05)?;
    let drop = Shape::sphere([0.5, 0.0], 0.3, 0.03)?;
    let mut mesh = FieldMesh::new(MovingMesh::new(&background, &drop, Settings::accurate())?);
    let mut salt: Vec<f64> = mesh.compact().phases().iter().map(|&phase| phase.into()).collect();

    let (sin, cos) = 0.01_f64.sin_cos();
    for step in 0..=300 {
        mesh.set("salt", FieldKind::CellContent, &diffuse(mesh.compact(), &salt))?;
        let spiral = |&[x, y]: &[f64; 2]| [cos * x - sin * y, sin * x + cos * y].map(|x| 0.999 * x);
        let targets: Vec<_> = mesh.mesh().interface().points().iter().map(spiral).collect();
        mesh.move_interface(&targets)?;
        salt = mesh.get("salt").ok_or("the salt is gone")?;

        if step % 100 == 0 {
            let content = mesh.integrals("salt", 1).ok_or("the salt is gone")?[0];
            println!("volume {:.4}, salt {content:.12}", mesh.mesh().interface().volume());
        }
    }
    Ok(())
}
