//! What format 3 adds: junctions and open sheets in a mesh, backgrounds, and compact meshes.

use ipmm_delaunay::VertexId;
use serde::{Deserialize, Serialize};

use super::format2;

#[derive(Serialize, Deserialize)]
#[serde(rename = "V3")]
pub(crate) struct Mesh<'a, const D: usize> {
    /// Its list of events is empty.
    pub(crate) base: format2::Mesh<'a, D>,
    pub(crate) makes_junctions: bool,
    /// Points that are held to the wall. Those where the border of a phase ends are, in any case.
    pub(crate) on_wall: Vec<u32>,
    pub(crate) events: Vec<Event>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "EventV3")]
pub(crate) struct Event {
    /// The kinds of format 2 in their order, and then touch, part and swap.
    pub(crate) kind: u8,
    pub(crate) time: f64,
    pub(crate) place: Vec<f64>,
    pub(crate) before: Vec<u64>,
    pub(crate) after: Vec<u64>,
    pub(crate) phases: Vec<u16>,
    pub(crate) content: Vec<f64>,
}

impl<'a, const D: usize> From<format2::Mesh<'a, D>> for Mesh<'a, D> {
    fn from(mut base: format2::Mesh<'a, D>) -> Self {
        let event = |format2::Event { kind, time, place, before, after }| {
            let (phases, content) = Default::default();
            Event { kind: kind as u8, time, place, before, after, phases, content }
        };
        let events = std::mem::take(&mut base.events).into_iter().map(event).collect();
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
