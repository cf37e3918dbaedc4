//! The account of the volume that remeshing gains and loses. It is kept for the positions at the
//! end of the step, where cell data is transferred.

use std::collections::BTreeSet;

use super::{Feature, Indices, Interface, MIN_GAP, Node, Survey};
use crate::geometry::{Vector, area_normal};

/// The furthest that one repayment shifts a point, in wanted edge lengths. More makes bumps.
const MAX_SHIFT: f64 = 0.02;
/// The same in gap widths, so that thin sheets are not pierced.
const MAX_SHIFT_IN_GAP: f64 = 0.1;

impl<const D: usize> Interface<D> {
    #[inline]
    fn goal(&self, point: u32) -> Vector<D> {
        if self.remaining > 0.0 {
            self.at(point) + self.motion(point) * self.remaining
        } else {
            self.at(point)
        }
    }

    /// The signed volume of the cone from a point over a facet.
    pub(super) fn cone(&self, apex: u32, facet: [u32; D]) -> f64 {
        if facet.contains(&apex) {
            return 0.0;
        }
        let corners = facet.map(|point| self.goal(point));
        area_normal(&corners).dot(&(corners[0] - self.goal(apex))) / D as f64
    }

    /// The enclosed volume is linear in each point; this is its gradient.
    pub(super) fn volume_gradient(&self, point: u32) -> Vector<D> {
        let normal = |&facet: &u32| area_normal(&self.facet(facet).map(|p| self.goal(p)));
        self.star(point).iter().map(normal).sum::<Vector<D>>() / D as f64
    }

    /// Shares a gain among those of some points that are free to repay it, or else among all.
    pub(super) fn book(&mut self, points: &[u32], gained: f64) {
        if gained == 0.0 {
            return;
        }
        let mut debtors: Indices = points.iter().copied().collect();
        if debtors.iter().any(|&point| !self.is_sharp(point as usize)) {
            debtors.retain(|point| !self.is_sharp(*point as usize));
        }
        for &point in &debtors {
            self.node_mut(point).owed -= gained / debtors.len() as f64;
        }
        self.edits.debtors.extend(debtors);
    }

    /// Moves a point, and books the volume with its neighbours.
    pub(super) fn shift(&mut self, point: u32, by: Vector<D>) {
        let gained = by.dot(&self.volume_gradient(point));
        self.displace(point, by);
        self.book(&self.ring(point), gained);
    }

    /// Adds what each facet should have swept beyond its flat motion to its body's debt.
    pub(crate) fn owe(&mut self, volumes: &[f64]) {
        if let [only] = &mut self.debts[..] {
            return *only += volumes.iter().sum::<f64>();
        }
        for (facet, volume) in self.facets.iter().zip(volumes) {
            self.debts[self.nodes[facet[0] as usize].body as usize] += volume;
        }
    }

    /// Passes the debts of the points on to their bodies.
    pub(crate) fn pool_debts(&mut self) {
        for point in self.edits.debtors.drain(..) {
            let node = &mut self.nodes[point as usize];
            let owed = std::mem::take(&mut node.owed);
            if node.lives {
                self.debts[node.body as usize] += owed;
            }
        }
    }

