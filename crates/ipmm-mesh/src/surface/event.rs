//! Changes of topology.

/// A change of the interface's topology.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// What happened.
    pub kind: EventKind,
    /// When, by [`set_step_times`](crate::MovingMesh::set_step_times).
    pub time: f64,
    /// The centre of the facets that were replaced.
    pub place: Vec<f64>,
    /// The [ids](crate::Interface::body_id) of the bodies there before, ascending.
    pub before: Vec<u64>,
    /// Those afterwards, which are all new.
    pub after: Vec<u64>,
}

// Times and places are finite.
impl Eq for Event {}

/// The ways in which topology changes. A hole is a cavity in a body or, in 3D, a tunnel through it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// Bodies become one.
    Merge,
    /// A neck or a wall of a body breaks, whether or not the body falls apart.
    PinchOff,
    /// There is one more hole: a film is punctured, or a body closes around the outer phase.
    HoleOpens,
    /// A hole fills up.
    HoleCloses,
    /// A body is gone, or has passed out through the wall.
    Vanish,
    /// A body touches the wall in one more place.
    ReachesWall,
    /// It does so in one fewer.
    LeavesWall,
}

impl EventKind {
    /// As in `summary.json`, such as `pinch_off`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Merge => "merge",
            Self::PinchOff => "pinch_off",
            Self::HoleOpens => "hole_opens",
            Self::HoleCloses => "hole_closes",
            Self::Vanish => "vanish",
            Self::ReachesWall => "reaches_wall",
            Self::LeavesWall => "leaves_wall",
        }
    }
}
