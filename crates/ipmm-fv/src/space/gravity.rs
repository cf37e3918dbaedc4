//! Keeping a fluid at rest under gravity (after Käppeli and Mishra, 2014).
//!
//! Each cell extends its state as it would be at rest. Slopes are those of the departure from that, and the
//! rest is added on the facets, in double precision. So the fluxes of a layer at rest cancel its weight.

use ipmm_geometry::Simplex;

use super::Space;
use super::nodes::{Interpolant, Nodes};
use crate::Phase;
use crate::grid::Side;
use crate::state::{Arithmetic, State};

impl<S: State, const D: usize> Space<S, D> {
    pub(super) fn hydrostatic(&self, primitive: S, phase: Phase, way: [f64; D]) -> S {
        self.problem.equation.hydrostatic_change(primitive, phase, way).unwrap_or(S::zero())
    }

    /// From a cell's centroid to one of its facets, halfway through the step.
    pub(super) fn hydrostatic_shift(&self, state: S, side: Side) -> S {
        let (cell, phase) = (side.cell(), self.grid.phase(side.cell()));
        let facet = self.grid.centre_of(
            &self.grid.corners_after(cell, 0.5 * self.geometry.dt()).facet(side.corner()),
        );
        self.hydrostatic(
            self.problem.equation.to_primitive(state, phase),
            phase,
            facet.minus(self.grid.centroid(cell)),
        )
    }

    /// The same to a node, in primitive variables.
    pub(super) fn hydrostatic_to_node(&self, primitive: S, cell: usize, node: usize) -> S {
        self.hydrostatic(
            primitive,
            self.grid.phase(cell),
            self.grid.positions[node / 2].minus(self.grid.centroid(cell)),
        )
    }

    /// The same from the centroid of one cell to that of another.
    pub(super) fn hydrostatic_between(&self, primitive: S, from: usize, to: usize) -> S {
        match self.terms.has_gravity {
            true => self.hydrostatic(
                primitive,
                self.grid.phase(from),
                self.grid.centroid(to).minus(self.grid.centroid(from)),
            ),
            false => S::zero(),
        }
    }

    /// That of a cell with these primitive variables.
    #[inline(always)]
    pub(super) fn interpolant(&self, nodes: &Nodes<S>, cell: usize, mean: S) -> Interpolant<S, D> {
        if self.terms.has_gravity {
            self.departure(nodes, cell, mean)
        } else {
            nodes.interpolant(&self.grid, cell)
        }
    }

    #[inline(never)]
    fn departure(&self, nodes: &Nodes<S>, cell: usize, mean: S) -> Interpolant<S, D> {
        Interpolant::through(Simplex::from_fn(|k| {
            let node = self.grid.nodes[cell][k] as usize;
            let ((value, bounds), at_rest) =
                (nodes.get(&self.grid, node), self.hydrostatic_to_node(mean, cell, node));
            (value.minus(at_rest), bounds.less(at_rest))
        }))
    }
}
