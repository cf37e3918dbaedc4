//! The data attached to cells and to interface facets.

use ipmm_delaunay::Cell;
use ipmm_geometry::ExactSum;
use ipmm_shape::Phase;

use super::MovingMesh;
use crate::surface::FacetData;

/// A cell whose data is to be set.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CellInfo<'a, const D: usize> {
    /// The cell.
    pub cell: Cell,
    /// Its phase.
    pub phase: Phase,
    /// Its `D + 1` corners, positively oriented.
    pub corners: &'a [[f64; D]],
}

impl<const D: usize> CellInfo<'_, D> {
    /// The centre of mass.
    pub fn centroid(&self) -> [f64; D] {
        std::array::from_fn(|k| self.corners.iter().map(|p| p[k]).sum::<f64>() / (D + 1) as f64)
    }
}

impl<const D: usize> MovingMesh<D> {
    /// Attaches `width` numbers to each cell, in place of any earlier ones. They are averages over
    /// the cell, and start as zero when `fill` sees them.
    pub fn set_cell_data(&mut self, width: usize, mut fill: impl FnMut(&CellInfo<D>, &mut [f64])) {
        let mut data = vec![0.0; self.fields.phases().len() * width];
        let mut corners = Vec::new();
        for cell in self.cells() {
            let vertices = self.triangulation().cell_vertices(cell).iter();
            corners.clear();
            corners.extend(vertices.map(|&vertex| self.triangulation().position(vertex)));
            let info = CellInfo { cell, phase: self.phase(cell), corners: &corners };
            fill(&info, &mut data[cell.index() * width..][..width]);
        }
        self.fields.set_data(data, width);
    }

    /// How many numbers each cell holds.
    pub fn cell_data_width(&self) -> usize {
        self.fields.width()
    }

    /// All cell data, in row `cell.index()` for each cell. The rows of free slots and of infinite
    /// cells mean nothing.
    pub fn cell_data(&self) -> &[f64] {
        self.fields.data()
    }

    /// [`cell_data`](Self::cell_data), to write.
    pub fn cell_data_mut(&mut self) -> &mut [f64] {
        self.fields.data_mut()
    }

    /// The row of one cell.
    #[inline]
    pub fn cell_values(&self, cell: Cell) -> &[f64] {
        self.fields.values(cell)
    }

    /// The integral of each component of the cell data over a phase. The cells' amounts are added without rounding.
    pub fn integrals(&self, phase: Phase) -> Vec<f64> {
        let cell = |slot| Some(Cell::from_index(slot)).map(|cell| (cell, self.cell_values(cell)));
        let parts = self.integral_parts(phase, self.fields.phases().len(), &cell);
        parts.iter().map(ExactSum::value).collect()
    }

    /// For `ipmm`, and no stable API: the same over some cells, whose data `row` gives for the indices below `count`.
    #[doc(hidden)]
    pub fn integral_parts<'a>(
        &self,
        phase: Phase,
        count: usize,
        row: &(impl Fn(usize) -> Option<(Cell, &'a [f64])> + Sync),
    ) -> Vec<ExactSum> {
        /// What one thread sums at a time.
        const BLOCK: usize = 8192;
        let (phases, zeros, mut blocks) =
            (self.fields.phases(), vec![ExactSum::default(); self.cell_data_width()], Vec::new());
        ipmm_threads::fill(&mut blocks, count.div_ceil(BLOCK), 1, |block| {
            let mut sums = zeros.clone();
            for (cell, values) in (block * BLOCK..count.min((block + 1) * BLOCK)).filter_map(row) {
                if phases[cell.index()] == phase && self.contains_cell(cell) {
                    let volume = self.cell_volume(cell);
                    sums.iter_mut().zip(values).for_each(|(sum, value)| sum.add(volume * value));
                }
            }
            sums.iter().map(ExactSum::parts).collect::<Vec<_>>()
        });
        let mut sums = zeros;
        for block in blocks {
            sums.iter_mut().zip(block).for_each(|(sum, parts)| sum.extend(parts));
        }
        sums
    }

    /// Attaches `width` numbers to each interface facet, in place of any earlier ones. They are
    /// densities per unit measure, of a surfactant say: each facet keeps its amount as it
    /// stretches, and remeshing keeps the total. `fill` gets the facet's index and centroid.
    /// [`Interface::data`](crate::Interface::data) reads them back.
    pub fn set_interface_data(
        &mut self,
        width: usize,
        mut fill: impl FnMut(usize, [f64; D], &mut [f64]),
    ) {
        let surface = &self.interface.surface;
        let mut amounts = vec![0.0; surface.facets().len() * width];
        let facets = surface.facets_from(0).zip(self.interface.measures());
        for ((facet, measure), row) in facets.zip(amounts.chunks_exact_mut(width.max(1))) {
            fill(facet.index(), surface.centroid(&surface.facet(facet)).into(), row);
            row.iter_mut().for_each(|density| *density *= measure);
        }
        self.interface.surface.set_data(FacetData::new(amounts, width));
    }
}
