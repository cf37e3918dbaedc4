//! Why a shape was refused.

use ipmm_geometry::Vector;

use super::Shape;

/// Why a [`Shape`] could not be made. `place` holds the coordinates of the fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum ShapeError {
    /// A length is not a positive number.
    #[error("the {name} is {value}; it must be positive and finite")]
    BadLength { name: &'static str, value: f64 },
    /// A coordinate or a level-set value is infinite or not a number.
    #[error("the shape is not finite at {}", show(place))]
    NotFinite { place: Vec<f64> },
    /// A facet refers to a point that does not exist.
    #[error("a facet refers to point {index}, but there are only {count} points")]
    MissingPoint { index: u32, count: usize },
    /// There is nothing that could enclose a volume.
    #[error("the shape encloses nothing; it needs at least a triangle in 2D, a tetrahedron in 3D")]
    Empty,
    /// A facet has no extent.
    #[error("the facet at {} is flat; remove it or weld its vertices", show(place))]
    FlatFacet { place: Vec<f64> },
    /// The surface has a boundary, made of `count` edges (in 2D, end points).
    #[error(
        "the surface is open at {} ({count} free edges or ends in all); close its holes",
        show(place)
    )]
    Open { place: Vec<f64>, count: usize },
    /// Several sheets share an edge or a vertex.
    #[error(
        "the surface is non-manifold at {}, where several sheets meet; \
         separate or merge the parts that touch",
        show(place)
    )]
    NonManifold { place: Vec<f64> },
    /// The facets cannot be wound consistently.
    #[error("the surface is one-sided near {}, so it has no inside", show(place))]
    OneSided { place: Vec<f64> },
    /// Two facets meet elsewhere than in their common vertices.
    #[error(
        "the surface crosses or touches itself near {}; separate or merge the parts that overlap",
        show(place)
    )]
    SelfCrossing { place: Vec<f64> },
    /// There are more levels of bodies within bodies than phases.
    #[error("the bodies are nested more than {} deep", super::Phase::MAX)]
    NestedTooDeeply,
    /// The surface reaches the boundary of the mesh or box that it is taken from.
    #[error(
        "the interface touches the wall at {}, so it is open there; \
         it must be closed and lie strictly inside the domain",
        show(place)
    )]
    TouchesWall { place: Vec<f64> },
    /// A level set is nowhere negative.
    #[error(
        "the level set is not negative at any sample in the box; \
         it must be negative inside the shape, and the shape wider than the edge length"
    )]
    NoZeroLevel,
    /// The list of cells and that of their groups differ in length.
    #[error("{indices} vertex indices are not those of {cells} simplices")]
    BadCellList { indices: usize, cells: usize },
    /// The operation exists in two and three dimensions only.
    #[error("shapes can be remeshed, or have junctions, in 2 and 3 dimensions, not in {dimension}")]
    UnsupportedDimension { dimension: usize },
    /// Refinement ran out of its budget before the new surface was faithful to the old.
    #[error(
        "the surface cannot be remeshed near {} without crossing itself or losing volume; \
         widen the gap or thicken the wall there, or choose a smaller edge length",
        show(place)
    )]
    RemeshingFailed { place: Vec<f64> },
    /// The shape would exceed [`Shape::MAX_FACETS`].
    #[error(
        "the shape would have about {facets:.2e} facets and the limit is {limit}; \
         choose a larger edge length"
    )]
    TooManyFacets { facets: f64, limit: usize },
    /// Phases were given to bodies that cannot have them.
    #[error(
        "a body's own phase is at least 1 and at most 32767, and then no body may lie inside another"
    )]
    NestedPhases,
    /// A phase is beyond those that a mesh can hold.
    #[error("there is a phase {phase}, but the highest is 32767")]
    PhaseOutOfRange { phase: usize },
    /// Two of the points of a Voronoi diagram are the same.
    #[error("the point {} is given twice", show(place))]
    RepeatedPoint { place: Vec<f64> },
}

/// Coordinates to seven digits, which is what most geometry files hold.
pub(crate) fn show(place: &[f64]) -> String {
    let parts: Vec<_> = place.iter().map(|&x| format!("{:?}", x as f32)).collect();
    format!("({})", parts.join(", "))
}

/// The centre of some vertices.
pub(super) fn place_of<const D: usize>(points: &[[f64; D]], vertices: &[u32]) -> Vec<f64> {
    let sum: Vector<D> = vertices.iter().map(|&v| Vector::from(points[v as usize])).sum();
    (sum / vertices.len() as f64).as_slice().to_vec()
}

pub(super) fn check_length(name: &'static str, value: f64) -> Result<(), ShapeError> {
    if value > 0.0 && value.is_finite() {
        Ok(())
    } else {
        Err(ShapeError::BadLength { name, value })
    }
}

pub(super) fn check_finite(point: &[f64]) -> Result<(), ShapeError> {
    if point.iter().all(|x| x.is_finite()) {
        Ok(())
    } else {
        Err(ShapeError::NotFinite { place: point.to_vec() })
    }
}

pub(super) fn check_phase(phase: usize) -> Result<(), ShapeError> {
    let is_allowed = phase <= usize::from(super::Phase::MAX / 2);
    if is_allowed { Ok(()) } else { Err(ShapeError::PhaseOutOfRange { phase }) }
}

pub(super) fn check_dimension(dimension: usize) -> Result<(), ShapeError> {
    let is_allowed = matches!(dimension, 2 | 3);
    if is_allowed { Ok(()) } else { Err(ShapeError::UnsupportedDimension { dimension }) }
}

pub(super) fn check_facet_count(facets: f64) -> Result<(), ShapeError> {
    let limit = Shape::<3>::MAX_FACETS;
    if facets <= limit as f64 { Ok(()) } else { Err(ShapeError::TooManyFacets { facets, limit }) }
}
