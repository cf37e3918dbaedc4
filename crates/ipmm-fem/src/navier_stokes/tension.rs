//! How the interface moves with the fluid, and pulls on it.

use ipmm_geometry::{Vector, outer};

use super::NavierStokes;
use crate::Error;
use crate::algebra::{Saddle, Sparse};
use crate::forms::Form;
use crate::space::{Contact, Front};
use crate::stage::Stage;

/// How far a point's speed is the flow's at that point, and not the mean around it. Both keep volume.
/// With this share the error of second order in the frequency of capillary waves cancels.
const POINTWISE: f64 = 0.75;

/// From the velocity to the points' speeds. What flows through the share of a point that is held moves its neighbours.
fn trace<const D: usize>(front: &Front<D>, pointwise: f64) -> Sparse<Vector<D>> {
    handed_over(front, own_trace(front, pointwise))
}

/// From the velocity to the speed through each point's share of the interface.
fn own_trace<const D: usize>(front: &Front<D>, pointwise: f64) -> Sparse<Vector<D>> {
    front.trace(|facet, k, j, integral| {
        let geometry = &front.facets[facet];
        let own = if j == k { geometry.share(k) } else { 0.0 };
        let to_point = if j < D { own - geometry.mass(k, j) } else { 0.0 };
        let sweep = front.points[front.elements.interface[facet].points[k] as usize].sweep;
        geometry.normal * ((integral + pointwise * to_point) / sweep)
    })
}

/// Takes the speeds of the points that are held to their neighbours.
fn handed_over<const D: usize>(front: &Front<D>, own: Sparse<Vector<D>>) -> Sparse<Vector<D>> {
    if front.points.iter().all(|point| point.contact != Contact::Held) {
        return own;
    }
    let mut entries = Vec::new();
    for (k, point) in front.points.iter().enumerate() {
        let (heirs, count) = (front.inner_neighbours(k), front.inner_neighbours(k).len() as f64);
        match point.contact {
            Contact::Held => entries.extend(heirs.map(|heir| {
                (heir as u32, k as u32, point.sweep / (count * front.points[heir].sweep))
            })),
            _ => entries.push((k as u32, k as u32, 1.0)),
        }
    }
    Sparse::from_entries([front.points.len(); 2], &entries)
        .product(&own, |share: f64, entry| entry * share)
}

/// The speed of each point along its normal, from the velocities at the nodes.
pub(super) fn speeds<const D: usize>(front: &Front<D>, velocities: &[[f64; D]]) -> Vec<f64> {
    let [means, mut speeds] = [0.0, POINTWISE].map(|share| trace(front, share).dots(velocities));
    // By the means a body's centroid moves at its fluid's mean velocity, and that is to stay so.
    let excess = front.fit_translations(|k, point| point.volume_gradient * (speeds[k] - means[k]));
    for ((speed, point), &piece) in speeds.iter_mut().zip(&front.points).zip(&front.elements.pieces)
    {
        *speed -= point.speed(excess[piece]);
    }
    speeds
}

/// Surface tension, and how that and gravity hold the interface back if it goes beyond its prediction.
pub(super) struct SurfaceTension<'a, const D: usize>(pub(super) &'a NavierStokes<D>);

impl<const D: usize> SurfaceTension<'_, D> {
    /// Each point's sweep, times the jump of the pressure that gravity adds there to that at the first point.
    fn hydrostatic_jumps(&self, &Stage { elements, front, positions, .. }: &Stage<D>) -> Vec<f64> {
        let at = |point: usize| positions[elements.points[point] as usize];
        let mut jumps = vec![0.0; front.points.len()];
        for facet in &elements.interface {
            let [inner, outer] = [facet.inner.cell, facet.outer_cell]
                .map(|cell| self.0.fluid(elements, cell).density);
            for point in facet.points.map(|point| point as usize) {
                jumps[point] = (inner - outer)
                    * self.0.gravity.dot(&(at(point) - at(0)))
                    * front.points[point].sweep;
            }
        }
        jumps
    }
}

impl<const D: usize> Form<D, D> for SurfaceTension<'_, D> {
    fn add_facets(&self, stage: &Stage<D>, saddle: &mut Saddle<D>) -> Result<(), Error> {
        let (Self(flow), &Stage { elements, front, tau, .. }) = (self, stage);
        let speeds = trace(front, POINTWISE);
        let mut stiffness = front.stiffness(|index| {
            let facet = &elements.interface[index];
            let [inner, outer] =
                [facet.inner.cell, facet.outer_cell].map(|cell| flow.fluid(elements, cell));
            let buoyancy =
                (outer.density - inner.density) * flow.gravity.dot(&front.facets[index].normal);
            [tau * flow.surface_tension, tau * buoyancy.max(0.0)]
        });
        for (point, k) in front.points.iter().zip(0..).filter(|point| point.0.is_on_wall()) {
            stiffness.add(k, k, tau * flow.surface_tension * point.wall_stiffness());
        }
        saddle.a.add_matrix(
            &speeds.transposed().product(&stiffness.product(&speeds, |k, w| w * k), outer),
        );
        let mut forces = stiffness.times(stage.predicted_speeds);
        for (force, tension) in forces.iter_mut().zip(front.drifting_tensions()) {
            *force -= flow.surface_tension * tension;
        }
        if front.points.iter().any(|point| point.contact == Contact::Held) {
            // Gravity works on the flow through the facets, but the interface moves by `speeds`. Beside a point that is held
            // they differ so much that a state of rest would have a current, so gravity is made to work on the latter.
            let weights = self.hydrostatic_jumps(stage);
            own_trace(front, 0.0).add_transposed(-1.0, &weights, &mut saddle.f);
            forces.iter_mut().zip(weights).for_each(|(force, weight)| *force += weight);
        }
        speeds.add_transposed(1.0, &forces, &mut saddle.f);
        Ok(())
    }
}
