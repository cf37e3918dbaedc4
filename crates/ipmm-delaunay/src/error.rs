//! What can go wrong.

use crate::Vertex;

/// Why an operation was refused. The triangulation is then as it was before.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN or infinite.
    #[error("point {row} has a coordinate that is NaN or infinite")]
    NotFinite {
        /// The point's place in the call's list, from 0; 0 if the call takes a single point.
        row: usize,
    },
    /// Two vertices would coincide.
    #[error("vertex {} is already at that point", twin.index())]
    Duplicate {
        /// The vertex that is there.
        twin: Vertex,
    },
    /// The slot holds no finite vertex.
    #[error("there is no vertex {}", vertex.index())]
    NoSuchVertex {
        /// The slot.
        vertex: Vertex,
    },
    /// A vertex to be moved in place is on the hull, or would end on or beyond it.
    #[error("vertex {} is on the convex hull, or would reach it", vertex.index())]
    TouchesHull {
        /// The vertex.
        vertex: Vertex,
    },
    /// The cells would outgrow their indices: about 2³⁰ up to 3D, and 2²⁹ above.
    #[error("the triangulation has too many cells for its 32-bit indices")]
    TooLarge,
    /// Cells cannot be renumbered while a transaction refers to them.
    #[error("cells cannot be renumbered inside a transaction")]
    InTransaction,
}

#[inline]
pub(crate) fn check_finite<const D: usize>(point: &[f64; D], row: usize) -> Result<(), Error> {
    if point.iter().all(|x| x.is_finite()) { Ok(()) } else { Err(Error::NotFinite { row }) }
}
