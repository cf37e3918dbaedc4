//! Which cells of a mesh one rank holds, and under which numbers.

use ipmm_geometry::Simplex;

use crate::{CellMesh, Phase};

/// The owner of a vertex that is not in the domain, or is new.
pub(crate) const NOBODY: u32 = u32::MAX;
/// The tag of a facet whose other cell the rank does not hold.
pub(super) const CUT: i32 = i32::MIN;

/// How near a vertex is to the rank's own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Nearness {
    Own,
    /// The cells around it take the step.
    Near,
    /// The cells around it are held.
    Rim,
    Far,
}

/// What a rank does with a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Zone {
    /// Its result counts.
    Own,
    /// It has a vertex of this rank, whose result must be the owner's.
    Shared,
    /// It takes the step, for the sake of those.
    Halo,
    /// It only lends its state.
    Passive,
    Absent,
}

/// Local numbers for some global ones.
#[derive(Clone, Default)]
pub(crate) struct Numbering {
    /// One more than the local number, so that the pages of those without one are never written.
    local: Vec<u32>,
    global: Vec<u32>,
    free: Vec<u32>,
}

impl Numbering {
    fn new(bound: usize) -> Self {
        Self { local: vec![0; bound + bound / 16], ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.global.len()
    }

    #[inline(always)]
    pub(crate) fn global(&self, local: usize) -> usize {
        self.global[local] as usize
    }

    #[inline]
    pub(crate) fn local(&self, global: usize) -> Option<usize> {
        (*self.local.get(global)? as usize).checked_sub(1)
    }

    fn insert(&mut self, global: usize) -> usize {
        self.local(global).unwrap_or_else(|| {
            let local = self.free.pop().map_or(self.len(), |local| local as usize);
            self.global.resize(self.len().max(local + 1), 0);
            self.local.resize(self.local.len().max(global + 1), 0);
            (self.global[local], self.local[global]) = (global as u32, local as u32 + 1);
            local
        })
    }

    fn remove(&mut self, global: usize) -> Option<usize> {
        let local = self.local(global)?;
        self.local[global] = 0;
        self.free.push(local as u32);
        Some(local)
    }
}

/// Each vertex has an owner, and a cell belongs to that of its first corner.
#[derive(Clone)]
pub(crate) struct Layout {
    /// By global vertex, the same on all ranks.
    owners: Vec<u32>,
    /// By global vertex.
    nearness: Vec<Nearness>,
    pub(crate) cells: Numbering,
    pub(crate) vertices: Numbering,
    /// By local cell, with its owner.
    zones: Vec<Zone>,
    cell_owners: Vec<u32>,
}

pub(crate) fn vertices_of<const D: usize>(
    mesh: &impl CellMesh<D>,
    cell: usize,
) -> Simplex<usize, D> {
    Simplex::from_fn(|corner| mesh.vertex(cell, corner))
}

impl Layout {
    pub(crate) fn new<const D: usize>(
        mesh: &impl CellMesh<D>,
        owners: Vec<u32>,
        nearness: Vec<Nearness>,
    ) -> Self {
        let (cells, vertices) = (Numbering::new(mesh.cell_slots()), Numbering::new(owners.len()));
        let mut layout =
            Self { owners, nearness, cells, vertices, zones: Vec::new(), cell_owners: Vec::new() };
        (0..mesh.cell_slots()).for_each(|cell| _ = layout.hold(mesh, cell));
        layout
    }

    #[inline(always)]
    pub(crate) fn zone(&self, cell: usize) -> Zone {
        self.zones[cell]
    }

    /// The owner of a local cell, if that is another rank.
    #[inline]
    pub(crate) fn other_owner(&self, cell: usize) -> Option<usize> {
        (!matches!(self.zones[cell], Zone::Own | Zone::Absent))
            .then(|| self.cell_owners[cell] as usize)
    }

    pub(crate) fn own_cells(&self) -> impl Iterator<Item = usize> {
        (0..self.zones.len()).filter(|&cell| self.zones[cell] == Zone::Own)
    }

    /// Who owns the cell in a global slot.
    pub(crate) fn owner<const D: usize>(&self, mesh: &impl CellMesh<D>, cell: usize) -> usize {
        self.owners[mesh.vertex(cell, 0)] as usize
    }

    /// By global vertex.
    pub(crate) fn nearness(&self, vertex: usize) -> Nearness {
        self.nearness[vertex]
    }

