//! Making the triangulation follow the surface, and changing the surface where it will not.

use std::collections::BTreeSet;

use super::topology::Scope;
use super::transaction::Transaction;
use crate::Error;
use crate::bulk::Layer;
use crate::contact::{find_crossings, untangle};
use crate::embedding::{Recovery, RecoveryMode};
use crate::remesh::TUNING;
use crate::surface::Surface;

impl<const D: usize> Transaction<'_, D> {
    /// Makes room for the interface, and puts its points into the mesh.
    pub(super) fn ensure_interface(&mut self) -> Result<(), Error> {
        let thresholds = self.remesher.thresholds();
        self.bulk.background_mut().cover_surface(
            self.surface,
            thresholds.clearance,
            thresholds.slack(),
        );
        self.clear_covered()
    }

    /// Sets aside the background vertices that are marked, moves the interface in, and brings back
    /// all others.
    pub(super) fn clear_covered(&mut self) -> Result<(), Error> {
        self.trim(0.0, false);
        let free = [
            (Layer::Inner, self.bulk.hide_covered(Layer::Inner)?),
            (Layer::Wall, self.cover_rim()?),
        ];
        self.watch.lap(|costs| &mut costs.coarsen_bulk);
        self.sync_vertices()?;
        for (layer, vertices) in free {
            vertices.into_iter().try_for_each(|vertex| self.bulk.restore(layer, vertex))?;
        }
        self.watch.lap(|costs| &mut costs.refine_bulk);
        Ok(())
    }

    fn sync_vertices(&mut self) -> Result<(), Error> {
        self.clear_rim()?;
        self.lend_corners()?;
        let triangulation = self.bulk.triangulation_mut();
        if self.embedding.remove_dead_points(self.surface, triangulation)? {
            self.watch.lap(|costs| &mut costs.coarsen_interface);
        }
        if self.embedding.move_points(
            self.surface,
            triangulation,
            self.remesher.settings().route,
        )? {
            self.watch.lap(|costs| &mut costs.move_interface);
        }
        if self.embedding.insert_new_points(self.surface, triangulation)? {
            self.watch.lap(|costs| &mut costs.refine_interface);
        }
        self.return_corners()
    }

    /// Says whether there are any.
    pub(super) fn find_missing_facets(&mut self) -> bool {
        self.embedding.find_missing_facets(self.surface, self.bulk.triangulation());
        !self.embedding.missing().is_empty()
    }

    pub(super) fn conform(&mut self, mode: RecoveryMode) -> Result<(), Error> {
        self.recover_facets(mode)?;
        // A constant state survives the transfer only if each phase has its volume back by then.
        // Without cell data the defects can wait for the next round of remeshing.
        if self.remesher.settings().keep_volume && self.has_contents && !self.is_only_bent() {
            let mut exempt: BTreeSet<_> =
                self.keeps_rim.then(|| self.surface.rim()).into_iter().flatten().collect();
            for _ in 0..TUNING.correction_rounds {
                if !self.remesher.correct_locally(self.surface, &exempt) {
                    break;
                }
                let first_new = self.surface.facets().len();
                self.trim(0.0, false);
                self.recover_facets(mode)?;
                // Points whose correction has broken the mesh do not correct for the repair.
                exempt.extend(
                    self.surface.facets_from(first_new).flat_map(|facet| self.surface.facet(facet)),
                );
            }
        }
        self.surface.pool_defects();
        Ok(())
    }

    pub(super) fn recover_facets(&mut self, mode: RecoveryMode) -> Result<(), Error> {
        let count = self.surface.points().len();
        let budget =
            if mode == RecoveryMode::Initial { 100_000 + 50 * count } else { 2_000 + 2 * count };
        let first_test = TUNING.first_crossing_test[usize::from(Surface::<D>::HAS_SLIVERS)];
        for round in 0.. {
            if round > 0 {
                self.trim(0.0, false);
            }
            self.sync_vertices()?;
            let mut edited = self.recover_wall()?;
            if edited.is_none() && !self.find_missing_facets() {
                edited = self.drop_facets_on_wall(round);
            }
            match edited {
                Some(place) if round >= TUNING.rounds => {
                    return Err(Error::BoundaryConflict { place: place.as_slice().to_vec() });
                }
                Some(_) => continue,
                None => {}
            }
            if self.embedding.missing().is_empty() {
                break;
            }

            if self.relabelling.scope != Scope::Nowhere
                && round < TUNING.rounds
                && self.relabel_at_missing_facets(round)?
            {
                continue;
            }
            // Setting vertices aside may have been enough.
            if self.embedding.missing().is_empty() {
                continue;
            }
            // Where the surface grazes the wall, splitting goes on to ever smaller facets.
            let size = if round < TUNING.rounds_to_cut {
                TUNING.smallest_split_at_wall
            } else {
                f64::INFINITY
            };
            if round < TUNING.rounds
                && round > 0
                && round % 2 == 0
                && self.drop_missing_at_wall(size)
            {
                continue;
            }
            let Self { surface, bulk, remesher, embedding, .. } = self;
            if round >= first_test && mode != RecoveryMode::Initial {
                let crossings =
                    find_crossings(surface, embedding.missing(), remesher.edge_length());
                if untangle(
                    surface,
                    remesher,
                    &crossings,
                    round,
                    first_test + TUNING.rounds_to_collision,
                )? {
                    continue;
                }
            }
            if round >= TUNING.rounds || surface.points().len() > budget {
                return Err(Error::Unresolved {
                    place: surface.place(&surface.facet(embedding.missing()[0])),
                });
            }
            Recovery { surface, bulk, embedding, remesher, mode, round }.run()?;
        }
        Ok(())
    }
}
