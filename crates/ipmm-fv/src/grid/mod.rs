//! The solver's own copy of the mesh, in flat arrays indexed by cell slot.
//!
//! Every sum runs in the order of the cells' [keys](Grid::key). So no bit depends on whether the copy was
//! loaded at once or patched step by step, or on how much of the mesh it holds.

mod index_set;
mod interface;
mod layout;
mod patch;
mod revolved;
mod simplex;
mod slots;

pub(crate) use index_set::IndexSet;
pub(crate) use interface::{FacetShape, Interface, InterfaceFacet};
pub(crate) use layout::{Held, Layout, NOBODY, Nearness, Zone, vertices_of};
pub(crate) use simplex::{
    SweptFacet, area_vector, centroid, needle_volume, regular_volume, volume,
};
pub(crate) use slots::Slots;

use std::sync::Arc;

use ipmm_geometry::Simplex;

use crate::Phase;
use crate::state::Arithmetic;

/// A facet as one of its two cells sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side(u32);

impl Side {
    /// Two bits go to the corner.
    const MAX_CELLS: usize = 1 << 30;

    #[inline(always)]
    pub(crate) fn new(cell: usize, corner: usize) -> Self {
        Self((cell << 2 | corner) as u32)
    }

    #[inline(always)]
    pub(crate) fn cell(self) -> usize {
        self.0 as usize >> 2
    }

    /// The corner opposite the facet.
    #[inline(always)]
    pub(crate) fn corner(self) -> usize {
        self.0 as usize & 3
    }
}

/// Cells and their neighbours.
///
/// A *node* is a vertex as one phase sees it. Vertex `v` has the nodes `2v` and `2v + 1`, and only
/// on the interface are both in use.
#[derive(Default)]
pub(crate) struct Grid<const D: usize> {
    pub(crate) phases: Vec<Option<Phase>>,
    pub(crate) nodes: Vec<Simplex<u32, D>>,
    /// Each facet from its other side. On the boundary, and in empty slots, from the same side.
    pub(crate) mirrors: Vec<Simplex<Side, D>>,
    /// The cells at each node.
    pub(crate) stars: Vec<Vec<u32>>,
    /// By vertex.
    pub(crate) positions: Vec<[f64; D]>,
    /// By vertex. Zero off the interface.
    pub(crate) velocities: Vec<[f64; D]>,
    /// With their tags.
    pub(crate) boundary: Vec<(Side, i32)>,
    /// The cells with a vertex on the interface: all that move.
    pub(crate) band: Vec<u32>,
    band_members: IndexSet,
    is_axisymmetric: bool,
    pub(crate) interface: Interface<D>,
    /// If it is one rank's part of a mesh.
    pub(crate) layout: Option<Arc<Layout>>,
}

impl<const D: usize> Grid<D> {
    pub(crate) fn slots(&self) -> usize {
        self.phases.len()
    }

    /// A cell's slot in the whole mesh.
    #[inline(always)]
    pub(crate) fn key(&self, cell: usize) -> usize {
        self.layout.as_ref().map_or(cell, |layout| layout.cells.global(cell))
    }

    #[inline(always)]
    pub(crate) fn side_key(&self, side: Side) -> Side {
        Side::new(self.key(side.cell()), side.corner())
    }

    /// Whether a cell is this rank's, and not a copy of another's.
    pub(crate) fn is_own(&self, cell: usize) -> bool {
        self.layout.as_ref().is_none_or(|layout| layout.zone(cell) == Zone::Own)
    }

    /// Takes ascending cells into the order of their keys.
    pub(crate) fn sort_by_key(&self, cells: &mut [u32]) {
        if self.layout.is_some() {
            ipmm_geometry::sort_by_key(cells, |&cell| self.key(cell as usize));
        }
    }

    #[inline(always)]
    pub(crate) fn zone(&self, cell: usize) -> Zone {
        self.layout.as_ref().map_or(Zone::Own, |layout| layout.zone(cell))
    }

    /// Whether a cell has all around it that its result depends on, so that a fault in it is real.
    #[inline(always)]
    pub(crate) fn counts(&self, cell: usize) -> bool {
        self.zone(cell) <= Zone::Shared
    }

    #[inline(always)]
    pub(crate) fn is_passive(&self, cell: usize) -> bool {
        self.zone(cell) == Zone::Passive
    }

    /// The points of the interface that this rank owns, with their vertices in the whole mesh.
    pub(crate) fn own_points(&self) -> impl Iterator<Item = (usize, usize)> {
        self.interface.vertices.iter().enumerate().filter_map(|(point, &vertex)| {
            let Some(layout) = &self.layout else { return Some((point, vertex as usize)) };
            let vertex = layout.vertices.global(vertex as usize);
            (layout.nearness(vertex) == Nearness::Own).then_some((point, vertex))
        })
    }

    /// The phase of a cell that exists.
    #[inline(always)]
    pub(crate) fn phase(&self, cell: usize) -> Phase {
        self.phases[cell].unwrap_or(0)
    }