    /// Whether every cell takes the step here.
    pub(crate) fn is_whole(&self) -> bool {
        self.owners
            .iter()
            .zip(&self.nearness)
            .all(|(&owner, &nearness)| owner == NOBODY || nearness <= Nearness::Near)
    }

    /// Gives the cell in a global slot a local one, if it is near enough.
    pub(crate) fn hold<const D: usize>(
        &mut self,
        mesh: &impl CellMesh<D>,
        cell: usize,
    ) -> Option<usize> {
        mesh.phase(cell)?;
        let vertices = vertices_of(mesh, cell);
        let nearness = Simplex::<_, D>::from_fn(|k| self.nearness[vertices[k]]);
        let zone = match (nearness.fold(Ord::min), nearness.fold(Ord::max)) {
            (Nearness::Far, _) => return None,
            _ if nearness[0] == Nearness::Own => Zone::Own,
            (Nearness::Own, _) => Zone::Shared,
            (Nearness::Near, Nearness::Near | Nearness::Rim) => Zone::Halo,
            _ => Zone::Passive,
        };
        let local = self.cells.insert(cell);
        vertices.iter().for_each(|&vertex| _ = self.vertices.insert(vertex));
        self.zones.resize(self.cells.len(), Zone::Absent);
        self.cell_owners.resize(self.cells.len(), NOBODY);
        (self.zones[local], self.cell_owners[local]) = (zone, self.owners[vertices[0]]);
        Some(local)
    }

    /// Gives the local slot that a global one had.
    pub(crate) fn release(&mut self, cell: usize) -> Option<usize> {
        self.cells.remove(cell).inspect(|&local| self.zones[local] = Zone::Absent)
    }

    pub(crate) fn release_vertex(&mut self, vertex: usize) {
        self.vertices.remove(vertex);
        if let Some(owner) = self.owners.get_mut(vertex) {
            (*owner, self.nearness[vertex]) = (NOBODY, Nearness::Far);
        }
    }

    /// Makes each new vertex of some cells like a neighbour. In a connected mesh all have one in the end.
    pub(crate) fn adopt_vertices<const D: usize>(
        &mut self,
        mut cells: Vec<Simplex<usize, D>>,
        rank: usize,
    ) {
        let bound = cells
            .iter()
            .flat_map(|cell| cell.iter())
            .fold(self.owners.len(), |bound, vertex| bound.max(vertex + 1));
        self.owners.resize(bound, NOBODY);
        self.nearness.resize(bound, Nearness::Far);
        while let Some(&first) = cells.first() {
            let count = cells.len();
            cells.retain(|cell| {
                let Some(&known) = cell.iter().find(|&&vertex| self.owners[vertex] != NOBODY)
                else {
                    return true;
                };
                for &vertex in cell.iter() {
                    if self.owners[vertex] == NOBODY {
                        (self.owners[vertex], self.nearness[vertex]) =
                            (self.owners[known], self.nearness[known]);
                    }
                }
                false
            });
            if cells.len() == count {
                (self.owners[first[0]], self.nearness[first[0]]) =
                    (0, if rank == 0 { Nearness::Own } else { Nearness::Far });
            }
        }
    }
}

/// The cells that a rank holds, as a mesh of their own.
pub(crate) struct Held<'a, M>(pub(crate) &'a Layout, pub(crate) &'a M);

impl<M: CellMesh<D>, const D: usize> CellMesh<D> for Held<'_, M> {
    fn cell_slots(&self) -> usize {
        self.0.cells.len()
    }

    fn phase(&self, cell: usize) -> Option<Phase> {
        (self.0.zone(cell) != Zone::Absent).then(|| self.1.phase(self.0.cells.global(cell)))?
    }

    fn vertex(&self, cell: usize, corner: usize) -> usize {
        let vertex = self.1.vertex(self.0.cells.global(cell), corner);
        self.0.vertices.local(vertex).expect("a cell is held with its vertices")
    }

    fn neighbour(&self, cell: usize, corner: usize) -> Option<usize> {
        self.0.cells.local(self.1.neighbour(self.0.cells.global(cell), corner)?)
    }

    fn boundary_tag(&self, cell: usize, corner: usize) -> i32 {
        let cell = self.0.cells.global(cell);
        self.1.neighbour(cell, corner).map_or_else(|| self.1.boundary_tag(cell, corner), |_| CUT)
    }

    fn is_axisymmetric(&self) -> bool {
        self.1.is_axisymmetric()
    }

    fn position(&self, vertex: usize) -> [f64; D] {
        self.1.position(self.0.vertices.global(vertex))
    }
}
