//! The account of the volume that remeshing gains and loses. It is kept for the positions at the
//! end of the step, where cell data is transferred.

use super::{Indices, Interface};
use crate::geometry::{Vector, area_normal};

/// The furthest that one repayment shifts a point, in wanted edge lengths. More makes bumps.
const MAX_SHIFT: f64 = 0.02;
/// The same in gap widths, so that thin sheets are not pierced.
const MAX_SHIFT_IN_GAP: f64 = 0.1;

impl<const D: usize> Interface<D> {
    #[inline]
    fn goal(&self, point: u32) -> Vector<D> {
        self.ahead.get(point as usize).map_or_else(|| self.at(point), |a| self.at(point) + a)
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

    /// Makes the next repayment include debts from earlier steps.
    pub(crate) fn recall_debts(&mut self) {
        let owing = (0..).zip(&self.nodes).filter(|(_, node)| node.owed != 0.0);
        self.edits.debtors.extend(owing.map(|(point, _)| point));
    }

    /// Shifts points along their normals until the booked volume is back. What a point cannot
    /// repay passes to its neighbours, at most `passes` times. Returns whether any point moved.
    pub(crate) fn repay(&mut self, nominal_length: f64, passes: usize) -> bool {
        let shifts_before = self.edits.shifted.len();
        let mut round = Vec::new();
        for _ in 0..passes {
            round.append(&mut self.edits.debtors);
            round.sort_unstable();
            round.dedup();
            for point in round.drain(..) {
                if self.node(point).lives {
                    self.repay_at(point, nominal_length);
                }
            }
        }
        self.edits.shifted.len() > shifts_before
    }

    fn repay_at(&mut self, point: u32, nominal_length: f64) {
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
        if !self.is_sharp(point as usize) && slope > 0.0 {
            let limit = slope * (MAX_SHIFT * length).min(MAX_SHIFT_IN_GAP * node.gap);
            let paid = owed.clamp(-limit, limit);
            self.displace(point, gradient * (paid / (slope * slope)));
            owed -= paid;
        }
        if owed != 0.0 {
            self.book(&self.ring(point), -owed);
        }
    }
}
