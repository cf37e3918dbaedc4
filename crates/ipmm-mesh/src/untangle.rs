//! What to do where facets of the interface cross.

use std::collections::BTreeSet;

use crate::conform::ROUNDS;
use crate::shape::crossing_pairs;
use crate::{Error, MovingMesh};

/// Curved refinement separates sheets whose chords cross. If they still do after this many rounds
/// of suspicion and do not move together, they really meet.
const ROUNDS_OF_GRACE: usize = 5;
/// The size of a tangle, in nominal lengths: a fold at the limit of the resolution.
const TANGLE: f64 = 1.5;
/// The first push on crossed sheets, in nominal lengths; about the error of a chord. Each further
/// round adds as much.
const PUSH: f64 = 0.002;

impl<const D: usize> MovingMesh<D> {
    /// Irons out folds and parts thin sheets where missing facets cross, and says if it did.
    pub(crate) fn untangle(&mut self, round: usize) -> Result<bool, Error> {
        let (interface, missing) = (&self.interface, &self.work.doubtful);
        let length = self.thresholds.edge_length();
        let verdict = Self::ROUNDS_TO_SUSPICION + ROUNDS_OF_GRACE;
        let (mut folded, mut crossed) = (BTreeSet::new(), BTreeSet::new());
        for pair in
            crossing_pairs(&interface.points, &interface.facets, missing, interface.live_facets())
        {
            // A real collision has been reported by then, and pushes have blurred the motions.
            let are_sheets = round > verdict || interface.move_together(pair, length);
            // Smoothing irons out a fold, but presses the two sides of a rim together.
            let mut points = pair.into_iter().flat_map(|facet| interface.facet(facet));
            let is_wrinkled = points
                .any(|point| !interface.is_sharp(point as usize) && interface.is_wrinkled(point));
            // If the likely cure has not helped for a while, the other gets a turn.
            let may_be_fold = !are_sheets || is_wrinkled != round.is_multiple_of(4);
            if round < ROUNDS && may_be_fold && interface.are_close(pair, TANGLE * length) {
                folded.extend(pair);
            } else if round < ROUNDS && are_sheets {
                crossed.extend(pair);
            } else if round >= verdict && !are_sheets {
                return Err(Error::Collision { place: interface.place(&interface.facet(pair[0])) });
            }
        }
        let (mut changed, mut pushed) = (false, BTreeSet::new());
        for facet in crossed {
            changed |=
                self.interface.push_away(facet, length, PUSH * length * round as f64, &mut pushed);
        }
        for facet in folded {
            if self.interface.facet_lives(facet) {
                let points = self.interface.facet(facet);
                changed |= self.smooth(points, |_, _| true) | self.collapse_missing(points);
            }
        }
        Ok(changed)
    }
}
