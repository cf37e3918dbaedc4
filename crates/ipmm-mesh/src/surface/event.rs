//! Changes of topology.

use ipmm_shape::Phase;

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
    /// The [ids](crate::Interface::body_id) of the bodies there before, ascending. Empty for a change among
    /// junctions that leaves the same pieces of the interface connected.
    pub before: Vec<u64>,
    /// Those afterwards, which are all new.
    pub after: Vec<u64>,
    /// The phases of the regions that have vanished, or if none has, all that take part. Ascending, and empty in an event that
    /// release 0.2.0 has stored.
    pub phases: Vec<Phase>,
    /// The integrals of the cell data that have vanished with a phase, as no other region of it has taken them. Else empty.
    pub content: Vec<f64>,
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
    /// A body or a grain is gone (the T2 process), or has passed out through the wall.
    Vanish,
    /// A body touches the wall in one more place.
    ReachesWall,
    /// It does so in one fewer.
    LeavesWall,
    /// Bodies of different phases meet, and have a junction from now on.
    Touch,
    /// The last junction at a place is gone, and its phases remain.
    Part,
    /// Phases change their neighbours at junctions (the T1 process): an edge or a face between two of them vanishes, or appears.
    Swap,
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
            Self::Touch => "touch",
            Self::Part => "part",
            Self::Swap => "swap",
        }
    }
}
