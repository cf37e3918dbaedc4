//! Which cells are inside a surface that the mesh may not conform to, and that may cross itself.

use std::collections::{HashMap, HashSet, VecDeque};

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Bounds, BoxTree, Vector, centroid};
use ipmm_shape::{Phase, net_exits, winding_number};
use smallvec::SmallVec;

use crate::embedding::{Domain, Embedded, Side};
use crate::surface::{Facet, Point};

/// The inside of the facets with one inner phase.
pub(super) struct Inside<'a, const D: usize> {
    domain: Domain<'a, D>,
    /// By cell, before the transaction.
    phases: &'a [Phase],
    inner: Phase,
    /// Of all facets, built for the first ray.
    tree: Option<(BoxTree<D>, Bounds<D>)>,
    vertices: HashMap<Vertex, bool>,
    /// The cells of this transaction, listed for the first segment.
    created: Option<HashSet<Cell>>,
}

impl<'a, const D: usize> Inside<'a, D> {
    pub(super) fn new(domain: Domain<'a, D>, phases: &'a [Phase], inner: Phase) -> Self {
        Self { domain, phases, inner, tree: None, vertices: HashMap::new(), created: None }
    }

    /// The point at a vertex, if it is on these facets.
    pub(super) fn own_point(&self, vertex: Vertex) -> Option<Point> {
        let (point, surface) =
            (self.domain.mesh.embedding.point(vertex)?, self.domain.mesh.surface);
        (surface.sides()[surface.star(point).first()?.index()][0] == self.inner).then_some(point)
    }

    /// Where facets are missing, a cell goes by the winding number: at a vertex of its that is off the
    /// surface, so that the border avoids that vertex, and otherwise at its centroid.
    pub(super) fn has(&mut self, cell: Cell) -> bool {
        if let Some(is_inside) = self.by_nearest_facet(cell) {
            return is_inside;
        }
        let triangulation = self.domain.mesh.triangulation;
        match triangulation.cell_vertices(cell).iter().find(|&&v| self.own_point(v).is_none()) {
            Some(&vertex) => {
                let known = self.vertices.get(&vertex).copied();
                let is_inside =
                    known.unwrap_or_else(|| self.surrounds(triangulation.position(vertex), cell));
                self.vertices.insert(vertex, is_inside);
                is_inside
            }
            None => self.surrounds(centroid(&self.domain.corners(cell)).into(), cell),
        }
    }

    /// Goes around one of the cell's points until it meets a facet. That takes a mesh that conforms.
    fn by_nearest_facet(&self, cell: Cell) -> Option<bool> {
        let Embedded { embedding, triangulation, .. } = self.domain.mesh;
        let mut vertices = triangulation.cell_vertices(cell).iter();
        let pivot =
            *vertices.find(|&&v| embedding.missing().is_empty() && self.own_point(v).is_some())?;
        let (mut cells, mut done) = (SmallVec::<[Cell; 32]>::from_slice(&[cell]), 0);
        while let Some(&cell) = cells.get(done) {
            for opposite in (0..=D).filter(|&k| triangulation.cell_vertices(cell)[k] != pivot) {
                let side = Side { cell, opposite };
                match (self.domain.mesh.facet_at(side), triangulation.mirror(side).cell) {
                    (Some(facet), _) => return Some(embedding.inner_side(facet) == Some(side)),
                    (None, other)
                        if !cells.contains(&other) && !self.domain.is_behind_wall(other) =>
                    {
                        cells.push(other)
                    }
                    _ => {}
                }
            }
            done += 1;
        }
        None
    }

    /// The centres of the nearest cells that the surface has not touched, and whether each is inside.
    fn anchors(&mut self, start: Cell) -> Vec<([f64; D], bool)> {
        let Embedded { embedding, triangulation, .. } = self.domain.mesh;
        let created = self
            .created
            .get_or_insert_with(|| triangulation.created_cells().iter().copied().collect());
        let (mut queue, mut seen, mut anchors) =
            (VecDeque::from([start]), HashSet::from([start]), Vec::new());
        // The second serves where the way to the first grazes an edge.
        while let (Some(cell), ..2) = (queue.pop_front(), anchors.len()) {
            let is_clear =
                triangulation.cell_vertices(cell).iter().all(|&v| embedding.point(v).is_none());
            if is_clear && !created.contains(&cell) {
                anchors.push((
                    centroid(&self.domain.corners(cell)).into(),
                    self.phases[cell.index()] >= self.inner,
                ));
            }
            let beyond = (0..=D).map(|opposite| triangulation.mirror(Side { cell, opposite }).cell);
            queue.extend(
                beyond.filter(|&other| seen.insert(other) && !self.domain.is_behind_wall(other)),
            );
        }
        anchors
    }

    /// A ray would miss the part of a body that lies on the wall, so then it counts from a cell near `cell`.
    fn surrounds(&mut self, place: [f64; D], cell: Cell) -> bool {
        let anchors = self.domain.mesh.surface.has_met_wall().then(|| self.anchors(cell));
        let surface = self.domain.mesh.surface;
        let (points, facets) = (surface.points(), surface.facets());
        let (tree, bounds) = self.tree.get_or_insert_with(|| {
            (
                BoxTree::of_facets(points, facets),
                Bounds::around(points.iter().copied().map(Vector::from)),
            )
        });
        let counts = |facet: usize| {
            surface.facet_lives(Facet::from_index(facet)) && surface.sides()[facet][0] == self.inner
        };
        let from = |(anchor, is_inside)| {
            Some(
                net_exits((points, facets), tree, [place, anchor], &counts)? + i64::from(is_inside),
            )
        };
        let winding = match anchors {
            Some(anchors) => anchors.into_iter().find_map(from),
            None => winding_number((points, facets), (tree, bounds), place, &counts),
        };
        winding > Some(0)
    }
}
