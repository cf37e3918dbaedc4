//! The vertices of a given mesh, if it fills their convex hull.

use ipmm_delaunay::{Location, Triangulation};
use ipmm_geometry::{
    Bounds, Simplex, Vector, area_normal, cell_facets, centroid, corners_of, signed_volume,
};

use super::{Background, BackgroundError};

/// A vertex this close to a side of the bounding box, relative to the box, is meant to lie on it.
/// Left a rounding error inside, it would be covered by flat cells.
const WALL_ROUNDING: f64 = 1e-9;
/// How far inside the hull a boundary vertex may lie, relative to the length of its facet.
const VERTEX_DEPTH: f64 = 1e-2;
/// The same for a facet's centre. The facets of a curved convex wall form shallow valleys.
const FACET_DEPTH: f64 = 0.1;
/// Valleys of any depth, as at the tip of a cone, pass if the mesh fills this share of its hull.
const FILLED: f64 = 0.99;

impl<const D: usize> Background<D> {
    /// The vertices of a simplex mesh of a convex domain; `cells` holds `D + 1` indices into
    /// `points` for each cell. The cells serve to check the domain, and are then replaced by the
    /// Delaunay ones.
    ///
    /// # Errors
    /// [`BackgroundError::NotConvex`] at a notch, hole or gap; or if the cells are malformed or flat.
    pub fn from_mesh(points: &[[f64; D]], cells: &[u32]) -> Result<Self, BackgroundError> {
        let mut background = Self::from_points(check_cells(points, cells)?)?;
        check_convex(points, cells)?;
        let bounds = Bounds::around(background.points.iter().map(|&point| point.into()));
        for (axis, x) in background.points.iter_mut().flat_map(|point| point.iter_mut().enumerate())
        {
            let walls = [bounds.min[axis], bounds.max[axis]];
            let is_near = |wall: &f64| (*x - wall).abs() <= WALL_ROUNDING * (walls[1] - walls[0]);
            *x = walls.into_iter().find(is_near).unwrap_or(*x);
        }
        Ok(background)
    }
}

/// Returns the points that they use.
pub(super) fn check_cells<const D: usize>(
    points: &[[f64; D]],
    cells: &[u32],
) -> Result<Vec<[f64; D]>, BackgroundError> {
    if !cells.len().is_multiple_of(D + 1) {
        return Err(BackgroundError::BadCellList { indices: cells.len(), corners: D + 1 });
    }
    if let Some(&index) = cells.iter().find(|&&index| index as usize >= points.len()) {
        return Err(BackgroundError::MissingPoint { index, count: points.len() });
    }
    Ok(select(points, cells.to_vec()))
}

/// The points with these indices, each once and in their order.
fn select<const D: usize>(points: &[[f64; D]], mut indices: Vec<u32>) -> Vec<[f64; D]> {
    indices.sort_unstable();
    indices.dedup();
    indices.into_iter().map(|index| points[index as usize]).collect()
}

/// A short step outwards from anywhere on the boundary must leave the hull.
fn check_convex<const D: usize>(points: &[[f64; D]], cells: &[u32]) -> Result<(), BackgroundError> {
    let facets = cell_facets::<D>(cells);
    let groups = facets.chunk_by(|a, b| a.vertices == b.vertices);
    let boundary: Vec<_> = groups.filter(|group| group.len() == 1).flatten().collect();
    let on_boundary = select(points, boundary.iter().flat_map(|facet| facet.vertices).collect());
    let (hull, _) = Triangulation::from_points(&on_boundary).map_err(|_| BackgroundError::Flat)?;
    if hull.cell_count() == 0 {
        return Err(BackgroundError::Flat);
    }
    let volume_of = |corners: Simplex<[f64; D], D>| {
        signed_volume(&Simplex::<_, D>::from_fn(|k| Vector::from(corners[k]))).abs()
    };
    let in_mesh =
        cells.chunks(D + 1).map(|cell| volume_of(Simplex::from_fn(|k| points[cell[k] as usize])));
    let in_hull = hull
        .cells()
        .map(|cell| volume_of(Simplex::from_fn(|k| hull.position(hull.cell_vertices(cell)[k]))));
    let fills_hull = in_mesh.sum::<f64>() > FILLED * in_hull.sum::<f64>();
    for facet in boundary {
        let corners = corners_of(points, &facet.vertices);
        let Some(normal) = area_normal(&corners).try_normalize(0.0) else { continue };
        let inwards = Vector::from(points[facet.opposite as usize]) - corners[0];
        let step = normal * -normal.dot(&inwards).signum() * Bounds::around(corners).diagonal();
        let probes = corners.map(|corner| (corner, VERTEX_DEPTH)).into_iter();
        for (place, depth) in probes.chain((!fills_hull).then(|| (centroid(&corners), FACET_DEPTH)))
        {
            if !matches!(
                hull.locate((place + step * depth).into(), None),
                Ok(Location::Outside(..))
            ) {
                return Err(BackgroundError::NotConvex { place: place.as_slice().to_vec() });
            }
        }
    }
    Ok(())
}
