//! Groups the changed cells into stencils, and runs the transfer on each.

use ipmm_delaunay::{Cell, Vertex};

use super::{Simplices, Stencil};
use crate::geometry::{Vector, signed_volume};
use crate::partition::Partition;
use crate::transaction::{Displaced, grow};
use crate::{MovingMesh, Phase};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    phase: Phase,
    /// The vertex that stands for the stencil.
    group: u32,
    is_new: bool,
    cell: Cell,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Buffers<const D: usize> {
    members: Vec<Member>,
    /// Of the vertex slots. Between uses each is alone.
    joined: Partition,
    touched: Vec<u32>,
    star: Vec<Cell>,
    stencil: Stencil<D>,
    results: Vec<f64>,
}

impl<const D: usize> MovingMesh<D> {
    pub(crate) fn transfer_data(&mut self, displaced: Option<Displaced<D>>) {
        grow(&mut self.data, self.phases.len() * self.width, 0.0);
        let mut buffers = std::mem::take(&mut self.work.transfer);
        self.list_members(&mut buffers);
        self.group_members(&mut buffers);
        let Buffers { members, stencil, results, .. } = &mut buffers;
        results.clear();
        for group in members.chunk_by(|a, b| (a.phase, a.group) == (b.phase, b.group)) {
            self.fill_stencil(stencil, group, displaced);
            let start = results.len();
            results.resize(start + stencil.new.volumes.len() * self.width, 0.0);
            if group[0].is_new != group[group.len() - 1].is_new {
                self.transfer.0.transfer(stencil, &mut results[start..]);
            }
        }
        // Only now, because a cell that changed phase is old in one stencil and new in another.
        let new = members.iter().filter(|member| member.is_new);
        for (member, row) in new.zip(results.chunks_exact(self.width)) {
            self.data[member.cell.index() * self.width..][..self.width].copy_from_slice(row);
        }
        self.work.transfer = buffers;
    }

    /// The removed and the new cells, and as both the cells at each point where the interface was
    /// remeshed. Those have changed shape, or take up the data of a cell that changed sides.
    fn list_members(&self, buffers: &mut Buffers<D>) {
        let Buffers { members, touched, star, .. } = buffers;
        let relabelled = &self.work.relabelled;
        let member = |cell: Cell, is_new: bool| {
            let earlier = relabelled.binary_search_by_key(&cell, |entry| entry.0).ok();
            let phase = earlier.filter(|_| !is_new).map_or(self.phase(cell), |k| relabelled[k].1);
            Member { phase, group: 0, is_new, cell }
        };
        members.clear();
        members.extend(self.change.removed().iter().map(|&cell| member(cell, false)));
        members.extend(self.change.created().iter().map(|&cell| member(cell, true)));
        let (interface, edits) = (&self.interface, &self.interface.edits);
        touched.clone_from(&edits.shifted);
        touched.extend(interface.facets[edits.facet_count_before..].iter().flatten());
        touched.sort_unstable();
        touched.dedup();
        if !touched.is_empty() {
            let mut created = self.change.created().to_vec();
            created.sort_unstable();
            for &point in touched.iter().filter(|&&point| interface.node(point).lives) {
                self.triangulation.star(interface.vertex(point as usize), star);
                for &cell in star.iter().filter(|cell| created.binary_search(cell).is_err()) {
                    members.extend([member(cell, false), member(cell, true)]);
                }
            }
        }
        members.sort_unstable();
        members.dedup();
    }

    /// Cells of a phase that share a vertex are in one stencil.
    fn group_members(&self, buffers: &mut Buffers<D>) {
        let Buffers { members, joined, .. } = buffers;
        joined.grow(self.triangulation.vertex_slots());
        let vertices = |member: &Member| self.triangulation.cell_vertices(member.cell);
        for phase in members.chunk_by_mut(|a, b| a.phase == b.phase) {
            for corners in phase.iter().map(vertices) {
                corners[1..]
                    .iter()
                    .for_each(|other| joined.join(corners[0].index(), other.index()));
            }
            for member in phase.iter_mut() {
                member.group = joined.root(vertices(member)[0].index()) as u32;
            }
            joined.dissolve(phase.iter().flat_map(vertices).map(|vertex| vertex.index()));
            phase.sort_unstable();
            adopt_orphans(phase);
        }
    }

    fn fill_stencil(
        &self,
        stencil: &mut Stencil<D>,
        group: &[Member],
        displaced: Option<Displaced<D>>,
    ) {
        let old_position = |vertex: Vertex| match (displaced, self.interface_index(vertex)) {
            (Some(Displaced::Interface(targets)), Some(point)) => targets[point],
            (Some(Displaced::Vertex(moved, from)), _) if moved == vertex => from,
            (_, Some(point)) => self.interface.edits.points_before[point],
            _ => self.triangulation.position(vertex),
        };
        let (old, new) = group.split_at(group.partition_point(|member| !member.is_new));
        self.fill_simplices(&mut stencil.old, old, old_position);
        self.fill_simplices(&mut stencil.new, new, |vertex| self.triangulation.position(vertex));
        stencil.width = self.width;
        stencil.values.clear();
        for member in old {
            stencil.values.extend_from_slice(self.cell_values(member.cell));
        }
    }

    fn fill_simplices(
        &self,
        simplices: &mut Simplices<D>,
        members: &[Member],
        position: impl Fn(Vertex) -> [f64; D],
    ) {
        simplices.corners.clear();
        simplices.volumes.clear();
        for member in members {
            let vertices = self.triangulation.cell_vertices(member.cell).iter();
            let corners: smallvec::SmallVec<[Vector<D>; 5]> =
                vertices.map(|&v| position(v).into()).collect();
            simplices.corners.extend(corners.iter().map(|&corner| <[f64; D]>::from(corner)));
            simplices.volumes.push(signed_volume(&corners));
        }
    }
}

/// A body that jumps clear of where it was leaves old cells without new ones, and the reverse.
/// They join a stencil that has both, or else each other.
fn adopt_orphans(phase: &mut [Member]) {
    let is_whole = |group: &[Member]| group[0].is_new != group[group.len() - 1].is_new;
    let groups = || phase.chunk_by(|a, b| a.group == b.group);
    if groups().all(is_whole) {
        return;
    }
    let home = groups().find(|group| is_whole(group)).map_or(0, |group| group[0].group);
    for group in phase.chunk_by_mut(|a, b| a.group == b.group).filter(|group| !is_whole(group)) {
        group.iter_mut().for_each(|member| member.group = home);
    }
    phase.sort_unstable();
}
