//! Doing away with cells that have a small angle, by adding, moving and removing bulk vertices.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::Vector;

use super::plan::{Plan, Search};
use super::{Adaptation, Angle};
use crate::Error;
use crate::embedding::Side;
use crate::remesh::TUNING;
use crate::surface::Facet;

impl<const D: usize> Adaptation<'_, D> {
    /// Repairs these cells and those that this makes, the worst first. Returns the facets of the
    /// interface that stand in the way of a repair.
    pub(crate) fn repair(&mut self, mut cells: Vec<Cell>) -> Result<Vec<Facet>, Error> {
        let (mut queue, mut stuck) = (BinaryHeap::new(), Vec::new());
        let mut budget = TUNING.repairs_per_cell * cells.len();
        loop {
            for cell in cells.drain(..) {
                if let Some(angle) = self.measure(cell).filter(|&angle| angle < self.least) {
                    queue.push(Reverse((angle.0.to_bits(), cell)));
                }
            }
            let Some(Reverse((bits, cell))) = queue.pop() else { break };
            if budget == 0
                || !self.bulk.triangulation().contains_cell(cell)
                || self.is_in_thin_gap(cell)
            {
                continue;
            }
            (budget, self.obstacle) = (budget - 1, None);
            match self.plan_repair(cell, Angle(f64::from_bits(bits)))? {
                Some(plan) => {
                    let first = self.bulk.triangulation().created_cells().len();
                    self.carry_out(plan, self.bulk.triangulation().cell_vertices(cell)[0])?;
                    cells.extend(&self.bulk.triangulation().created_cells()[first..]);
                }
                None => stuck.push((cell, self.obstacle)),
            }
        }
        stuck.retain(|&(cell, _)| self.bulk.triangulation().contains_cell(cell));
        Ok(stuck
            .into_iter()
            .filter_map(|(cell, obstacle)| self.facet_to_blame(cell, obstacle))
            .collect())
    }

    fn plan_repair(&mut self, cell: Cell, angle: Angle) -> Result<Option<Plan<D>>, Error> {
        let corners = self.domain().corners(cell);
        let edges = (1..=D).flat_map(|i| (0..i).map(move |j| (corners[i] - corners[j]).norm()));
        let [shortest, longest] = edges
            .fold([f64::INFINITY, 0.0], |[least, most], edge| [edge.min(least), edge.max(most)]);
        let floor = TUNING.repair_spacing[1] * self.least_size(cell);
        let spacing = (TUNING.repair_spacing[0] * shortest).max(floor);
        let Some((centre, radius)) = self.free_ball(cell, longest.min(3.0 * shortest)) else {
            return Ok(None);
        };
        let search = Search { cells: &[(angle, cell)], centre, radius, spacing, to_beat: angle };
        let mut best = self.plan_insertion(search);
        let obstacle = self.obstacle;
        for k in 0..=D {
            let to_beat = best.map_or(angle, |plan| plan.angle);
            if to_beat >= self.least {
                return Ok(best);
            }
            let vertex = self.bulk.triangulation().cell_vertices(cell)[k];
            if self.may_take_out(vertex, cell) {
                best =
                    self.plan_move(vertex, 0.5 * (shortest + longest), spacing, to_beat)?.or(best);
            }
        }
        self.obstacle = obstacle;
        if best.is_some_and(|plan| plan.angle >= self.least) || radius < TUNING.skinny * shortest {
            return Ok(best);
        }
        let onwards = self.plan_insertion(Search {
            spacing: shortest.max(floor),
            to_beat: Angle::NONE,
            ..search
        });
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
    fn plan_move(
        &mut self,
        vertex: Vertex,
        radius: f64,
        spacing: f64,
        to_beat: Angle,
    ) -> Result<Option<Plan<D>>, Error> {
        let centre = self.position(vertex);
        let plan = self.without(vertex, |mesh, cells| {
            let angle = cells.first()?.0;
            if angle >= mesh.least {
                return Some(Plan { removal: None, insertion: None, angle });
            }
            mesh.plan_insertion(Search { cells, centre, radius, spacing, to_beat })
        })?;
        Ok(plan.flatten().map(|plan| Plan { removal: Some(vertex), ..plan }))
    }

    /// A ball without vertices inside the circumsphere of a cell. If that is larger than `most`, the
    /// ball is about so large, and lies against the cell (Üngör, 2004).
    pub(super) fn free_ball(&self, cell: Cell, most: f64) -> Option<(Vector<D>, f64)> {
        let corners = self.domain().corners(cell);
        let (centre, radius) = ipmm_geometry::circumsphere(&corners)?;
        if radius <= most {
            return Some((centre, radius));
        }
        let edges = (1..=D).flat_map(|i| (0..i).map(move |j| [corners[i], corners[j]]));
        let [a, b] = edges
            .min_by(|[a, b], [c, d]| (a - b).norm_squared().total_cmp(&(c - d).norm_squared()))?;
        let middle = a.lerp(&b, 0.5);
        Some((middle + (centre - middle).direction() * most, most))
    }

    /// The facet that was in the way, or else one that the cell has.
    fn facet_to_blame(&self, cell: Cell, obstacle: Option<Facet>) -> Option<Facet> {
        let mesh = self.domain().mesh;
        let own = (0..=D).filter_map(|opposite| mesh.facet_at(Side { cell, opposite }));
        let length = |&facet: &Facet| {
            self.surface.length(self.surface.longest_edge(self.surface.facet(facet)))
        };
        own.chain(obstacle).max_by(|a, b| length(a).total_cmp(&length(b)))
    }
}
