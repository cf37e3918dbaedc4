//! Telling a body that sticks out of the domain from those that are meant to end on its boundary.

use ipmm::mesh::MovingMesh;
use ipmm_geometry::Vector;

/// The cosine of 60°. Walls whose normals differ by more than that are different walls.
const SAME_WALL: f64 = 0.5;

/// Whether a piece of the interface ends on one wall alone. A front goes from wall to wall, and a body of
/// revolution ends on its axis.
pub(super) fn has_cut_body<const D: usize>(mesh: &MovingMesh<D>) -> bool {
    let interface = mesh.interface();
    // The first normal of the wall that each piece meets, and whether that is all.
    let mut pieces = vec![None::<(Vector<D>, bool)>; interface.points().len()];
    for (point, position) in interface.points().iter().enumerate() {
        let is_on_axis = interface.is_axisymmetric() && position[1] == 0.0;
        for normal in mesh.wall_planes(point).iter().flat_map(|planes| planes.normals()) {
            let (first, is_cut) = pieces[interface.body_index(point)].get_or_insert((normal, true));
            *is_cut &= !is_on_axis && !interface.has_junctions() && first.dot(&normal) > SAME_WALL;
        }
    }
    pieces.into_iter().flatten().any(|(_, is_cut)| is_cut)
}
