//! Every change is one transaction: edit, find the phases, transfer the data, and only then let go
//! of the old state.

use ipmm_shape::Phase;

use super::Costs;
use super::costs::Stopwatch;
use super::topology::Relabelling;
use super::walls::corners_on_rim;
use crate::Error;
use crate::bulk::Bulk;
use crate::embedding::{Embedding, RecoveryMode};
use crate::fields::{Fields, OldPositions, Transfer};
use crate::remesh::Remesher;
use crate::resolution::Resolution;
use crate::surface::{Point, Surface};

/// The parts of a mesh, lent to an algorithm.
pub(crate) struct Parts<'a, const D: usize> {
    pub(crate) surface: &'a mut Surface<D>,
    pub(crate) bulk: &'a mut Bulk<D>,
    pub(crate) remesher: &'a mut Remesher<D>,
    pub(crate) embedding: &'a mut Embedding<D>,
    pub(crate) resolution: &'a mut Resolution<D>,
    pub(crate) fields: &'a mut Fields<D>,
    pub(crate) costs: &'a mut Costs,
}

/// Unless it is committed, dropping it undoes every edit: after an error, and after a panic.
pub(super) struct Transaction<'a, const D: usize> {
    pub(super) surface: &'a mut Surface<D>,
    pub(super) bulk: &'a mut Bulk<D>,
    pub(super) remesher: &'a mut Remesher<D>,
    pub(super) embedding: &'a mut Embedding<D>,
    pub(super) resolution: &'a mut Resolution<D>,
    pub(super) watch: Stopwatch<'a>,
    pub(super) relabelling: Relabelling,
    /// The phases that are gone, each with the one that takes its content.
    pub(super) absorbed: Vec<[Phase; 2]>,
    /// How far beyond the wall a point may be, unless all are clear of it.
    pub(super) wall_reach: Option<f64>,
    /// How many of the new cells are known to keep to their side of the wall.
    pub(super) cells_checked: usize,
    /// How many of the remapped facets are known to agree about the phases at their junctions.
    pub(super) facets_checked: usize,
    /// Whether a piece of the surface has gone since the last round of remeshing.
    pub(super) needs_round: bool,
    /// How many events there were before a step that bends the facets.
    pub(super) events_if_bent: Option<usize>,
    /// Whether the phases hold something that must be kept: cell data, or what the caller has said.
    pub(super) has_contents: bool,
    /// Whether the caller decides where the rim goes.
    pub(super) keeps_rim: bool,
    /// The corners of the wall at which a point of the rim may have taken the place of their vertex.
    pub(super) lent_corners: Vec<[f64; D]>,
    pub(super) mode: RecoveryMode,
    /// The points at which an edit may have left a phase in two pieces.
    pub(super) suspects: Vec<Point>,
    fields: &'a mut Fields<D>,
    is_committed: bool,
}

impl<const D: usize> Parts<'_, D> {
    pub(super) fn begin(&mut self) -> Transaction<'_, D> {
        let Self { surface, bulk, remesher, embedding, resolution, fields, costs } = self;
        let watch = Stopwatch::start(costs);
        surface.begin();
        bulk.begin();
        remesher.begin();
        embedding.begin();
        resolution.begin();
        let (relabelling, absorbed, wall_reach, needs_round) = Default::default();
        Transaction {
            keeps_rim: false,
            mode: RecoveryMode::Strict,
            suspects: Vec::new(),
            lent_corners: corners_on_rim(surface, bulk),
            surface,
            bulk,
            remesher,
            embedding,
            resolution,
            watch,
            relabelling,
            absorbed,
            wall_reach,
            cells_checked: 0,
            facets_checked: 0,
            needs_round,
            events_if_bent: None,
            has_contents: fields.width() > 0,
            fields,
            is_committed: false,
        }
    }
}

impl<const D: usize> Transaction<'_, D> {
    /// Whether all volume that such a step has moved is remeshing's, and none a relabelling's or a cut's.
    pub(super) fn is_only_bent(&self) -> bool {
        self.events_if_bent == Some(self.surface.events().len()) && !self.surface.has_rim()
    }

    /// Whether this is the first embedding of the user's shape.
    pub(super) fn is_initial(&self) -> bool {
        self.mode == RecoveryMode::Initial
    }

    /// By cell, as they were when it began.
    pub(super) fn phases(&self) -> &[Phase] {
        self.fields.phases()
    }

    /// On cells or on facets.
    pub(super) fn has_data(&self) -> bool {
        self.has_contents || self.surface.data().width() > 0
    }

    /// The mesh must conform to the interface by now.
    pub(super) fn commit(
        mut self,
        old: OldPositions<D>,
        transfer: Option<&dyn Transfer<D>>,
    ) -> Result<(), Error> {
        let domain = self.embedding.domain(self.surface, self.bulk);
        self.fields.assign_phases(domain)?;
        if self.fields.width() > 0 {
            self.watch.lap(|costs| &mut costs.move_interface);
            for (phase, content) in
                self.fields.transfer_data(domain.mesh, old, &self.absorbed, transfer)
            {
                self.surface.report_content(phase, content);
            }
            self.watch.lap(|costs| &mut costs.transfer);
        }
        self.fields.commit(self.surface.new_events());
        self.bulk.commit();
        self.surface.commit(|gap| self.embedding.close(gap));
        self.is_committed = true;
        Ok(())
    }
}

impl<const D: usize> Drop for Transaction<'_, D> {
    fn drop(&mut self) {
        if !self.is_committed {
            self.surface.rollback();
            self.bulk.rollback();
            self.remesher.rollback();
            self.resolution.rollback();
            self.embedding.rollback(self.surface, self.bulk.triangulation());
            self.fields.rollback(self.bulk.triangulation().cell_slots());
        }
        self.watch.lap(|costs| &mut costs.move_interface);
    }
}
