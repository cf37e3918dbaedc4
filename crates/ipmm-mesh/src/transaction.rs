//! Every change is one transaction: edit, find the phases, transfer the data, and only then let go
//! of the old state.

use std::time::Instant;

use ipmm_delaunay::{Cell, Facet, Vertex};

use crate::interface::Survey;
use crate::mesh::Role;
use crate::sites::State;
use crate::{Error, MovingMesh, Phase, phases, transfer};

/// The state of the open transaction, and buffers that outlive it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace<const D: usize> {
    /// Whether the interface is being put into the mesh for the first time.
    pub(crate) initial: bool,
    pub(crate) synced: Synced,
    /// Interface facets to look up in the mesh, with repeats.
    pub(crate) doubtful: Vec<u32>,
    /// Interface facets that may have a new cell on either side, with repeats.
    pub(crate) rehomed: Vec<u32>,
    /// Old cells that got another phase, with the one they had.
    pub(crate) relabelled: Vec<(Cell, Phase)>,
    pub(crate) moves: Vec<(Vertex, [f64; D])>,
    pub(crate) to_hide: Vec<u32>,
    pub(crate) to_restore: Vec<u32>,
    pub(crate) found: Vec<Option<Facet>>,
    pub(crate) phases: phases::Buffers,
    pub(crate) survey: Survey<D>,
    pub(crate) apexes: Vec<[Option<u32>; 2]>,
    pub(crate) transfer: transfer::Buffers<D>,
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
