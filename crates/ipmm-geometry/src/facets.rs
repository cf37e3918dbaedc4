//! The facets of a list of cells.

/// A facet as one cell has it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct CellFacet<const D: usize> {
    /// Sorted.
    pub vertices: [u32; D],
    /// The number of the cell.
    pub cell: u32,
    /// The cell's other vertex.
    pub opposite: u32,
}

/// Every facet of every cell, equal facets next to one another.
pub fn cell_facets<const D: usize>(cells: &[u32]) -> Vec<CellFacet<D>> {
    let mut facets = Vec::with_capacity(cells.len());
    for (corners, cell) in cells.chunks_exact(D + 1).zip(0..) {
        for (skipped, &opposite) in corners.iter().enumerate() {
            let mut vertices = std::array::from_fn(|i| corners[i + usize::from(i >= skipped)]);
            vertices.sort_unstable();
            facets.push(CellFacet { vertices, cell, opposite });
        }
    }
    facets.sort_unstable();
    facets
}
