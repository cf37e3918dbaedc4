//! The rate of change `capacity ∂u/∂t` on a moving mesh, in conservative form.
//!
//! Let M₀ and M be the mass matrices at the start of the step and at the end of the stage, u* the weighted mean of the
//! stages, and W the matrix of `capacity w·∇u` for the mesh's velocity w, averaged over its path. The change is then
//!
//! ```text
//! M (u − u*) + M₀ (u* − u₀) − duration W u*
//! ```
//!
//! A constant has none, which is the geometric conservation law. And its sum over the nodes is exactly the change of
//! the integral, less what the moving interface takes in.

use ipmm_geometry::{Phase, Simplex, Vector, area_normal};

use super::{CellSystem, CellView, Form};
use crate::Error;
use crate::space::{Barycentric, MAX_POINTS, QuadraturePoint, nodes, rule};
use crate::stage::Path;

pub(crate) struct RateOfChange<'a> {
    pub(crate) field: &'static str,
    /// The density, or the heat capacity.
    pub(crate) capacity: &'a dyn Fn(Phase) -> f64,
}

/// At each quadrature point, the mean along a path of its volume times the mesh's velocity times the gradient of each
/// barycentric coordinate. Gauss's rule with two points is exact for that.
fn mesh_fluxes<const D: usize>(view: &CellView<D>, path: Path<D>) -> [Barycentric; MAX_POINTS] {
    const SHARES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
    let velocities = Simplex::<_, D>::from_fn(|k| path.velocities[view.cell.nodes[k] as usize]);
    let mut fluxes = [[0.0; 4]; MAX_POINTS];
    if velocities.iter().all(|velocity| *velocity == Vector::<D>::zeros()) {
        return fluxes;
    }
    for share in SHARES {
        let corners = Simplex::<_, D>::from_fn(|k| {
            view.start.corners[k] + velocities[k] * (share * path.duration)
        });
        let slopes =
            Simplex::<_, D>::from_fn(|k| area_normal(&corners.facet(k)) * (-0.5 / D as f64));
        let rates = Simplex::<_, D>::from_fn(|k| {
            Simplex::<_, D>::from_fn(|l| slopes[k].dot(&velocities[l]))
        });
        for (flux, q) in fluxes.iter_mut().zip(rule(D)) {
            let turn = match view.stage.elements.is_axisymmetric {
                true => {
                    std::f64::consts::TAU * (0..=D).map(|l| corners[l][1] * q.at[l]).sum::<f64>()
                }
                false => 1.0,
            };
            (0..=D).for_each(|k| {
                flux[k] += q.weight * turn * (0..=D).map(|l| rates[k][l] * q.at[l]).sum::<f64>()
            });
        }
    }
    fluxes
}

#[inline(always)]
fn along<const D: usize, const W: usize>(
    q: &QuadraturePoint,
    flux: Barycentric,
    values: &[Vector<W>],
) -> Vector<W> {
    let derivatives = q.derivatives(D, flux);
    (0..nodes(D)).fold(Vector::zeros(), |sum, j| sum + values[j] * derivatives[j])
}

impl<const D: usize, const W: usize> Form<D, W> for RateOfChange<'_> {
    fn add_cell(&self, view: &CellView<D>, system: &mut CellSystem<W>) -> Result<(), Error> {
        let (stage, capacity) = (view.stage, (self.capacity)(view.cell.phase));
        let (rate, fluxes) = (capacity / stage.tau, mesh_fluxes(view, stage.path));
        let start = view.cell.gather::<W>(stage.start.rows(self.field));
        let weight = stage.earlier.map_or(0.0, |earlier| earlier.weight);
        let earlier = stage.earlier.map(|earlier| {
            (
                view.cell.gather::<W>(earlier.fields.rows(self.field)),
                mesh_fluxes(view, earlier.path),
            )
        });
        for (index, q) in rule(D).iter().enumerate() {
            let (before, now) =
                (q.weight * view.start.volume * view.start.turn(q.at), view.weights[index]);
            let initial = q.value(D, &start);
            system.reaction[index] += rate * (before + weight * (now - before));
            system.source[index] += initial * (rate * before);
            (0..=D).for_each(|k| system.transport[index][k] -= capacity * fluxes[index][k]);
            if let Some((values, earlier_fluxes)) = &earlier {
                // The other terms of the first stage are what balanced its rate of change.
                let (first, ratio) = (q.value(D, values), weight / (1.0 - weight));
                let flux = std::array::from_fn(|k| fluxes[index][k] - earlier_fluxes[index][k]);
                system.source[index] += first * (rate * weight * (now - before))
                    + (first - initial) * (rate * ratio * before)
                    + along::<D, W>(q, flux, values) * (capacity * ratio);
            }
        }
        Ok(())
    }
}
