//! The triangulation and its constant-time queries.

use crate::handles::{Cell, Facet, Link, Vertex, VertexId};
use crate::store::cells::{Cells, DEAD, INFINITE};
use crate::store::flat::Flat;

use crate::edit::{cone, polyhedron, refill};
use crate::store::transaction::Journal;
use crate::store::vertices::{LOOSE, VACANT, Vertices};
use crate::store::watch::Watch;
use crate::{Error, motion};

use std::fmt;

/// The Delaunay triangulation of a set of points in `D` dimensions, for `D` from 2 to 6.
///
/// While the points do not span the space there are vertices but no cells. Otherwise the finite
/// cells fill the convex hull, and each hull facet has an infinite cell on its other side.
///
/// Queries that return no `Option` or `Result` panic if given a slot beyond the last, as slices do.
#[derive(Clone)]
pub struct Triangulation<const D: usize> {
    pub(crate) cells: Cells<D>,
    pub(crate) vertices: Vertices<D>,
    /// The vertex inserted last, a likely start for the next search. May have been removed since.
    pub(crate) latest: Vertex,
    pub(crate) flat: Flat<D>,
    pub(crate) journal: Journal<D>,
    pub(crate) watch: Watch<D>,
    pub(crate) cavity: cone::Cavity<D>,
    pub(crate) region: Spare<refill::Region<D>>,
    pub(crate) polyhedron: Spare<polyhedron::Polyhedron<D>>,
    pub(crate) repair: Spare<motion::Repair<D>>,
}

/// Buffers that an operation borrows and hands back, so that it need not allocate.
#[derive(Default)]
pub(crate) struct Spare<T>(Option<Box<T>>);

impl<T: Default> Spare<T> {
    pub(crate) fn take(&mut self) -> Box<T> {
        self.0.take().unwrap_or_default()
    }

    pub(crate) fn put(&mut self, buffers: Box<T>) {
        self.0 = Some(buffers);
    }
}

impl<T> Clone for Spare<T> {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl<const D: usize> Default for Triangulation<D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const D: usize> fmt::Debug for Triangulation<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Triangulation")
            .field("dimension", &D)
            .field("vertices", &self.vertex_count())
            .field("cells", &self.cell_count())
            .finish_non_exhaustive()
    }
}

impl<const D: usize> Triangulation<D> {
    /// A triangulation without vertices.
    pub fn new() -> Self {
        const { assert!(2 <= D && D <= 6, "the dimension must be from 2 to 6") };
        Self {
            cells: Cells::default(),
            vertices: Vertices::default(),
            latest: Vertex::INFINITE,
            flat: Flat::default(),
            journal: Journal::default(),
            watch: Watch::default(),
            cavity: cone::Cavity::default(),
            region: Spare(None),
            polyhedron: Spare(None),
            repair: Spare(None),
        }
    }

    /// The identity of the vertex in this slot, if there is one.
    pub fn id(&self, vertex: Vertex) -> Option<VertexId> {
        self.contains_vertex(vertex).then(|| self.vertices.ids[vertex.index()])
    }

    /// The slot of this vertex, unless it has been removed.
    pub fn vertex(&self, id: VertexId) -> Option<Vertex> {
        self.vertices.slots.get(id).copied().filter(|&vertex| self.contains_vertex(vertex))
    }

    /// The length that an array needs to be indexed by any finite vertex.
    #[inline]
    pub fn vertex_slots(&self) -> usize {
        self.vertices.positions.len()
    }

    /// The length that an array needs to be indexed by any cell, finite or not.
    #[inline]
    pub fn cell_slots(&self) -> usize {
        self.cells.records.len()
    }

    /// The number of finite vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertices.count
    }

    /// The number of finite cells. Zero exactly when the points do not span the space.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.cells.finite_count
    }

    /// Whether this slot holds a finite vertex.
    #[inline]
    pub fn contains_vertex(&self, vertex: Vertex) -> bool {
        self.vertices.contains(vertex)
    }

    /// Whether this slot holds a cell, finite or not.
    #[inline]
    pub fn contains_cell(&self, cell: Cell) -> bool {
        self.cells.flags.get(cell.index()).is_some_and(|flags| flags & DEAD == 0)
    }

    /// Whether one of the cell's vertices is [`Vertex::INFINITE`].
    #[inline]
    pub fn is_infinite(&self, cell: Cell) -> bool {
        self.cells.is(cell, INFINITE)
    }

    /// Where a finite vertex is.
    #[inline]
    pub fn position(&self, vertex: Vertex) -> [f64; D] {
        self.vertices.positions[vertex.index()]
    }

    /// The cell's `D + 1` vertices, positively oriented.
    #[inline]
    pub fn cell_vertices(&self, cell: Cell) -> &[Vertex] {
        &self.cells[cell].vertices
    }

    /// The facet's vertices, ordered so that after the opposite vertex they are positively oriented.
    #[inline]
    pub fn facet_vertices(&self, facet: Facet) -> [Vertex; D] {
        self.cells[facet.cell].vertices.facet(facet.opposite)
    }

    /// The same facet, seen from the cell on its other side.
    #[inline]
    pub fn mirror(&self, facet: Facet) -> Facet {
        self.cells[facet.cell].links[facet.opposite].facet()
    }

    /// A cell of this vertex, which may be infinite. None if there is no such vertex, or no cell.
    #[inline]
    pub fn incident_cell(&self, vertex: Vertex) -> Option<Cell> {
        let anchor = *self.vertices.anchors.get(vertex.index())?;
        (anchor != VACANT && anchor != LOOSE).then_some(anchor)
    }

    /// Whether the vertex is on the boundary of the convex hull, as all are while there is no cell.
    #[inline]
    pub fn is_on_hull(&self, vertex: Vertex) -> bool {
        self.contains_vertex(vertex)
            && (self.is_flat() || self.vertices.hull_degrees[vertex.index()] > 0)
    }

    #[inline]
    pub(crate) fn is_flat(&self) -> bool {
        self.cells.finite_count == 0
    }

    #[inline]
    pub(crate) fn check_vertex(&self, vertex: Vertex) -> Result<(), Error> {
        if self.contains_vertex(vertex) { Ok(()) } else { Err(Error::NoSuchVertex { vertex }) }
    }

    /// Refuses to start an operation once the last eighth of the indices is all that is left for it.
    #[inline]
    pub(crate) fn check_room(&self) -> Result<(), Error> {
        let limit = Link::<D>::CELL_LIMIT / 8 * 7;
        let in_use = (self.cell_slots() - self.cells.free.len()).max(self.vertex_count());
        if in_use < limit { Ok(()) } else { Err(Error::TooLarge) }
    }
}
