//! The moving mesh as solvers see it.

use ipmm_delaunay::{Cell, Facet, Location, Vertex};
use ipmm_geometry::{CellMesh, Phase, Simplex, Vector, signed_volume};

use super::MovingMesh;

/// A point so far outside a cell, in barycentric coordinates, still counts as on its wall. A polygon misses the curve
/// that it stands for by less.
const ON_WALL: f64 = 0.2;

impl<const D: usize> CellMesh<D> for MovingMesh<D> {
    #[inline]
    fn cell_slots(&self) -> usize {
        self.triangulation().cell_slots()
    }

    #[inline]
    fn phase(&self, cell: usize) -> Option<Phase> {
        let cell = Cell::from_index(cell);
        self.contains_cell(cell).then(|| MovingMesh::phase(self, cell))
    }

    #[inline]
    fn vertex(&self, cell: usize, corner: usize) -> usize {
        self.triangulation().cell_vertices(Cell::from_index(cell))[corner].index()
    }

    #[inline]
    fn neighbour(&self, cell: usize, corner: usize) -> Option<usize> {
        let other = self
            .triangulation()
            .mirror(Facet { cell: Cell::from_index(cell), opposite: corner })
            .cell;
        self.contains_cell(other).then_some(other.index())
    }

    fn boundary_tag(&self, cell: usize, corner: usize) -> i32 {
        self.wall_tag(Facet { cell: Cell::from_index(cell), opposite: corner })
    }

    fn is_axisymmetric(&self) -> bool {
        self.settings().axisymmetric
    }

    #[inline]
    fn position(&self, vertex: usize) -> [f64; D] {
        self.triangulation().position(Vertex::from_index(vertex))
    }
}

impl<const D: usize> MovingMesh<D> {
    /// The targets of the interface's points, from a solver's by the index of their vertices. Those without one stay.
    pub fn targets_by_point(&self, by_vertex: &[(usize, [f64; D])]) -> Vec<[f64; D]> {
        let mut targets = self.interface().points().to_vec();
        for &(vertex, target) in by_vertex {
            if let Some(point) = self.interface_index(Vertex::from_index(vertex)) {
                targets[point] = target;
            }
        }
        targets
    }

    /// For each point, the cell of the domain that holds it. A point on the wall or just beyond it gets the cell next to it.
    pub fn cells_at(&self, points: &[[f64; D]]) -> Vec<Option<Cell>> {
        let (triangulation, mut near, mut star) = (self.triangulation(), None, Vec::new());
        let find = |&point: &[f64; D]| {
            let vertices = match triangulation.locate(point, near).ok()? {
                Location::Cell(cell) if self.contains_cell(cell) => {
                    near = Some(triangulation.cell_vertices(cell)[0]);
                    return Some(cell);
                }
                Location::Vertex(vertex) => vec![vertex],
                Location::Cell(cell) => triangulation.cell_vertices(cell).to_vec(),
                Location::Outside(cell) => triangulation.cell_vertices(cell).to_vec(),
                _ => return None,
            };
            let mut best = (-ON_WALL, None);
            for vertex in vertices.into_iter().filter(|&vertex| triangulation.id(vertex).is_some())
            {
                triangulation.star(vertex, &mut star);
                for &cell in star.iter().filter(|&&cell| self.contains_cell(cell)) {
                    let vertices = triangulation.cell_vertices(cell);
                    let corners = Simplex::<_, D>::from_fn(|k| {
                        Vector::from(triangulation.position(vertices[k]))
                    });
                    let volumes = (0..=D).map(|k| signed_volume(&corners.with(k, point.into())));
                    let depth = volumes.fold(f64::INFINITY, f64::min) / signed_volume(&corners);
                    best = if depth > best.0 { (depth, Some(cell)) } else { best };
                }
            }
            best.1
        };
        points.iter().map(find).collect()
    }

    /// The facets on the boundary of the domain, each with its outward normal, which is as long as its measure.
    pub fn wall_facets(&self) -> impl Iterator<Item = (Facet, [f64; D])> + '_ {
        let triangulation = self.triangulation();
        let facets =
            self.cells().flat_map(|cell| (0..=D).map(move |opposite| Facet { cell, opposite }));
        facets.filter(|&facet| !self.contains_cell(triangulation.mirror(facet).cell)).map(|facet| {
            let vertices = triangulation.cell_vertices(facet.cell);
            let corners =
                Simplex::<_, D>::from_fn(|k| Vector::from(triangulation.position(vertices[k])));
            (facet, ipmm_geometry::area_normal(&corners.facet(facet.opposite)).into())
        })
    }
}
