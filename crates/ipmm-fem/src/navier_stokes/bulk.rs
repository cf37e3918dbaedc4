//! The terms within the cells.

use std::f64::consts::TAU;

use ipmm_geometry::{Matrix, Vector, outer};

use super::{NavierStokes, ViscousFluid};
use crate::Error;
use crate::algebra::Saddle;
use crate::equation::{Stage, Transport};
use crate::space::{MAX_NODES, nodes, rule};

/// Newton's term for convection is left out where the velocity's gradient times the stage's length is above
/// this, as in a sliver. It would make the matrix indefinite.
const MAX_STRAIN: f64 = 0.5;

impl<const D: usize> NavierStokes<D> {
    /// The pressure is reckoned from the hydrostatic one of phase 0, which an outflow then has.
    pub(super) fn add_cells(
        &self,
        stage: &Stage<D, D>,
        saddle: &mut Saddle<D>,
    ) -> Result<(), Error> {
        let (elements, n) = (stage.elements, nodes(D));
        for cell in &elements.cells {
            let ViscousFluid { density, viscosity } = self.fluids[usize::from(cell.phase)];
            let geometry = elements.geometry(cell, stage.positions);
            let velocities = cell.nodes.map(|node| Vector::from(stage.guess.primal[node as usize]));
            let buoyancy = self.gravity * (density - self.fluids[0].density);
            let force = |at: Vector<D>| match &self.source {
                Some(source) => buoyancy + Vector::from(source(at.into(), stage.time, cell.phase)),
                None => buoyancy,
            };
            let Transport { mass, matrix, mut load } =
                stage.transport(cell, &geometry, [density, viscosity], &velocities, force)?;

            let gradients = geometry.gradients();
            let mut moments = geometry.moments(&gradients);
            let mut strain = Matrix::zeros();
            (0..n).for_each(|j| {
                strain +=
                    outer(velocities[j], moments[j].iter().sum::<Vector<D>>() / geometry.measure())
            });
            if stage.tau * strain.norm() > MAX_STRAIN {
                strain = Matrix::zeros();
            }
            let (mut hoop, mut hoop_moments) =
                ([[0.0; MAX_NODES]; MAX_NODES], [[0.0; 4]; MAX_NODES]);
            for q in rule(D).iter().filter(|_| elements.is_axisymmetric) {
                let stress = 2.0 * viscosity * TAU * q.weight * geometry.volume
                    / geometry.position(q.at)[1].abs();
                for i in 0..n {
                    (0..n).for_each(|j| hoop[i][j] += stress * q.basis[i] * q.basis[j]);
                    (0..=D).for_each(|k| {
                        hoop_moments[i][k] +=
                            TAU * q.weight * geometry.signed_volume * q.basis[i] * q.at[k]
                    });
                }
            }
            for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
                // The transposed half of the viscous stress.
                let mut block = Matrix::zeros();
                (0..=D).for_each(|k| block += outer(moments[j][k], gradients[i][k]));
                block = block * viscosity + Matrix::from_diagonal_element(matrix[i][j]);
                block += strain * mass[i][j];
                block[(1, 1)] += hoop[i][j];
                saddle.a.add(cell.nodes[i], cell.nodes[j], block);
                load[i] += strain * velocities[j] * mass[i][j];
            }
            for (j, &node) in cell.nodes[..n].iter().enumerate() {
                saddle.f[node as usize] = (Vector::from(saddle.f[node as usize]) + load[j]).into();
                for k in 0..=D {
                    moments[j][k][1] += hoop_moments[j][k];
                    saddle.b.add(cell.pressures[k], node, -moments[j][k]);
                }
            }
        }
        Ok(())
    }
}
