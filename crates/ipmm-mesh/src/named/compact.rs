//! A mesh as dense arrays.

#[cfg(feature = "serde")]
mod storage;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use ipmm_delaunay::{Cell, Facet, Vertex, VertexId};
use ipmm_geometry::{Simplex, Vector, area_normal, centroid, precompiled};
use ipmm_shape::Phase;

use super::interpolation::PhaseIndex;
use crate::mesh::MovingMesh;

/// A copy of a mesh in which everything is numbered from zero without gaps. Cells are in the order of
/// [`MovingMesh::cells`], and the interface's points and facets in their own.
///
/// A *node* is a point in one of the phases that meet there, so a function that is linear in each cell
/// and may jump at the interface has one value for each node. The first nodes are the points themselves,
/// each in its least phase. The two sides of an [open sheet](crate::Shape::sheet) have nodes of their own too, but
/// for its free edge.
///
/// It stays as it is when the mesh moves on, and can then [`evaluate`](Self::evaluate) a function of the
/// old mesh on the new one.
pub struct CompactMesh<const D: usize> {
    points: Vec<[f64; D]>,
    ids: Vec<VertexId>,
    cells: Vec<u32>,
    phases: Vec<Phase>,
    volumes: Vec<f64>,
    neighbours: Vec<Option<u32>>,
    nodes: Vec<(u32, Phase)>,
    cell_nodes: Vec<u32>,
    interface_points: Vec<u32>,
    interface_facets: Vec<[u32; D]>,
    wall_facets: Vec<[u32; D]>,
    wall_tags: Vec<i32>,
    pub(super) index: OnceLock<BTreeMap<Phase, PhaseIndex<D>>>,
}

impl<const D: usize> std::fmt::Debug for CompactMesh<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CompactMesh")
            .field("points", &self.points.len())
            .field("cells", &self.phases.len())
            .finish_non_exhaustive()
    }
}

impl<const D: usize> CompactMesh<D> {
    /// Of the mesh as it is now. This visits all of it.
    pub fn of(mesh: &MovingMesh<D>) -> Self {
        precompiled!(CompactMesh::copy, fn(&MovingMesh<D>) -> CompactMesh<D>)(mesh)
    }

