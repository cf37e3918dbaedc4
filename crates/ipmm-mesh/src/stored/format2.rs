//! Format 2: all of format 1, and what free topology adds.

use serde::{Deserialize, Serialize};

use super::format1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "V2")]
pub(crate) struct Mesh<'a, const D: usize> {
    pub(crate) base: format1::Mesh<'a, D>,
    pub(crate) is_topology_free: bool,
    pub(crate) rupture_thickness: Option<f64>,
    /// By body, in the order of their first points.
    pub(crate) body_ids: Vec<u64>,
    pub(crate) next_body_id: u64,
    pub(crate) events: Vec<Event>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Event {
    pub(crate) kind: EventKind,
    pub(crate) time: f64,
    pub(crate) place: Vec<f64>,
    pub(crate) before: Vec<u64>,
    pub(crate) after: Vec<u64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum EventKind {
    Merge,
    PinchOff,
    HoleOpens,
    HoleCloses,
    Vanish,
}

impl<'a, const D: usize> From<format1::Mesh<'a, D>> for Mesh<'a, D> {
    fn from(base: format1::Mesh<'a, D>) -> Self {
        let next_body_id = base.debts.len() as u64;
        Self {
            base,
            is_topology_free: false,
            rupture_thickness: None,
            body_ids: (0..next_body_id).collect(),
            next_body_id,
            events: Vec::new(),
        }
    }
}
