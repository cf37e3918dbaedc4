//! The numbering of a mesh's nodes, and its walls and interface as lists of facets.

use ipmm_geometry::{CellMesh, Partition, Phase, Simplex, Vector, precompiled, signed_volume};

use super::basis::{MAX_NODES, edges, nodes, rule};
use super::cell::{CellGeometry, FacetGeometry};
use crate::algebra::Sparse;

const NONE: u32 = u32::MAX;

/// The finite elements of a mesh, as it is at one moment.
#[derive(Clone, Debug)]
pub struct Elements<const D: usize> {
    /// The vertices are the first nodes, and the middles of the edges follow.
    pub(crate) positions: Vec<Vector<D>>,
    pub(crate) edges: Vec<[u32; 2]>,
    pub(crate) cells: Vec<Cell<D>>,
    pub(crate) slots: usize,
    /// The vertex of each pressure. A vertex has one for each phase that it touches.
    pub(crate) pressures: Vec<u32>,
    /// The connected region of one phase that each pressure is in, and the phase of each region.
    regions: Vec<u32>,
    pub(crate) region_phases: Vec<Phase>,
    pub(crate) walls: Vec<(Side<D>, i32)>,
    pub(crate) interface: Vec<InterfaceFacet<D>>,
    /// The vertex at each point of the interface, and its number in the mesh.
    pub(crate) points: Vec<u32>,
    pub(crate) points_in_mesh: Vec<usize>,
    /// For each point, the first of its connected piece.
    pub(crate) pieces: Vec<usize>,
    pub(crate) is_axisymmetric: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<const D: usize> {
    pub(crate) nodes: [u32; MAX_NODES],
    pub(crate) pressures: Simplex<u32, D>,
    /// The cells opposite its corners, by their places in the list.
    neighbours: Simplex<u32, D>,
    pub(crate) phase: Phase,
    pub(crate) slot: usize,
    volume: f64,
}

/// A facet of a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side<const D: usize> {
    pub(crate) cell: usize,
    /// The places of its nodes among the cell's, in an order that makes its normal point out.
    pub(crate) places: [usize; 6],
    pub(crate) nodes: [u32; 6],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct InterfaceFacet<const D: usize> {
    /// Of the higher phase.
    pub(crate) inner: Side<D>,
    pub(crate) outer_cell: usize,
    pub(crate) points: [u32; D],
}

/// Numbers pairs of a vertex and a label in the order in which they come.
struct Pairs {
    last_by_vertex: Vec<u32>,
    earlier: Vec<u32>,
    pairs: Vec<[u32; 2]>,
}

impl Pairs {
    fn new(vertices: usize) -> Self {
        Self { last_by_vertex: vec![NONE; vertices], earlier: Vec::new(), pairs: Vec::new() }
    }

    fn number(&mut self, vertex: u32, label: u32) -> u32 {
        let last = &mut self.last_by_vertex[vertex as usize];
        let mut known = *last;
        while known != NONE && self.pairs[known as usize][1] != label {
            known = self.earlier[known as usize];
        }
        if known == NONE {
            known = self.pairs.len() as u32;
            self.earlier.push(std::mem::replace(last, known));
            self.pairs.push([vertex, label]);
        }
        known
    }
}

impl<const D: usize> Cell<D> {
    fn side(&self, cell: usize, opposite: usize) -> Side<D> {
        let (corners, mut places) = (Simplex::<_, D>::from_fn(|k| k).facet(opposite), [0; 6]);
        places[..D].copy_from_slice(&corners);
        for (place, ends) in places[D..].iter_mut().zip(edges(D - 1)) {
            let [a, b] = ends.map(|end| corners[end]);
            *place =
                D + 1 + edges(D).iter().take_while(|&&edge| edge != [a.min(b), a.max(b)]).count();
        }
        Side { cell, places, nodes: places.map(|place| self.nodes[place]) }
    }

    /// The cell opposite a corner, unless the wall is there.
    pub(crate) fn neighbour(&self, corner: usize) -> Option<usize> {
        Some(self.neighbours[corner]).filter(|&cell| cell != NONE).map(|cell| cell as usize)
    }

    /// The values of a quadratic field at its nodes.
    #[inline(always)]
    pub(crate) fn gather<const W: usize>(&self, values: &[[f64; W]]) -> [Vector<W>; MAX_NODES] {
        let mut own = [Vector::zeros(); MAX_NODES];
        (0..nodes(D)).for_each(|j| own[j] = values[self.nodes[j] as usize].into());
        own
    }