    fn copy(mesh: &MovingMesh<D>) -> Self {
        let (triangulation, interface) = (mesh.triangulation(), mesh.interface());
        let (mut least_phases, mut rows) =
            (vec![None; triangulation.vertex_slots()], vec![None; triangulation.cell_slots()]);
        for (cell, row) in mesh.cells().zip(0..) {
            rows[cell.index()] = Some(row);
            for vertex in triangulation.cell_vertices(cell) {
                let least = least_phases[vertex.index()].get_or_insert(Phase::MAX);
                *least = mesh.phase(cell).min(*least);
            }
        }
        let (mut numbers, mut points, mut ids, mut nodes) =
            (vec![0; least_phases.len()], Vec::new(), Vec::new(), Vec::new());
        for vertex in triangulation.vertices() {
            if let Some(phase) = least_phases[vertex.index()] {
                numbers[vertex.index()] = points.len() as u32;
                nodes.push((points.len() as u32, phase));
                points.push(triangulation.position(vertex));
                ids.extend(triangulation.id(vertex));
            }
        }
        let (mut cells, mut cell_nodes, mut neighbours, mut wall_facets, mut wall_tags) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut further_nodes, far_sides) = (BTreeMap::new(), far_sides(mesh));
        for cell in mesh.cells() {
            for (opposite, &vertex) in triangulation.cell_vertices(cell).iter().enumerate() {
                let (node @ (point, _), side) =
                    ((numbers[vertex.index()], mesh.phase(cell)), Facet { cell, opposite });
                cells.push(point);
                let is_far = far_sides.contains(&(vertex, cell));
                cell_nodes.push(match nodes[point as usize] == node && !is_far {
                    true => point,
                    false => *further_nodes
                        .entry((node, is_far))
                        .or_insert_with(|| (nodes.len() as u32, nodes.push(node)).0),
                });
                let neighbour = rows[triangulation.mirror(side).cell.index()];
                neighbours.push(neighbour);
                if neighbour.is_none() {
                    let mut facet =
                        triangulation.facet_vertices(side).map(|vertex| numbers[vertex.index()]);
                    let corners = facet.map(|point| Vector::from(points[point as usize]));
                    if area_normal(&corners)
                        .dot(&(Vector::from(points[point as usize]) - corners[0]))
                        > 0.0
                    {
                        facet.swap(0, 1);
                    }
                    wall_facets.push(facet);
                    wall_tags.push(mesh.wall_tag(side));
                }
            }
        }
        let interface_points: Vec<_> = (0..interface.points().len())
            .map(|point| numbers[interface.vertex(point).index()])
            .collect();
        Self {
            interface_facets: interface
                .facets()
                .iter()
                .map(|facet| facet.map(|point| interface_points[point as usize]))
                .collect(),
            phases: mesh.cells().map(|cell| mesh.phase(cell)).collect(),
            volumes: mesh.cells().map(|cell| mesh.cell_volume(cell)).collect(),
            index: OnceLock::new(),
            points,
            ids,
            cells,
            neighbours,
            nodes,
            cell_nodes,
            interface_points,
            wall_facets,
            wall_tags,
        }
    }

    /// The vertices of the domain's cells.
    pub fn points(&self) -> &[[f64; D]] {
        &self.points
    }

    /// For each point, what stays the same as long as its vertex is in the mesh.
    pub fn ids(&self) -> &[VertexId] {
        &self.ids
    }

    /// `D + 1` points for each cell, positively oriented.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// By cell.
    pub fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// By cell.
    pub fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    /// The cell opposite to each entry of [`cells`](Self::cells), unless the wall is there.
    pub fn neighbours(&self) -> &[Option<u32>] {
        &self.neighbours
    }

    /// Each node's point and phase.
    pub fn nodes(&self) -> &[(u32, Phase)] {
        &self.nodes
    }

    /// The node at each entry of [`cells`](Self::cells).
    pub fn cell_nodes(&self) -> &[u32] {
        &self.cell_nodes
    }

    /// Which of the [`points`](Self::points) each point of the interface is.
    pub fn interface_points(&self) -> &[u32] {
        &self.interface_points
    }

    /// By their [`points`](Self::points), facing away from the inner phase.
    pub fn interface_facets(&self) -> &[[u32; D]] {
        &self.interface_facets
    }

    /// The boundary of the domain, facing outwards.
    pub fn wall_facets(&self) -> &[[u32; D]] {
        &self.wall_facets
    }

    /// The [tag](MovingMesh::wall_tag) of each of those.
    pub fn wall_tags(&self) -> &[i32] {
        &self.wall_tags
    }

    /// The position and the phase of each node. One of two that have both in common, on the sides of an open sheet, lies
    /// just within one of its cells.
    pub(super) fn node_places(&self) -> Vec<([f64; D], Phase)> {
        /// The share of the way to the cell's centroid: far above rounding, and far below any error of interpolation.
        const WITHIN: f64 = 1e-9;
        let mut places: Vec<_> =
            self.nodes.iter().map(|&(point, phase)| (self.points[point as usize], phase)).collect();
        let further = self.nodes.iter().skip(self.points.len()).copied();
        let mut all: Vec<_> =
            further.flat_map(|node| [(node, true), (self.nodes[node.0 as usize], false)]).collect();
        all.sort_unstable();
        let has_twin = |same: &&[(_, bool)]| same.len() > 1 && same.iter().any(|entry| entry.1);
        let twins: BTreeSet<_> =
            all.chunk_by(|a, b| a.0 == b.0).filter(has_twin).map(|same| same[0].0).collect();
        for (corner, &node) in self.cell_nodes.iter().enumerate().take_while(|_| !twins.is_empty())
        {
            if let own @ (point, _) = self.nodes[node as usize]
                && twins.contains(&own)
            {
                let centre = centroid(&self.corners(corner / (D + 1)));
                places[node as usize].0 =
                    Vector::from(self.points[point as usize]).lerp(&centre, WITHIN).into();
            }
        }
        places
    }

    pub(super) fn corners(&self, cell: usize) -> Simplex<Vector<D>, D> {
        Simplex::from_fn(|k| Vector::from(self.points[self.cells[cell * (D + 1) + k] as usize]))
    }
}

/// The vertices of open sheets, each with its cells that cannot be reached from the inner side without crossing the sheet.
fn far_sides<const D: usize>(mesh: &MovingMesh<D>) -> BTreeSet<(Vertex, Cell)> {
    let (triangulation, interface) = (mesh.triangulation(), mesh.interface());
    let open = (0..interface.facets().len())
        .filter(|&k| interface.sides()[k][0] == interface.sides()[k][1]);
    let (mut starts, mut barriers) = (BTreeMap::new(), BTreeSet::new());
    for side in open.map(|facet| mesh.inner_facet(facet)) {
        starts.extend(triangulation.facet_vertices(side).map(|vertex| (vertex, side.cell)));
        barriers.insert([side.cell, triangulation.mirror(side).cell]);
    }
    let mut far = BTreeSet::new();
    for (vertex, start) in starts {
        let (mut unreached, mut reached) = (Vec::new(), vec![start]);
        triangulation.star(vertex, &mut unreached);
        unreached.retain(|&cell| cell != start && mesh.contains_cell(cell));
        while let Some(cell) = reached.pop() {
            let is_next = |&mut other: &mut Cell| {
                (0..=D).any(|opposite| triangulation.mirror(Facet { cell, opposite }).cell == other)
                    && !barriers.contains(&[cell, other])
                    && !barriers.contains(&[other, cell])
            };
            reached.extend(unreached.extract_if(.., is_next));
        }
        far.extend(unreached.into_iter().map(|cell| (vertex, cell)));
    }
    far
}
