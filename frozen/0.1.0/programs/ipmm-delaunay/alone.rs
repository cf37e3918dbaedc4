//! A lattice, all of whose squares are cocircular, is triangulated and changed.

use ipmm_delaunay::{Error, Triangulation};

fn main() -> Result<(), Error> {
    let lattice: Vec<_> = (0..100).map(|i| [f64::from(i % 10), f64::from(i / 10)]).collect();
    let (mut mesh, vertices) = Triangulation::from_points(&lattice)?;
    assert_eq!(mesh.cell_count(), 2 * 9 * 9);

    mesh.remove(vertices[55])?;
    mesh.move_vertex(vertices[22], [5.0, 5.25])?;
    assert_eq!(mesh.cell_count(), 2 * 9 * 9 - 2);
    assert_eq!(mesh.nearest_vertex([5.0, 5.0], None)?, Some(vertices[22]));
    assert!(mesh.validate().is_valid());
    Ok(())
}
