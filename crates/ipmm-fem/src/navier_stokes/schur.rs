//! How the pressure answers a divergence, for the preconditioner.

use super::NavierStokes;
use super::void::OpenVoid;
use crate::algebra::{Schur, Sparse};
use crate::stage::Stage;

/// How much more lightly than their whole cells quadratic elements move one facet.
const FACET_MOBILITY: f64 = 3.0;
/// Viscosity answers with twice itself over the pressures' mass, which the diagonal overrates.
const VISCOUS: f64 = 8.0;

impl<const D: usize> NavierStokes<D> {
    /// The sum of the answers of viscosity and of inertia (Cahouet and Chabard 1988). The latter is a Poisson
    /// equation, in which a jump of the pressure drives a flux through the interface.
    pub(super) fn cahouet_chabard(
        &self,
        stage: &Stage<D>,
        outflows: &[usize],
        void: OpenVoid,
    ) -> Schur {
        let Stage { elements, positions, tau, .. } = *stage;
        let count = elements.pressures.len();
        let (mut masses, mut entries, mut inertias) = (vec![0.0; count], Vec::new(), Vec::new());
        for (index, cell) in elements.cells.iter().enumerate() {
            let (geometry, fluid) =
                (elements.geometry(cell, positions), self.fluid(elements, index));
            let measure = geometry.measure();
            let viscosity = fluid.viscosity + fluid.grad_div(geometry.size(), tau) / VISCOUS;
            inertias.push(fluid.density * measure / tau);
            for (&row, slope) in cell.pressures.iter().zip(geometry.slopes.iter()) {
                masses[row as usize] += measure / ((D + 1) as f64 * viscosity);
                for (&column, other) in cell.pressures.iter().zip(geometry.slopes.iter()) {
                    entries.push((row, column, tau / fluid.density * measure * slope.dot(other)));
                }
            }
        }
        let conductance =
            |area: f64, inertia: f64| FACET_MOBILITY * area * area / (D as f64 * inertia);
        let pressure = |cell: usize, vertex| {
            elements.cells[cell].pressures[elements.cells[cell].corner(vertex)]
        };
        for (facet, geometry) in elements.interface.iter().zip(&stage.front.facets) {
            let cells = [facet.inner.cell, facet.outer_cell];
            let weight = conductance(geometry.measure(), inertias[cells[0]] + inertias[cells[1]]);
            for &vertex in &facet.inner.nodes[..D] {
                let [a, b] = cells.map(|cell| pressure(cell, vertex));
                entries.extend([(a, a, weight), (b, b, weight), (a, b, -weight), (b, a, -weight)]);
            }
        }
        for side in outflows.iter().map(|&wall| &elements.walls[wall].0) {
            let weight =
                conductance(elements.facet(side, positions).measure(), inertias[side.cell]);
            entries.extend(
                side.nodes[..D].iter().map(|&v| pressure(side.cell, v)).map(|k| (k, k, weight)),
            );
        }
        // The open void holds its pressure as an outflow does.
        let mut is_void = vec![false; count];
        void.pressures(elements).for_each(|row| is_void[row] = true);
        entries.retain(|&(row, column, _)| {
            row == column || !(is_void[row as usize] || is_void[column as usize])
        });
        let diagonal = masses.into_iter().map(|mass| VISCOUS / mass).collect();
        Schur { diagonal, matrix: Sparse::from_entries([count; 2], &entries) }
    }
}
