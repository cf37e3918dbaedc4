//! Finding a point: its cell, its nearest vertex, and the cells whose spheres hold it.

use crate::error::check_finite;
use crate::handles::{Cell, Vertex};

use crate::query::star::Visited;
use crate::{Error, Triangulation};
use ipmm_geometry::squared_distance;
use ipmm_predicates::{Sign, compare_distances};
use std::cmp::Ordering;

/// Where a point is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// Exactly at this vertex.
    Vertex(Vertex),
    /// In this finite cell or on its boundary, but not at a vertex.
    Cell(Cell),
    /// Outside the hull, strictly beyond the hull facet of this infinite cell.
    Outside(Cell),
    /// Not at a vertex, and there are no cells, since the vertices do not span the space.
    NoCells,
}

impl<const D: usize> Triangulation<D> {
    /// Finds `point`, walking from the vertex `near`.
    ///
    /// Here and elsewhere `near` is only a hint: without it, or if it has been removed, the walk
    /// starts from the closest of a sample of vertices.
    ///
    /// # Errors
    /// [`Error::NotFinite`].
    pub fn locate(&self, point: [f64; D], near: Option<Vertex>) -> Result<Location, Error> {
        check_finite(&point, 0)?;
        if self.is_flat() {
            return Ok(self.flat.vertex_at(&point).map_or(Location::NoCells, Location::Vertex));
        }
        let hint = near.and_then(|vertex| self.incident_cell(vertex));
        Ok(self.walk(&point, hint.unwrap_or_else(|| self.jump(&point))))
    }

    /// The vertex nearest to `point`, exactly; of several, the lexicographically least. None if
    /// there is no vertex.
    ///
    /// # Errors
    /// [`Error::NotFinite`].
    pub fn nearest_vertex(
        &self,
        point: [f64; D],
        near: Option<Vertex>,
    ) -> Result<Option<Vertex>, Error> {
        let by_distance = |a: &Vertex, b: &Vertex| {
            let (a, b) = (self.position(*a), self.position(*b));
            let by_rank = || a.partial_cmp(&b).unwrap_or(Ordering::Equal);
            compare_distances(&point, &a, &b).then_with(by_rank)
        };
        let cell = match self.locate(point, near)? {
            Location::Vertex(vertex) => return Ok(Some(vertex)),
            Location::NoCells => return Ok(self.vertices().min_by(by_distance)),
            Location::Cell(cell) | Location::Outside(cell) => cell,
        };
        let corners = self.cell_vertices(cell).iter().copied();
        let mut best = corners.filter(|&v| v != Vertex::INFINITE).min_by(by_distance);
        // In a Delaunay triangulation every vertex but the nearest has a nearer neighbour.
        while let Some(current) = best {
            best = self.neighbours(current).into_iter().chain([current]).min_by(by_distance);
            if best == Some(current) {
                break;
            }
        }
        Ok(best)
    }

    /// The cells, finite or not, that inserting `point` would remove. None if it is at a vertex.
    ///
    /// # Errors
    /// [`Error::NotFinite`].
    pub fn conflict_zone(&self, point: [f64; D], near: Option<Vertex>) -> Result<Vec<Cell>, Error> {
        let (Location::Cell(start) | Location::Outside(start)) = self.locate(point, near)? else {
            return Ok(Vec::new());
        };
        let (mut zone, mut visited, mut next) = (vec![start], Visited::of(start), 0);
        while let Some(&cell) = zone.get(next) {
            let neighbours = self.cells[cell].links.iter().map(|link| link.cell());
            zone.extend(neighbours.filter(|&n| visited.insert(n) && self.conflicts(n, &point)));
            next += 1;
        }
        Ok(zone)
    }

    /// For `ipmm-mesh`, and no stable API: whether a live cell is in that zone.
    #[doc(hidden)]
    #[inline]
    pub fn is_in_conflict(&self, cell: Cell, point: &[f64; D]) -> bool {
        self.conflicts(cell, point)
    }

    /// Crosses facets that `point` lies beyond. In a Delaunay triangulation this cannot cycle.
    #[inline(never)]
    pub(crate) fn walk(&self, point: &[f64; D], start: Cell) -> Location {
        let mut cell = match self.cells[start].vertices.place_of(Vertex::INFINITE) {
            Some(infinite) => self.cells[start].links[infinite].cell(),
            None => start,
        };
        loop {
            let record = &self.cells[cell];
            if record.vertices.has(Vertex::INFINITE) {
                return Location::Outside(cell);
            }
            self.cells.prefetch_neighbours(cell);
            // Testing every facet costs less than mispredicting which is the first to fail.
            let (mut beyond, mut touched) = (0u32, 0);
            for k in 0..D + 1 {
                let side = self.side_of(record.vertices.facet(k), point);
                beyond |= u32::from(side == Sign::Negative) << k;
                touched += usize::from(side == Sign::Zero);
            }
            if beyond != 0 {
                cell = record.links[beyond.trailing_zeros() as usize].cell();
                continue;
            }
            if touched < D {
                return Location::Cell(cell);
            }
            let twin = record.vertices.iter().find(|&&vertex| self.position(vertex) == *point);
            return twin.map_or(Location::Cell(cell), |&twin| Location::Vertex(twin));
        }
    }

    /// A cell near `point`. The sample's size balances its cost with the walk's (Mücke, Saias, Zhu).
    fn jump(&self, point: &[f64; D]) -> Cell {
        let slots = self.vertex_slots();
        let stride = (slots >> (slots.ilog2() as usize / (D + 1) + 1)).max(1);
        let sample = (0..slots).step_by(stride).map(Vertex::from_index).chain([self.latest]);
        let candidates = sample.filter_map(|vertex| {
            Some((self.incident_cell(vertex)?, squared_distance(self.position(vertex), *point)))
        });
        let closest = candidates.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(cell, _)| cell);
        closest
            .or_else(|| self.cells().next())
            .expect("a triangulation that is not flat has a cell")
    }
}
