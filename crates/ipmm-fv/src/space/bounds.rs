//! Ranges of states, and the slope limiter.

use crate::Phase;
use crate::state::{Arithmetic, State, greatest, least};

/// A cell's corner value differs from its node's by the fit's error. Bounds that are widened for
/// the node go further by this many times as much, so that smooth data is not clipped.
const SPARE: f64 = 2.0;

/// The range of the primitive variables in some cells.
#[derive(Clone, Copy)]
pub(super) struct Bounds<S> {
    pub(super) low: S,
    pub(super) high: S,
}

impl<S: State> Bounds<S> {
    #[inline(always)]
    pub(super) fn at(state: S) -> Self {
        Self { low: state, high: state }
    }

    #[inline(always)]
    pub(super) fn union(self, other: Self) -> Self {
        Self { low: self.low.least(other.low), high: self.high.greatest(other.high) }
    }

    pub(super) fn ends(self) -> [S; 2] {
        [self.low, self.high]
    }

    /// Widened to hold an extrapolated value with some to spare, but not beyond `range`.
    pub(super) fn widened(self, value: S, range: Self) -> Self {
        let beyond =
            value.plus_times(value.minus(value.least(self.high).greatest(self.low)), SPARE);
        self.union(Self::at(beyond.least(range.high).greatest(range.low)))
    }

    pub(super) fn less(self, shift: S) -> Self {
        Self { low: self.low.minus(shift), high: self.high.minus(shift) }
    }

    /// Widened by a margin on both sides.
    #[inline(always)]
    pub(super) fn padded(self, margin: S) -> Self {
        Self { low: self.low.minus(margin), high: self.high.plus(margin) }
    }

    #[inline(always)]
    pub(super) fn contains(&self, state: S) -> bool {
        (0..S::WIDTH)
            .all(|i| (self.low.component(i)..=self.high.component(i)).contains(&state.component(i)))
    }

    /// The same, but for the rounding of a step.
    #[inline(always)]
    pub(super) fn nearly_contains(&self, state: S) -> bool {
        self.padded(self.low.magnitude().greatest(self.high.magnitude()).times(4.0 * f64::EPSILON))
            .contains(state)
    }

    /// The greatest factor up to one by which each component's `offsets` on the facets may be
    /// scaled, so that `mean` stays in bounds plus and minus them. A scalar, which has a maximum principle
    /// to keep, also does minus `D` times them: in a simplex that is the value at a corner.
    #[inline(always)]
    pub(super) fn limiter<const D: usize>(&self, mean: S, offsets: Self) -> S {
        S::from_fn(|i| {
            let (down, up) = (-offsets.low.component(i), offsets.high.component(i));
            let reach = if S::WIDTH == 1 { D as f64 } else { 1.0 };
            let (rise, fall) = (greatest(up, reach * down), greatest(down, reach * up));
            let (above, below) = (
                self.high.component(i) - mean.component(i),
                mean.component(i) - self.low.component(i),
            );
            let most = if S::WIDTH == 1 {
                least(below / fall, least(above / rise, 1.0))
            } else {
                least(least(above, below) / rise, 1.0)
            };
            greatest(0.0, most)
        })
    }
}

/// The range of each phase.
pub(super) struct Ranges<S>(Vec<(Phase, Bounds<S>)>);

impl<S: State> Ranges<S> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn include(&mut self, phase: Phase, bounds: Bounds<S>) {
        match self.0.iter_mut().find(|entry| entry.0 == phase) {
            Some((_, range)) => *range = range.union(bounds),
            None => self.0.push((phase, bounds)),
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Phase, Bounds<S>)> {
        self.0.iter().copied()
    }

    pub(super) fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|(phase, bounds)| self.include(phase, bounds));
    }

    pub(super) fn of(&self, phase: Phase) -> Bounds<S> {
        self.0.iter().find(|entry| entry.0 == phase).map_or(Bounds::at(S::zero()), |entry| entry.1)
    }
}
