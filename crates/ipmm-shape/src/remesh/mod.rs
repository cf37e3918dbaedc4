//! New facets of a wanted size on the same surface.

mod chains;
mod fidelity;
mod outline;
mod reference;
mod surface;

use super::error::{check_facet_count, check_length};
use super::{Shape, ShapeError};

/// An edge below this share of the wanted length is short for a reason, which the moving mesh must
/// know lest it coarsen the feature away.
const DETAILED: f64 = 0.55;

impl<const D: usize> Shape<D> {
    /// The same shape with well-shaped facets whose edges are about `edge_length` long.
    ///
    /// The new vertices lie on the old surface. Corners, sharp edges, genus and nesting are kept,
    /// and the volume of each body and phase within 0.7%. Edges are shorter where that, a small
    /// feature or a narrow gap demands it. A surface in 3D is made intrinsically Delaunay, within
    /// a budget of splits. A shape that is [no manifold](Self::is_manifold) only has its long edges split.
    ///
    /// # Errors
    /// If `edge_length` is not positive or too small, above three dimensions, or
    /// [`ShapeError::RemeshingFailed`] where two sheets lie closer than refinement can separate.
    pub fn remeshed(&self, edge_length: f64) -> Result<Self, ShapeError> {
        check_length("edge length", edge_length)?;
        if self.facets.is_empty() {
            return Ok(Self::empty());
        }
        check_facet_count(self.measure() / regular_facet_measure::<D>(edge_length))?;
        if self.is_complex {
            return self.refined(edge_length);
        }
        let mut shape: Self = match D {
            2 => resample_outline(&self.recast(), edge_length)?.recast(),
            3 => surface::remesh(&self.recast(), edge_length)?.recast(),
            _ => return Err(ShapeError::UnsupportedDimension { dimension: D }),
        };
        let lengths = (0..).zip(shape.shortest_edges());
        shape.details = lengths.filter(|&(_, length)| length < DETAILED * edge_length).collect();
        Ok(shape)
    }

    /// A copy whose type spells out the dimension; `E` must equal `D`.
    fn recast<const E: usize>(&self) -> Shape<E> {
        Shape {
            points: self.points.as_flattened().as_chunks().0.to_vec(),
            facets: self.facets.as_flattened().as_chunks().0.to_vec(),
            sides: self.sides.clone(),
            corners: self.corners.clone(),
            sharp_edges: self.sharp_edges.clone(),
            details: self.details.clone(),
            has_own_phases: self.has_own_phases,
            is_complex: self.is_complex,
        }
    }
}

/// Not generic, so that it is compiled here alone.
#[inline(never)]
fn resample_outline(shape: &Shape<2>, edge_length: f64) -> Result<Shape<2>, ShapeError> {
    outline::resample(shape, edge_length)
}

/// The measure of a regular simplex with `D` corners.
pub(crate) fn regular_facet_measure<const D: usize>(edge_length: f64) -> f64 {
    (edge_length / 2f64.sqrt()).powi(D as i32 - 1) * (D as f64).sqrt()
        / ipmm_geometry::factorial(D - 1)
}
