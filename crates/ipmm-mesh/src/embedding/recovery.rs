//! The measures against a facet that is missing from the triangulation.

use super::Embedding;
use crate::Error;
use crate::bulk::{Bulk, Layer};
use crate::remesh::{Remesher, TUNING, flip_improves, wrinkles};
use crate::surface::{Facet, Point, Surface};

/// How hard to hold on to the shape of the interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RecoveryMode {
    /// The user's shape: keep it whatever that takes.
    Initial,
    /// Refine before letting the surface move.
    Strict,
    /// The paper's ε-interface: let the surface take the facets that the mesh offers. With fixed topology that is the only
    /// way out of a filament that has tangled below the resolution.
    Yielding,
}

/// One round of recovery.
pub(crate) struct Recovery<'a, const D: usize> {
    pub(crate) surface: &'a mut Surface<D>,
    pub(crate) bulk: &'a mut Bulk<D>,
    pub(crate) embedding: &'a Embedding<D>,
    pub(crate) remesher: &'a Remesher<D>,
    pub(crate) mode: RecoveryMode,
    pub(crate) round: usize,
}

impl<const D: usize> Recovery<'_, D> {
    pub(crate) fn run(mut self) -> Result<(), Error> {
        for &facet in self.embedding.missing() {
            if self.surface.facet_lives(facet) {
                self.recover(facet)?;
            }
        }
        Ok(())
    }

    /// Takes the mildest measure that may bring a facet, or others in its place, into the mesh.
    fn recover(&mut self, facet: Facet) -> Result<(), Error> {
        let points = self.surface.facet(facet);
        let longest = self.surface.longest_edge(points);
        let length = self.surface.length(longest);
        let at_floor = length < TUNING.shortest_split * self.remesher.edge_length();
        let yields = at_floor
            || (self.mode == RecoveryMode::Yielding && self.round < TUNING.rounds_of_yielding);
        let max_shift =
            if yields { f64::INFINITY } else { self.remesher.shift_limit(self.surface, &points) };
        // Refining a wrinkle only makes it steeper.
        let is_fine =
            length < self.remesher.thresholds().min_edge && self.mode != RecoveryMode::Initial;
        let may_smooth = is_fine && self.round < TUNING.rounds_of_smoothing;
        let (corners, is_at_wall) =
            (self.surface.corners(points), points.iter().any(|&p| self.surface.is_on_rim(p)));
        let is_done = self.bulk.ensure_gabriel(Layer::Inner, corners)?
            || (is_at_wall && self.bulk.ensure_gabriel(Layer::Wall, corners)?)
            || self.flip(facet, length, max_shift)
            || (may_smooth && wrinkles::smooth_facet(self.surface, points, wrinkles::is_wrinkled))
            || (is_fine && yields && self.remesher.collapse_in_facet(self.surface, points))
            || at_floor;
        let curved_rounds =
            TUNING.rounds_of_curved_splits[usize::from(self.remesher.settings().adapts_bulk())];
        let may_curve = self.round < curved_rounds || Surface::<D>::HAS_SLIVERS;
        if is_done { Ok(()) } else { self.remesher.bisect(self.surface, longest, may_curve) }
    }

    /// Flips if that leaves fewer facets missing, or as many and a more Delaunay surface.
    fn flip(&mut self, facet: Facet, length: f64, max_shift: f64) -> bool {
        /// The shift, in the facet's own lengths, that is mere rounding on a flat piece.
        const FLAT: f64 = 1e-9;
        let surface = &*self.surface;
        let is_missing = |points: &[Point; D]| {
            self.embedding.of(surface, self.bulk.triangulation()).find(*points).is_none()
        };
        // Only facets that are in the mesh are sure not to cut through a sheet nearby.
        let gap =
            surface.facet(facet).iter().fold(f64::MAX, |gap, &p| gap.min(surface.sizes(p).gap));
        let blind_shift = (TUNING.blind_shift_in_gap * gap)
            .min(Remesher::<D>::relative_max_shift() * length)
            .max(FLAT * length);
        let rated = (0..D).filter_map(|k| {
            let flip = surface.flip_across(facet, k)?;
            let shift = surface.flip_shift(&flip).filter(|&shift| shift <= max_shift)?;
            let before =
                flip.old_facets().iter().map(|&old| surface.facet(old)).filter(is_missing).count();
            let after = flip.new_facets().filter(is_missing).count();
            let improves =
                || self.round < TUNING.rounds_of_delaunay_flips && flip_improves(surface, &flip);
            let helps = after < before || (after == before && improves());
            (helps && (after == 0 || shift <= blind_shift)).then_some((after, shift, flip))
        });
        let best = rated.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map(|best| self.surface.flip(&best.2)).is_some()
    }
}
