//! The measures against one missing facet. Those that move the surface can undo each other, so
//! each has a last round; flat bisection, which cannot go round in circles, has the final word.

use crate::conform::Patience;
use crate::interface::{Interface, edges};
use crate::{Error, MovingMesh};

const ROUNDS_OF_CURVED_SPLITS: usize = 6;
const ROUNDS_OF_SMOOTHING: usize = 16;
const ROUNDS_OF_YIELDING: usize = 32;
const ROUNDS_OF_DELAUNAY_FLIPS: usize = 48;
/// The shortest edge that is split, in nominal lengths.
const FLOOR: f64 = 1e-6;
/// An edge this short, in nominal lengths, may collapse even if that turns a facet over.
const SPECK: f64 = 1e-2;

impl<const D: usize> MovingMesh<D> {
    /// Takes the mildest measure that may bring a facet, or others in its place, into the mesh.
    pub(crate) fn recover(
        &mut self,
        facet: u32,
        patience: Patience,
        round: usize,
    ) -> Result<(), Error> {
        let points = self.interface.facet(facet);
        let longest = self.interface.longest_edge(points);
        let length = self.interface.length(longest);
        let at_floor = length < FLOOR * self.thresholds.edge_length();
        let yields = at_floor || (patience == Patience::Yielding && round < ROUNDS_OF_YIELDING);
        let max_shift = match yields {
            true => f64::INFINITY,
            false => self.interface.shift_limit(&points, self.max_shift()),
        };
        // Refining a wrinkle only makes it steeper.
        let is_fine = length < self.thresholds.min_edge && patience != Patience::Initial;
        let is_done = self.ensure_gabriel(points)?
            || self.flip_missing(facet, length, max_shift, round)
            || (is_fine
                && round < ROUNDS_OF_SMOOTHING
                && self.smooth(points, Interface::is_wrinkled))
            || (is_fine && yields && self.collapse_missing(points))
            || at_floor;
        let may_curve = round < ROUNDS_OF_CURVED_SPLITS || Interface::<D>::HAS_SLIVERS;
        if is_done { Ok(()) } else { self.bisect(longest, may_curve) }
    }

    /// Splits an edge, and first any longer ones of the facets on it. Cutting each facet at its
    /// longest edge keeps its angles from shrinking (Rivara, 1984).
    fn bisect(&mut self, edge: [u32; 2], may_curve: bool) -> Result<(), Error> {
        /// Edges closer in length than this count as equal, which keeps the refinement local.
        const LONGER: f64 = 1.2;
        let mut path = vec![edge];
        while let Some(&edge) = path.last() {
            let (interface, length) = (&self.interface, self.interface.length(edge));
            let longer = (interface.facets_with(&edge))
                .map(|facet| interface.longest_edge(interface.facet(facet)))
                .find(|&other| interface.length(other) > LONGER * length);
            if let Some(longer) = longer {
                path.push(longer);
                continue;
            }
            path.pop();
            if interface.facets_with(&edge).next().is_none() {
                continue;
            }
            let middle = self.split_edge(edge, may_curve)?;
            for point in [edge[0], edge[1], middle] {
                let node = self.interface.node_mut(point);
                node.needed = node.needed.min(0.25 * length);
            }
        }
        Ok(())
    }

    /// Flips if that leaves fewer facets missing, or as many and a more Delaunay surface.
    fn flip_missing(&mut self, facet: u32, length: f64, max_shift: f64, round: usize) -> bool {
        /// The shift, in the facet's own lengths, that is mere rounding on a flat piece.
        const FLAT: f64 = 1e-9;
        let interface = &self.interface;
        let is_missing = |points: &[u32; D]| self.find_home(*points).is_none();
        // Only facets that are in the mesh are sure not to cut through a sheet nearby.
        let gap =
            interface.facet(facet).iter().fold(f64::MAX, |gap, &p| gap.min(interface.node(p).gap));
        let blind_shift = (0.25 * gap).min(Interface::<D>::MAX_SHIFT * length).max(FLAT * length);
        let rated = (0..D).filter_map(|k| {
            let flip = interface.flip_across(facet, k)?;
            let shift = interface.flip_shift(&flip).filter(|&shift| shift <= max_shift)?;
            let before =
                flip.old.iter().map(|&old| interface.facet(old)).filter(is_missing).count();
            let after = flip.new_facets().filter(is_missing).count();
            let improves = || round < ROUNDS_OF_DELAUNAY_FLIPS && interface.flip_improves(&flip);
            let helps = after < before || (after == before && improves());
            (helps && (after == 0 || shift <= blind_shift)).then_some((after, shift, flip))
        });
        let best = rated.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map(|best| self.interface.flip(&best.2)).is_some()
    }

    /// Collapses the edge of a facet that moves the surface least, however far that is.
    pub(crate) fn collapse_missing(&mut self, facet: [u32; D]) -> bool {
        let (interface, nominal) = (&self.interface, self.thresholds.edge_length());
        let rated = edges(facet).flat_map(|[a, b]| [(a, b), (b, a)]).filter_map(|(from, to)| {
            let length = interface.length([from, to]);
            let as_speck = (length < SPECK * nominal).then_some(length);
            let shift = interface.collapse_shift(from, to).or(as_speck)?;
            (length < nominal && interface.may_collapse(from, to)).then_some((shift, from, to))
        });
        let best = rated.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, from, to)| self.interface.collapse(from, to)).is_some()
    }

    /// Pulls in those points of a facet that are chosen and not sharp, and says if there were any.
    pub(crate) fn smooth(
        &mut self,
        facet: [u32; D],
        chosen: impl Fn(&Interface<D>, u32) -> bool,
    ) -> bool {
        let moves = facet.map(|point| {
            !self.interface.is_sharp(point as usize) && chosen(&self.interface, point)
        });
        for k in (0..D).filter(|&k| moves[k]) {
            self.interface.pull_in(facet[k]);
        }
        moves.contains(&true)
    }
}
