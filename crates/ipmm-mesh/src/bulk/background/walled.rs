//! Backgrounds whose boundary is a wall that the interface may meet.

use ipmm_geometry::cell_facets;
use ipmm_shape::{Shape, ShapeError};

use super::from_mesh::check_cells;
use super::{Background, BackgroundError};
use crate::bulk::Outline;

impl<const D: usize> Background<D> {
    /// As [`in_box`](Self::in_box), but the interface may reach the sides, end on them and pass
    /// through. In 2D and 3D.
    ///
    /// # Errors
    /// As for [`in_box`](Self::in_box).
    pub fn walled_box(min: [f64; D], max: [f64; D], h: f64) -> Result<Self, BackgroundError> {
        let lattice = Self::in_box(min, max, h)?;
        let unit =
            Shape::<D>::cuboid([0.0; D], [1.0; D], 4.0).map_err(BackgroundError::bad_wall)?;
        let place = |p: &[f64; D]| {
            std::array::from_fn(|k| {
                if p[k] == 1.0 { max[k] } else { min[k] + p[k] * (max[k] - min[k]) }
            })
        };
        let points = unit.points().iter().map(place).collect();
        let (facets, tags) = (unit.facets().to_vec(), vec![0; unit.facets().len()]);
        Ok(Self {
            wall: Some(Outline { points, facets, tags, names: Vec::new(), is_box: true }),
            ..lattice
        })
    }

    /// The domain that a mesh of triangles or tetrahedra fills, concave or with holes. Its boundary is
    /// a wall as that of [`walled_box`](Self::walled_box). `cells` holds `D + 1` indices into `points`
    /// for each cell, and `tag` gets the indices of each boundary facet, ascending.
    ///
    /// The cells are replaced by the Delaunay ones, and the wall is refined where that takes it.
    ///
    /// # Errors
    /// If the cells are malformed or flat, or [`BackgroundError::BadWall`].
    pub fn walled_mesh(
        points: &[[f64; D]],
        cells: &[u32],
        tag: impl Fn([u32; D]) -> i32,
    ) -> Result<Self, BackgroundError> {
        let all = Self::from_points(check_cells(points, cells)?)?;
        if D > 3 {
            return Err(BackgroundError::bad_wall(ShapeError::UnsupportedDimension {
                dimension: D,
            }));
        }
        let facets = cell_facets::<D>(cells);
        let alone =
            facets.chunk_by(|a, b| a.vertices == b.vertices).filter(|group| group.len() == 1);
        let boundary: Vec<_> = alone.map(|group| group[0].vertices).collect();
        let tags = boundary.iter().copied().map(tag).collect();
        let shape = Shape::new(points.to_vec(), boundary).map_err(BackgroundError::bad_wall)?;
        if shape.facets().is_empty() {
            return Err(BackgroundError::Flat);
        }
        Ok(Self { wall: Some(Outline::of(&shape, tags)), ..all })
    }

    /// Names for the tags of the wall, which a mesh keeps and stores.
    #[must_use]
    pub fn with_tag_names(mut self, names: Vec<(i32, String)>) -> Self {
        self.wall.iter_mut().for_each(|wall| wall.names.clone_from(&names));
        self
    }

    pub(crate) fn wall(&self) -> Option<&Outline<D>> {
        self.wall.as_ref()
    }
}

impl<const D: usize> Outline<D> {
    fn of(shape: &Shape<D>, tags: Vec<i32>) -> Self {
        let mut outline = Self {
            points: shape.points().to_vec(),
            facets: shape.facets().to_vec(),
            tags,
            ..Self::default()
        };
        outline.turn_holes(shape.sides());
        outline
    }

    /// A shape's facets face away from what they enclose, which at every other depth is a hole.
    pub(crate) fn turn_holes(&mut self, sides: &[[u16; 2]]) {
        let holes = self.facets.iter_mut().zip(sides).filter(|(_, sides)| sides[0] % 2 == 0);
        holes.for_each(|(facet, _)| facet.swap(0, 1));
    }
}

impl BackgroundError {
    fn bad_wall(cause: ShapeError) -> Self {
        Self::BadWall { cause: cause.to_string() }
    }
}
