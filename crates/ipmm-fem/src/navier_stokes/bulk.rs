//! The forms within the cells.

use std::f64::consts::TAU;

use ipmm_geometry::{Matrix, Simplex, Vector, outer};

use super::{NavierStokes, VELOCITY, ViscousFluid, tension};
use crate::Error;
use crate::algebra::Saddle;
use crate::forms::{CellSystem, CellView, Form};
use crate::space::{FacetGeometry, QuadraturePoint, Side, nodes, rule};
use crate::stage::Stage;

/// Newton's term for convection is left out where the velocity's gradient times the stage's length is above
/// this, as in a sliver. It would make the matrix indefinite.
const MAX_STRAIN: f64 = 0.5;

/// A cell is inviscid if its inertia in a stage is so many times its viscosity.
const INVISCID: f64 = 1000.0;
/// The penalty on the divergence there, over that inertia. On the cell's scale it is then several times the stronger.
const GRAD_DIV: f64 = 0.1;

/// `ρ u·∇u`, linearised about the guess as in Newton's method.
pub(super) struct Convection<'a, const D: usize>(pub(super) &'a NavierStokes<D>);

impl<const D: usize> Form<D, D> for Convection<'_, D> {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<D>) -> Result<(), Error> {
        let (CellView { stage, cell, geometry, moments, .. }, n) = (view, nodes(D));
        let (density, velocities) =
            (self.0.density(cell.phase), cell.gather::<D>(stage.guess.rows(VELOCITY)));
        // A guess that has merely moved with the nodes has a divergence of the order of the step.
        let guessed = if stage.earlier.is_none() { &view.start } else { geometry };
        let gradients = guessed.gradients();
        let divergences = Simplex::<f64, D>::from_fn(|k| {
            (0..n).map(|j| gradients[j][k].dot(&velocities[j])).sum()
        });
        let mut strain: Matrix<D> =
            (0..n).map(|j| outer(velocities[j], moments[j].iter().sum::<Vector<D>>())).sum();
        strain *= if stage.tau * strain.norm() > MAX_STRAIN * geometry.measure() {
            0.0
        } else {
            geometry.measure().recip()
        };
        for (index, q) in rule(D).iter().enumerate() {
            let (mass, velocity) = (density * view.weights[index], q.value(D, &velocities));
            let mut divergence: f64 = (0..=D).map(|k| divergences[k] * q.at[k]).sum();
            if stage.elements.is_axisymmetric {
                divergence += velocity[1] / guessed.position(q.at)[1];
            }
            (0..=D).for_each(|k| {
                system.transport[index][k] += mass * geometry.slopes[k].dot(&velocity)
            });
            // With half the divergence, which is only weakly zero, convection makes no energy.
            system.reaction[index] += 0.5 * mass * divergence;
            system.source[index] += strain * velocity * mass;
        }
        let masses = geometry.mass_matrix();
        for i in 0..n {
            (0..n).for_each(|j| system.blocks[i][j] += strain * (density * masses[i][j]));
        }
        Ok(())
    }

    /// A flat facet follows only the linear part of the velocity. The rest seems to pass through it, and would bring
    /// the kinetic energy of the denser fluid along. This term takes that out, and is zero for the exact solution.
    fn add_facets(&self, stage: &Stage<D>, saddle: &mut Saddle<D>) -> Result<(), Error> {
        let (Stage { elements, front, .. }, fluid) = (*stage, stage.guess.rows::<D>(VELOCITY));
        let of_points = front.drifting_velocities(&tension::speeds(front, fluid));
        for (facet, geometry) in elements.interface.iter().zip(&front.facets) {
            let [inner, outer] = [facet.inner.cell, facet.outer_cell]
                .map(|cell| self.0.fluid(elements, cell).density);
            let velocities = facet.inner.nodes.map(|node| Vector::from(fluid[node as usize]));
            let factor = |q: &QuadraturePoint| {
                let own: Vector<D> =
                    (0..D).map(|k| of_points[facet.points[k] as usize] * q.at[k]).sum();
                0.5 * (outer - inner) * (q.value(D - 1, &velocities) - own).dot(&geometry.normal)
            };
            add_facet_mass(&facet.inner, geometry, &factor, saddle);
        }
        Ok(())
    }
}

/// Adds the integral over a facet of a factor times the velocity and its test function.
pub(super) fn add_facet_mass<const D: usize>(
    side: &Side<D>,
    facet: &FacetGeometry<D>,
    factor: &dyn Fn(&QuadraturePoint) -> f64,
    saddle: &mut Saddle<D>,
) {
    let (mut masses, n) = ([[0.0; 6]; 6], nodes(D - 1));
    for q in rule(D - 1) {
        let weight = q.weight * facet.area * facet.turn(q.at) * factor(q);
        (0..n * n).for_each(|both| {
            masses[both / n][both % n] += weight * q.basis[both / n] * q.basis[both % n]
        });
    }
    for (i, j) in (0..n * n).map(|both| (both / n, both % n)) {
        saddle.a.add(side.nodes[i], side.nodes[j], Matrix::from_diagonal_element(masses[i][j]));
    }
}

