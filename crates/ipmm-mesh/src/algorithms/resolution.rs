//! The steps that grading, a sizing field and a least angle add.

use std::collections::HashSet;

use ipmm_delaunay::{Cell, Vertex};

use super::transaction::{Parts, Transaction};
use crate::Error;
use crate::bulk::Layer;
use crate::embedding::RecoveryMode;
use crate::fields::OldPositions;
use crate::remesh::TUNING;
use crate::resolution::{Adaptation, SizeField, Sizing};

/// Adapts the whole mesh to a sizing field, or to the settings alone.
pub(crate) fn resize<const D: usize>(
    mut parts: Parts<D>,
    sizing: Option<Sizing<D>>,
) -> Result<(), Error> {
    parts.bulk.background_mut().index();
    let mut mesh = parts.begin();
    mesh.resolution.set_sizing(sizing);
    mesh.look_for_wall(0.0);
    mesh.survey();
    let sizes = mesh.adaptation().size_field();
    mesh.adaptation().coarsen(&sizes, true)?;
    mesh.recover_facets()?;
    let all = |mesh: &Transaction<D>| mesh.bulk.triangulation().cells().collect();
    if mesh.adaptation().refines() {
        let cells = all(&mesh);
        mesh.adaptation().refine(&sizes, cells)?;
    }
    mesh.conform()?;
    mesh.repair(all(&mesh))?;
    mesh.commit(OldPositions::Unmoved, None)
}

/// What the first half of a round leaves to the second.
pub(super) struct Coarsened<const D: usize> {
    sizes: SizeField<D>,
    kept: Vec<Vertex>,
}

impl<const D: usize> Transaction<'_, D> {
    pub(super) fn adaptation(&mut self) -> Adaptation<'_, D> {
        self.resolution.adapt(self.surface, self.bulk, self.embedding, self.remesher)
    }

    /// Takes away the added vertices that are in the way or not needed, unless nothing adds any.
    pub(super) fn coarsen_bulk(&mut self) -> Result<Option<Coarsened<D>>, Error> {
        let has_added =
            [Layer::Inner, Layer::Wall].iter().any(|&layer| self.bulk.added().count(layer) > 0);
        if !(has_added || self.remesher.settings().adapts_bulk() || self.resolution.has_sizing()) {
            return Ok(None);
        }
        // A body that vanishes changes the sizes far and wide.
        let asks_all = !self.surface.new_events().is_empty();
        let mut adaptation = self.adaptation();
        let sizes = adaptation.size_field();
        let kept = adaptation.coarsen(&sizes, asks_all)?;
        self.watch.lap(|costs| &mut costs.coarsen_bulk);
        Ok(Some(Coarsened { sizes, kept }))
    }

    /// Ends a round, and in the last part of a step keeps the least angle. The mesh conforms to the interface before and after.
    pub(super) fn refine_bulk(
        &mut self,
        round: Option<Coarsened<D>>,
        is_last: bool,
    ) -> Result<(), Error> {
        let keeps_angle = is_last && self.remesher.settings().min_angle.is_some();
        if round.is_none() && !keeps_angle {
            return Ok(());
        }
        self.watch.lap(|costs| &mut costs.move_interface);
        let first = self.bulk.triangulation().created_cells().len();
        let mut adaptation = self.adaptation();
        let mut cells = adaptation.changed_cells(round.as_ref().map_or(&[], |round| &round.kept));
        if let Some(round) = round.filter(|_| adaptation.refines()) {
            adaptation.refine(&round.sizes, cells.clone())?;
            cells.extend(&self.bulk.triangulation().created_cells()[first..]);
        }
        if is_last {
            self.repair(cells)?;
        } else {
            self.conform()?;
        }
        self.watch.lap(|costs| &mut costs.refine_bulk);
        Ok(())
    }

    /// Only a least angle that the user has asked for may change the interface.
    fn repair(&mut self, mut cells: Vec<Cell>) -> Result<(), Error> {
        // A step that has failed once is not burdened with more facets.
        let is_asked_for =
            self.remesher.settings().min_angle.is_some() && self.mode != RecoveryMode::Yielding;
        let mut given_up = HashSet::new();
        for round in 0..TUNING.angle_rounds {
            let obstacles = self.adaptation().repair(std::mem::take(&mut cells), &mut given_up)?;
            let created = self.bulk.triangulation().created_cells().len();

            let edits = |mesh: &Self| [mesh.surface.facets().len(), mesh.surface.shifted().len()];
            let before = edits(self);
            // The cells of a split need another round.
            let may_split = is_asked_for && round + 1 < TUNING.angle_rounds;
            for facet in obstacles.into_iter().filter(|_| may_split) {
                if self.surface.facet_lives(facet)
                    && !(round < TUNING.rounds_of_angle_flips
                        && self.remesher.flip_if_better(self.surface, facet))
                    && self.adaptation().may_split(facet)
                {
                    // The new point must not land beside a vertex (Chew, 1993).
                    self.bulk.ensure_gabriel(
                        Layer::Inner,
                        self.surface.corners(self.surface.facet(facet)),
                    )?;
                    let longest = self.surface.longest_edge(self.surface.facet(facet));
                    self.remesher.bisect(self.surface, longest, true)?;
                }
            }
            if edits(self) != before {
                self.trim(0.0, false);
            }
            self.conform()?;
            if edits(self) != before {
                cells = self.adaptation().changed_cells(&[]);
            } else if self.bulk.triangulation().created_cells().len() > created {
                cells.extend(&self.bulk.triangulation().created_cells()[created..]);
            } else {
                break;
            }
        }
        self.record_angles(&cells, &given_up);
        Ok(())
    }

    /// Enters the cells that repairs have seen, and some more, in the mesh's quality.
    pub(super) fn record_angles(&mut self, cells: &[Cell], given_up: &HashSet<Cell>) {
        if self.remesher.settings().min_angle.is_some() {
            let mut adaptation = self.adaptation();
            cells.iter().for_each(|&cell| _ = adaptation.measure(cell));
            adaptation.update_record(given_up);
        }
    }
}
