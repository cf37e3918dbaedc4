//! Every change is one transaction: edit, find the phases, transfer the data, and only then let go
//! of the old state.

use std::time::Instant;

use ipmm_delaunay::{Cell, Vertex};

use crate::interface::Survey;
use crate::mesh::Role;
use crate::phases::UNKNOWN;
use crate::sites::State;
use crate::transfer::Buffers;
use crate::{Error, MovingMesh, Phase};

/// The finite cells that a change removed and made. A cell that changed its phase is in both
/// lists. Apart from these, only cells with an interface vertex changed their shape or data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Change {
    pub(crate) removed: Vec<Cell>,
    pub(crate) created: Vec<Cell>,
}

impl Change {
    /// The cells that are gone. Their slots may be used again by a later change.
    pub fn removed(&self) -> &[Cell] {
        &self.removed
    }

    /// The cells that are new.
    pub fn created(&self) -> &[Cell] {
        &self.created
    }
}

/// The state of the open transaction, and buffers that outlive it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace<const D: usize> {
    /// Whether the interface is being put into the mesh for the first time.
    pub(crate) initial: bool,
    pub(crate) synced: Synced,
    /// Interface facets to look up in the mesh, with repeats.
    pub(crate) doubtful: Vec<u32>,
    /// Interface facets that have been looked up, with repeats.
    pub(crate) rehomed: Vec<u32>,
    /// Old cells that got another phase, with the one they had.
    pub(crate) relabelled: Vec<(Cell, Phase)>,
    pub(crate) moves: Vec<(Vertex, [f64; D])>,
    pub(crate) to_hide: Vec<u32>,
    pub(crate) to_restore: Vec<u32>,
    pub(crate) flood: Vec<Cell>,
    pub(crate) survey: Survey<D>,
    pub(crate) transfer: Buffers<D>,
    pub(crate) last_tick: Option<Instant>,
}

/// How far the mesh has caught up with the logs of the interface and the triangulation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Synced {
    /// Whether all points have moved.
    pub(crate) all_moved: bool,
    pub(crate) points: usize,
    pub(crate) dead_points: usize,
    pub(crate) shifted: usize,
    pub(crate) removed_cells: usize,
}

/// Where the old cells are when their data is transferred, if not where they were.
#[derive(Clone, Copy)]
pub(crate) enum Displaced<'a, const D: usize> {
    /// The interface has gone to these targets, and taken its cells along.
    Interface(&'a [[f64; D]]),
    /// This bulk vertex has left that position, and the old cells are still there.
    Vertex(Vertex, [f64; D]),
}

impl<const D: usize> MovingMesh<D> {
    pub(crate) fn transact<T>(
        &mut self,
        displaced: Option<Displaced<D>>,
        edit: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let travel = self.travel;
        self.begin();
        let outcome = edit(self).and_then(|value| self.assign_phases().map(|()| value));
        self.clock(|costs| &mut costs.move_interface);
        if outcome.is_ok() {
            self.record_change();
            if self.width > 0 {
                self.transfer_data(displaced);
                self.clock(|costs| &mut costs.transfer);
            }
            self.commit();
        } else {
            self.travel = travel;
            self.rollback();
        }
        self.clock(|costs| &mut costs.move_interface);
        outcome
    }

    fn begin(&mut self) {
        self.work.last_tick = Some(Instant::now());
        self.triangulation.begin();
        self.interface.begin();
        let points = if self.work.initial { 0 } else { self.interface.points.len() };
        self.work.synced = Synced { points, ..Synced::default() };
        self.work.doubtful.clear();
        self.work.rehomed.clear();
        self.work.relabelled.clear();
    }

    fn record_change(&mut self) {
        let (triangulation, phases) = (&self.triangulation, &self.phases);
        let finite = |cell: &&Cell| !triangulation.is_infinite(**cell);
        let Change { removed, created } = &mut self.change;
        removed.clear();
        created.clear();
        // Cells that came and went within the transaction never got a phase.
        let old =
            triangulation.removed_cells().iter().filter(|cell| phases[cell.index()] != UNKNOWN);
        removed.extend(old.filter(finite));
        let new = triangulation.created_cells().iter().filter(|&&c| triangulation.contains_cell(c));
        created.extend(new.filter(finite));
        for list in [removed, created] {
            list.extend(self.work.relabelled.iter().map(|entry| entry.0));
        }
    }

    fn commit(&mut self) {
        for &point in &self.interface.edits.dead_points {
            if let Some(vertex) = self.interface.node(point).vertex {
                self.roles[vertex.index()] = Role::Fixed;
            }
        }
        self.triangulation.commit();
        self.sites.commit();
        self.interface.commit(
            |node, point| {
                if let Some(vertex) = node.vertex {
                    self.roles[vertex.index()] = Role::Interface(point);
                }
            },
            |facet| {
                self.homes.swap_remove(facet);
            },
        );
        self.revision += 1;
    }

    fn rollback(&mut self) {
        self.triangulation.rollback();
        self.interface.rollback();
        self.sites.rollback();
        for &(cell, phase) in self.work.relabelled.iter().rev() {
            self.phases[cell.index()] = phase;
        }
        self.phases.truncate(self.triangulation.cell_slots());
        self.assign_roles();
        self.find_all_homes();
    }

    pub(crate) fn assign_roles(&mut self) {
        self.roles.clear();
        self.roles.resize(self.triangulation.vertex_slots(), Role::Fixed);
        for (site, state) in (0..).zip(&self.sites.states) {
            if let State::Present(vertex) = state {
                self.roles[vertex.index()] = Role::Site(site);
            }
        }
        for (point, node) in (0..).zip(&self.interface.nodes) {
            if let Some(vertex) = node.vertex {
                self.roles[vertex.index()] = Role::Interface(point);
            }
        }
    }

    pub(crate) fn set_role(&mut self, vertex: Vertex, role: Role) {
        grow(&mut self.roles, self.triangulation.vertex_slots(), Role::Fixed);
        self.roles[vertex.index()] = role;
    }
}

/// Lengthens an array that is as large as the mesh, without doubling its memory.
pub(crate) fn grow<T: Clone>(array: &mut Vec<T>, length: usize, value: T) {
    if length > array.capacity() {
        array.reserve_exact(length + length / 16 - array.len());
    }
    if length > array.len() {
        array.resize(length, value);
    }
}