    /// Repays each body's debt over its whole surface. Local debts mostly cancel, as what a split
    /// gains a later collapse loses, so this keeps points far closer to the true surface than
    /// [`repay`](Self::repay). Thin parts take less, since they magnify a shift when they thicken.
    /// Returns the volume that each body gains by a unit shift.
    pub(crate) fn repay_evenly(&mut self, nominal_length: f64, survey: &Survey<D>) -> Vec<f64> {
        /// A smaller shift, in nominal lengths, waits: rigid motion is to stay exact.
        const MIN_SHIFT: f64 = 1e-6;
        let direction = |point: usize, node: &Node| match node.feature {
            Feature::Smooth if node.lives => {
                survey.normals[point] * (node.gap / nominal_length).min(1.0)
            }
            _ => Vector::zeros(),
        };
        let mut slopes = vec![0.0; self.debts.len()];
        for (point, node) in self.nodes.iter().enumerate() {
            slopes[node.body as usize] += direction(point, node).dot(&survey.gradients[point]);
        }
        let limit = MAX_SHIFT * nominal_length;
        let mut shifts = vec![0.0; slopes.len()];
        for ((shift, debt), &slope) in shifts.iter_mut().zip(&mut self.debts).zip(&slopes) {
            if slope > 0.0 && debt.abs() > MIN_SHIFT * nominal_length * slope {
                *shift = (*debt / slope).clamp(-limit, limit);
                *debt -= *shift * slope;
            }
        }
        for point in 0..self.nodes.len() {
            let node = &self.nodes[point];
            if shifts[node.body as usize] != 0.0 {
                self.displace(point as u32, direction(point, node) * shifts[node.body as usize]);
            }
        }
        slopes
    }

    /// Shifts points along their normals until the booked volume is back. What a point cannot
    /// repay passes to its neighbours, at most `passes` times. The exempt pay only if no other can.
    /// Returns whether any point moved.
    pub(crate) fn repay(
        &mut self,
        nominal_length: f64,
        passes: usize,
        exempt: &BTreeSet<u32>,
    ) -> bool {
        let shifts_before = self.edits.shifted.len();
        let mut round = Vec::new();
        for _ in 0..passes {
            round.append(&mut self.edits.debtors);
            round.sort_unstable();
            round.dedup();
            for point in round.drain(..) {
                if self.node(point).lives {
                    self.repay_at(point, nominal_length, exempt);
                }
            }
        }
        self.edits.shifted.len() > shifts_before
    }

    /// The wanted points in the first ring around a point that has any, and all up to there.
    fn nearest(&self, point: u32, is_wanted: impl Fn(u32) -> bool) -> (Vec<u32>, BTreeSet<u32>) {
        let (mut seen, mut ring) = (BTreeSet::from([point]), vec![point]);
        while !ring.is_empty() && !ring.iter().any(|&other| is_wanted(other)) {
            let next = ring.iter().flat_map(|&other| self.ring(other));
            ring = next.filter(|&other| seen.insert(other)).collect();
        }
        ring.retain(|&other| is_wanted(other));
        (ring, seen)
    }

    fn repay_at(&mut self, point: u32, nominal_length: f64, exempt: &BTreeSet<u32>) {
        let mut owed = std::mem::take(&mut self.node_mut(point).owed);
        let node = *self.node(point);
        let length = (nominal_length * node.scale).min(2.0 * node.needed);
        // No shift that the coordinates can express would repay less.
        let resolution = f64::EPSILON * self.at(point).amax() * length.powi(D as i32 - 1);
        if owed.abs() <= resolution {
            return;
        }
        let gradient = self.volume_gradient(point);
        let slope = gradient.norm();
        let can_repay = |point: u32| {
            let node = self.node(point);
            // Where the mesh has only just conformed, a shift would break it again.
            let is_delicate =
                node.gap < 4.0 * MIN_GAP * nominal_length * node.scale || exempt.contains(&point);
            node.feature == Feature::Smooth && !is_delicate
        };
        if !can_repay(point) {
            // Straight to the nearest that can, for debts spread but slowly from ring to ring.
            let (heirs, passed) = self.nearest(point, can_repay);
            if !heirs.is_empty() {
                // Listed as shifted, they tie debtor and payer into one stencil of the transfer.
                self.edits.shifted.extend(passed);
                return self.book(&heirs, -owed);
            }
        }
        if slope > 0.0 && !self.is_sharp(point as usize) {
            let limit =
                slope * (MAX_SHIFT * length).min(MAX_SHIFT_IN_GAP * node.gap.max(MIN_GAP * length));
            let paid = owed.clamp(-limit, limit);
            self.displace(point, gradient * (paid / (slope * slope)));
            owed -= paid;
        }
        if owed != 0.0 {
            self.book(&self.ring(point), -owed);
        }
    }
}
