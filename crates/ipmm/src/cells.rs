//! The moving mesh as the solvers see it.

use ipmm_fv::{CellMesh, Phase};
use ipmm_mesh::{Cell, Facet, MovingMesh, Vertex};

pub(crate) struct Cells<'a, const D: usize>(pub(crate) &'a MovingMesh<D>);

impl<const D: usize> CellMesh<D> for Cells<'_, D> {
    fn cell_slots(&self) -> usize {
        self.0.triangulation().cell_slots()
    }

    fn phase(&self, cell: usize) -> Option<Phase> {
        let cell = Cell::from_index(cell);
        self.0.contains_cell(cell).then(|| self.0.phase(cell))
    }

    fn vertex(&self, cell: usize, corner: usize) -> usize {
        self.0.triangulation().cell_vertices(Cell::from_index(cell))[corner].index()
    }

    fn neighbour(&self, cell: usize, corner: usize) -> Option<usize> {
        let triangulation = self.0.triangulation();
        let other =
            triangulation.mirror(Facet { cell: Cell::from_index(cell), opposite: corner }).cell;
        self.0.contains_cell(other).then_some(other.index())
    }

    fn boundary_tag(&self, cell: usize, corner: usize) -> i32 {
        self.0.wall_tag(Facet { cell: Cell::from_index(cell), opposite: corner })
    }

    fn is_axisymmetric(&self) -> bool {
        self.0.settings().axisymmetric
    }

    fn position(&self, vertex: usize) -> [f64; D] {
        self.0.triangulation().position(Vertex::from_index(vertex))
    }
}

/// Where the interface's points go, from a solver's targets by vertex. Those without one stay.
pub(crate) fn targets_by_point<const D: usize>(
    mesh: &MovingMesh<D>,
    by_vertex: &[(usize, [f64; D])],
) -> Vec<[f64; D]> {
    let mut targets = mesh.interface().points().to_vec();
    for &(vertex, target) in by_vertex {
        if let Some(point) = mesh.interface_index(Vertex::from_index(vertex)) {
            targets[point] = target;
        }
    }
    targets
}