/// What the viscous stress has beside the diffusion of each component: `μ ∇uᵀ`, and the hoop stress around an axis.
pub(super) struct TransposedStress<'a, const D: usize>(pub(super) &'a NavierStokes<D>);

impl<const D: usize> Form<D, D> for TransposedStress<'_, D> {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<D>) -> Result<(), Error> {
        let (CellView { geometry, gradients, moments, .. }, n) = (view, nodes(D));
        let viscosity = self.0.fluids[usize::from(view.cell.phase)].viscosity;
        for i in 0..n {
            let own = Simplex::<_, D>::from_fn(|k| gradients[i][k] * viscosity);
            for j in 0..n {
                (0..=D).for_each(|k| system.blocks[i][j] += outer(moments[j][k], own[k]));
            }
        }
        for q in rule(D).iter().filter(|_| view.stage.elements.is_axisymmetric) {
            let stress = 2.0 * viscosity * TAU * q.weight * geometry.volume
                / geometry.position(q.at)[1].abs();
            for i in 0..n {
                (0..n)
                    .for_each(|j| system.blocks[i][j][(1, 1)] += stress * q.basis[i] * q.basis[j]);
            }
        }
        Ok(())
    }
}

/// `div u = 0`, and with it the pressure's force.
pub(super) struct Incompressibility;

impl<const D: usize> Form<D, D> for Incompressibility {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<D>) -> Result<(), Error> {
        for (coupling, moments) in system.coupling.iter_mut().zip(&view.moments).take(nodes(D)) {
            (0..=D).for_each(|k| coupling[k] -= moments[k]);
        }
        for q in rule(D).iter().filter(|_| view.stage.elements.is_axisymmetric) {
            let weight = TAU * q.weight * view.geometry.signed_volume;
            for (coupling, share) in system.coupling.iter_mut().zip(q.basis) {
                (0..=D).for_each(|k| coupling[k][1] -= weight * share * q.at[k]);
            }
        }
        Ok(())
    }
}

impl ViscousFluid {
    /// The factor γ of [`GradDiv`] in a cell of this size. It does not depend on the velocity, since each time that it
    /// sets in, it takes the energy of the divergence that it finds.
    pub(super) fn grad_div(self, size: f64, tau: f64) -> f64 {
        (GRAD_DIV * (self.density * size * size / tau - INVISCID * self.viscosity)).max(0.0)
    }
}

/// `−γ ∇ div u`, in cells where viscosity is too weak to matter (Olshanskii and Reusken 2004).
///
/// What the linear pressure misses of the true one drives a velocity of the cell's scale, whose divergence is zero only on
/// average. Convection would turn that into eddies, at the cost of the waves that it belongs to.
pub(super) struct GradDiv<'a, const D: usize>(pub(super) &'a NavierStokes<D>);

impl<const D: usize> Form<D, D> for GradDiv<'_, D> {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<D>) -> Result<(), Error> {
        let (CellView { stage, cell, geometry, gradients, .. }, n) = (view, nodes(D));
        let penalty = self.0.fluids[usize::from(cell.phase)].grad_div(geometry.size(), stage.tau);
        for (q, weight) in rule(D).iter().zip(view.weights).filter(|_| penalty > 0.0) {
            let mut divergences =
                gradients.map(|own| (0..=D).map(|k| own[k] * q.at[k]).sum::<Vector<D>>());
            if stage.elements.is_axisymmetric {
                (0..n).for_each(|j| divergences[j][1] += q.basis[j] / geometry.position(q.at)[1]);
            }
            for i in 0..n {
                let own = divergences[i] * (penalty * weight);
                (0..n).for_each(|j| system.blocks[i][j] += outer(own, divergences[j]));
            }
        }
        Ok(())
    }
}

/// The weight, less that of the [reference](NavierStokes::reference_density).
pub(super) struct Buoyancy<'a, const D: usize>(pub(super) &'a NavierStokes<D>);

impl<const D: usize> Form<D, D> for Buoyancy<'_, D> {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<D>) -> Result<(), Error> {
        let excess = self.0.density(view.cell.phase) - self.0.reference_density();
        // The pressure acts on a crushed cell's true volume, and so must its weight.
        let force = self.0.gravity * (excess * view.geometry.signed_volume / view.geometry.volume);
        system
            .source
            .iter_mut()
            .zip(view.weights)
            .for_each(|(source, weight)| *source += force * weight);
        Ok(())
    }
}