    #[inline(always)]
    pub(crate) fn mirror(&self, side: Side) -> Side {
        self.mirrors[side.cell()][side.corner()]
    }

    /// Whether a facet lies between two cells of one phase.
    #[inline(always)]
    pub(crate) fn is_interior(&self, side: Side) -> bool {
        let other = self.mirror(side);
        (other != side) & (self.phases[other.cell()] == self.phases[side.cell()])
    }

    #[inline(always)]
    pub(crate) fn is_in_band(&self, cell: usize) -> bool {
        self.band_members.contains(cell)
    }

    /// Some cells and the band, in ascending order.
    pub(crate) fn with_band(&self, cells: &[u32]) -> Vec<u32> {
        let mut all = self.band_members.clone();
        all.extend(cells);
        all.to_list()
    }

    #[inline(always)]
    pub(crate) fn vertices(&self, cell: usize) -> Simplex<usize, D> {
        let nodes = &self.nodes[cell];
        Simplex::from_fn(|corner| nodes[corner] as usize / 2)
    }

    #[inline(always)]
    pub(crate) fn corners(&self, cell: usize) -> Simplex<[f64; D], D> {
        let vertices = self.vertices(cell);
        Simplex::from_fn(|corner| self.positions[vertices[corner]])
    }

    #[inline]
    pub(crate) fn centroid(&self, cell: usize) -> [f64; D] {
        centroid(&self.corners(cell))
    }

    /// The cells of a phase around a vertex, which may be unknown.
    pub(crate) fn star(&self, vertex: usize, phase: Phase) -> &[u32] {
        let is_of_phase =
            |star: &&Vec<u32>| star.first().is_some_and(|&cell| self.phase(cell as usize) == phase);
        self.stars
            .iter()
            .skip(vertex.saturating_mul(2))
            .take(2)
            .find(is_of_phase)
            .map_or(&[], Vec::as_slice)
    }

    /// Arrays by node have a row for each vertex, and then one for the odd node of each vertex of the interface.
    #[inline(always)]
    pub(crate) fn row(&self, node: usize) -> usize {
        let point = if node % 2 == 1 { self.interface.point_at(node / 2) } else { None };
        point.map_or(node / 2, |point| self.positions.len() + point)
    }

    pub(crate) fn row_count(&self) -> usize {
        self.positions.len() + self.interface.vertices.len()
    }

    #[inline(always)]
    pub(crate) fn node_in(&self, row: usize) -> usize {
        match row.checked_sub(self.positions.len()) {
            Some(point) => 2 * self.interface.vertices[point] as usize + 1,
            None => 2 * row + usize::from(self.stars[2 * row].is_empty()),
        }
    }

    /// The rows of the nodes of some cells.
    pub(crate) fn rows_of(&self, cells: &[u32]) -> Vec<u32> {
        let mut rows = IndexSet::new(self.row_count());
        for cell in
            cells.iter().map(|&cell| cell as usize).filter(|&cell| self.phases[cell].is_some())
        {
            (0..D + 1).for_each(|corner| rows.insert(self.row(self.nodes[cell][corner] as usize)));
        }
        rows.to_list()
    }

    /// The velocities of a cell's corners.
    #[inline(always)]
    pub(crate) fn corner_velocities(&self, cell: usize) -> Simplex<[f64; D], D> {
        let vertices = self.vertices(cell);
        Simplex::from_fn(|corner| self.velocities[vertices[corner]])
    }

    /// A cell's corners after they have moved for some time.
    #[inline(always)]
    pub(crate) fn corners_after(&self, cell: usize, time: f64) -> Simplex<[f64; D], D> {
        let (corners, velocities) = (self.corners(cell), self.corner_velocities(cell));
        Simplex::from_fn(|k| corners[k].plus_times(velocities[k], time))
    }

    /// A facet over a step of length `dt` at the current velocities.
    #[inline(always)]
    pub(crate) fn swept_facet(&self, side: Side, dt: f64) -> SweptFacet<D> {
        let nodes = self.nodes[side.cell()].facet(side.corner());
        let (mut start, mut velocities) = ([[0.0; D]; D], [[0.0; D]; D]);
        for i in 0..D {
            start[i] = self.positions[nodes[i] as usize / 2];
        }
        if !self.is_in_band(side.cell()) {
            return SweptFacet::at(&start, 0.0);
        }
        for i in 0..D {
            velocities[i] = self.velocities[nodes[i] as usize / 2];
        }
        SweptFacet::new(start, velocities, dt)
    }

    /// All facets of a cell, likewise.
    #[inline(always)]
    pub(crate) fn swept_facets(&self, cell: usize, dt: f64) -> Simplex<SweptFacet<D>, D> {
        let (corners, velocities) = (self.corners(cell), self.corner_velocities(cell));
        Simplex::from_fn(
            #[inline(always)]
            |corner| SweptFacet::new(corners.facet(corner), velocities.facet(corner), dt),
        )
    }
}
