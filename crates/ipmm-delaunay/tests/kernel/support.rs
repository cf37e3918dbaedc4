//! Point families, and comparisons that do not depend on slots.

use ipmm_delaunay::{Triangulation, Vertex};
use proptest::prelude::Rng as _;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub(crate) struct Random(TestRng);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        let bytes = (seed + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).to_le_bytes().repeat(4);
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &bytes))
    }

    pub(crate) fn below(&mut self, end: usize) -> usize {
        (self.0.next_u64() % end as u64) as usize
    }

    /// Uniform from -1 to 1.
    pub(crate) fn signed(&mut self) -> f64 {
        self.0.next_u64() as i64 as f64 / i64::MAX as f64
    }

    pub(crate) fn point<const D: usize>(&mut self) -> [f64; D] {
        std::array::from_fn(|_| self.signed())
    }

    pub(crate) fn vertex<const D: usize>(&mut self, mesh: &Triangulation<D>) -> Option<Vertex> {
        mesh.vertices().nth(self.below(mesh.vertex_count().max(1)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Family {
    Uniform,
    Lattice,
    /// A lattice under an integer shear: exactly degenerate, but not along the axes.
    Sheared,
    /// A rotated lattice: degenerate but for rounding.
    Tilted,
    Sphere,
    /// Mostly in one slanted hyperplane, so that the dimension comes and goes.
    Slab,
}

pub(crate) const FAMILIES: [Family; 6] = {
    use Family::*;
    [Uniform, Lattice, Sheared, Tilted, Sphere, Slab]
};

impl Family {
    /// Lattices have `side` points along each axis.
    pub(crate) fn draw<const D: usize>(self, random: &mut Random, side: usize) -> [f64; D] {
        let mut p: [f64; D] = std::array::from_fn(|_| random.below(side) as f64);
        match self {
            Self::Uniform => p = random.point(),
            Self::Lattice => {}
            Self::Sheared => (1..D).for_each(|k| (p[k], p[0]) = (p[k] - p[0], p[k] + p[0])),
            Self::Tilted => {
                (1..D).for_each(|k| {
                    (p[k], p[0]) = (0.6 * p[k] - 0.8 * p[0], 0.8 * p[k] + 0.6 * p[0])
                });
            }
            Self::Sphere => {
                p = random.point();
                let length = p.iter().map(|x| x * x).sum::<f64>().sqrt();
                p = p.map(|x| x / length);
            }
            Self::Slab => p[0] = p[1] + f64::from(random.below(12) == 0),
        }
        p
    }
}

/// The cells as sorted lists of coordinates' bits.
pub(crate) fn shape<const D: usize>(mesh: &Triangulation<D>) -> Vec<Vec<[u64; D]>> {
    let bits = |vertex: &Vertex| mesh.position(*vertex).map(|x| (x + 0.0).to_bits());
    let mut cells: Vec<Vec<_>> =
        mesh.cells().map(|cell| mesh.cell_vertices(cell).iter().map(bits).collect()).collect();
    cells.iter_mut().for_each(|cell| cell.sort_unstable());
    cells.sort_unstable();
    cells
}

/// All that a caller can see of the slots.
pub(crate) fn layout<const D: usize>(mesh: &Triangulation<D>) -> String {
    let vertices = mesh.vertices().map(|v| (v, mesh.position(v), mesh.incident_cell(v)));
    let facets = mesh.facets().map(|f| (f, mesh.mirror(f), mesh.facet_vertices(f)));
    let (vertices, facets): (Vec<_>, Vec<_>) = (vertices.collect(), facets.collect());
    format!("{} {} {vertices:?} {facets:?}", mesh.vertex_slots(), mesh.cell_slots())
}

#[track_caller]
pub(crate) fn assert_matches_rebuild<const D: usize>(mesh: &Triangulation<D>) {
    let report = mesh.validate();
    assert!(report.is_valid(), "{report}");
    let points: Vec<_> = mesh.vertices().map(|vertex| mesh.position(vertex)).collect();
    let (rebuilt, _) = Triangulation::from_points(&points).unwrap();
    assert_eq!(rebuilt.vertex_count(), mesh.vertex_count());
    assert!(shape(mesh) == shape(&rebuilt), "the cells differ from a rebuild's");
}

/// Seeds for a property test. `IPMM_SEEDS=100` runs a hundred times as many.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("IPMM_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
