//! The primitive edits, and the transaction that can take them back. Until the commit, points and
//! facets are only appended or marked dead, so indices hold.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::{Indices, Interface, Node, edge};
use crate::geometry::Vector;

/// A facet to be made, and the one whose attached data it inherits first.
pub(super) type Heir<const D: usize> = ([u32; D], Option<u32>);

/// The record of the open transaction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits<const D: usize> {
    pub(crate) points_before: Vec<[f64; D]>,
    /// Saved at the first edit, as most steps only move points.
    nodes_before: Vec<Node>,
    debts_before: Vec<f64>,
    sharp_edges_before: Option<BTreeSet<[u32; 2]>>,
    pub(crate) facet_count_before: usize,
    pub(crate) dead_points: Vec<u32>,
    dead_facets: Vec<u32>,
    /// Points that remeshing has moved, in order, with repeats.
    pub(crate) shifted: Vec<u32>,
    /// Points whose debt has changed since the last repayment, with repeats.
    pub(super) debtors: Vec<u32>,
}

impl<const D: usize> Interface<D> {
    pub(crate) fn begin(&mut self) {
        let edits = &mut self.edits;
        edits.points_before.clone_from(&self.points);
        edits.debts_before.clone_from(&self.debts);
        edits.nodes_before.clear();
        edits.sharp_edges_before = None;
        edits.facet_count_before = self.facets.len();
        edits.dead_points.clear();
        edits.dead_facets.clear();
        edits.shifted.clear();
        edits.debtors.clear();
    }

    /// Closes the gaps that the dead have left, by moving the last entries into them. Reports each
    /// moved point's new index, and each facet gap as it is closed, for arrays that run parallel.
    pub(crate) fn commit(
        &mut self,
        mut point_moved: impl FnMut(&Node, u32),
        mut facet_dropped: impl FnMut(usize),
    ) {
        self.motions.clear();
        self.edits.dead_facets.sort_unstable();
        while let Some(gap) = self.edits.dead_facets.pop() {
            self.drop_facet(gap);
            facet_dropped(gap as usize);
        }
        self.edits.dead_points.sort_unstable();
        while let Some(gap) = self.edits.dead_points.pop() {
            self.drop_point(gap);
            if let Some(node) = self.nodes.get(gap as usize) {
                point_moved(node, gap);
            }
        }
    }

    pub(crate) fn rollback(&mut self) {
        self.motions.clear();
        self.points.clone_from(&self.edits.points_before);
        self.debts.clone_from(&self.edits.debts_before);
        if !self.edits.nodes_before.is_empty() {
            self.nodes.clone_from(&self.edits.nodes_before);
        }
        if let Some(before) = self.edits.sharp_edges_before.take() {
            self.sharp_edges = before;
        }
        let count = self.edits.facet_count_before;
        self.facets.truncate(count);
        self.sides.truncate(count);
        self.amounts.truncate(count * self.width);
        self.facet_lives.truncate(count);
        self.facet_lives.fill(true);
        self.rebuild_stars();
    }

    fn drop_facet(&mut self, gap: u32) {
        let last = self.facets.len() - 1;
        if gap as usize != last {
            for point in self.facets[last] {
                let star = &mut self.stars[point as usize];
                star.pop();
                star.insert(star.partition_point(|&facet| facet < gap), gap);
            }
            self.amounts.copy_within(last * self.width.., gap as usize * self.width);
        }
        self.amounts.truncate(last * self.width);
        self.facets.swap_remove(gap as usize);
        self.sides.swap_remove(gap as usize);
        self.facet_lives.swap_remove(gap as usize);
    }

    fn drop_point(&mut self, gap: u32) {
        let last = self.points.len() as u32 - 1;
        if gap != last {
            self.move_sharp_edges(last, gap);
            for &facet in &self.stars[last as usize] {
                let points = &mut self.facets[facet as usize];
                *points = super::exchanged(*points, last, gap);
            }
        }
        self.points.swap_remove(gap as usize);
        self.nodes.swap_remove(gap as usize);
        self.stars.swap_remove(gap as usize);
    }

    /// Hands the sharp edges of `from` over to `to`; one between them vanishes.
    pub(super) fn move_sharp_edges(&mut self, from: u32, to: u32) {
        if !self.is_sharp(from as usize) {
            return;
        }
        for other in self.ring(from) {
            if self.sharp_edges_mut().remove(&edge(from, other)) && other != to {
                self.sharp_edges.insert(edge(to, other));
            }
        }
    }

