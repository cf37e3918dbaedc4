//! Format 1. These types are frozen, and share nothing with the live ones but the map of
//! identities, whose serialised form is public API of its own.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use slotmap::SlotMap;

pub(super) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Triangulation<'a, Words> {
    pub(super) version: u32,
    pub(super) dimension: usize,
    pub(super) coordinates: Cow<'a, [f64]>,
    pub(super) anchors: Vec<Cell>,
    pub(super) identities: Cow<'a, SlotMap<crate::VertexId, crate::Vertex>>,
    pub(super) free_vertices: Vec<Vertex>,
    pub(super) latest: Vertex,
    /// For each cell slot, its vertices and then its links.
    pub(super) cells: Words,
    pub(super) free_cells: Vec<Cell>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Vertex(pub(super) u32);

#[derive(Serialize, Deserialize)]
pub(super) struct Cell(pub(super) u32);
