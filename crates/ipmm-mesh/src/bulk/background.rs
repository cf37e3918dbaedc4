//! The fixed vertices that fill the domain wherever the interface is not.

mod from_mesh;
mod lattice;
#[cfg(feature = "serde")]
mod storage;
#[cfg(test)]
mod tests;
mod walled;

use ipmm_geometry::Bounds;
use ipmm_predicates::are_independent;

use super::Outline;

/// The fixed vertices of a moving mesh. The domain is their convex hull, which the interface must not
/// touch, unless it was made with a wall.
#[derive(Clone, Debug)]
pub struct Background<const D: usize> {
    points: Vec<[f64; D]>,
    wall: Option<Outline<D>>,
}

/// Why a [`Background`] could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum BackgroundError {
    /// The box has no finite, positive extent along an axis.
    #[error("the box runs from {min} to {max} along axis {axis}; min must be less than max")]
    EmptyBox { axis: usize, min: f64, max: f64 },
    /// The edge length is not a positive number.
    #[error("the background edge length is {h}; it must be positive and finite")]
    BadEdgeLength { h: f64 },
    /// The mesh would exceed [`Background::MAX_CELLS`].
    #[error(
        "the background would have about {cells:.2e} cells and the limit is {limit}; \
         choose a larger h, or a less slender box"
    )]
    TooManyCells { cells: f64, limit: usize },
    /// The cells would be lost in the rounding of their coordinates.
    #[error("cells of size {h:e} cannot be told apart at {coordinate:e}; move the box towards 0")]
    BelowPrecision { h: f64, coordinate: f64 },
    /// A coordinate is infinite or not a number.
    #[error("background point {index} has a coordinate that is not finite")]
    NotFinite { index: usize },
    /// The list of cells ends within a cell.
    #[error("{indices} vertex indices do not make cells of {corners} corners each")]
    BadCellList { indices: usize, corners: usize },
    /// A cell refers to a point that does not exist.
    #[error("a cell refers to point {index}, but there are only {count} points")]
    MissingPoint { index: u32, count: usize },
    /// Powers of the domain's lengths would overflow or underflow.
    #[error(
        "the domain is {size:e} across; choose units in which that is at least 1e-40 and at most 1e40"
    )]
    OutOfScale { size: f64 },
    /// The points or cells enclose no volume.
    #[error("the background mesh is flat; it must fill a region of its dimension")]
    Flat,
    /// The mesh does not fill the convex hull of its vertices.
    #[error(
        "the domain is not convex: it has a notch, hole or gap at {}; \
         only a domain with a wall may have those",
        ipmm_geometry::Brief(place)
    )]
    NotConvex { place: Vec<f64> },
    /// There are not enough points for one cell.
    #[error("the background has {count} points and needs at least {needed}")]
    TooFewPoints { count: usize, needed: usize },
    /// The boundary of the cells is no closed surface, or touches itself.
    #[error("the boundary of the domain cannot be a wall: {cause}")]
    BadWall { cause: String },
}

impl<const D: usize> Background<D> {
    /// The most cells that [`Background::in_box`] makes.
    pub const MAX_CELLS: usize = 100_000_000;

    /// A well-shaped mesh of a box with mean edge length `h`: near-equilateral triangles in 2D, a
    /// body-centred cubic lattice in 3D and a cubic one above.
    ///
    /// Shape comes before size: if the box is only a few `h` thick, the edges may be shorter.
    ///
    /// # Errors
    /// If the box is empty or out of scale, `h` is not positive, or the cells would be too many or too
    /// small for their coordinates. Nothing is allocated before these checks.
    pub fn in_box(min: [f64; D], max: [f64; D], h: f64) -> Result<Self, BackgroundError> {
        for axis in 0..D {
            let (min, max) = (min[axis], max[axis]);
            if !(min < max && (max - min).is_finite()) {
                return Err(BackgroundError::EmptyBox { axis, min, max });
            }
        }
        if !(h > 0.0 && h.is_finite()) {
            return Err(BackgroundError::BadEdgeLength { h });
        }
        let lattice = lattice::Lattice::fit(min, max, h)?;
        check_scale(&[min, max])?;
        Ok(Self { points: lattice.points(), wall: None })
    }

    /// The Delaunay mesh of the given points.
    ///
    /// # Errors
    /// If a coordinate is not finite, or the points are fewer than `D + 1`, do not span the space,
    /// or are out of scale.
    pub fn from_points(points: Vec<[f64; D]>) -> Result<Self, BackgroundError> {
        if let Some(index) = points.iter().position(|p| p.iter().any(|x| !x.is_finite())) {
            return Err(BackgroundError::NotFinite { index });
        }
        if points.len() <= D {
            return Err(BackgroundError::TooFewPoints { count: points.len(), needed: D + 1 });
        }
        if !span_the_space(&points) {
            return Err(BackgroundError::Flat);
        }
        check_scale(&points)?;
        Ok(Self { points, wall: None })
    }

    /// The vertices.
    pub fn points(&self) -> &[[f64; D]] {
        &self.points
    }
}

fn span_the_space<const D: usize>(points: &[[f64; D]]) -> bool {
    let mut basis = Vec::new();
    points.iter().any(|&point| {
        basis.push(point);
        if !are_independent(&basis) {
            basis.pop();
        }
        basis.len() > D
    })
}

/// Remeshing takes up to sixth powers of lengths in 3D, in floating point.
fn check_scale<const D: usize>(points: &[[f64; D]]) -> Result<(), BackgroundError> {
    let bounds = Bounds::around(points.iter().map(|&point| point.into()));
    let size = (bounds.max - bounds.min).amax();
    if (1e-40..=1e40).contains(&size) { Ok(()) } else { Err(BackgroundError::OutOfScale { size }) }
}
