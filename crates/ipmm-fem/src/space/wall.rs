//! The directions along the wall, and the motion of the whole mesh that follows from the interface's.

use ipmm_geometry::{Direction, Matrix, Vector, WALL_EDGE, outer};

use super::Elements;
use crate::algebra::Sparse;

/// Facets whose normals are closer than this cosine are one plane but for rounding.
pub(super) const FLAT: f64 = 1.0 - 1e-12;
/// So many layers of vertices follow the interface, which a step moves by about one. All other cells need no remap.
const LAYERS: usize = 6;
/// Gauss and Seidel's double sweeps, which spread a motion over those layers.
const SWEEPS: usize = 12;

/// A point of the domain's boundary, at which its condition is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WallPoint<const D: usize> {
    /// Where it is.
    pub position: [f64; D],
    /// The outward unit normal of its facet.
    pub normal: [f64; D],
    /// The [tag](crate::CellMesh::boundary_tag) of that facet.
    pub tag: i32,
    /// The time.
    pub time: f64,
}

impl<const D: usize> WallPoint<D> {
    /// The middle of a facet of the wall.
    pub(crate) fn in_middle(elements: &Elements<D>, wall: usize, time: f64) -> Self {
        let (side, tag) = elements.walls[wall];
        let facet = elements.facet(&side, &elements.positions);
        Self {
            position: facet.position([1.0 / D as f64; 4]).into(),
            normal: facet.normal.into(),
            tag,
            time,
        }
    }
}

/// What is left of the directions at a node, once the facets around it have taken their normals.
#[derive(Clone, Copy)]
pub(crate) struct Tangents<const D: usize> {
    /// For each face of the wall, the sum of its facets' area normals. To that no flow is normal, so none leaks.
    faces: [Vector<D>; D],
    is_curved: bool,
}

impl<const D: usize> Tangents<D> {
    pub(crate) fn all() -> Self {
        Self { faces: [Vector::zeros(); D], is_curved: false }
    }

    pub(crate) fn add(&mut self, normal: Vector<D>, area: f64) {
        let cosine =
            |face: Vector<D>| face.try_normalize(0.0).map_or(1.0, |face| face.dot(&normal));
        if let Some(face) = self.faces.iter_mut().find(|face| cosine(**face) > WALL_EDGE) {
            self.is_curved |= cosine(*face) < FLAT;
            *face += normal * area;
        }
    }

    pub(crate) fn projection(&self) -> Matrix<D> {
        self.faces.iter().fold(Matrix::identity(), |mut free, face| {
            let left = free * face.direction();
            // A third face along the edge of two takes nothing more.
            if left.norm_squared() > 1.0 - WALL_EDGE {
                free += outer(left, -left / left.norm_squared());
            }
            free
        })
    }
}

/// Within a step the cells near the interface move with it, which keeps the kink of the solution on facets.
pub(crate) struct MeshMotion<const D: usize> {
    /// The weights of each vertex's neighbours.
    neighbours: Sparse<f64>,
    /// The vertices off the interface, each with the projection on its directions over the sum of those weights.
    followers: Vec<(usize, Matrix<D>)>,
}

impl<const D: usize> MeshMotion<D> {
    pub(crate) fn new(elements: &Elements<D>) -> Self {
        let Elements { positions, edges, walls, points, .. } = elements;
        let both_ways = |&[a, b]: &[u32; 2]| {
            let weight = (positions[a as usize] - positions[b as usize]).norm_squared().recip();
            [(a, b, weight), (b, a, weight)]
        };
        let entries: Vec<_> = edges.iter().flat_map(both_ways).collect();
        let neighbours = Sparse::from_entries([positions.len(); 2], &entries);

        // Vertices slide on flat walls, to make way for a contact line, but not across a change of the condition.
        let mut tangents = vec![Tangents::all(); positions.len()];
        let (mut is_fixed, mut last_seen) =
            (vec![false; positions.len()], vec![None; positions.len()]);
        for (side, tag) in walls {
            let facet = elements.facet(side, positions);
            for vertex in side.nodes[..D].iter().map(|&vertex| vertex as usize) {
                tangents[vertex].add(facet.normal, facet.area);
                is_fixed[vertex] |=
                    last_seen[vertex].replace(tag).is_some_and(|other| other != tag);
            }
        }
        points.iter().for_each(|&vertex| is_fixed[vertex as usize] = true);
        let follower = |vertex: usize| {
            let total: f64 = neighbours.row(vertex).map(|entry| entry.1).sum();
            (vertex, tangents[vertex].projection() * total.recip())
        };
        let (mut is_near, mut layer) = (vec![false; positions.len()], Vec::new());
        layer.extend(points.iter().map(|&vertex| vertex as usize));
        for _ in 0..LAYERS {
            let around =
                layer.iter().flat_map(|&vertex| neighbours.row(vertex)).map(|entry| entry.0);
            layer =
                around.filter(|&vertex| !std::mem::replace(&mut is_near[vertex], true)).collect();
        }
        let is_free =
            |&vertex: &usize| is_near[vertex] && !is_fixed[vertex] && !tangents[vertex].is_curved;
        let followers = (0..positions.len()).filter(is_free).map(follower).collect();
        Self { neighbours, followers }
    }

    /// The velocity of each vertex, from those of the interface's points. Any smooth one would do.
    pub(crate) fn extend(&self, elements: &Elements<D>, by_point: &[Vector<D>]) -> Vec<Vector<D>> {
        let mut velocities = vec![Vector::zeros(); elements.positions.len()];
        elements
            .points
            .iter()
            .zip(by_point)
            .for_each(|(&vertex, &v)| velocities[vertex as usize] = v);
        for _ in 0..SWEEPS {
            for (vertex, projection) in self.followers.iter().chain(self.followers.iter().rev()) {
                let pulls = self.neighbours.row(*vertex).map(|(other, &w)| velocities[other] * w);
                velocities[*vertex] = projection * pulls.sum::<Vector<D>>();
            }
        }
        velocities
    }
}
