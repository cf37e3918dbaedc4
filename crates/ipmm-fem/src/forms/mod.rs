//! The terms of an equation in weak form. Each adds to a block's system, and knows no other.

mod diffusion;
mod pointwise;
mod rate;
#[cfg(test)]
mod tests;

use ipmm_geometry::{Matrix, Vector};

pub(crate) use self::diffusion::Diffusion;
pub(crate) use self::pointwise::Pointwise;
pub use self::pointwise::{CellPoint, Coefficients, Term};
pub(crate) use self::rate::RateOfChange;
use crate::Error;
use crate::algebra::Saddle;
use crate::space::{
    Barycentric, Cell, CellGeometry, CellMatrix, Gradients, MAX_NODES, MAX_POINTS, nodes, rule,
};
use crate::stage::Stage;

/// A term of an equation for a quadratic field of `W` components.
pub(crate) trait Form<const D: usize, const W: usize> {
    fn add_cell(&self, _: &CellView<D>, _: &mut CellSystem<W>) -> Result<(), Error> {
        Ok(())
    }

    /// Adds what lies on the wall or on the interface, once the cells are in.
    fn add_facets(&self, _: &Stage<D>, _: &mut Saddle<W>) -> Result<(), Error> {
        Ok(())
    }
}

/// A cell at the end of a stage.
pub(crate) struct CellView<'a, const D: usize> {
    pub(crate) stage: &'a Stage<'a, D>,
    pub(crate) cell: &'a Cell<D>,
    pub(crate) geometry: CellGeometry<D>,
    /// The cell where the step began.
    pub(crate) start: CellGeometry<D>,
    pub(crate) gradients: Gradients<D>,
    pub(crate) moments: Gradients<D>,
    /// The volume that each quadrature point stands for.
    pub(crate) weights: [f64; MAX_POINTS],
}

impl<'a, const D: usize> CellView<'a, D> {
    pub(crate) fn new(stage: &'a Stage<'a, D>, cell: &'a Cell<D>) -> Self {
        let geometry = stage.elements.geometry(cell, stage.positions);
        let (gradients, mut weights) = (geometry.gradients(), [0.0; MAX_POINTS]);
        for (weight, q) in weights.iter_mut().zip(rule(D)) {
            *weight = q.weight * geometry.volume * geometry.turn(q.at);
        }
        let start = stage.elements.geometry(cell, &stage.elements.positions);
        Self {
            stage,
            cell,
            geometry,
            start,
            moments: geometry.moments(&gradients),
            gradients,
            weights,
        }
    }
}

/// The equations of one cell. Terms without a derivative of the test function add coefficients at the quadrature
/// points, weights included, so that all of them together cost one loop over the pairs of nodes.
pub(crate) struct CellSystem<const W: usize> {
    /// The factor of the unknown.
    pub(crate) reaction: [f64; MAX_POINTS],
    /// The factors of its derivatives by the barycentric coordinates.
    pub(crate) transport: [Barycentric; MAX_POINTS],
    /// The right side.
    pub(crate) source: [Vector<W>; MAX_POINTS],
    /// The entries that treat all components alike.
    pub(crate) scalars: CellMatrix<f64>,
    /// The entries that couple components. After [`integrate`](Self::integrate) these are all entries.
    pub(crate) blocks: CellMatrix<Matrix<W>>,
    pub(crate) load: [Vector<W>; MAX_NODES],
    /// For each node, its entries in the rows of the cell's multipliers.
    pub(crate) coupling: [[Vector<W>; 4]; MAX_NODES],
}

impl<const W: usize> CellSystem<W> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            reaction: [0.0; MAX_POINTS],
            transport: [[0.0; 4]; MAX_POINTS],
            source: [Vector::zeros(); MAX_POINTS],
            scalars: [[0.0; MAX_NODES]; MAX_NODES],
            blocks: [[Matrix::zeros(); MAX_NODES]; MAX_NODES],
            load: [Vector::zeros(); MAX_NODES],
            coupling: [[Vector::zeros(); 4]; MAX_NODES],
        }
    }

    /// Sums the coefficients up into `blocks` and `load`.
    pub(crate) fn integrate<const D: usize>(&mut self) {
        let n = nodes(D);
        for (index, q) in rule(D).iter().enumerate() {
            let mut row = q.derivatives(D, self.transport[index]);
            (0..n).for_each(|j| row[j] += self.reaction[index] * q.basis[j]);
            for i in 0..n {
                self.load[i] += self.source[index] * q.basis[i];
                (0..n).for_each(|j| self.scalars[i][j] += q.basis[i] * row[j]);
            }
        }
        for i in 0..n {
            (0..n)
                .for_each(|j| (0..W).for_each(|k| self.blocks[i][j][(k, k)] += self.scalars[i][j]));
        }
    }
}