    /// The place of one of its vertices.
    pub(crate) fn corner(&self, vertex: u32) -> usize {
        self.nodes.iter().take_while(|&&node| node != vertex).count()
    }
}

/// The region of each of so many pressures, and the phase of each region.
fn number_regions<const D: usize>(cells: &[Cell<D>], count: usize) -> (Vec<u32>, Vec<Phase>) {
    let (mut joined, mut numbers, mut phases) =
        (Partition::new(count), vec![NONE; count], Vec::new());
    for Cell { pressures, .. } in cells {
        pressures.iter().for_each(|&k| joined.join(pressures[0] as usize, k as usize));
    }
    for cell in cells {
        let number = &mut numbers[joined.root(cell.pressures[0] as usize)];
        if *number == NONE {
            *number = phases.len() as u32;
            phases.push(cell.phase);
        }
    }
    ((0..count).map(|k| numbers[joined.root(k)]).collect(), phases)
}

impl<const D: usize> Elements<D> {
    /// Reads a mesh, which must have two or three dimensions.
    pub fn new(mesh: &dyn CellMesh<D>) -> Self {
        const { assert!(D == 2 || D == 3, "the implicit solvers are for 2D and 3D") };
        precompiled!(Elements::read, fn(&dyn CellMesh<D>) -> Elements<D>)(mesh)
    }

