//! Searches through the cells around a vertex or a face.

use crate::Triangulation;
use crate::edit::face_map::GOLDEN;
use crate::handles::{Cell, Facet, Link, Vertex};
use ipmm_geometry::prefetch;
use smallvec::SmallVec;
use std::collections::HashSet;

/// A set of cells that stays on the stack while it has the size of a 3D star.
pub(crate) struct Visited {
    buckets: [u32; Self::BUCKETS],
    count: usize,
    overflow: Option<HashSet<Cell>>,
}

impl Visited {
    const BUCKETS: usize = 256;

    #[inline]
    pub(crate) fn of(first: Cell) -> Self {
        let mut visited = Self { buckets: [u32::MAX; Self::BUCKETS], count: 0, overflow: None };
        visited.insert(first);
        visited
    }

    /// Whether the cell is new.
    #[inline(always)]
    pub(crate) fn insert(&mut self, cell: Cell) -> bool {
        let mut bucket = (cell.0.wrapping_mul(GOLDEN) >> 24) as usize;
        while self.buckets[bucket] != u32::MAX {
            if self.buckets[bucket] == cell.0 {
                return false;
            }
            bucket = (bucket + 1) % Self::BUCKETS;
        }
        if self.count == Self::BUCKETS / 4 * 3 {
            return self.spill(cell);
        }
        self.buckets[bucket] = cell.0;
        self.count += 1;
        true
    }

    #[cold]
    fn spill(&mut self, cell: Cell) -> bool {
        self.overflow.get_or_insert_default().insert(cell)
    }
}

impl<const D: usize> Triangulation<D> {
    /// Replaces the contents of `cells` by the cells of `vertex`, infinite ones included.
    pub fn star(&self, vertex: Vertex, cells: &mut Vec<Cell>) {
        cells.clear();
        let Some(start) = self.incident_cell(vertex) else { return };
        if D == 2 {
            self.turn(&[vertex], start, |cell| {
                cells.push(cell);
                false
            });
            return;
        }
        let mut visited = Visited::of(start);
        cells.push(start);
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            let record = &self.cells[cell];
            for link in record.links.facet(record.vertices.place_of(vertex).unwrap_or(0)) {
                if visited.insert(link.cell()) {
                    prefetch(&self.cells.records, link.cell().index());
                    cells.push(link.cell());
                }
            }
            next += 1;
        }
    }

    /// The facet with these vertices, in any order, seen from either of its sides.
    pub fn find_facet(&self, vertices: &[Vertex; D]) -> Option<Facet> {
        self.find_link(vertices).map(Link::facet)
    }

    pub(crate) fn find_link(&self, vertices: &[Vertex; D]) -> Option<Link<D>> {
        let mut face = *vertices;
        if face[0] == Vertex::INFINITE {
            face.swap(0, 1);
        }
        // Grows a face that is known to exist, searching only the cells around it.
        let mut cell = self.incident_cell(face[0])?;
        for known in 1..D {
            let is_next = |cell: Cell| {
                let vertices = &self.cells[cell].vertices;
                face[known..].iter().position(|&vertex| vertices.has(vertex))
            };
            cell = self.search(&face[..known], cell, |cell| is_next(cell).is_some())?;
            let found = known + is_next(cell)?;
            face.swap(known, found);
            if face[..known].contains(&face[known]) {
                return None;
            }
        }
        let opposite = self.cells[cell].vertices.iter().position(|v| !face.contains(v))?;
        Some(Link::new(cell, opposite))
    }

    /// The first cell around `face` that is wanted, going breadth first from `start`.
    #[inline(always)]
    fn search(
        &self,
        face: &[Vertex],
        start: Cell,
        is_wanted: impl Fn(Cell) -> bool,
    ) -> Option<Cell> {
        if is_wanted(start) {
            return Some(start);
        } else if face.len() == D - 1 {
            return self.turn(face, start, is_wanted);
        }
        let mut visited = Visited::of(start);
        let mut queue = SmallVec::<[Cell; 64]>::from_slice(&[start]);
        let mut next = 0;
        while let Some(&cell) = queue.get(next) {
            let record = &self.cells[cell];
            for k in 0..D + 1 {
                let neighbour = record.links[k].cell();
                if !face.contains(&record.vertices[k]) && visited.insert(neighbour) {
                    if is_wanted(neighbour) {
                        return Some(neighbour);
                    }
                    queue.push(neighbour);
                }
            }
            next += 1;
        }
        None
    }

    /// Goes round the ring of cells around a `ridge` of `D - 1` vertices until one is wanted.
    #[inline(always)]
    fn turn(
        &self,
        ridge: &[Vertex],
        start: Cell,
        mut is_wanted: impl FnMut(Cell) -> bool,
    ) -> Option<Cell> {
        let (mut cell, mut entered) = (start, D + 1);
        loop {
            if is_wanted(cell) {
                return Some(cell);
            }
            let record = &self.cells[cell];
            let mut closed = 1u32 << entered;
            for k in 0..D + 1 {
                for &vertex in ridge {
                    closed |= u32::from(record.vertices[k] == vertex) << k;
                }
            }
            let link = record.links[closed.trailing_ones() as usize];
            (cell, entered) = (link.cell(), link.opposite());
            if cell == start {
                return None;
            }
        }
    }
}
