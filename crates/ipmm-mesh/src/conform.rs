//! Makes the mesh conform to the interface again, by changing the interface where a facet is
//! missing from it.

use crate::interface::{Interface, edges};
use crate::shape::crossing_pairs;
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

/// Each round can halve the edges at a place; this is ample to reach the floor.
const ROUNDS: usize = 64;
/// From this round on, facets that are still missing are tested for crossings.
const ROUNDS_TO_SUSPICION: usize = 3;
/// Curved refinement separates sheets whose chords cross. If they still do now, they really meet.
const ROUNDS_TO_COLLISION: usize = 8;
/// The size of a tangle, in nominal lengths: a fold at the limit of the resolution.
const TANGLE: f64 = 1.5;
/// The shortest edge that is split, in nominal lengths. A gap that needs less is a contact.
const FLOOR: f64 = 1e-4;
/// How often a step repays volume and repairs what that breaks.
const REPAYMENTS: usize = 24;

impl<const D: usize> MovingMesh<D> {
    pub(crate) fn conform(&mut self, patience: Patience) -> Result<(), Error> {
        self.recover_facets(patience)?;
        // A constant state survives the transfer only if each phase has its volume back by then.
        // Without cell data the debts can wait for the next round of remeshing.
        if self.settings.keep_volume && self.width > 0 {
            const PASSES: usize = 64;
            for _ in 0..REPAYMENTS {
                if !self.interface.repay(self.thresholds.edge_length(), PASSES) {
                    break;
                }
                self.recover_facets(patience)?;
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
            if round >= ROUNDS_TO_SUSPICION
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

    /// Takes the mildest measure that may bring a facet, or others in its place, into the mesh.
    fn recover(&mut self, facet: u32, patience: Patience, round: usize) -> Result<(), Error> {
        let points = self.interface.facet(facet);
        let longest = self.interface.longest_edge(points);
        let length = self.interface.length(longest);
        let at_floor = length < FLOOR * self.thresholds.edge_length();
        let yields = at_floor || patience == Patience::Yielding;
        let max_shift = if yields { f64::INFINITY } else { self.thresholds.max_shift() };
        if self.ensure_gabriel(points)? || self.flip_missing(facet, max_shift, round) {
            return Ok(());
        }
        // Refining a wrinkle only makes it steeper.
        let is_fine = length < self.thresholds.min_edge && patience != Patience::Initial;
        if is_fine && round < ROUNDS / 4 && self.smooth(points, Interface::is_wrinkled) {
            return Ok(());
        }
        if (yields && self.collapse_missing(points)) || at_floor {
            return Ok(());
        }
        let middle = self.split_edge(longest)?;
        for point in [longest[0], longest[1], middle] {
            let node = self.interface.node_mut(point);
            node.needed = node.needed.min(0.25 * length);
        }
        Ok(())
    }

    /// Flips if that leaves fewer facets missing, or as many and a more Delaunay surface.
    fn flip_missing(&mut self, facet: u32, max_shift: f64, round: usize) -> bool {
        let interface = &self.interface;
        let is_missing = |points: &[u32; D]| self.find_home(*points).is_none();
        let rated = (0..D).filter_map(|k| {
            let flip = interface.flip_across(facet, k)?;
            let shift = interface.flip_shift(&flip).filter(|&shift| shift <= max_shift)?;
            let before =
                flip.old.iter().map(|&old| interface.facet(old)).filter(is_missing).count();
            let after = flip.new_facets().filter(is_missing).count();
            // Flips of the second kind could undo those of the first, so they stop half way.
            let improves =
                || after == before && round < ROUNDS / 2 && interface.flip_improves(&flip);
            (after < before || improves()).then_some((after, shift, flip))
        });
        let best = rated.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map(|best| self.interface.flip(&best.2)).is_some()
    }

    fn collapse_missing(&mut self, facet: [u32; D]) -> bool {
        let interface = &self.interface;
        let directed = edges(facet).flat_map(|[a, b]| [(a, b), (b, a)]);
        let rated = directed.filter(|&(from, to)| interface.may_collapse(from, to));
        let rated =
            rated.filter_map(|(from, to)| Some((interface.collapse_shift(from, to)?, from, to)));
        let best = rated.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, from, to)| self.interface.collapse(from, to)).is_some()
    }

    /// Smooths and coarsens where missing facets cross their own surroundings, and says if it did.
    fn untangle(&mut self, round: usize) -> Result<bool, Error> {
        let missing = &self.work.doubtful;
        let facets: Vec<_> = missing.iter().map(|&facet| self.interface.facet(facet)).collect();
        let mut tangled = Vec::new();
        for pair in crossing_pairs(&self.interface.points, &facets) {
            let radius = TANGLE * self.thresholds.edge_length();
            if round < ROUNDS && self.interface.are_close(pair.map(|k| missing[k]), radius) {
                tangled.extend(pair.map(|k| missing[k]));
            } else if round >= ROUNDS_TO_COLLISION {
                return Err(Error::Collision { place: self.interface.place(&facets[pair[0]]) });
            }
        }
        tangled.sort_unstable();
        tangled.dedup();
        let mut changed = false;
        for facet in tangled {
            if self.interface.facet_lives(facet) {
                let points = self.interface.facet(facet);
                changed |= self.smooth(points, |_, _| true) | self.collapse_missing(points);
            }
        }
        Ok(changed)
    }

    /// Pulls in those points of a facet that are chosen and not sharp, and says if there were any.
    fn smooth(&mut self, facet: [u32; D], chosen: impl Fn(&Interface<D>, u32) -> bool) -> bool {
        let moves = facet.map(|point| {
            !self.interface.is_sharp(point as usize) && chosen(&self.interface, point)
        });
        for k in (0..D).filter(|&k| moves[k]) {
            self.interface.pull_in(facet[k]);
        }
        moves.contains(&true)
    }
}
