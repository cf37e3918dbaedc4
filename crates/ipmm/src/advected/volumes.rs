//! The books of a given motion: the volume that the flow gives each inner phase, against that which remeshing leaves it.
//! They are closed while the interface meets the wall, where any volume may come and go.

use ipmm_geometry::{Amount, Vector, area_normal, corners_of, revolution};
use ipmm_mesh::MovingMesh;

pub(super) fn is_closed<const D: usize>(mesh: &MovingMesh<D>) -> bool {
    let interface = mesh.interface();
    let is_on_axis =
        |point: usize| interface.is_axisymmetric() && interface.points()[point][1] == 0.0;
    (0..interface.points().len()).all(|point| !interface.is_on_wall(point) || is_on_axis(point))
}

/// The sums over each inner phase of what `enclosed` gives for the facets around it.
fn by_phase<const D: usize>(mesh: &MovingMesh<D>, enclosed: impl Fn(usize) -> f64) -> Vec<Amount> {
    let mut volumes = Vec::new();
    for (facet, sides) in mesh.interface().sides().iter().enumerate() {
        let ([inner, outer], volume) = (sides.map(usize::from), enclosed(facet));
        volumes.resize(volumes.len().max(inner.max(outer) + 1), 0.0);
        volumes[inner] += volume;
        volumes[outer] -= volume;
    }
    (0..)
        .zip(volumes)
        .skip(1)
        .map(|(phase, volume)| Amount::new("volume", Some(phase), volume))
        .collect()
}

/// The signed volume of the cone over a facet, with the points at these positions.
#[inline]
fn cone<const D: usize>(mesh: &MovingMesh<D>, positions: &[[f64; D]], facet: usize) -> f64 {
    let interface = mesh.interface();
    let (corners, mut apex) =
        (corners_of(positions, &interface.facets()[facet]), Vector::from(interface.points()[0]));
    if interface.is_axisymmetric() {
        apex[1] = 0.0;
    }
    area_normal(&corners).dot(&(corners[0] - apex)) / D as f64
        * revolution(interface.is_axisymmetric(), &[corners[0], corners[1], apex])
}

pub(super) fn holdings<const D: usize>(mesh: &MovingMesh<D>) -> Vec<Amount> {
    if is_closed(mesh) {
        by_phase(mesh, |facet| cone(mesh, mesh.interface().points(), facet))
    } else {
        Vec::new()
    }
}

/// On the way to the targets, if each facet sweeps an `extra` volume or the list of those is empty.
pub(super) fn gains<const D: usize>(
    mesh: &MovingMesh<D>,
    targets: &[[f64; D]],
    extra: &[f64],
) -> Option<Vec<Amount>> {
    let swept = |facet| {
        cone(mesh, targets, facet) - cone(mesh, mesh.interface().points(), facet)
            + extra.get(facet).unwrap_or(&0.0)
    };
    is_closed(mesh).then(|| by_phase(mesh, swept))
}
