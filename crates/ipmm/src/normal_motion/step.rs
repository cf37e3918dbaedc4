//! How long a step of a front may be, and where it takes the points.

use ipmm_geometry::{Bounds, Vector};
use ipmm_mesh::MovingMesh;

use super::front::Front;
use super::implicit::Diffusion;
use super::{Speed, volumes};
use crate::{Error, StepLimit};

/// The furthest that a step takes a point, in edge lengths.
const MAX_TRAVEL: f64 = 0.2;
/// The same in a fan, whose new points must come from splits while its edges are still short.
const MAX_TRAVEL_IN_FAN: f64 = 0.5;
/// The share by which a step may change a radius of curvature.
const MAX_BENDING: f64 = 0.03;
/// No edge counts as shorter than this share of the nominal one. Relabelling mends what it overruns.
const SHORTEST: f64 = 1.0 / 32.0;
/// The share at the wall and among junctions, where an angle that cannot be met bends the front for good.
const SHORTEST_AT_KINKS: f64 = 0.4;
/// How far a step may be off through the speed's dependence on time, in edge lengths.
const TOLERANCE: f64 = 1e-4;

pub(super) struct Stepper<'a, const D: usize> {
    pub(super) mesh: &'a MovingMesh<D>,
    pub(super) front: &'a Front<D>,
    pub(super) speed: &'a Speed<'a, D>,
}

impl<const D: usize> Stepper<'_, D> {
    /// The longest step up to `longest` that is stable and accurate at every point.
    pub(super) fn longest_step(&self, longest: f64) -> f64 {
        /// A speed with a jump in time never meets the tolerance, so it may only ask this often.
        const REFUSALS: usize = 40;
        let (Front { time, points, .. }, speed) = (self.front, self.speed);
        let mut dt = (0..points.len()).map(|point| self.step_at(point)).fold(longest, f64::min);
        let samples = (0..points.len()).step_by(points.len() / 32 + 1);
        for point in samples.filter(|&point| self.front.junctions.place(point).is_none()) {
            for _ in 0..REFUSALS {
                // An uneven part of the step, lest a periodic speed look constant.
                let [start, part, end] =
                    [0.0, 0.382, 1.0].map(|s| speed(&points[point], time + s * dt));
                let error = dt * (part - start - 0.382 * (end - start)).abs();
                let is_too_far = dt * end.abs() > 1.25 * self.reach(point);
                if !(error > TOLERANCE * self.mesh.thresholds().edge_length() || is_too_far) {
                    break;
                }
                dt *= 0.6;
            }
        }
        dt
    }

    fn length(&self, point: usize) -> f64 {
        let share = if self.front.may_be_kinked(point) {
            SHORTEST_AT_KINKS
        } else if D <= 3 {
            SHORTEST
        } else {
            0.0
        };
        self.front.spacings[point].length.max(share * self.mesh.thresholds().edge_length())
    }

    /// How far a point may go. On its characteristic it need not mind its neighbours.
    fn reach(&self, point: usize) -> f64 {
        let nominal = MAX_TRAVEL * self.mesh.thresholds().edge_length();
        let is_sharp =
            self.mesh.interface().is_sharp(point) || self.front.junctions.place(point).is_some();
        if D > 3 || !self.front.diffusivities.is_empty() || is_sharp {
            MAX_TRAVEL * self.length(point)
        } else if self.front.are_fans[point] {
            nominal.min(MAX_TRAVEL_IN_FAN * self.length(point))
        } else {
            nominal
        }
    }

    fn step_at(&self, point: usize) -> f64 {
        // A kink drives the ends of a very short edge as fast as that is short, but the implicit part does not let them go far.
        let is_stiff = self.front.may_be_kinked(point) && !self.front.diffusivities.is_empty();
        let share =
            if is_stiff { self.front.spacings[point].length / self.length(point) } else { 1.0 };
        let by_travel =
            self.reach(point) / (share * self.front.pace(point, self.speed, self.mesh.interface()));
        let bend = self.front.points[point].curvature.abs().min(self.length(point).recip());
        let diffusivity = self.front.diffusivities.get(point).copied().unwrap_or(0.0);
        by_travel.min(MAX_BENDING * (D - 1) as f64 / (diffusivity * bend * bend))
    }

    pub(super) fn limit(&self) -> Option<StepLimit> {
        let Front { points, spacings, velocities, .. } = self.front;
        let i = (0..points.len()).min_by(|&a, &b| self.step_at(a).total_cmp(&self.step_at(b)))?;
        Some(StepLimit::at(self.mesh, points[i].position, spacings[i].length, velocities[i].norm()))
    }

    /// Whether a body that is smaller than the shortest edge wanted is shrinking everywhere.
    pub(super) fn has_vanishing_body(&self) -> bool {
        let interface = self.mesh.interface();
        let mut bodies = vec![(Bounds::<D>::around([]), true); interface.body_count()];
        for (index, point) in self.front.points.iter().enumerate() {
            let (bounds, shrinks) = &mut bodies[interface.body_index(index)];
            let position = Vector::from(point.position);
            (bounds.min, bounds.max) = (bounds.min.inf(&position), bounds.max.sup(&position));
            *shrinks &= !interface.is_on_wall(index)
                && self.front.velocities[index].dot(&Vector::from(point.normal)) < 0.0;
        }
        // The longest step must not take it through its centre.
        let smallest = self
            .mesh
            .thresholds()
            .min_edge
            .max(4.0 * MAX_TRAVEL * self.mesh.thresholds().edge_length());
        bodies.iter().any(|(bounds, shrinks)| *shrinks && bounds.diagonal() < smallest)
    }

    /// By the Rosenbrock method ROS2 (Verwer, Spee, Blom and Hundsdorfer, 1999), which is of second
    /// order for any approximation of the Jacobian. Without one it is Heun's method.
    ///
    /// Each phase then gets the volume that is `wanted`, if any is.
    pub(super) fn targets(&self, dt: f64, wanted: Option<&[f64]>) -> Result<Vec<[f64; D]>, Error> {
        let (front, interface) = (self.front, self.mesh.interface());
        let diffusion =
            (!front.diffusivities.is_empty()).then(|| Diffusion::new(interface, front, dt));
        let damped = |velocities: Vec<Vector<D>>| match &diffusion {
            Some(diffusion) => {
                diffusion.damped(velocities).ok_or(Error::TimeStep { time: front.time, dt })
            }
            None => Ok(velocities),
        };
        let first = damped(front.velocities.clone())?;
        let later = front.velocities_after(interface, self.speed, &first, dt)?;
        let second = damped(later.iter().zip(&first).map(|(&v, &k)| v - k * 2.0).collect())?;
        let mut ways: Vec<_> =
            first.iter().zip(&second).map(|(a, b)| (a * 1.5 + b * 0.5) * dt).collect();
        if let Some(wanted) = wanted {
            front.hold_to_wall(&mut ways);
            volumes::restore(self.mesh, &mut ways, wanted, &|point, force| {
                front.mobility(point, force)
            });
        }
        let targets =
            front.points.iter().zip(ways).map(|(point, way)| Vector::from(point.position) + way);
        Ok(targets.map(Into::into).collect())
    }
}
