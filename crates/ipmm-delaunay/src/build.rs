//! Triangulating many points at once.

use crate::error::check_finite;
use crate::face_map::GOLDEN;
use crate::handles::{Link, Vertex};
use crate::vertices::LOOSE;
use crate::{Error, Location, Triangulation, curve};

/// A little above the mean number of cells per random point, by dimension. Memory that is reserved
/// but never written costs nothing.
const CELLS_PER_POINT: [usize; 7] = [0, 0, 3, 8, 32, 100, 100];

impl<const D: usize> Triangulation<D> {
    /// Triangulates `points`, and returns the vertex of each. Equal points share a vertex. The
    /// vertices' slots follow a space-filling curve.
    ///
    /// # Errors
    /// [`Error::NotFinite`] with the first such row, or [`Error::TooLarge`].
    pub fn from_points(points: &[[f64; D]]) -> Result<(Self, Vec<Vertex>), Error> {
        points.iter().enumerate().try_for_each(|(row, point)| check_finite(point, row))?;
        if points.len() > Link::<D>::CELL_LIMIT {
            return Err(Error::TooLarge);
        }
        let mut mesh = Self::new();
        mesh.reserve(points.len());
        let mut vertex_of_row = vec![Vertex::INFINITE; points.len()];
        let mut vertex = Vertex::INFINITE;
        for row in curve::order(points) {
            if mesh.vertices.positions.last() != Some(&points[row]) {
                vertex = mesh.vertices.allocate(points[row]);
            }
            vertex_of_row[row] = vertex;
        }
        mesh.vertices.anchors.fill(LOOSE);
        mesh.connect_in_rounds(mesh.vertices().collect())?;
        Ok((mesh, vertex_of_row))
    }

    fn reserve(&mut self, points: usize) {
        self.vertices.positions.reserve(points);
        self.vertices.anchors.reserve(points);
        self.vertices.hull_degrees.reserve(points);
        self.vertices.ids.reserve(points);
        self.vertices.slots.reserve(points);
        // Only a guess, so a refusal is no error.
        let _ = self.cells.records.try_reserve(points.saturating_mul(CELLS_PER_POINT[D]));
    }

    /// Gives cells to vertices that have just come to span the space.
    pub(crate) fn triangulate_loose(&mut self) {
        let loose: Vec<_> = self.vertices().collect();
        let positions: Vec<_> = loose.iter().map(|&vertex| self.position(vertex)).collect();
        let sorted = curve::order(&positions).map(|row| loose[row]).collect();
        self.connect_in_rounds(sorted).expect("cell indices are exhausted");
    }

    /// Inserts in random rounds of growing size, each along the curve (Amenta, Choi and Rote).
    fn connect_in_rounds(&mut self, along_curve: Vec<Vertex>) -> Result<(), Error> {
        let mut rounds: [Vec<Vertex>; 11] = Default::default();
        for (rank, vertex) in along_curve.into_iter().enumerate() {
            let hash = (rank as u32 + 1).wrapping_mul(GOLDEN);
            let hash = (hash ^ hash >> 15).wrapping_mul(GOLDEN);
            // Each round has an eighth of the points of the next.
            rounds[hash.leading_zeros() as usize / 3].push(vertex);
        }
        // Each round starts where the one before ended.
        rounds.iter_mut().skip(1).step_by(2).for_each(|round| round.reverse());
        let order = rounds.iter().rev().flatten().copied();
        if let Some(first) = self.first_simplex(order.clone()) {
            self.seed(first);
            self.latest = first.apex;
            for vertex in order {
                self.check_room()?;
                self.connect(vertex)?;
            }
        }
        self.reindex_flat();
        Ok(())
    }

    /// Inserts a vertex if it is still loose, walking from the latest one.
    #[inline]
    pub(crate) fn connect(&mut self, vertex: Vertex) -> Result<(), Error> {
        if self.vertices.anchors[vertex.index()] == LOOSE {
            match self.walk(&self.position(vertex), self.vertices.anchors[self.latest.index()]) {
                Location::Cell(cell) | Location::Outside(cell) => self.bowyer_watson(vertex, cell),
                Location::Vertex(twin) => return Err(Error::Duplicate { twin }),
                Location::NoCells => unreachable!("a walk ends in a cell"),
            }
            self.latest = vertex;
        }
        Ok(())
    }
}