    pub(super) fn sharp_edges_mut(&mut self) -> &mut BTreeSet<[u32; 2]> {
        self.edits.sharp_edges_before.get_or_insert_with(|| self.sharp_edges.clone());
        &mut self.sharp_edges
    }

    pub(crate) fn nodes_mut(&mut self) -> &mut Vec<Node> {
        if self.edits.nodes_before.is_empty() {
            self.edits.nodes_before.clone_from(&self.nodes);
        }
        &mut self.nodes
    }

    pub(crate) fn node_mut(&mut self, point: u32) -> &mut Node {
        &mut self.nodes_mut()[point as usize]
    }

    pub(super) fn add_point(&mut self, position: Vector<D>, node: Node) -> u32 {
        self.nodes_mut().push(node);
        self.points.push(position.into());
        self.stars.push(SmallVec::new());
        self.points.len() as u32 - 1
    }

    pub(super) fn kill_point(&mut self, point: u32) {
        self.node_mut(point).lives = false;
        self.edits.dead_points.push(point);
    }

    /// Moves a point without booking the volume.
    pub(crate) fn displace(&mut self, point: u32, by: Vector<D>) {
        self.points[point as usize] = (self.at(point) + by).into();
        self.edits.shifted.push(point);
    }

    /// Exchanges facets for others and returns how much their cone from `apex` grows. Once the
    /// surface is closed again, that adds up to the enclosed volume gained.
    pub(super) fn replace(&mut self, apex: u32, old: &[u32], new: &[Heir<D>]) -> f64 {
        let lost: f64 = old.iter().map(|&facet| self.cone(apex, self.facet(facet))).sum();
        let won: f64 = new.iter().map(|&(facet, _)| self.cone(apex, facet)).sum();
        if self.width > 0 {
            self.bequeath(old, new);
        }
        for &facet in old {
            self.facet_lives[facet as usize] = false;
            self.edits.dead_facets.push(facet);
            for point in self.facet(facet) {
                self.stars[point as usize].retain(|other| *other != facet);
            }
        }
        let sides = self.sides[old[0] as usize];
        for &(facet, _) in new {
            for point in facet {
                self.stars[point as usize].push(self.facets.len() as u32);
            }
            self.facets.push(facet);
            self.sides.push(sides);
            self.facet_lives.push(true);
        }
        won - lost
    }

    /// Appends the amounts of the new facets. An heir keeps what its measure can hold; the rest is
    /// pooled and fills the measure that is left, so totals and signs are kept.
    fn bequeath(&mut self, old: &[u32], new: &[Heir<D>]) {
        let measure = |facet| self.normal_of(facet).norm();
        let shares: SmallVec<[(f64, f64); 12]> = new
            .iter()
            .map(|&(facet, parent)| {
                let (own, had) = (measure(facet), parent.map_or(0.0, |p| measure(self.facet(p))));
                let kept = if had > 0.0 { (own / had).min(1.0) } else { 0.0 };
                // The trace of own measure takes the pool where no facet has grown.
                (kept, (own - had).max(0.0) + own * f64::EPSILON + f64::MIN_POSITIVE)
            })
            .collect();
        let room: f64 = shares.iter().map(|share| share.1).sum();
        let (start, width) = (self.amounts.len(), self.width);
        self.amounts.resize(start + new.len() * width, 0.0);
        let (before, after) = self.amounts.split_at_mut(start);
        for k in 0..width {
            let amount = |facet: u32| before[facet as usize * width + k];
            let inherited = |i: usize| new[i].1.map_or(0.0, amount) * shares[i].0;
            let pool = old.iter().map(|&facet| amount(facet)).sum::<f64>()
                - (0..new.len()).map(inherited).sum::<f64>();
            for i in 0..new.len() {
                after[i * width + k] = inherited(i) + pool * (shares[i].1 / room);
            }
        }
    }

    /// The distinct points of some facets.
    pub(super) fn points_of(&self, facets: &[u32]) -> Indices {
        let mut points: Indices = facets.iter().flat_map(|&facet| self.facet(facet)).collect();
        points.sort_unstable();
        points.dedup();
        points
    }
}
