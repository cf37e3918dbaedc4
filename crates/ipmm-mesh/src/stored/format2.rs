//! Format 2: all of format 1, and what free topology, walls, grading, the least angle and axisymmetry add.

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
    pub(crate) wall: Option<Wall>,
    pub(crate) resolution: Resolution,
    pub(crate) is_axisymmetric: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Resolution {
    pub(crate) grading: Option<f64>,
    pub(crate) min_angle: Option<f64>,
    /// Each vertex, whether it is on the wall, and the travel at which it is due.
    pub(crate) added: Vec<(u32, bool, f64)>,
    pub(crate) travel: f64,
    /// One minus the cosine of the least angle.
    pub(crate) least_versine: f64,
    /// Of exempt and of missed cells.
    pub(crate) counts: [usize; 2],
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Wall {
    pub(crate) coordinates: Vec<f64>,
    pub(crate) facets: Vec<u32>,
    pub(crate) tags: Vec<i32>,
    pub(crate) names: Vec<(i32, String)>,
    pub(crate) is_box: bool,
    /// The background vertices on it.
    pub(crate) site_coordinates: Vec<f64>,
    pub(crate) site_states: Vec<format1::State>,
    pub(crate) steiner_vertices: Vec<u32>,
    pub(crate) has_met_interface: bool,
}

impl Wall {
    /// What must hold before anything is looked up by index.
    pub(crate) fn is_sound(&self, dimension: usize) -> bool {
        let points = self.coordinates.len() / dimension;
        dimension <= 3
            && !self.tags.is_empty()
            && self.facets.len() == dimension * self.tags.len()
            && self.site_coordinates.len() == dimension * self.site_states.len()
            && self.facets.iter().all(|&point| (point as usize) < points)
            && self.coordinates.iter().chain(&self.site_coordinates).all(|x| x.abs() < 1e100)
    }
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
    ReachesWall,
    LeavesWall,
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
            wall: None,
            resolution: Resolution::default(),
            is_axisymmetric: false,
        }
    }
}

/// What follows the mesh in a `FieldMesh`.
#[derive(Serialize, Deserialize)]
pub(crate) enum NamedFields {
    V2 {
        /// With their widths, in the order of their columns.
        fields: Vec<(String, FieldKind, u32)>,
        node_values: Vec<f64>,
    },
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum FieldKind {
    CellContent,
    CellValue,
    Vertex,
    Interface,
}
