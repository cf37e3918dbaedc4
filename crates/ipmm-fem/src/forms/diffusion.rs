//! Diffusion, `−div(conductivity ∇u)`, with as much more as keeps transport from making ripples.

use ipmm_geometry::{Phase, Vector};

use super::{CellSystem, CellView, Form};
use crate::Error;
use crate::space::nodes;

/// Above this Péclet number of a cell, quadratic elements ripple.
const RESOLVED: f64 = 20.0;
/// The diffusivity that then damps the ripples, over the speed times the cell's size.
const RIPPLE_DAMPING: f64 = 0.05;

pub(crate) struct Diffusion<'a> {
    /// The capacity and the conductivity; for momentum, the density and the viscosity.
    pub(crate) material: &'a dyn Fn(Phase) -> [f64; 2],
    /// The velocity that carries the field, if any.
    pub(crate) carrier: Option<&'static str>,
}

impl Diffusion<'_> {
    /// The greatest speed of the material through the mesh.
    fn speed<const D: usize>(&self, view: &CellView<D>) -> f64 {
        let stage = view.stage;
        let fluid = self.carrier.map(|name| stage.guess.rows::<D>(name));
        let relative = view.cell.nodes[..nodes(D)].iter().map(|&node| {
            let own = fluid.map_or(Vector::zeros(), |fluid| fluid[node as usize].into());
            (own - stage.elements.at_node(stage.path.velocities, node as usize)).norm_squared()
        });
        relative.fold(0.0, f64::max).sqrt()
    }
}

impl<const D: usize, const W: usize> Form<D, W> for Diffusion<'_> {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<W>) -> Result<(), Error> {
        let (CellView { geometry, gradients, moments, .. }, n) = (view, nodes(D));
        let [capacity, conductivity] = (self.material)(view.cell.phase);
        // The damping acts on the gradient less its mean, so the order stays two.
        let convection = capacity * self.speed(view) * geometry.size();
        let damping = RIPPLE_DAMPING * (convection - RESOLVED * conductivity).max(0.0);
        let integrals = moments.map(|moment| moment.iter().sum::<Vector<D>>());
        let of_means = damping / geometry.measure();
        for i in 0..n {
            for j in 0..n {
                let diffusion: f64 = (0..=D).map(|k| gradients[i][k].dot(&moments[j][k])).sum();
                system.scalars[i][j] += (conductivity + damping) * diffusion
                    - of_means * integrals[i].dot(&integrals[j]);
            }
        }
        Ok(())
    }
}
