//! What format 3 adds: backgrounds and compact meshes.

use ipmm_delaunay::VertexId;
use serde::{Deserialize, Serialize};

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
