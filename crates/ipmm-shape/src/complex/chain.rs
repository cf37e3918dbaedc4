//! Sums of labelled facets, in the sense of algebraic topology.
//!
//! A facet stands for its inner phase less its outer one. The facets at a ridge add up to zero where the
//! phases are enclosed, and two facets that coincide add up to the one that takes their place.

use smallvec::SmallVec;

use super::{Point, Sides};
use crate::Phase;

/// A facet with the phases on its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Labelled<const D: usize, P = Point> {
    pub points: [P; D],
    pub sides: Sides,
}

impl<const D: usize, P> Labelled<D, P> {
    /// The facet turned so that its higher phase is the inner one.
    pub fn new(mut points: [P; D], mut sides: Sides) -> Self {
        if sides[0] < sides[1] {
            points.swap(0, 1);
            sides.swap(0, 1);
        }
        Self { points, sides }
    }
}

/// How often each phase has been counted.
#[derive(Clone, Debug, Default)]
pub struct Chain(SmallVec<[(Phase, i64); 4]>);

impl Chain {
    pub fn count(&mut self, phase: Phase, times: i64) {
        match self.0.iter_mut().find(|entry| entry.0 == phase) {
            Some(entry) => entry.1 += times,
            None => self.0.push((phase, times)),
        }
        self.0.retain(|entry| entry.1 != 0);
    }

    pub fn add(&mut self, [inner, outer]: Sides, times: i64) {
        self.count(inner, times);
        self.count(outer, -times);
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, phase: Phase) -> bool {
        self.0.iter().any(|entry| entry.0 == phase)
    }

    /// The sides of the one facet that has this sum, if there is such a facet.
    pub fn sides(&self) -> Option<Sides> {
        match self.0[..] {
            [(inner, 1), (outer, -1)] | [(outer, -1), (inner, 1)] => Some([inner, outer]),
            _ => None,
        }
    }

    /// The phase that has been counted most, and of several the highest.
    pub fn leader(&self) -> Option<Phase> {
        self.0.iter().max_by_key(|&&(phase, times)| (times, phase)).map(|entry| entry.0)
    }
}
