//! All that a solver knows of a mesh.

/// The number of a material. The interface is wherever two neighbouring cells differ in it.
pub type Phase = u16;

/// A conforming mesh of triangles (`D = 2`) or tetrahedra (`D = 3`).
///
/// Cells and vertices are named by small indices, which may have gaps. A cell has the corners
/// `0..=D`, in positive orientation. The solver asks only about slots that hold a cell.
pub trait CellMesh<const D: usize> {
    /// One more than the greatest cell index.
    fn cell_slots(&self) -> usize;

    /// The phase of the cell in a slot, or `None` if the slot is empty.
    fn phase(&self, cell: usize) -> Option<Phase>;

    /// The vertex at a corner of a cell.
    fn vertex(&self, cell: usize, corner: usize) -> usize;

    /// The cell across the facet opposite a corner, or `None` at the domain's boundary.
    fn neighbour(&self, cell: usize, corner: usize) -> Option<usize>;

    /// The tag of the facet opposite a corner, which is on the boundary. It is passed on to
    /// the boundary condition.
    fn boundary_tag(&self, _cell: usize, _corner: usize) -> i32 {
        0
    }

    /// Whether the plane turns about the x axis. The mesh must then lie at y ≥ 0, and states are averages over rings.
    fn is_axisymmetric(&self) -> bool {
        false
    }

    /// Where a vertex is.
    fn position(&self, vertex: usize) -> [f64; D];
}
