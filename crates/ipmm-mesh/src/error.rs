//! What can go wrong with a moving mesh.

use ipmm_geometry::Brief;

/// Why a mesh could not be built or changed. The mesh is as it was before the call.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The interface would touch the boundary of a domain without a wall, or the mesh cannot keep the
    /// wall beside it.
    #[error(
        "boundary conflict: the interface reaches the wall of the domain near {}",
        Brief(place)
    )]
    BoundaryConflict {
        /// Where the offending point would be.
        place: Vec<f64>,
    },
    /// Two parts of the interface would touch or cross.
    #[error("the interface collides with itself near {}", Brief(place))]
    Collision {
        /// A point at the contact.
        place: Vec<f64>,
    },
    /// Refinement reached its floor or budget before the mesh conformed to the interface.
    #[error(
        "the mesh cannot follow the interface near {}: a gap or angle there is too narrow",
        Brief(place)
    )]
    Unresolved {
        /// The centre of a facet that is missing from the mesh.
        place: Vec<f64>,
    },
    /// A position is NaN or infinite.
    #[error("the new position of the point at {} is not finite", Brief(place))]
    NotFinite {
        /// Where the point is now.
        place: Vec<f64>,
    },
    /// A slice has the wrong length.
    #[error(
        "expected {expected} values, one for each point or facet of the interface, but got {found}"
    )]
    WrongCount {
        /// The length that was needed.
        expected: usize,
        /// The length that was given.
        found: usize,
    },
    /// A setting is out of range.
    #[error("the setting `{name}` must be {expected}, but is {}", Brief(*value))]
    InvalidSetting {
        /// The field of the settings.
        name: &'static str,
        /// Its valid range, in words.
        expected: &'static str,
        /// What was given.
        value: f64,
    },
    /// The interface would have more points than [`Settings::max_points`](crate::Settings).
    #[error("the interface would have more than {limit} points; choose a longer edge length")]
    TooManyPoints {
        /// The limit in force.
        limit: usize,
    },
    /// Grading or a sizing field asks for more cells than [`Background::MAX_CELLS`](crate::Background::MAX_CELLS).
    #[error(
        "the mesh would have more than {limit} vertices; choose larger sizes or a steeper grading"
    )]
    TooManyVertices {
        /// The limit in force.
        limit: usize,
    },
    /// The vertex does not exist, or belongs to the interface or the wall.
    #[error("only bulk vertices inside the domain can be moved or removed")]
    NotABulkVertex,
    /// A new bulk vertex would lie on or beyond the wall.
    #[error("{} is not inside the domain", Brief(place))]
    OutsideDomain {
        /// The position that was asked for.
        place: Vec<f64>,
    },
    /// A new bulk vertex would take a facet of the interface out of the mesh.
    #[error("a vertex at {} is too close to the interface", Brief(place))]
    TooCloseToInterface {
        /// The position that was asked for.
        place: Vec<f64>,
    },
    /// The wall of the domain cannot be made facets of a Delaunay mesh.
    #[error("the wall cannot be meshed near {}: a gap or angle there is too narrow", Brief(place))]
    BadWall {
        /// The centre of a facet that is missing from the mesh.
        place: Vec<f64>,
    },
    /// The border of a phase ends inside the domain.
    #[error(
        "the interface is open near {}, where the domain has no wall to close it",
        Brief(place)
    )]
    OpenInterface {
        /// A point at which it ends.
        place: Vec<f64>,
    },
    /// New facets do not continue a sheet at its free edge.
    #[error("the sheet cannot be extended near {}: {cause}", Brief(place))]
    BadExtension {
        /// A point of the offending facet.
        place: Vec<f64>,
        /// What is wrong with it, in words.
        cause: &'static str,
    },
    /// The triangulation refused.
    #[error(transparent)]
    Triangulation(#[from] ipmm_delaunay::Error),
}
