//! How much of each phase lies in the cells of a fixed mesh.

use std::array::from_fn;

use ipmm::delaunay::Location;
use ipmm::mesh::{CellInfo, MovingMesh, Phase, Vertex};

/// The order of the lattice of samples in a cell near the interface: 55 points in 2D, 220 in 3D.
const LATTICE: usize = 9;

pub(super) struct Part<const D: usize> {
    pub(super) phase: Phase,
    pub(super) share: f64,
    pub(super) centroid: [f64; D],
}

/// Looks phases up in a mesh of the same background that has the interface.
pub(super) struct PhaseSampler<'a, const D: usize> {
    tracked: &'a MovingMesh<D>,
    near: Option<Vertex>,
}

impl<'a, const D: usize> PhaseSampler<'a, D> {
    pub(super) fn new(tracked: &'a MovingMesh<D>) -> Self {
        Self { tracked, near: None }
    }

    pub(super) fn parts(&mut self, cell: &CellInfo<D>) -> Vec<Part<D>> {
        let (phase, vertices) = self.locate(cell.centroid());
        // A cell that both meshes have lies in one phase.
        let position = |&vertex: &Vertex| self.tracked.triangulation().position(vertex);
        if vertices.iter().all(|vertex| cell.corners.contains(&position(vertex))) {
            return vec![Part { phase, share: 1.0, centroid: cell.centroid() }];
        }
        let (mut parts, mut count) = (Vec::<Part<D>>::new(), 0.0);
        for point in samples(cell.corners) {
            let phase = self.locate(point).0;
            match parts.iter_mut().find(|part| part.phase == phase) {
                Some(part) => {
                    (part.share, part.centroid) =
                        (part.share + 1.0, from_fn(|k| part.centroid[k] + point[k]))
                }
                None => parts.push(Part { phase, share: 1.0, centroid: point }),
            }
            count += 1.0;
        }
        for part in &mut parts {
            (part.share, part.centroid) =
                (part.share / count, part.centroid.map(|sum| sum / part.share));
        }
        parts
    }

    /// The phase at a point, and the vertices of its cell.
    fn locate(&mut self, point: [f64; D]) -> (Phase, &'a [Vertex]) {
        let triangulation = self.tracked.triangulation();
        let cell = match triangulation.locate(point, self.near) {
            Ok(Location::Cell(cell)) => Some(cell),
            Ok(Location::Vertex(vertex)) => triangulation.incident_cell(vertex),
            _ => None,
        };
        let Some(cell) = cell.filter(|&cell| self.tracked.contains_cell(cell)) else {
            return (0, &[]);
        };
        self.near = Some(triangulation.cell_vertices(cell)[0]);
        (self.tracked.phase(cell), triangulation.cell_vertices(cell))
    }
}

/// Points spread evenly through a simplex, whose mean is its centroid.
fn samples<const D: usize>(corners: &[[f64; D]]) -> impl Iterator<Item = [f64; D]> {
    let digits = |code: usize| -> [usize; D] {
        from_fn(|k| code / (LATTICE + 1).pow(k as u32) % (LATTICE + 1))
    };
    let inside = (0..(LATTICE + 1).pow(D as u32))
        .map(digits)
        .filter(|steps| steps.iter().sum::<usize>() <= LATTICE);
    inside.map(|steps| {
        let weights =
            steps.map(|step| (step as f64 + 0.5) / (LATTICE as f64 + 0.5 * (D + 1) as f64));
        from_fn(|axis| {
            corners[D][axis]
                + (0..D).map(|k| weights[k] * (corners[k][axis] - corners[D][axis])).sum::<f64>()
        })
    })
}