    fn read(mesh: &dyn CellMesh<D>) -> Self {
        let slots = mesh.cell_slots();
        let (mut in_mesh, mut numbers, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        let (mut cells, mut by_slot) = (Vec::new(), vec![0; slots]);
        for (slot, phase) in (0..slots).filter_map(|slot| Some((slot, mesh.phase(slot)?))) {
            let mut nodes = [0; MAX_NODES];
            for k in 0..=D {
                let vertex = mesh.vertex(slot, k);
                numbers.resize(numbers.len().max(vertex + 1), NONE);
                if numbers[vertex] == NONE {
                    numbers[vertex] = in_mesh.len() as u32;
                    in_mesh.push(vertex);
                    positions.push(Vector::from(mesh.position(vertex)));
                }
                nodes[k] = numbers[vertex];
            }
            let volume = signed_volume(&Simplex::<_, D>::from_fn(|k| positions[nodes[k] as usize]));
            by_slot[slot] = cells.len();
            let (pressures, neighbours) = (Simplex::splat(0), Simplex::splat(NONE));
            cells.push(Cell { nodes, pressures, neighbours, phase, slot, volume });
        }

        let [mut middles, mut pressures, mut points] =
            [(); 3].map(|()| Pairs::new(positions.len()));
        let (mut walls, mut interface) = (Vec::new(), Vec::new());
        for (index, cell) in cells.iter_mut().enumerate() {
            for (k, ends) in edges(D).iter().enumerate() {
                let [a, b] = ends.map(|end| cell.nodes[end]);
                cell.nodes[D + 1 + k] = positions.len() as u32 + middles.number(a.min(b), a.max(b));
            }
            for k in 0..=D {
                cell.pressures[k] = pressures.number(cell.nodes[k], cell.phase.into());
                let neighbour = mesh.neighbour(cell.slot, k);
                cell.neighbours[k] = neighbour.map_or(NONE, |other| by_slot[other] as u32);
                match neighbour {
                    None => walls.push((cell.side(index, k), mesh.boundary_tag(cell.slot, k))),
                    Some(other) if mesh.phase(other) < Some(cell.phase) => {
                        let inner = cell.side(index, k);
                        let points = std::array::from_fn(|k| points.number(inner.nodes[k], 0));
                        interface.push(InterfaceFacet {
                            inner,
                            outer_cell: by_slot[other],
                            points,
                        });
                    }
                    Some(_) => {}
                }
            }
        }
        let [pressures, points] =
            [pressures, points].map(|all| all.pairs.iter().map(|pair| pair[0]).collect::<Vec<_>>());
        let mut joined = Partition::new(points.len());
        for InterfaceFacet { points, .. } in &interface {
            points.iter().for_each(|&point| joined.join(points[0] as usize, point as usize));
        }
        let (regions, region_phases) = number_regions(&cells, pressures.len());
        Self {
            regions,
            region_phases,
            positions,
            edges: middles.pairs,
            cells,
            slots,
            pressures,
            walls,
            interface,
            points_in_mesh: points.iter().map(|&vertex| in_mesh[vertex as usize]).collect(),
            pieces: (0..points.len()).map(|point| joined.root(point)).collect(),
            points,
            is_axisymmetric: D == 2 && mesh.is_axisymmetric(),
        }
    }

    /// The place in the list of the cell in a slot of the mesh.
    pub(crate) fn cell_in(&self, slot: usize) -> Option<usize> {
        self.cells.binary_search_by_key(&slot, |cell| cell.slot).ok()
    }

    /// The connected region of one phase that a cell is in.
    pub(crate) fn region(&self, cell: usize) -> usize {
        self.regions[self.cells[cell].pressures[0] as usize] as usize
    }

    pub(crate) fn region_volumes(&self) -> Vec<f64> {
        let mut volumes = vec![0.0; self.region_phases.len()];
        for (index, cell) in self.cells.iter().enumerate() {
            volumes[self.region(index)] += self.geometry(cell, &self.positions).measure();
        }
        volumes
    }

    /// For each phase up to the highest, the sum of a value over its regions.
    pub(crate) fn by_phase(&self, by_region: &[f64]) -> Vec<f64> {
        let mut sums =
            vec![0.0; self.region_phases.iter().max().map_or(0, |&last| usize::from(last) + 1)];
        self.region_phases
            .iter()
            .zip(by_region)
            .for_each(|(&phase, value)| sums[usize::from(phase)] += value);
        sums
    }

    pub(crate) fn phase_volumes(&self) -> Vec<f64> {
        self.by_phase(&self.region_volumes())
    }

    /// For each phase up to the highest, the integrals of a function of a quadratic field's value.
    pub(crate) fn integrals<const W: usize, const N: usize>(
        &self,
        values: &[[f64; W]],
        integrand: impl Fn(Vector<W>) -> Vector<N>,
    ) -> Vec<Vector<N>> {
        let mut sums = Vec::new();
        for cell in &self.cells {
            let (geometry, own) = (self.geometry(cell, &self.positions), cell.gather(values));
            let terms = rule(D)
                .iter()
                .map(|q| integrand(q.value(D, &own)) * (q.weight * geometry.turn(q.at)));
            sums.resize(sums.len().max(usize::from(cell.phase) + 1), Vector::zeros());
            sums[usize::from(cell.phase)] += terms.sum::<Vector<N>>() * geometry.volume;
        }
        sums
    }

    pub(crate) fn node_count(&self) -> usize {
        self.positions.len() + self.edges.len()
    }

    /// The vertices at the ends of a node's edge, or its own twice.
    #[inline]
    pub(crate) fn ends(&self, node: usize) -> [usize; 2] {
        let edge = node.checked_sub(self.positions.len());
        edge.map_or([node; 2], |edge| self.edges[edge].map(|end| end as usize))
    }

    /// What is linear in each cell, such as the position, at a node.
    #[inline]
    pub(crate) fn at_node(&self, by_vertex: &[Vector<D>], node: usize) -> Vector<D> {
        let [a, b] = self.ends(node);
        (by_vertex[a] + by_vertex[b]) * 0.5
    }

    /// The matrix of [`at_node`](Self::at_node).
    pub(crate) fn prolongation(&self) -> Sparse<f64> {
        Sparse::from_rows([self.node_count(), self.positions.len()], |node, row| {
            self.ends(node).into_iter().for_each(|end| row.add(end, 0.5));
        })
    }

    #[inline]
    pub(crate) fn geometry(&self, cell: &Cell<D>, positions: &[Vector<D>]) -> CellGeometry<D> {
        let corners = Simplex::from_fn(|k| positions[cell.nodes[k] as usize]);
        CellGeometry::new(corners, cell.volume, self.is_axisymmetric)
    }

    pub(crate) fn facet(&self, side: &Side<D>, positions: &[Vector<D>]) -> FacetGeometry<D> {
        let corners = std::array::from_fn(|k| positions[side.nodes[k] as usize]);
        FacetGeometry::new(corners, self.is_axisymmetric)
    }

    /// The outward unit normal of a facet of the wall.
    pub(crate) fn wall_normal(&self, wall: usize) -> Vector<D> {
        self.facet(&self.walls[wall].0, &self.positions).normal
    }

    /// The cells around each of so many degrees of freedom.
    pub(crate) fn stars(&self, count: usize, of_cell: impl Fn(&Cell<D>) -> &[u32]) -> Sparse<u8> {
        let entries = self
            .cells
            .iter()
            .zip(0..)
            .flat_map(|(cell, k)| of_cell(cell).iter().map(move |&own| (own, k, 0)));
        Sparse::by_row([count, self.cells.len()], entries)
    }

    /// The entries that the cells give a matrix whose columns are the nodes.
    pub(crate) fn pattern(&self, height: usize, rows: impl Fn(&Cell<D>) -> &[u32]) -> Sparse<u8> {
        let cells = self.stars(height, rows);
        Sparse::from_rows([height, self.node_count()], |index, row| {
            for (cell, _) in cells.row(index) {
                self.cells[cell].nodes[..nodes(D)]
                    .iter()
                    .for_each(|&node| row.add(node as usize, 0));
            }
        })
    }

    /// The mean edge of the interface, or without one that of the smallest cell.
    pub(crate) fn edge_length(&self) -> f64 {
        if self.interface.is_empty() {
            let sizes = self.cells.iter().map(|cell| self.geometry(cell, &self.positions).size());
            return sizes.fold(f64::INFINITY, f64::min);
        }
        let length = |facet: &InterfaceFacet<D>| {
            let [a, b] = [0, 1].map(|k| self.positions[facet.inner.nodes[k] as usize]);
            (a - b).norm()
        };
        self.interface.iter().map(length).sum::<f64>() / self.interface.len() as f64
    }

    /// For each node, the phase around it with the greatest weight, and of those the highest.
    pub(crate) fn leading_phases(&self, weight: &dyn Fn(Phase) -> f64) -> Vec<Phase> {
        let mut leaders = vec![(f64::NEG_INFINITY, 0); self.node_count()];
        for cell in &self.cells {
            let own = (weight(cell.phase), cell.phase);
            for &node in &cell.nodes[..nodes(D)] {
                if own > leaders[node as usize] {
                    leaders[node as usize] = own;
                }
            }
        }
        leaders.into_iter().map(|leader| leader.1).collect()
    }
}
