//! Names for vertices, cells and facets.

slotmap::new_key_type! {
    /// A vertex's identity. Unlike a [`Vertex`], it never comes to mean another vertex.
    pub struct VertexId;
}

/// A vertex's slot: a dense index, which is reused after the vertex has been removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Vertex(pub(crate) u32);

impl Vertex {
    /// The vertex at infinity, which forms an infinite cell with each facet of the hull.
    pub const INFINITE: Self = Self(u32::MAX);

    /// The slot's number, for indexing arrays of vertex data.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The slot with this number.
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// An index in which the infinite vertex comes first.
    #[inline(always)]
    pub(crate) const fn padded_index(self) -> usize {
        self.0.wrapping_add(1) as usize
    }
}

/// A cell's slot: a dense index, which is reused after the cell has been removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cell(pub(crate) u32);

impl Cell {
    /// The slot's number, for indexing arrays of cell data.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The slot with this number.
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

/// A facet, seen from one of its two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Facet {
    /// The cell.
    pub cell: Cell,
    /// The place, among the cell's vertices, of the one that is not on the facet.
    pub opposite: usize,
}

/// A [`Facet`] packed into one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link<const D: usize>(pub(crate) u32);

impl<const D: usize> Link<D> {
    pub(crate) const SHIFT: u32 = if D < 4 { 2 } else { 3 };
    pub(crate) const NONE: Self = Self(u32::MAX);
    /// How many cells links can tell apart from each other and from `NONE`.
    pub(crate) const CELL_LIMIT: usize = (u32::MAX >> Self::SHIFT) as usize;

    #[inline(always)]
    pub(crate) fn new(cell: Cell, opposite: usize) -> Self {
        Self(cell.0 << Self::SHIFT | opposite as u32)
    }

    #[inline(always)]
    pub(crate) fn cell(self) -> Cell {
        Cell(self.0 >> Self::SHIFT)
    }

    #[inline(always)]
    pub(crate) fn opposite(self) -> usize {
        (self.0 & ((1 << Self::SHIFT) - 1)) as usize
    }

    #[inline(always)]
    pub(crate) fn facet(self) -> Facet {
        Facet { cell: self.cell(), opposite: self.opposite() }
    }
}
