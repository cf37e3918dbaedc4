//! Doing away with cells that have a small angle, by adding, moving and removing bulk vertices.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Direction, Vector, area_normal, circumsphere};

use super::plan::{Plan, Search};
use super::{Adaptation, Angle};
use crate::Error;
use crate::embedding::Side;
use crate::remesh::TUNING;
use crate::surface::Facet;

impl<const D: usize> Adaptation<'_, D> {
    /// Repairs these cells and those that this makes, the worst first. Returns the facets of the
    /// interface that stand in the way of a repair. An exempt cell is tried once, and then `given_up`.
    pub(crate) fn repair(
        &mut self,
        mut cells: Vec<Cell>,
        given_up: &mut HashSet<Cell>,
    ) -> Result<Vec<Facet>, Error> {
        // A cell is queued with the number of moves in the chain of repairs that has made it.
        let (mut queue, mut stuck, mut moves) = (BinaryHeap::new(), Vec::new(), 0);
        let mut budget = TUNING.repairs_per_cell * (cells.len() + self.surface.points().len());
        loop {
            for cell in cells.drain(..) {
                if let Some(angle) = self.measure(cell).filter(|&angle| angle < self.least) {
                    queue.push(Reverse((angle.0.to_bits(), cell, moves)));
                }
            }
            let Some(Reverse((bits, cell, earlier))) = queue.pop() else { break };
            if budget == 0
                || !self.bulk.triangulation().contains_cell(cell)
                || self.spans_thin_gap(cell)
                || (given_up.contains(&cell) && self.is_exempt(cell))
            {
                continue;
            }
            let angle = Angle(f64::from_bits(bits));
            let may_move = earlier < TUNING.moves_in_chain;
            let mut plan = self.plan_repair(cell, angle, TUNING.places, may_move)?;
            if plan.is_none() && !self.is_exempt(cell) {
                plan = self.plan_repair(cell, angle, TUNING.more_places, may_move)?;
            }
            match plan {
                Some(plan) => {
                    (budget, moves) = (budget - 1, earlier + usize::from(plan.removal.is_some()));
                    let first = self.bulk.triangulation().created_cells().len();
                    self.carry_out(plan, self.bulk.triangulation().cell_vertices(cell)[0])?;
                    cells.extend(&self.bulk.triangulation().created_cells()[first..]);
                }
                None if self.is_exempt(cell) => _ = given_up.insert(cell),
                None => stuck.push((cell, self.obstacle)),
            }
        }
        stuck.retain(|&(cell, _)| self.bulk.triangulation().contains_cell(cell));
        Ok(stuck
            .into_iter()
            .filter_map(|(cell, obstacle)| self.facet_to_blame(cell, obstacle))
            .collect())
    }

    /// The shortest and the longest.
    pub(super) fn edge_range(&self, cell: Cell) -> [f64; 2] {
        let corners = self.domain().corners(cell);
        let edges = (1..=D).flat_map(|i| (0..i).map(move |j| (corners[i] - corners[j]).norm()));
        edges.fold([f64::INFINITY, 0.0], |[least, most], edge| [edge.min(least), edge.max(most)])
    }

    fn plan_repair(
        &mut self,
        cell: Cell,
        angle: Angle,
        places: usize,
        may_move: bool,
    ) -> Result<Option<Plan<D>>, Error> {
        self.obstacle = None;
        let [shortest, longest] = self.edge_range(cell);
        let floor = shortest.min(TUNING.least_spacing * self.least_size(cell));
        let spacing = TUNING.repair_spacing.map(|share| floor.max(share * shortest));
        let Some((centre, radius)) = self.free_ball(cell, longest.min(2.0 * shortest)) else {
            return Ok(None);
        };
        let normals = (0..=D)
            .map(|k| area_normal(&self.domain().corners(cell).facet(k)))
            .filter(|_| D > 2 && radius < longest.min(2.0 * shortest));
        let axis = normals
            .max_by(|a, b| a.norm().total_cmp(&b.norm()))
            .unwrap_or_else(Vector::zeros)
            .direction();
        let search = Search {
            cells: &[(angle, cell)],
            centre,
            radius,
            axis,
            spacing,
            places,
            to_beat: angle,
        };
        let mut best = self.plan_insertion(search);
        // Moving its far corner does nothing for a needle on a short edge of the interface.
        let is_needle = D == 2
            && 2.0 * shortest < longest
            && self.own_facets(cell).any(|facet| self.length(facet) <= shortest);
        if is_needle && best.is_some() && !self.is_forced(cell) {
            return Ok(best);
        }
        let obstacle = self.obstacle;
        for k in 0..=D {
            let (vertex, to_beat) = (
                self.bulk.triangulation().cell_vertices(cell)[k],
                best.map_or(angle, |plan| plan.angle),
            );
            if may_move && to_beat < self.least && self.may_take_out(vertex, cell) {
                best = self
                    .plan_move(
                        vertex,
                        Search { radius: 0.5 * (shortest + longest), to_beat, ..search },
                    )?
                    .or(best);
            }
        }
        self.obstacle = obstacle;
        if best.is_some_and(|plan| plan.angle >= self.least) {
            return Ok(best);
        } else if self.is_exempt(cell) {
            return Ok(None);
        } else if best.is_some() && radius < TUNING.skinny * shortest {
            return Ok(best);
        }
        let onwards =
            self.plan_insertion(Search { spacing: [shortest; 2], to_beat: Angle::NONE, ..search });
        Ok(onwards.or(best))
    }

    /// A vertex of the background comes back with the next round, which is no use far from the interface.
    fn may_take_out(&self, vertex: Vertex, cell: Cell) -> bool {
        let mut vertices = self.bulk.triangulation().cell_vertices(cell).iter();
        let is_passing = |&other: &Vertex| {
            self.embedding.point(other).is_some() || self.bulk.added().get(other).is_some()
        };
        self.bulk.layer_of(vertex).is_some()
            && (self.bulk.wall().is_some() || !self.bulk.triangulation().is_on_hull(vertex))
            && (self.surface.points().is_empty() || vertices.any(is_passing))
    }

    /// To another place, or to none.
    fn plan_move(&mut self, vertex: Vertex, search: Search<D>) -> Result<Option<Plan<D>>, Error> {
        let centre = self.position(vertex);
        let plan = self.without(vertex, |mesh, cells| {
            let angle = cells.first()?.0;
            if angle >= mesh.least {
                return Some(Plan { removal: None, insertion: None, angle });
            }
            mesh.plan_insertion(Search { cells, centre, axis: Vector::zeros(), ..search })
        })?;
        Ok(plan.flatten().map(|plan| Plan { removal: Some(vertex), ..plan }))
    }

    /// A ball without vertices inside the circumsphere of a cell. If that is larger than `most`, the
    /// ball is about so large, and lies against the cell (Üngör, 2004).
    pub(super) fn free_ball(&self, cell: Cell, most: f64) -> Option<(Vector<D>, f64)> {
        let corners = self.domain().corners(cell);
        let (centre, radius) = circumsphere(&corners)?;
        if radius <= most {
            return Some((centre, radius));
        }
        let edges = (1..=D).flat_map(|i| (0..i).map(move |j| [corners[i], corners[j]]));
        let [a, b] = edges
            .min_by(|[a, b], [c, d]| (a - b).norm_squared().total_cmp(&(c - d).norm_squared()))?;
        let middle = a.lerp(&b, 0.5);
        Some((middle + (centre - middle).direction() * most, most))
    }

    /// The longest of the facet that was in the way and the cell's own. To split its shortest edge would be no help.
    fn facet_to_blame(&self, cell: Cell, obstacle: Option<Facet>) -> Option<Facet> {
        let longest = self
            .own_facets(cell)
            .chain(obstacle)
            .max_by(|&a, &b| self.length(a).total_cmp(&self.length(b)));
        longest.filter(|&facet| self.length(facet) > self.edge_range(cell)[0])
    }

    fn own_facets(&self, cell: Cell) -> impl Iterator<Item = Facet> {
        (0..=D).filter_map(move |opposite| self.domain().mesh.facet_at(Side { cell, opposite }))
    }

    /// Of its longest edge.
    pub(super) fn length(&self, facet: Facet) -> f64 {
        self.surface.length(self.surface.longest_edge(self.surface.facet(facet)))
    }
}
