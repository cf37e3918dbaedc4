//! Sizing fields, and the quality of the cells.

use std::sync::Arc;

use ipmm_delaunay::Cell;
use ipmm_geometry::{Vector, centroid, precompiled};

use super::{Interface, MovingMesh};
use crate::Error;
use crate::algorithms::{self, Parts};
use crate::resolution::{Quality, Sizing, Sources};

impl<const D: usize> MovingMesh<D> {
    /// Makes edges about `sizing(position)` long wherever that is less than the background's and than
    /// [`Settings::grading`](crate::Settings::grading) asks for. In 2D and 3D.
    ///
    /// This is one change: all insertions, the removal of all that an earlier field has added and this
    /// one does not need, and one transfer of the data. Later steps keep to the field. It is not stored
    /// with the mesh.
    ///
    /// ```
    /// # use ipmm_mesh::{Background, MovingMesh, Settings, Shape};
    /// let background = Background::walled_box([0.0; 2], [1.0; 2], 0.2)?;
    /// let mut mesh = MovingMesh::new(&background, &Shape::empty(), Settings::accurate())?;
    /// let coarse = mesh.cell_count();
    /// mesh.set_sizing(|[x, _]| 0.01 + 0.3 * (x - 0.5).abs())?;
    /// assert!(mesh.cell_count() > 10 * coarse);
    /// mesh.set_sizing(|_| f64::INFINITY)?;
    /// assert_eq!(mesh.cell_count(), coarse);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidSetting`] for a size that is not positive or for another dimension,
    /// [`Error::TooManyVertices`], and those of [`move_interface`](Self::move_interface).
    pub fn set_sizing(
        &mut self,
        sizing: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Result<(), Error> {
        if D > 3 {
            let expected = "left out unless the dimension is 2 or 3";
            return Err(Error::InvalidSetting { name: "sizing", expected, value: D as f64 });
        }
        let algorithm =
            precompiled!(algorithms::resize, fn(Parts<D>, Option<Sizing<D>>) -> Result<(), Error>);
        self.revise(|parts| algorithm(parts, Some(Arc::new(sizing))))
    }

    /// A field for [`set_sizing`](Self::set_sizing) from a solution: it has at most `size(cell)` at the
    /// centre of each present cell, and grows from there by `growth` per unit of distance. A cell without
    /// a wish gives `None`.
    pub fn sizing_from_cells(
        &self,
        growth: f64,
        size: &dyn Fn(Cell) -> Option<f64>,
    ) -> impl Fn([f64; D]) -> f64 + Send + Sync + use<D> {
        let domain = self.interface.embedding.domain(&self.interface.surface, &self.bulk);
        let source = |cell| Some((centroid(&domain.corners(cell)), size(cell)?));
        let sources: Vec<_> = self.cells().filter_map(source).collect();
        // So that `set_sizing` refuses the field, wherever it looks first.
        let unfit = sources
            .iter()
            .map(|source| source.1)
            .chain([growth])
            .find(|value| value.is_nan() || *value <= 0.0);
        let sources = Sources::new(sources, growth);
        move |place| unfit.unwrap_or_else(|| sources.at(Vector::from(place))[0])
    }

    /// `None` without [`Settings::min_angle`](crate::Settings::min_angle).
    pub fn quality(&self) -> Option<Quality> {
        self.settings().min_angle.map(|_| self.resolution.quality())
    }

    /// After the cells have got new slots.
    pub(super) fn list_poor_cells(&mut self) {
        if self.settings().min_angle.is_some() {
            let cells: Vec<_> = self.cells().collect();
            let Interface { surface, embedding, .. } = &self.interface;
            self.resolution
                .adapt(surface, &mut self.bulk, embedding, &self.remesher)
                .list_anew(&cells);
        }
    }
}
