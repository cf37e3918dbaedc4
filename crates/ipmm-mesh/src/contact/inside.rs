//! The phase of a cell, by a surface that the mesh may not conform to, and that may cross itself.

use std::collections::{HashMap, HashSet, VecDeque};

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::centroid;
use ipmm_shape::{Phase, PhaseFinder};
use smallvec::SmallVec;

use crate::embedding::{Domain, Embedded, Side};
use crate::remesh::TUNING;
use crate::surface::{Facet, Point};

pub(super) struct Inside<'a, const D: usize> {
    domain: Domain<'a, D>,
    /// By cell, before the transaction.
    phases: &'a [Phase],
    /// Whether any facet tells the phases on its sides.
    trusts_facets: bool,
    /// Built for the first segment.
    finder: Option<PhaseFinder<'a, D>>,
    vertices: HashMap<Vertex, Phase>,
    /// The cells of this transaction, listed for the first segment.
    created: Option<HashSet<Cell>>,
}

impl<'a, const D: usize> Inside<'a, D> {
    pub(super) fn new(domain: Domain<'a, D>, phases: &'a [Phase], is_sound: bool) -> Self {
        let trusts_facets = is_sound && domain.mesh.embedding.missing().is_empty();
        Self {
            domain,
            trusts_facets,
            phases,
            finder: None,
            vertices: HashMap::new(),
            created: None,
        }
    }

    /// The point at a vertex, if it is on the border between two phases.
    pub(super) fn own_point(&self, vertex: Vertex) -> Option<Point> {
        let (point, surface) =
            (self.domain.mesh.embedding.point(vertex)?, self.domain.mesh.surface);
        (!surface.is_two_sided(*surface.star(point).first()?)).then_some(point)
    }

    /// Where facets are missing, a cell goes by the winding numbers: at a vertex of its that is off the
    /// surface, so that the border avoids that vertex, and otherwise at its centroid.
    pub(super) fn phase(&mut self, cell: Cell) -> Phase {
        if let Some(phase) = self.trusts_facets.then(|| self.by_nearest_facet(cell)).flatten() {
            return phase;
        }
        let triangulation = self.domain.mesh.triangulation;
        match triangulation.cell_vertices(cell).iter().find(|&&v| self.own_point(v).is_none()) {
            Some(&vertex) => {
                let known = self.vertices.get(&vertex).copied();
                let phase = known.unwrap_or_else(|| self.at(triangulation.position(vertex), cell));
                self.vertices.insert(vertex, phase);
                phase
            }
            None => self.at(centroid(&self.domain.corners(cell)).into(), cell),
        }
    }

    /// Goes around one of the cell's points until it meets a facet. The facets at that point must be in the mesh.
    fn by_nearest_facet(&self, cell: Cell) -> Option<Phase> {
        let mesh @ Embedded { triangulation, .. } = self.domain.mesh;
        let pivot =
            *triangulation.cell_vertices(cell).iter().find(|&&v| self.own_point(v).is_some())?;
        let (mut cells, mut done) = (SmallVec::<[Cell; 32]>::from_slice(&[cell]), 0);
        while let Some(&cell) = cells.get(done) {
            for opposite in (0..=D).filter(|&k| triangulation.cell_vertices(cell)[k] != pivot) {
                let side = Side { cell, opposite };
                match (mesh.facet_at(side), triangulation.mirror(side).cell) {
                    (Some(facet), _) => return Some(mesh.phase_beside(facet, side)),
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

    /// The centres of the nearest cells whose phase is sure, with that phase: cells that the surface has not touched or,
    /// where there are none nearby, cells at points whose facets are all in the mesh.
    fn anchors(&mut self, start: Cell) -> Vec<([f64; D], Phase)> {
        let Embedded { embedding, triangulation, surface } = self.domain.mesh;
        self.created.get_or_insert_with(|| triangulation.created_cells().iter().copied().collect());
        let (mut queue, mut seen, mut anchors) =
            (VecDeque::from([start]), HashSet::from([start]), Vec::new());
        // The second serves where the way to the first grazes an edge.
        while let (Some(cell), ..2) = (queue.pop_front(), anchors.len()) {
            let points =
                || triangulation.cell_vertices(cell).iter().filter_map(|&v| embedding.point(v));
            let is_whole =
                |point| surface.star(point).iter().all(|&f| embedding.inner_side(f).is_some());
            let phase = match points().next() {
                None if self.created.as_ref().is_some_and(|created| created.contains(&cell)) => {
                    None
                }
                None => Some(self.phases[cell.index()]),
                Some(_) => (seen.len() > TUNING.splinter_cells << D && points().all(is_whole))
                    .then(|| self.by_nearest_facet(cell))
                    .flatten(),
            };
            anchors.extend(phase.map(|phase| (centroid(&self.domain.corners(cell)).into(), phase)));
            let beyond = (0..=D).map(|opposite| triangulation.mirror(Side { cell, opposite }).cell);
            queue.extend(
                beyond.filter(|&other| seen.insert(other) && !self.domain.is_outside(other)),
            );
        }
        anchors
    }

    /// A ray would miss the part of a region's border that lies on the wall, so then it counts from a cell near `cell`.
    fn at(&mut self, place: [f64; D], cell: Cell) -> Phase {
        let anchors = self.domain.bulk.wall().map(|_| self.anchors(cell)).unwrap_or_default();
        let surface = self.domain.mesh.surface;
        let finder = (self.finder).get_or_insert_with(|| {
            PhaseFinder::new(surface.points(), surface.facets(), surface.sides())
        });
        let counts = |facet: usize| {
            let facet = Facet::from_index(facet);
            surface.facet_lives(facet) && !surface.is_two_sided(facet)
        };
        let mut seen =
            anchors.into_iter().filter_map(|anchor| finder.seen_from(place, anchor, &counts));
        seen.next().unwrap_or_else(|| finder.phase_at(place, &counts))
    }
}
