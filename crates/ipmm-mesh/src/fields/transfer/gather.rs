//! Groups the changed cells into stencils, and runs the transfer on each.

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Partition, Simplex, Vector, signed_volume};
use ipmm_shape::Phase;

use super::{Simplices, Stencil, Transfer};
use crate::embedding::Embedded;
use crate::fields::Change;
use crate::fields::phases::{BEHIND_WALL, Phases};

/// Where the old cells are when their data is transferred.
#[derive(Clone, Copy)]
pub(crate) enum OldPositions<'a, const D: usize> {
    Unmoved,
    /// The interface has gone to these targets, and taken its cells along.
    Interface(&'a [[f64; D]]),
    /// This bulk vertex has left that position, and the old cells are still there.
    Vertex(Vertex, [f64; D]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    phase: Phase,
    /// The vertex that stands for the stencil.
    group: u32,
    is_new: bool,
    cell: Cell,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Gatherer<const D: usize> {
    /// Sorted, so stencil by stencil.
    members: Vec<Member>,
    /// Of the vertex slots. Between uses each is alone.
    joined: Partition,
    stencil: Stencil<D>,
    results: Vec<f64>,
    /// The integrals over each phase that has old cells and no new one.
    vanished: Vec<(Phase, Vec<f64>)>,
}

impl<const D: usize> Gatherer<D> {
    pub(in crate::fields) fn find_stencils(
        &mut self,
        mesh: Embedded<D>,
        phases: &Phases,
        change: &Change,
        absorbed: &[[Phase; 2]],
    ) {
        self.list_members(mesh, phases, change);
        for &[gone, heir] in absorbed {
            self.members
                .iter_mut()
                .filter(|member| member.phase == gone)
                .for_each(|member| member.phase = heir);
            self.members.sort_unstable();
        }
        self.group_members(mesh);
    }

    /// Each new cell with its row.
    pub(in crate::fields) fn transfer<'a>(
        &'a mut self,
        mesh: Embedded<D>,
        old: OldPositions<D>,
        transfer: &dyn Transfer<D>,
        data: &mut [f64],
        width: usize,
    ) -> impl Iterator<Item = (Cell, &'a [f64])> + use<'a, D> {
        let Self { members, stencil, results, vanished, .. } = self;
        let triangulation = mesh.triangulation;
        let old_position = |vertex: Vertex| match (old, mesh.embedding.point(vertex)) {
            (OldPositions::Interface(targets), Some(point)) => targets[point.index()],
            (OldPositions::Vertex(moved, from), _) if moved == vertex => from,
            (_, Some(point)) => mesh.surface.journal().points_before()[point.index()],
            _ => triangulation.position(vertex),
        };
        let describe = |member: &Member| {
            (member.cell, member.is_new, triangulation.cell_vertices(member.cell))
        };
        transfer.prepare(&mut members.iter().map(describe), data);
        results.clear();
        vanished.clear();
        for group in members.chunk_by(|a, b| (a.phase, a.group) == (b.phase, b.group)) {
            let (old, new) = group.split_at(group.partition_point(|member| !member.is_new));
            fill(&mut stencil.old, old, mesh, old_position);
            fill(&mut stencil.new, new, mesh, |vertex| triangulation.position(vertex));
            (stencil.width, stencil.phase) = (width, group[0].phase);
            stencil.is_axisymmetric = mesh.surface.is_axisymmetric();
            stencil.values.clear();
            old.iter().for_each(|member| {
                stencil.values.extend_from_slice(&data[member.cell.index() * width..][..width])
            });
            let start = results.len();
            results.resize(start + new.len() * width, 0.0);
            if !old.is_empty() && !new.is_empty() {
                transfer.transfer(stencil, &mut results[start..]);
            } else if new.is_empty() {
                let cells = || stencil.old.volumes.iter().enumerate();
                let integral =
                    |k| cells().map(|(cell, volume)| volume * stencil.old_values(cell)[k]).sum();
                vanished.push((stencil.phase, (0..width).map(integral).collect()));
            }
        }
        members
            .iter()
            .filter(|member| member.is_new)
            .map(|member| member.cell)
            .zip(results.chunks_exact(width))
    }

    pub(in crate::fields) fn take_vanished(&mut self) -> Vec<(Phase, Vec<f64>)> {
        std::mem::take(&mut self.vanished)
    }

    /// The removed and the new cells, and as both the cells at each point where the interface was
    /// remeshed. Those have changed shape, or take up the data of a cell that changed sides.
    fn list_members(&mut self, mesh: Embedded<D>, phases: &Phases, change: &Change) {
        let (Embedded { embedding, surface, triangulation }, members) = (mesh, &mut self.members);
        let old = |cell| Member { phase: phases.before(cell), group: 0, is_new: false, cell };
        let new = |cell| Member { phase: phases.of(cell), group: 0, is_new: true, cell };
        members.clear();
        members.extend(change.removed().iter().copied().map(old));
        members.extend(change.created().iter().copied().map(new));

        let mut touched = surface.shifted().to_vec();
        touched.extend(
            surface
                .facets_from(surface.journal().facet_count_before())
                .flat_map(|facet| surface.facet(facet)),
        );
        // At the wall or a junction a point may have but one sliver in a phase, which could not take up the change.
        let on_rim = touched.iter().filter(|&&point| {
            surface.point_lives(point) && (surface.is_on_rim(point) || surface.is_junction(point))
        });
        let beside_rim: Vec<_> = on_rim.flat_map(|&point| surface.ring(point)).collect();
        touched.extend(beside_rim);
        touched.sort_unstable();
        touched.dedup();
        if !touched.is_empty() {
            let (mut created, mut star) = (change.created().to_vec(), Vec::new());
            created.sort_unstable();
            for vertex in touched
                .into_iter()
                .filter(|&point| surface.point_lives(point))
                .filter_map(|point| embedding.vertex(point))
            {
                triangulation.star(vertex, &mut star);
                star.retain(|&cell| phases.of(cell) != BEHIND_WALL);
                for &cell in star.iter().filter(|cell| created.binary_search(cell).is_err()) {
                    members.extend([old(cell), new(cell)]);
                }
            }
        }
        members.sort_unstable();
        members.dedup();
    }

    /// Cells of a phase that share a vertex are in one stencil.
    fn group_members(&mut self, Embedded { embedding, surface, triangulation }: Embedded<D>) {
        let link =
            |&[a, b]: &[_; 2]| Some([embedding.vertex(a)?.index(), embedding.vertex(b)?.index()]);
        let links: Vec<_> = surface.links().iter().filter_map(link).collect();
        let Self { members, joined, .. } = self;
        joined.grow(triangulation.vertex_slots());
        let vertices = |member: &Member| triangulation.cell_vertices(member.cell);
        for phase in members.chunk_by_mut(|a, b| a.phase == b.phase) {
            for corners in phase.iter().map(vertices) {
                corners[1..]
                    .iter()
                    .for_each(|other| joined.join(corners[0].index(), other.index()));
            }
            links.iter().for_each(|&[a, b]| joined.join(a, b));
            for member in phase.iter_mut() {
                member.group = joined.root(vertices(member)[0].index()) as u32;
            }
            joined.dissolve(phase.iter().flat_map(vertices).map(|vertex| vertex.index()));
            joined.dissolve(links.iter().flatten().copied());
            phase.sort_unstable();
            adopt_orphans(phase);
        }
    }
}

fn fill<const D: usize>(
    simplices: &mut Simplices<D>,
    members: &[Member],
    Embedded { triangulation, surface, .. }: Embedded<D>,
    position: impl Fn(Vertex) -> [f64; D],
) {
    simplices.corners.clear();
    simplices.vertices.clear();
    simplices.volumes.clear();
    for vertices in members.iter().map(|member| triangulation.cell_vertices(member.cell)) {
        let corners = Simplex::<_, D>::from_fn(|k| Vector::from(position(vertices[k])));
        simplices.corners.extend(corners.iter().map(|&corner| <[f64; D]>::from(corner)));
        simplices.vertices.extend_from_slice(vertices);
        simplices.volumes.push(signed_volume(&corners) * surface.revolution(&corners));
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
    let first_whole = groups().find(|group| is_whole(group)).map_or(0, |group| group[0].group);
    for group in phase.chunk_by_mut(|a, b| a.group == b.group).filter(|group| !is_whole(group)) {
        group.iter_mut().for_each(|member| member.group = first_whole);
    }
    phase.sort_unstable();
}
