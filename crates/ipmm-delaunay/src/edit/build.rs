//! Triangulating many points at once.

use super::curve;
use crate::edit::curve::row;
use crate::edit::face_map::GOLDEN;
use crate::error::check_finite;
use crate::handles::{Link, Vertex};
use crate::store::vertices::{LOOSE, Vertices};
use crate::{Error, Location, Triangulation};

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
        type Build<const D: usize> =
            fn(&[[f64; D]]) -> Result<(Triangulation<D>, Vec<Vertex>), Error>;
        ipmm_geometry::precompiled!(Triangulation::build, Build<D>)(points)
    }

    fn build(points: &[[f64; D]]) -> Result<(Self, Vec<Vertex>), Error> {
        points.iter().enumerate().try_for_each(|(row, point)| check_finite(point, row))?;
        if points.len() > Link::<D>::CELL_LIMIT {
            return Err(Error::TooLarge);
        }
        let mut mesh = Self::new();
        let vertex_of_row = mesh.load(points);
        mesh.connect_in_rounds(mesh.vertices().collect())?;
        Ok((mesh, vertex_of_row))
    }

    /// Makes a loose vertex of each distinct point.
    fn load(&mut self, points: &[[f64; D]]) -> Vec<Vertex> {
        let Vertices { positions, anchors, hull_degrees, ids, slots, count, .. } =
            &mut self.vertices;
        let order = curve::order(points);
        positions.extend(order.iter().map(|&entry| points[row(entry)]));
        let mut vertex_of_row = vec![Vertex::INFINITE; points.len()];
        for (rank, entry) in order.into_iter().enumerate() {
            if *count == 0 || positions[rank] != positions[*count - 1] {
                positions[*count] = positions[rank];
                *count += 1;
            }
            vertex_of_row[row(entry)] = Vertex::from_index(*count - 1);
        }
        positions.truncate(*count);
        anchors.resize(*count, LOOSE);
        *hull_degrees = vec![0; *count];
        slots.reserve(*count);
        ids.extend((0..*count).map(|slot| slots.insert(Vertex::from_index(slot))));
        // Only a guess, so a refusal is no error.
        let _ = self.cells.records.try_reserve(count.saturating_mul(CELLS_PER_POINT[D]));
        vertex_of_row
    }

    /// Gives cells to vertices that have just come to span the space.
    pub(crate) fn triangulate_loose(&mut self) {
        let loose: Vec<_> = self.vertices().collect();
        let positions: Vec<_> = loose.iter().map(|&vertex| self.position(vertex)).collect();
        let sorted = curve::order(&positions).iter().map(|&entry| loose[row(entry)]).collect();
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
