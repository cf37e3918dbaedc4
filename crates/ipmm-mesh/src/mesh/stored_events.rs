//! From an event to its stored form, and back.

use crate::stored::{format2, format3};
use crate::surface::{Event, EventKind};

pub(super) fn stored_event(event: Event) -> (format2::Event, format3::Event) {
    use format2::EventKind as Old;
    let Event { kind, time, place, before, after, phases, content } = event;
    let (old, new) = match kind {
        EventKind::Merge => (Old::Merge, None),
        EventKind::PinchOff => (Old::PinchOff, None),
        EventKind::HoleOpens => (Old::HoleOpens, None),
        EventKind::HoleCloses => (Old::HoleCloses, None),
        EventKind::Vanish => (Old::Vanish, None),
        EventKind::ReachesWall => (Old::ReachesWall, None),
        EventKind::LeavesWall => (Old::LeavesWall, None),
        EventKind::Touch => (Old::Merge, Some(format3::EventKind::Touch)),
        EventKind::Part => (Old::Merge, Some(format3::EventKind::Part)),
        EventKind::Swap => (Old::Merge, Some(format3::EventKind::Swap)),
    };
    (
        format2::Event { kind: old, time, place, before, after },
        format3::Event { kind: new, phases, content },
    )
}

/// `None` if its time or its place is damaged.
pub(super) fn live_event<const D: usize>(
    stored: (format2::Event, format3::Event),
) -> Option<Event> {
    use format2::EventKind as Old;
    let (
        format2::Event { kind: old, time, place, before, after },
        format3::Event { kind: new, phases, content },
    ) = stored;
    let kind = match (old, new) {
        (_, Some(format3::EventKind::Touch)) => EventKind::Touch,
        (_, Some(format3::EventKind::Part)) => EventKind::Part,
        (_, Some(format3::EventKind::Swap)) => EventKind::Swap,
        (Old::Merge, None) => EventKind::Merge,
        (Old::PinchOff, None) => EventKind::PinchOff,
        (Old::HoleOpens, None) => EventKind::HoleOpens,
        (Old::HoleCloses, None) => EventKind::HoleCloses,
        (Old::Vanish, None) => EventKind::Vanish,
        (Old::ReachesWall, None) => EventKind::ReachesWall,
        (Old::LeavesWall, None) => EventKind::LeavesWall,
    };
    let is_sound = place.len() == D && place.iter().chain([&time]).all(|x| x.is_finite());
    is_sound.then_some(Event { kind, time, place, before, after, phases, content })
}
