//! Turns the polygons of a geometry file into a shape.

mod ears;
mod fins;
mod mend;
mod weld;

use ipmm_geometry::Bounds;

use super::{Shape, ShapeError, topology};

impl Shape<3> {
    /// A shape from polygons as geometry files hold them, each a list of indices into `points`.
    ///
    /// Equal points are welded, and so are nearly equal ones where that closes a crack (up to
    /// 1e-4 of the shape's size and 1e-2 of the facets there). Polygons are triangulated and may
    /// be concave or wound either way. Repeated and flat facets and tiny fins are removed,
    /// T-junctions are joined, and edges that bend by more than [`Shape::SHARP_ANGLE`] are
    /// marked sharp.
    ///
    /// # Errors
    /// Those of [`Shape::new`] that remain after these repairs, or [`ShapeError::Empty`].
    pub fn from_polygons(
        points: &[[f64; 3]],
        polygons: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Result<Self, ShapeError> {
        let mut triangles = Vec::new();
        for polygon in polygons {
            topology::check_indices(points, polygon.as_ref())?;
            ears::triangulate(points, polygon.as_ref(), &mut triangles);
        }
        Self::from_triangle_soup(points, triangles)
    }

    fn from_triangle_soup(
        points: &[[f64; 3]],
        mut triangles: Vec<[u32; 3]>,
    ) -> Result<Self, ShapeError> {
        let used = triangles.as_flattened().iter().map(|&vertex| points[vertex as usize].into());
        let size = Bounds::around(used).diagonal();
        weld::weld(points, &mut triangles, size);
        let mut triangles = mend::mend(points, triangles, size);
        fins::drop_fins(points, &mut triangles);
        if triangles.is_empty() {
            return Err(ShapeError::Empty);
        }
        Ok(Self::new(points.to_vec(), triangles)?.with_sharp_angle(Self::SHARP_ANGLE))
    }
}

/// The edges that lie on one triangle only.
fn free_edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut edges: Vec<_> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.chunk_by(|a, b| a == b).filter(|group| group.len() == 1).map(|group| group[0]).collect()
}

/// The vertices of some edges, each once.
fn end_points(edges: &[[u32; 2]]) -> Vec<u32> {
    let mut vertices = edges.as_flattened().to_vec();
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}
