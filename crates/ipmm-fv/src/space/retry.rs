//! First order for the few cells in which second order has gone wrong (Clain, Diot and Loubère, 2011).
//!
//! The step is as long as first order allows, and with averages on its facets a cell's new state is an
//! average of old ones. Slopes cannot promise that, so their result is checked.

use ipmm_geometry::Simplex;

use super::Space;
use super::activity::Role;
use super::balance::{Gains, Stage};
use super::bounds::Bounds;
use super::kernels::is_good;
use super::reconstruct::Reconstruction;
use crate::grid::Side;
use crate::state::{Arithmetic, State};
use crate::{Boundary, Error};

/// A retry changes the neighbours, which may then fail in turn. If that goes on for so long, the whole
/// step is of first order.
const ROUNDS: usize = 32;

impl<S: State, const D: usize> Space<S, D> {
    /// Writes the step's result to `out`.
    pub(crate) fn update_cells(
        &mut self,
        out: &mut [f64],
        stage: Stage<S, D>,
        gains: &mut Gains<S>,
    ) -> Result<(), Error> {
        self.balance(out, stage, None, gains);
        let Some(linear) = stage.traces.linear else {
            return self.check_result(out, self.activity.cells());
        };
        let mut faults = self.find_faults(out, self.activity.cells(), Some(&linear.nodes));
        for round in 0..=ROUNDS {
            let is_troubled = |cell: &u32| {
                self.can_retry(*cell as usize)
                    && self.has_failed(*cell as usize, out, linear, stage)
            };
            let mut troubled: Vec<_> = faults.iter().copied().filter(is_troubled).collect();
            if troubled.is_empty() {
                break;
            } else if round == ROUNDS {
                troubled = self.activity.cells().to_vec();
            }
            let mut around =
                self.activity.trouble(&self.grid, &self.groups.with_partners(troubled));
            around.extend(&self.groups.with_partners(around.to_list()));
            self.balance(out, stage, Some(&around), gains);
            faults
                .retain(|&cell| !around.contains(cell as usize) && !self.can_retry(cell as usize));
            faults.extend(self.find_faults(out, &around.to_list(), Some(&linear.nodes)));
        }
        faults.sort_unstable();
        self.check_result(out, &faults)?;
        self.correct_quadrature(out, stage, linear);
        self.check_result(out, &self.grid.band)
    }

    /// Whether the result of a cell or its group can change by a retry.
    fn can_retry(&self, cell: usize) -> bool {
        let role = |cell: usize| self.activity.roles()[cell];
        let sees_slope = |cell: usize| {
            role(cell) == Role::Sloped
                || (0..D + 1).any(|k| role(self.grid.mirrors[cell][k].cell()) == Role::Sloped)
        };
        role(cell) != Role::Troubled && self.groups.partners(cell).any(sees_slope)
    }

    /// Whether a new state is inadmissible, or a scalar is out of bounds without a cause: what enters
    /// through the boundary or the interface, a source, or a flow that compresses it.
    fn has_failed(
        &self,
        cell: usize,
        out: &[f64],
        linear: &Reconstruction<S, D>,
        stage: Stage<S, D>,
    ) -> bool {
        let (grid, equation) = (&self.grid, &self.problem.equation);
        let (new, phase) = (S::read(out, cell), grid.phase(cell));
        if !is_good(&**equation, new, phase) {
            return true;
        }
        let old = S::read(stage.traces.averages, cell);
        let (mut bounds, mut compression, mut volume) = (Bounds::at(old), S::zero(), 0.0);
        let mut include = |range: Bounds<S>, phase| {
            range.ends().into_iter().for_each(|end| {
                bounds = bounds.union(Bounds::at(equation.to_conserved(end, phase)))
            })
        };
        for cell in self.groups.partners(cell) {
            if self.activity.has_nodes(grid, cell) {
                include(linear.nodes.interpolant(grid, cell).bounds, phase);
            }
            for side in
                (0..D + 1).map(|k| Side::new(cell, k)).filter(|&side| !grid.is_interior(side))
            {
                let other = grid.mirror(side).cell();
                match grid.boundary.binary_search_by_key(&side, |entry| entry.0) {
                    Ok(entry) => {
                        if let (Boundary::Inflow(state) | Boundary::FarField(state), _) =
                            self.condition(entry, stage.time)
                        {
                            include(Bounds::at(equation.to_primitive(state, phase)), phase);
                        }
                    }
                    Err(_) if self.problem.law.has_fluxes() => {
                        include(linear.nodes.interpolant(grid, other).bounds, grid.phase(other))
                    }
                    Err(_) => {}
                }
            }
            compression = compression.plus(self.interior.divergence(
                &**equation,
                grid,
                cell,
                (old, Simplex::splat(old)),
                stage.time,
            ));
            if self.terms.has_any {
                compression = compression.plus_times(
                    self.other_change(cell, old, stage.time),
                    -self.geometry.final_volume(cell),
                );
            }
            volume += self.geometry.final_volume(cell);
        }
        // Twice, for what the half step adds to it.
        !bounds.padded(compression.magnitude().times(2.0 * stage.dt / volume)).nearly_contains(new)
    }
}
