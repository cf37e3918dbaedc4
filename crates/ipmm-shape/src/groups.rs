//! The boundary of a simplex mesh, and the surface between its groups of cells.

use ipmm_geometry::cell_facets;

use super::error::place_of;
use super::{Shape, ShapeError, topology};

impl<const D: usize> Shape<D> {
    /// The surface between cells of different groups; empty if there is only one group.
    ///
    /// `cells` holds `D + 1` indices into `points` for each entry of `groups`. Phases are numbered
    /// by nesting, whatever the groups' numbers. Edges and corners are marked as by
    /// [`Shape::SHARP_ANGLE`].
    ///
    /// # Errors
    /// [`ShapeError::TouchesWall`] if the surface reaches the mesh's boundary, where it would be
    /// open; [`ShapeError::NonManifold`] where three groups meet; and those of [`Shape::new`].
    pub fn between_groups(
        points: &[[f64; D]],
        cells: &[u32],
        groups: &[i64],
    ) -> Result<Self, ShapeError> {
        if cells.len() != (D + 1) * groups.len() {
            return Err(ShapeError::BadCellList { indices: cells.len(), cells: groups.len() });
        }
        topology::check_indices(points, cells)?;
        let mut on_wall = vec![false; points.len()];
        let mut between = Vec::new();
        for shared in cell_facets::<D>(cells).chunk_by(|a, b| a.vertices == b.vertices) {
            match shared {
                [one] => one.vertices.iter().for_each(|&vertex| on_wall[vertex as usize] = true),
                [a, b] if groups[a.cell as usize] == groups[b.cell as usize] => {}
                [a, _] => between.push(a.vertices),
                _ => {
                    let place = place_of(points, &shared[0].vertices);
                    return Err(ShapeError::NonManifold { place });
                }
            }
        }
        if let Some(&vertex) = between.as_flattened().iter().find(|&&v| on_wall[v as usize]) {
            return Err(ShapeError::TouchesWall { place: place_of(points, &[vertex]) });
        }
        Ok(Self::new(points.to_vec(), between)?.with_sharp_angle(Self::SHARP_ANGLE))
    }
}
