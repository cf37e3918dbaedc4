//! What format 3 adds: junctions and open sheets in a mesh, backgrounds, and compact meshes.

use ipmm_delaunay::VertexId;
use serde::{Deserialize, Serialize};

use super::format2;

#[derive(Serialize, Deserialize)]
#[serde(rename = "V3")]
pub(crate) struct Mesh<'a, const D: usize> {
    pub(crate) base: format2::Mesh<'a, D>,
    pub(crate) makes_junctions: bool,
    /// Points that are held to the wall. Those where the border of a phase ends are, in any case.
    pub(crate) on_wall: Vec<u32>,
    /// One for each event of the base.
    pub(crate) events: Vec<Event>,
}

/// What an event has beyond format 2.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename = "EventV3")]
pub(crate) struct Event {
    /// In place of the kind in the base.
    pub(crate) kind: Option<EventKind>,
    pub(crate) phases: Vec<u16>,
    pub(crate) content: Vec<f64>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename = "EventKindV3")]
pub(crate) enum EventKind {
    Touch,
    Part,
    Swap,
}

impl<'a, const D: usize> From<format2::Mesh<'a, D>> for Mesh<'a, D> {
    fn from(base: format2::Mesh<'a, D>) -> Self {
        let events = vec![Event::default(); base.events.len()];
        Self { base, makes_junctions: false, on_wall: Vec::new(), events }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Background {
    V3 { dimension: usize, coordinates: Vec<f64>, wall: Option<Outline> },
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Outline {
    pub(crate) coordinates: Vec<f64>,
    pub(crate) facets: Vec<u32>,
    pub(crate) tags: Vec<i32>,
    pub(crate) names: Vec<(i32, String)>,
    pub(crate) is_box: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum CompactMesh {
    V3 {
        dimension: usize,
        coordinates: Vec<f64>,
        ids: Vec<VertexId>,
        cells: Vec<u32>,
        phases: Vec<u16>,
        volumes: Vec<f64>,
        neighbours: Vec<Option<u32>>,
        nodes: Vec<(u32, u16)>,
        cell_nodes: Vec<u32>,
        interface_points: Vec<u32>,
        interface_facets: Vec<u32>,
        wall_facets: Vec<u32>,
        wall_tags: Vec<i32>,
    },
}

/// Rows of `D`, unless something is left over.
pub(crate) fn rows<T: Copy, const D: usize>(flat: &[T]) -> Option<Vec<[T; D]>> {
    let (rows, rest) = flat.as_chunks();
    rest.is_empty().then(|| rows.to_vec())
}
