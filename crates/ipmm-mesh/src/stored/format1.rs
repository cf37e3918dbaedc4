//! Format 1. It keeps every slot and order that a result could depend on, so a loaded mesh goes on
//! bit for bit like the one that was saved. The names are part of it.

use std::borrow::Cow;

use ipmm_delaunay::Triangulation;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename = "V1")]
pub(crate) struct Mesh<'a, const D: usize> {
    pub(crate) triangulation: Cow<'a, Triangulation<D>>,
    pub(crate) phases: Cow<'a, [u16]>,
    pub(crate) width: usize,
    pub(crate) data: Cow<'a, [f64]>,
    pub(crate) site_coordinates: Cow<'a, [f64]>,
    pub(crate) site_states: Vec<State>,
    pub(crate) points: Vec<Point>,
    pub(crate) facets: Cow<'a, [u32]>,
    pub(crate) sides: Cow<'a, [[u16; 2]]>,
    pub(crate) sharp_edges: Vec<[u32; 2]>,
    /// By body, in the order of their first points.
    pub(crate) debts: Vec<f64>,
    pub(crate) interface_width: usize,
    pub(crate) amounts: Cow<'a, [f64]>,
    pub(crate) settings: Settings,
    /// Clearance, shortest and longest edge.
    pub(crate) thresholds: [f64; 3],
    pub(crate) travel: f64,
    pub(crate) revision: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "PointV1")]
pub(crate) struct Point {
    pub(crate) vertex: Vertex,
    pub(crate) feature: Feature,
    pub(crate) scale: f64,
    pub(crate) needed: f64,
    pub(crate) detail: f64,
    pub(crate) gap: f64,
    pub(crate) gap_is_inside: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "SettingsV1")]
pub(crate) struct Settings {
    pub(crate) edge_length: Option<f64>,
    pub(crate) clearance: Option<f64>,
    pub(crate) curved: bool,
    pub(crate) keep_volume: bool,
    pub(crate) adaptive: bool,
    pub(crate) shape_tolerance: Option<f64>,
    pub(crate) max_points: usize,
    pub(crate) reinsert: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Vertex(pub(crate) u32);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Feature {
    Smooth,
    Crease,
    Corner,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum State {
    Present(Vertex),
    Hidden,
    Gone,
}

impl<const D: usize> Mesh<'_, D> {
    /// What must hold before anything is looked up by index.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let has_rows =
            |array: usize, rows: usize, width: usize| rows.checked_mul(width) == Some(array);
        let (cells, facets) = (self.triangulation.cell_slots(), self.sides.len());
        require(self.triangulation.cell_count() > 0, "there are no cells")?;
        require(
            self.phases.len() == cells
                && has_rows(self.data.len(), cells, self.width)
                && has_rows(self.site_coordinates.len(), self.site_states.len(), D)
                && has_rows(self.facets.len(), facets, D)
                && has_rows(self.amounts.len(), facets, self.interface_width),
            "its arrays differ in length",
        )?;
        let present = self.site_states.iter().filter_map(|state| match state {
            State::Present(vertex) => Some(*vertex),
            _ => None,
        });
        let mut vertices = present.chain(self.points.iter().map(|point| point.vertex));
        require(
            vertices.all(|v| {
                self.triangulation.id(ipmm_delaunay::Vertex::from_index(v.0 as usize)).is_some()
            }),
            "a vertex does not exist",
        )?;
        let mut indices = self.facets.iter().chain(self.sharp_edges.as_flattened());
        require(indices.all(|&p| (p as usize) < self.points.len()), "a point does not exist")?;
        let repeats = |facet: &[u32]| (1..D).any(|k| facet[..k].contains(&facet[k]));
        require(!self.facets.chunks_exact(D).any(repeats), "a facet repeats a point")?;
        let scales = self.points.iter().flat_map(|point| [point.scale, point.needed, point.detail]);
        require(
            scales.chain(self.thresholds).all(|length| length.is_finite() && length > 0.0)
                && self.site_coordinates.iter().chain([&self.travel]).all(|x| x.is_finite()),
            "a length or position is out of range",
        )
    }
}
