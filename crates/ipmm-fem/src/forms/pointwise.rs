//! Terms that users add, by their coefficients at quadrature points.

use std::array::from_fn;

use ipmm_geometry::{Matrix, Phase, Vector};

use super::{CellSystem, CellView, Form};
use crate::Error;
use crate::field::Fields;
use crate::space::{Barycentric, QuadraturePoint, nodes, rule};
use crate::stage::Stage;

/// A term that adds to the equation of a field `u` with `W` components: the velocity, or the temperature.
///
/// A closure from a [`CellPoint`] to [`Coefficients`] is such a term.
pub trait Term<const D: usize, const W: usize>: Send + Sync {
    /// The term's coefficients at a quadrature point.
    fn at(&self, point: &CellPoint<D>) -> Coefficients<D, W>;
}

impl<F, const D: usize, const W: usize> Term<D, W> for F
where
    F: Fn(&CellPoint<D>) -> Coefficients<D, W> + Send + Sync,
{
    fn at(&self, point: &CellPoint<D>) -> Coefficients<D, W> {
        self(point)
    }
}

/// The coefficients of `… + reaction u + transport·∇u − div(diffusion ∇u) = … + source`. All are zero by default.
///
/// The terms are forces per volume in the equation of momentum, and heat per volume and time in that of heat.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coefficients<const D: usize, const W: usize> {
    /// The right side.
    pub source: [f64; W],
    /// The matrix that multiplies the field, by rows.
    pub reaction: [[f64; W]; W],
    /// The vector that multiplies the gradient of each component.
    pub transport: [f64; D],
    /// The conductivity that each component has in addition.
    pub diffusion: f64,
}

impl<const D: usize, const W: usize> Default for Coefficients<D, W> {
    fn default() -> Self {
        Self { source: [0.0; W], reaction: [[0.0; W]; W], transport: [0.0; D], diffusion: 0.0 }
    }
}

/// A quadrature point, at which a [`Term`] is evaluated.
///
/// Its fields are the solver's guess for the stage. A term that depends on them stays of second order in time if it is
/// linearised about them, as in Newton's method.
pub struct CellPoint<'a, const D: usize> {
    /// The point's position.
    pub position: [f64; D],
    /// The time of the stage.
    pub time: f64,
    /// The phase of its cell.
    pub phase: Phase,
    view: &'a CellView<'a, D>,
    at: Barycentric,
}

impl<const D: usize> std::fmt::Debug for CellPoint<'_, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CellPoint").field("position", &self.position).finish_non_exhaustive()
    }
}

impl<const D: usize> CellPoint<'_, D> {
    /// The value of `velocity`, `pressure` or `temperature`, if the problem has that field with `W` components.
    pub fn value<const W: usize>(&self, name: &str) -> Option<[f64; W]> {
        let CellView { stage, cell, geometry, .. } = self.view;
        let field = stage.guess.in_bulk().find(|field| (field.name, field.width) == (name, W))?;
        Some(from_fn(|k| field.value(cell, geometry, self.at, k)))
    }

    /// The gradient of each component of such a field.
    pub fn gradient<const W: usize>(&self, name: &str) -> Option<[[f64; D]; W]> {
        let CellView { stage, cell, geometry, .. } = self.view;
        let field = stage.guess.in_bulk().find(|field| (field.name, field.width) == (name, W))?;
        Some(from_fn(|k| field.gradient(cell, geometry, self.at, k).into()))
    }
}

/// The form of some terms for a field.
pub(crate) struct Pointwise<'a, const D: usize, const W: usize> {
    pub(crate) field: &'static str,
    pub(crate) terms: Vec<&'a dyn Term<D, W>>,
}

impl<const D: usize, const W: usize> Pointwise<'_, D, W> {
    /// The integral of what the terms supply to a solution.
    pub(crate) fn supply(
        &self,
        stage: &Stage<D>,
        solution: &Fields<D>,
    ) -> Result<Vector<W>, Error> {
        let mut sum = Vector::zeros();
        for cell in stage.elements.cells.iter().take_while(|_| !self.terms.is_empty()) {
            let (mut system, values) =
                (CellSystem::new(), cell.gather::<W>(solution.rows(self.field)));
            self.add_cell(&CellView::new(stage, cell), &mut system)?;
            system.integrate::<D>();
            for i in 0..nodes(D) {
                sum += (0..nodes(D))
                    .fold(system.load[i], |sum, j| sum - system.blocks[i][j] * values[j]);
            }
        }
        Ok(sum)
    }

    fn add_point(
        &self,
        view: &CellView<D>,
        (index, q): (usize, &QuadraturePoint),
        own: Coefficients<D, W>,
        system: &mut CellSystem<W>,
    ) {
        let (weight, n, geometry) = (view.weights[index], nodes(D), &view.geometry);
        // A crushed cell takes in what its true volume holds.
        system.source[index] +=
            Vector::from(own.source) * (weight * geometry.signed_volume / geometry.volume);
        (0..=D).for_each(|k| {
            system.transport[index][k] += weight * geometry.slopes[k].dot(&own.transport.into())
        });
        if own.reaction != [[0.0; W]; W] {
            let reaction = Matrix::<W>::from(own.reaction).transpose() * weight;
            system.source[index] -=
                reaction * Vector::repeat(view.stage.guess.get(self.field).offset);
            for (i, j) in (0..n * n).map(|both| (both / n, both % n)) {
                system.blocks[i][j] += reaction * (q.basis[i] * q.basis[j]);
            }
        }
        if own.diffusion != 0.0 {
            let slopes =
                view.gradients.map(|own| (0..=D).map(|k| own[k] * q.at[k]).sum::<Vector<D>>());
            for (i, j) in (0..n * n).map(|both| (both / n, both % n)) {
                system.scalars[i][j] += weight * own.diffusion * slopes[i].dot(&slopes[j]);
            }
        }
    }
}

impl<const D: usize, const W: usize> Form<D, W> for Pointwise<'_, D, W> {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<W>) -> Result<(), Error> {
        for term in &self.terms {
            for (index, q) in rule(D).iter().enumerate() {
                let position = view.geometry.position(q.at).into();
                let own = term.at(&CellPoint {
                    position,
                    time: view.stage.time,
                    phase: view.cell.phase,
                    view,
                    at: q.at,
                });
                let mut numbers =
                    own.reaction.as_flattened().iter().chain(&own.source).chain(&own.transport);
                if !(own.diffusion.is_finite() && numbers.all(|number| number.is_finite())) {
                    return Err(Error::NotFinite { place: position.to_vec() });
                }
                self.add_point(view, (index, q), own, system);
            }
        }
        Ok(())
    }
}
