//! Makes the mesh conform to the interface again, by changing the interface where a facet is
//! missing from it.

use std::collections::BTreeSet;

use crate::interface::Interface;
use crate::{Error, MovingMesh};

/// How hard to hold on to the shape of the interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Patience {
    /// The user's shape: keep it whatever that takes.
    Initial,
    /// Refine before letting the surface move.
    Strict,
    /// The paper's ε-interface: let the surface take the facets that the mesh offers.
    Yielding,
}

/// Twenty halvings reach the shortest edge that is split, and flips and untangling take rounds too.
pub(crate) const ROUNDS: usize = 96;
/// How often a step repays volume and repairs what that breaks.
const REPAYMENTS: usize = 24;

impl<const D: usize> MovingMesh<D> {
    /// From this round on, facets that are still missing are tested for crossings. Among slivers,
    /// crossings come and go while the flips are at work.
    pub(crate) const ROUNDS_TO_SUSPICION: usize = if Interface::<D>::HAS_SLIVERS { 40 } else { 3 };

    pub(crate) fn conform(&mut self, patience: Patience) -> Result<(), Error> {
        self.recover_facets(patience)?;
        // A constant state survives the transfer only if each phase has its volume back by then.
        // Without cell data the debts can wait for the next round of remeshing.
        if self.settings.keep_volume && self.width > 0 {
            const PASSES: usize = 64;
            let mut exempt = BTreeSet::new();
            for _ in 0..REPAYMENTS {
                if !self.interface.repay(self.thresholds.edge_length(), PASSES, &exempt) {
                    break;
                }
                let first_new = self.interface.facets.len();
                self.recover_facets(patience)?;
                // Points that have broken the mesh by paying do not pay for the repair.
                exempt.extend(self.interface.facets[first_new..].iter().flatten());
            }
        }
        self.interface.pool_debts();
        Ok(())
    }

    fn recover_facets(&mut self, patience: Patience) -> Result<(), Error> {
        let count = self.interface.points.len();
        let budget =
            if patience == Patience::Initial { 100_000 + 50 * count } else { 2_000 + 2 * count };
        for round in 0.. {
            self.sync_vertices()?;
            self.find_missing_facets();
            if self.work.doubtful.is_empty() {
                break;
            }
            if round >= Self::ROUNDS_TO_SUSPICION
                && patience != Patience::Initial
                && self.untangle(round)?
            {
                continue;
            }
            if round >= ROUNDS || self.interface.points.len() > budget {
                let facet = self.interface.facet(self.work.doubtful[0]);
                return Err(Error::Unresolved { place: self.interface.place(&facet) });
            }
            for index in 0..self.work.doubtful.len() {
                let facet = self.work.doubtful[index];
                if self.interface.facet_lives(facet) {
                    self.recover(facet, patience, round)?;
                }
            }
        }
        Ok(())
    }
}
