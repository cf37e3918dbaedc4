//! The edge collapse.

use smallvec::SmallVec;

use super::edit::Heir;
use super::{Feature, Indices, Interface, exchanged};
use crate::geometry::{Vector, area_normal, distance_to_simplex};

/// The cosine of the furthest (60°) that a collapse may turn a facet. Half way to turning over
/// leaves room for the next step's motion.
const MAX_TURN: f64 = 0.5;

impl<const D: usize> Interface<D> {
    /// Removes `from` and hands its facets to its neighbour `to`.
    pub(crate) fn collapse(&mut self, from: u32, to: u32) {
        let old = Indices::from_slice(self.star(from));
        let new: SmallVec<[Heir<D>; 12]> = self.heirs(from, to).collect();
        let ring = self.ring(from);
        self.move_sharp_edges(from, to);
        let gained = self.replace(to, &old, &new);
        self.book(&ring, gained - self.node(from).owed);
        self.kill_point(from);
    }

    fn heirs(&self, from: u32, to: u32) -> impl Iterator<Item = Heir<D>> {
        let kept = self.star(from).iter().filter(move |&&facet| !self.facet(facet).contains(&to));
        kept.map(move |&facet| (exchanged(self.facet(facet), from, to), Some(facet)))
    }

    /// Whether a collapse keeps the topology and the sharp features.
    pub(crate) fn may_collapse(&self, from: u32, to: u32) -> bool {
        let free = match self.node(from).feature {
            Feature::Smooth => true,
            Feature::Crease => {
                // A loop of three sharp edges cannot get shorter.
                let closes = |&p: &u32| self.is_sharp_edge(from, p) && self.is_sharp_edge(to, p);
                self.is_sharp_edge(from, to) && !self.ring(from).iter().any(closes)
            }
            Feature::Corner => false,
        };
        free && self.link_condition(from, to)
    }

    /// Every face that forms a simplex with each end does so with the whole edge, and no two facets
    /// merge (Dey, Edelsbrunner, Guha and Nekhayev, 1999).
    fn link_condition(&self, from: u32, to: u32) -> bool {
        let far_ring = self.ring(to);
        self.heirs(from, to).all(|(facet, _)| {
            let shared: Indices = facet.into_iter().filter(|p| far_ring.contains(p)).collect();
            (1..1_u32 << shared.len()).all(|subset| {
                let chosen = (0..shared.len()).filter(|k| subset >> k & 1 == 1);
                let mut face: Indices = chosen.map(|k| shared[k]).collect();
                face.push(to);
                let with_far_end = self.facets_with(&face).next().is_some();
                face.push(from);
                !with_far_end || self.facets_with(&face).next().is_some()
            })
        })
    }

    /// Collapses an edge to a new position.
    pub(crate) fn merge(&mut self, from: u32, to: u32, position: Vector<D>) {
        if !self.motions.is_empty() {
            // The volume account is kept at the end of the way, which must not move for free.
            let change = 0.5 * (self.motion(from) - self.motion(to));
            let gained = self.remaining * change.dot(&self.volume_gradient(to));
            self.motions[to as usize] += change;
            self.book(&self.ring(to), gained);
        }
        self.collapse(from, to);
        self.shift(to, position - self.at(to));
    }

    /// How far a merge moves the surface, or `None` if it would turn a facet over or make an edge
    /// longer than `max_edge`.
    pub(crate) fn merge_shift(
        &self,
        edge: [u32; 2],
        position: Vector<D>,
        max_edge: f64,
    ) -> Option<f64> {
        let mut farthest = 0.0;
        for [end, other] in [edge, [edge[1], edge[0]]] {
            let mut nearest = (self.at(end) - position).norm();
            for facet in
                self.star(end).iter().map(|&f| self.facet(f)).filter(|f| !f.contains(&other))
            {
                let corners =
                    facet.map(|point| if point == end { position } else { self.at(point) });
                let (new, old) = (area_normal(&corners), self.normal_of(facet));
                let too_long =
                    corners.iter().any(|c| (c - position).norm_squared() > max_edge * max_edge);
                if too_long || new.dot(&old) <= MAX_TURN * new.norm() * old.norm() {
                    return None;
                }
                nearest = nearest.min(distance_to_simplex(self.at(end), &corners));
            }
            farthest = nearest.max(farthest);
        }
        Some(farthest)
    }

    /// How far a collapse moves the surface, or `None` if it would turn a facet over.
    pub(crate) fn collapse_shift(&self, from: u32, to: u32) -> Option<f64> {
        let mut nearest = self.length([from, to]);
        for (facet, parent) in self.heirs(from, to) {
            let (new, old) = (self.normal_of(facet), self.normal_of(self.facet(parent?)));
            if new.dot(&old) <= MAX_TURN * new.norm() * old.norm() {
                return None;
            }
            nearest = nearest.min(distance_to_simplex(self.at(from), &self.corners(facet)));
        }
        Some(nearest)
    }
}
