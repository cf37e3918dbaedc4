//! The cells' storage. Knows no coordinates.

use crate::handles::{Cell, Link, Vertex};
use ipmm_geometry::Simplex;
use ipmm_geometry::{LOOKAHEAD, prefetch};
use std::ops::{Index, IndexMut};

/// Cell flags. The last two are set only while an operation runs.
pub(crate) const DEAD: u8 = 1;
pub(crate) const INFINITE: u8 = 2;
/// Has a watched vertex.
pub(crate) const WATCHED: u8 = 4;
/// Is watched, and known to need a new stencil.
pub(crate) const STALE: u8 = 8;
pub(crate) const IN_REGION: u8 = 16;
pub(crate) const INVERTED: u8 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<const D: usize> {
    pub(crate) vertices: Simplex<Vertex, D>,
    /// For the facet opposite each vertex, the same facet seen from the other side.
    pub(crate) links: Simplex<Link<D>, D>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cells<const D: usize> {
    pub(crate) records: Vec<Record<D>>,
    pub(crate) flags: Vec<u8>,
    pub(crate) free: Vec<Cell>,
    pub(crate) finite_count: usize,
}

impl<const D: usize> Cells<D> {
    #[inline(always)]
    pub(crate) fn allocate(&mut self, record: Record<D>) -> Cell {
        if let Some(cell) = self.free.pop() {
            if let Some(later) = self.free.len().checked_sub(LOOKAHEAD) {
                prefetch(&self.records, self.free[later].index());
                prefetch(&self.flags, self.free[later].index());
            }
            self[cell] = record;
            return cell;
        }
        self.append(record)
    }

    /// Replaces the contents of `slots` by `count` unused ones.
    #[inline(always)]
    pub(crate) fn allocate_many(&mut self, count: usize, slots: &mut Vec<Cell>) {
        slots.clear();
        slots.extend(self.free.drain(self.free.len().saturating_sub(count)..).rev());
        let (vertices, links) = (Simplex::splat(Vertex::INFINITE), Simplex::splat(Link::NONE));
        while slots.len() < count {
            slots.push(self.append(Record { vertices, links }));
        }
    }

    #[inline(always)]
    fn append(&mut self, record: Record<D>) -> Cell {
        assert!(self.records.len() < Link::<D>::CELL_LIMIT, "cell indices are exhausted");
        self.records.push(record);
        self.flags.push(DEAD);
        Cell::from_index(self.records.len() - 1)
    }

    /// Whether any of `flags` is set.
    #[inline(always)]
    pub(crate) fn is(&self, cell: Cell, flags: u8) -> bool {
        self.flags[cell.index()] & flags != 0
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, cell: Cell, flags: u8) {
        self.flags[cell.index()] |= flags;
    }

    #[inline(always)]
    pub(crate) fn unset(&mut self, cell: Cell, flags: u8) {
        self.flags[cell.index()] &= !flags;
    }

    /// The slots with none of `flags`.
    pub(crate) fn without(&self, flags: u8) -> impl Iterator<Item = Cell> + Clone + '_ {
        let slots = self.flags.iter().enumerate();
        slots.filter(move |(_, set)| **set & flags == 0).map(|(index, _)| Cell::from_index(index))
    }

    #[inline(always)]
    pub(crate) fn mirror(&self, facet: Link<D>) -> Link<D> {
        self[facet.cell()].links[facet.opposite()]
    }

    /// The vertex opposite `facet`.
    #[inline(always)]
    pub(crate) fn apex(&self, facet: Link<D>) -> Vertex {
        self[facet.cell()].vertices[facet.opposite()]
    }

    /// The vertices of `facet`, oriented as by [`Simplex::facet`].
    #[inline(always)]
    pub(crate) fn base(&self, facet: Link<D>) -> [Vertex; D] {
        self[facet.cell()].vertices.facet(facet.opposite())
    }

    /// Prepares for a visit to the cell's neighbours.
    #[inline(always)]
    pub(crate) fn prefetch_neighbours(&self, cell: Cell) {
        self[cell].links.iter().for_each(|link| prefetch(&self.records, link.cell().index()));
    }

    /// The same for a visit that also changes them.
    #[inline(always)]
    pub(crate) fn prefetch_for_edit(&self, cell: Cell) {
        self.prefetch_neighbours(cell);
        self[cell].links.iter().for_each(|link| prefetch(&self.flags, link.cell().index()));
    }

    /// Makes `facet` lead to `mirror`, but not the reverse.
    #[inline(always)]
    pub(crate) fn point(&mut self, facet: Link<D>, mirror: Link<D>) {
        self[facet.cell()].links[facet.opposite()] = mirror;
    }

    pub(crate) fn clear(&mut self) {
        self.records.clear();
        self.flags.clear();
        self.free.clear();
        self.finite_count = 0;
    }
}

impl<const D: usize> Index<Cell> for Cells<D> {
    type Output = Record<D>;

    #[inline(always)]
    fn index(&self, cell: Cell) -> &Record<D> {
        &self.records[cell.index()]
    }
}

impl<const D: usize> IndexMut<Cell> for Cells<D> {
    #[inline(always)]
    fn index_mut(&mut self, cell: Cell) -> &mut Record<D> {
        &mut self.records[cell.index()]
    }
}
