//! Walls, inflows and outflows.

use ipmm_geometry::{Matrix, Vector, outer};

use super::NavierStokes;
use crate::Error;
use crate::algebra::{Constraint, Saddle};
use crate::equation::{Stage, System};
use crate::space::{Side, Tangents, nodes, rule};

/// Given velocities that balance may miss that on the mesh by this share of what passes, as where a plug
/// flow meets a wall without slip. All cells share the difference.
const IMBALANCE: f64 = 0.05;

/// What a viscous flow does at the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FlowBoundary<const D: usize> {
    /// It rests. A contact line still moves, as if the slip length were a fraction of an edge.
    NoSlip,
    /// It slides without friction, as on a plane of symmetry.
    Slip,
    /// It has this velocity: an inflow, or a wall that slides.
    Velocity([f64; D]),
    /// It passes freely, at the hydrostatic pressure of phase 0, which is zero at the origin.
    Outflow,
}

impl<const D: usize> NavierStokes<D> {
    pub(super) fn with_walls(
        &self,
        stage: &Stage<D, D>,
        mut saddle: Saddle<D>,
    ) -> Result<System<D>, Error> {
        let elements = stage.elements;
        let mut constraints = vec![None; elements.node_count()];
        let (mut slips, mut open_walls, mut outflows) = (Vec::new(), Vec::new(), Vec::new());
        let (mut at_rest, mut passing) = (Vec::new(), 0.0);
        stage.visit_wall(|wall, node, area, point| {
            match if area > 0.0 { (self.boundary)(point) } else { FlowBoundary::Slip } {
                FlowBoundary::NoSlip => at_rest.push(node),
                FlowBoundary::Slip => slips.push((node, Vector::from(point.normal), area)),
                FlowBoundary::Outflow => outflows.push(wall),
                FlowBoundary::Velocity(velocity) => {
                    passing += area * Vector::from(velocity).norm() / nodes(D - 1) as f64;
                    if Vector::from(velocity).dot(&Vector::from(point.normal)) != 0.0 {
                        open_walls.push(wall);
                    }
                    constraints[node] = Some(Constraint::fixed(velocity));
                }
            }
            constraints[node]
        })?;
        at_rest.into_iter().for_each(|node| constraints[node] = Some(Constraint::fixed([0.0; D])));
        ipmm_geometry::sort_by_key(&mut slips, |slip| slip.0);
        for facets in slips.chunk_by(|a, b| a.0 == b.0) {
            let mut tangents = Tangents::all();
            // The axis has no area.
            facets.iter().for_each(|&(_, normal, area)| {
                tangents.add(normal, if area > 0.0 { area } else { 1.0 })
            });
            constraints[facets[0].0]
                .get_or_insert(Constraint { free: tangents.projection(), value: Vector::zeros() });
        }
        outflows.dedup();
        outflows
            .iter()
            .for_each(|&wall| self.add_outflow(stage, &elements.walls[wall].0, &mut saddle));
        saddle.constrain(&constraints);
        if outflows.is_empty() {
            balance(stage, &mut saddle.g, passing)?;
        }
        open_walls.extend(&outflows);
        Ok(System { saddle, constraints, open_walls, outflows })
    }

    /// Makes the condition `μ ∂u/∂n = p n`, which a developed flow meets. What comes back in brings no energy.
    fn add_outflow(&self, stage: &Stage<D, D>, side: &Side<D>, saddle: &mut Saddle<D>) {
        let Stage { elements, positions, guess, .. } = *stage;
        let (cell, fluid) = (&elements.cells[side.cell], self.fluid(elements, side.cell));
        let (facet, gradients) =
            (elements.facet(side, positions), elements.geometry(cell, positions).gradients());
        let own = || side.nodes[..nodes(D - 1)].iter().copied().enumerate();
        for q in rule(D - 1) {
            let velocity: Vector<D> =
                own().map(|(j, node)| Vector::from(guess.primal[node as usize]) * q.basis[j]).sum();
            let backflow = -0.5 * fluid.density * velocity.dot(&facet.normal).min(0.0);
            for (i, row) in own() {
                let weight = q.weight * facet.area * facet.turn(q.at) * q.basis[i];
                for (j, &column) in cell.nodes[..nodes(D)].iter().enumerate() {
                    let gradient: Vector<D> =
                        (0..D).map(|k| gradients[j][side.places[k]] * q.at[k]).sum();
                    saddle.a.add(
                        row,
                        column,
                        outer(gradient, facet.normal) * (-fluid.viscosity * weight),
                    );
                }
                for (j, column) in own() {
                    saddle.a.add(
                        row,
                        column,
                        Matrix::from_diagonal_element(backflow * weight * q.basis[j]),
                    );
                }
            }
        }
    }
}

/// Without an outflow, the equations of continuity have a solution only if their right sides add up to zero.
fn balance<const D: usize>(
    stage: &Stage<D, D>,
    right: &mut [f64],
    passing: f64,
) -> Result<(), Error> {
    let outflow: f64 = right.iter().sum();
    if outflow.abs() > IMBALANCE * passing {
        return Err(Error::NoOutflow { inflow: -outflow });
    }
    let Stage { elements, positions, .. } = *stage;
    let measures: Vec<_> =
        elements.cells.iter().map(|cell| elements.geometry(cell, positions).measure()).collect();
    let each = outflow / ((D + 1) as f64 * measures.iter().sum::<f64>());
    for (cell, measure) in elements.cells.iter().zip(measures) {
        cell.pressures.iter().for_each(|&k| right[k as usize] -= each * measure);
    }
    Ok(())
}
