//! Making the triangulation follow the surface, and changing the surface where it will not.

use std::collections::BTreeSet;

use super::topology::Scope;
use super::transaction::Transaction;
use crate::Error;
use crate::bulk::Layer;
use crate::contact::{find_crossings, untangle};
use crate::embedding::{Recovery, RecoveryMode};
use crate::remesh::{TUNING, share_out};
use crate::surface::{Point, Surface};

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

    /// Carries the surface's edits over to the triangulation, and parts the points that this would put in one place.
    fn sync_vertices(&mut self) -> Result<(), Error> {
        for _ in 0..TUNING.correction_rounds {
            match self.follow_surface() {
                Err(Error::Collision { place }) if self.part_twins(&place) => self.trim(0.0, false),
                outcome => return outcome,
            }
        }
        self.follow_surface()
    }

    /// Parts that meet symmetrically put two points in one place, which no triangulation can hold. Where parts may meet,
    /// each of those points, and any at `place`, goes on a little and towards its neighbours. Says whether there were any.
    fn part_twins(&mut self, place: &[f64]) -> bool {
        let surface = &*self.surface;
        let bits =
            |&point: &Point| <[f64; D]>::from(surface.at(point)).map(|x| (x + 0.0).to_bits());
        let mut points: Vec<_> = surface.live_points().collect();
        points.sort_unstable_by_key(bits);
        let are_twins =
            |group: &&[Point]| group.len() > 1 || surface.at(group[0]).as_slice() == place;
        let nudge = |&point: &Point| {
            let towards =
                surface.centroid(&surface.ring(point)) - surface.at(point) + surface.way(point);
            (
                point,
                towards * if surface.is_on_rim(point) { TUNING.touching } else { TUNING.on_wall },
            )
        };
        let twins = points.chunk_by(|a, b| bits(a) == bits(b)).filter(are_twins).flatten();
        let may_meet = self.relabelling.scope != Scope::Nowhere || surface.has_rim();
        let nudges: Vec<_> = twins.filter(|_| may_meet).map(nudge).collect();
        nudges.iter().for_each(|&(point, by)| self.surface.shift(point, by));
        self.embedding.note_that_all_have_moved();
        !nudges.is_empty()
    }

    fn follow_surface(&mut self) -> Result<(), Error> {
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

    pub(super) fn conform(&mut self) -> Result<(), Error> {
        self.recover_facets()?;
        // A constant state survives the transfer only if each phase has its volume back by then.
        // Without cell data the defects can wait for the next round of remeshing, but for those among junctions.
        let is_exact =
            self.remesher.settings().keep_volume && self.has_contents && !self.is_only_bent();
        if is_exact
            || (self.relabelling.kept.volume && self.surface.has_junctions() && !self.has_contents)
        {
            let mut exempt: BTreeSet<_> =
                self.keeps_rim.then(|| self.surface.rim()).into_iter().flatten().collect();
            for _ in 0..TUNING.correction_rounds {
                if !is_exact {
                    self.surface.pool_defects();
                    share_out(self.surface, false, &exempt);
                }
                if !self.remesher.correct_locally(self.surface, &exempt) {
                    break;
                }
                let first_new = self.surface.facets().len();
                self.trim(0.0, false);
                self.recover_facets()?;
                // Points whose correction has broken the mesh do not correct for the repair.
                exempt.extend(
                    self.surface.facets_from(first_new).flat_map(|facet| self.surface.facet(facet)),
                );
            }
        }
        self.surface.pool_defects();
        Ok(())
    }

    pub(super) fn recover_facets(&mut self) -> Result<(), Error> {
        let count = self.surface.points().len();
        let budget = if self.is_initial() { 100_000 + 50 * count } else { 2_000 + 2 * count };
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
                if self.mend_junctions(round)? { continue } else { break }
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
            let &mut Self {
                ref mut surface, ref mut bulk, ref remesher, ref embedding, mode, ..
            } = self;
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
