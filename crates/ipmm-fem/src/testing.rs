//! Small meshes and stages for the unit tests.

use std::array::from_fn;

use ipmm_geometry::{CellMesh, Phase, Vector, centroid, signed_volume};

use crate::algebra::{Saddle, Schur};
use crate::block::Block;
use crate::field::{Field, Fields, Space};
use crate::forms::Form;
use crate::space::{Elements, Front, Rim};
use crate::stage::{Path, Stage, Workspace};

pub(crate) const UNKNOWN: &str = "velocity";
pub(crate) const MULTIPLIER: &str = "pressure";

/// The unit cube in Kuhn's simplices, with phase 1 where x is below a half.
pub(crate) struct Cube<const D: usize> {
    points: Vec<Vector<D>>,
    cells: Vec<Vec<usize>>,
    is_axisymmetric: bool,
}

impl<const D: usize> Cube<D> {
    /// With an even number of edges along each axis. The vertices inside the phases are off the lattice.
    pub(crate) fn elements(edges: usize, is_axisymmetric: bool) -> Elements<D> {
        let stride = |axis: usize| (edges + 1).pow(axis as u32);
        let index = |point: usize| from_fn::<_, D, _>(|axis| point / stride(axis) % (edges + 1));
        let position = |point: usize| {
            let is_free =
                index(point).iter().all(|&k| 0 < k && k < edges) && 2 * index(point)[0] != edges;
            let jitter =
                |axis: usize| if is_free { 0.15 * ((7 * point + axis) as f64).sin() } else { 0.0 };
            Vector::from(from_fn(|axis| (index(point)[axis] as f64 + jitter(axis)) / edges as f64))
        };
        let (points, mut cells): (Vec<_>, _) = ((0..stride(D)).map(position).collect(), Vec::new());
        let orders = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        for first in (0..points.len()).filter(|&point| !index(point).contains(&edges)) {
            for order in orders.iter().filter(|order| D == 3 || order[2] == 2) {
                let mut cell: Vec<_> = (0..=D)
                    .map(|k| first + order[..k].iter().map(|&axis| stride(axis)).sum::<usize>())
                    .collect();
                if signed_volume(&cell.iter().map(|&corner| points[corner]).collect::<Vec<_>>())
                    < 0.0
                {
                    cell.swap(0, 1);
                }
                cells.push(cell);
            }
        }
        Elements::new(&Self { points, cells, is_axisymmetric })
    }
}

impl<const D: usize> CellMesh<D> for Cube<D> {
    fn cell_slots(&self) -> usize {
        self.cells.len()
    }

    fn phase(&self, cell: usize) -> Option<Phase> {
        let corners: Vec<_> = self.cells[cell].iter().map(|&corner| self.points[corner]).collect();
        Some((centroid(&corners)[0] < 0.5).into())
    }

    fn vertex(&self, cell: usize, corner: usize) -> usize {
        self.cells[cell][corner]
    }

    fn neighbour(&self, cell: usize, corner: usize) -> Option<usize> {
        let has_facet = |other: usize| {
            (0..=D).all(|k| k == corner || self.cells[other].contains(&self.cells[cell][k]))
        };
        (0..self.cells.len()).find(|&other| other != cell && has_facet(other))
    }

    fn is_axisymmetric(&self) -> bool {
        self.is_axisymmetric
    }

    fn position(&self, vertex: usize) -> [f64; D] {
        self.points[vertex].into()
    }
}

/// The values of a function at the nodes.
pub(crate) fn at_nodes<const D: usize, const W: usize>(
    elements: &Elements<D>,
    function: impl Fn(Vector<D>) -> [f64; W],
) -> Vec<[f64; W]> {
    (0..elements.node_count())
        .map(|node| function(elements.at_node(&elements.positions, node)))
        .collect()
}

/// A quadratic field with these values, and a multiplier that is zero.
pub(crate) fn fields<const D: usize, const W: usize>(
    elements: &Elements<D>,
    values: &[[f64; W]],
) -> Fields<D> {
    let unknown = Field::zeros(UNKNOWN, Space::Quadratic, W, elements)
        .with_values(values.as_flattened().to_vec());
    Fields(vec![unknown, Field::zeros(MULTIPLIER, Space::BrokenLinear, 1, elements)])
}

/// The system of some forms in a first stage of length `tau` from these values, while the vertices have these velocities.
pub(crate) fn assemble<const D: usize, const W: usize>(
    elements: &Elements<D>,
    forms: &[&dyn Form<D, W>],
    values: &[[f64; W]],
    (tau, velocity): (f64, &dyn Fn(Vector<D>) -> Vector<D>),
) -> Saddle<W> {
    let velocities: Vec<_> =
        elements.positions.iter().map(|&position| velocity(position)).collect();
    let (path, start) =
        (Path { velocities: &velocities, duration: tau }, &fields(elements, values));
    let positions = &path.ends(elements);
    let (front, predicted_speeds) = (
        &Front::new(elements, positions, &square_rim(elements)),
        &vec![0.0; elements.points.len()],
    );
    let stage = Stage {
        elements,
        time: tau,
        boundary_corrections: &[],
        tau,
        path,
        positions,
        front,
        rim: &square_rim(elements),
        predicted_speeds,
        start,
        guess: start,
        earlier: None,
    };
    let schur: &dyn Fn(&Saddle<W>) -> Schur = &|_| unreachable!("nothing is solved");
    let block = Block { unknown: UNKNOWN, multiplier: MULTIPLIER, forms, constraints: &[], schur };
    block.assemble(&stage, &mut Workspace::default()).unwrap()
}

/// With right angles.
pub(crate) fn square_rim<const D: usize>(elements: &Elements<D>) -> Rim<D> {
    Rim::new(elements, 0.0, &|_| [std::f64::consts::FRAC_PI_2; 2])
}

pub(crate) fn at_rest<const D: usize>(_: Vector<D>) -> Vector<D> {
    Vector::zeros()
}

/// The weak form `v·(A u − f)`.
pub(crate) fn residual<const W: usize>(saddle: &Saddle<W>, u: &[[f64; W]], v: &[[f64; W]]) -> f64 {
    let rows = saddle.a.times(u).into_iter().zip(&saddle.f).zip(v);
    rows.map(|((left, &right), &test)| (Vector::from(left) - Vector::from(right)).dot(&test.into()))
        .sum()
}

#[track_caller]
pub(crate) fn assert_near(found: f64, exact: f64, distance: f64) {
    assert!((found - exact).abs() <= distance, "{found} is not {exact}");
}
