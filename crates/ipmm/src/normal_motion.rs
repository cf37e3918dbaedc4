//! An interface that moves along its normal, at a speed that may depend on its curvature.

mod spacing;

use std::array::from_fn;

use ipmm_geometry::{Bounds, Vector};
use ipmm_mesh::{Interface, MovingMesh, Sweep};

use crate::progress::timed;
use crate::{Dynamics, Error, Seconds, StepLimit};
use spacing::{Spacing, spacings, velocities};

/// Curvature acts like diffusion: `dt ≤ DIFFUSION_NUMBER h² / ((D - 1) |∂speed/∂curvature|)`. This
/// is the limit of the polyhedral curvature at sharp points; the fitted one allows about twice it.
const DIFFUSION_NUMBER: f64 = 0.5;
/// The furthest that a step takes a point, in local edge lengths, so that remeshing can remove
/// the points that a corner is about to overrun.
const MAX_TRAVEL: f64 = 0.2;
/// How far a step may be off through the speed's dependence on time, in local edge lengths.
const TOLERANCE: f64 = 1e-4;
/// The most parts into which a step that is too long to be stable is divided.
const MAX_PARTS: usize = 100_000;
/// A stable step below this share of the time so far means a singularity, such as a vanishing body.
const SINGULAR: f64 = 1e-7;

/// What the speed of a [`NormalMotion`] may depend on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SurfacePoint<const D: usize> {
    /// Where the point is.
    pub position: [f64; D],
    /// The outward unit normal.
    pub normal: [f64; D],
    /// The sum of the principal curvatures: `(D - 1) / r` on a sphere.
    pub curvature: f64,
}

/// Moves the interface along its outward normal, by Heun's method.
///
/// Sharp edges and corners follow the faces that meet there. A step that is too long to be stable
/// is divided.
///
/// ```
/// use ipmm::mesh::{Background, MovingMesh, Settings, Shape};
/// use ipmm::{NormalMotion, Simulation, SurfacePoint};
///
/// let background = Background::in_box([-1.0; 2], [1.0; 2], 0.1)?;
/// let circle = Shape::sphere([0.0; 2], 0.5, 0.05)?;
/// let mesh = MovingMesh::new(&background, &circle, Settings::accurate())?;
/// let curvature_flow = NormalMotion::new(|at: &SurfacePoint<2>, _time| -at.curvature);
///
/// let mut simulation = Simulation::new(mesh, curvature_flow);
/// simulation.run(0.045)?;
/// let [x, y] = simulation.mesh().interface().points()[0];
/// assert!((x.hypot(y) - 0.4).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct NormalMotion<const D: usize, S> {
    speed: S,
}

/// The interface at one stage of a step.
struct Stage<const D: usize> {
    time: f64,
    points: Vec<SurfacePoint<D>>,
    speeds: Vec<f64>,
}

impl<const D: usize, S: Fn(&SurfacePoint<D>, f64) -> f64 + Send> NormalMotion<D, S> {
    /// The motion with `speed(point, time)`, positive outwards.
    pub fn new(speed: S) -> Self {
        Self { speed }
    }

    fn stage(
        &self,
        on: &Interface<D>,
        positions: &[[f64; D]],
        time: f64,
    ) -> Result<Stage<D>, Error> {
        let (normals, curvatures) =
            on.normals_and_curvature_at(positions).map_err(|cause| Error::Mesh { time, cause })?;
        let point = |i: usize| SurfacePoint {
            position: positions[i],
            normal: normals[i],
            curvature: curvatures[i],
        };
        let points: Vec<_> = (0..positions.len()).map(point).collect();
        let speeds: Vec<_> = points.iter().map(|point| (self.speed)(point, time)).collect();
        match speeds.iter().position(|speed| !speed.is_finite()) {
            Some(wild) => Err(Error::Velocity { time, place: positions[wild].to_vec() }),
            None => Ok(Stage { time, points, speeds }),
        }
    }

    /// The longest step up to `longest` that is stable and accurate at every point.
    fn longest_step(&self, stage: &Stage<D>, spacings: &[Spacing], longest: f64) -> f64 {
        /// A speed with a jump in time never meets the tolerance, so it may only ask this often.
        const REFUSALS: usize = 40;
        let mut dt = longest;
        for (point, &spacing) in stage.points.iter().zip(spacings) {
            dt = dt.min(self.stable_at(point, spacing, stage.time));
        }
        let probes = stage.points.iter().zip(spacings).step_by(stage.points.len() / 32 + 1);
        for (point, &spacing) in probes {
            for _ in 0..REFUSALS {
                // An uneven part of the step, lest a periodic speed look constant.
                let [start, part, end] =
                    [0.0, 0.382, 1.0].map(|s| (self.speed)(point, stage.time + s * dt));
                let error = dt * (part - start - 0.382 * (end - start)).abs();
                let stable = self.stable_at(point, spacing, stage.time + dt);
                if !(error > TOLERANCE * spacing.length || dt > 1.25 * stable) {
                    break;
                }
                dt *= 0.6;
            }
        }
        dt
    }

    fn stable_at(&self, point: &SurfacePoint<D>, spacing: Spacing, time: f64) -> f64 {
        /// The size of the nudges that measure how the speed responds.
        const NUDGE: f64 = 1e-4;
        let speed = (self.speed)(point, time);
        // `max` drops the NaN of a nudge out of the speed's domain.
        let response = |nudged: SurfacePoint<D>| {
            (((self.speed)(&nudged, time) - speed).abs() / NUDGE).max(0.0)
        };
        let curvature = point.curvature + NUDGE / spacing.length;
        let diffusion = response(SurfacePoint { curvature, ..*point }) * (D - 1) as f64;
        // A speed that depends on the normal carries bumps along the surface.
        let tilted = |axis: usize| {
            let normal = from_fn(|k| {
                point.normal[k] * (1.0 - NUDGE * point.normal[axis]) + NUDGE * f64::from(k == axis)
            });
            response(SurfacePoint { normal, ..*point })
        };
        let travel = (0..D).map(tilted).fold(speed, f64::hypot);
        spacing.length / spacing.mitre / (diffusion / DIFFUSION_NUMBER).max(travel / MAX_TRAVEL)
    }

    fn targets(&self, on: &Interface<D>, time: f64, dt: f64) -> Result<Vec<[f64; D]>, Error> {
        let mut stage = self.stage(on, on.points(), time)?;
        let spacings = spacings(on, &stage.points);
        let mut left = dt;
        for _ in 0..MAX_PARTS {
            let part = self.longest_step(&stage, &spacings, left);
            // The automatic step itself, give or take rounding, is not divided.
            let part = if part < 0.999 * left { left / (left / part).ceil() } else { left };
            let moved = |first: &[[f64; D]], second: &[[f64; D]]| -> Vec<[f64; D]> {
                let way = |i: usize, k: usize| part * first[i][k].midpoint(second[i][k]);
                (0..first.len())
                    .map(|i| from_fn(|k| stage.points[i].position[k] + way(i, k)))
                    .collect()
            };
            let first = velocities(on, &stage, &spacings);
            let predicted = self.stage(on, &moved(&first, &first), stage.time + part)?;
            let positions = moved(&first, &velocities(on, &predicted, &spacings));
            if part == left {
                return Ok(positions);
            }
            if left > MAX_PARTS as f64 * part {
                break;
            }
            left -= part;
            stage = self.stage(on, &positions, stage.time + part)?;
        }
        Err(Error::TimeStep { time, dt: self.longest_step(&stage, &spacings, left) })
    }
}

/// Whether a body that is smaller than the shortest edge wanted is shrinking everywhere.
fn is_vanishing<const D: usize>(mesh: &MovingMesh<D>, stage: &Stage<D>) -> bool {
    let mut bodies = vec![(Bounds::around([]), true); mesh.interface().body_count()];
    for (index, (point, &speed)) in stage.points.iter().zip(&stage.speeds).enumerate() {
        let (bounds, shrinks) = &mut bodies[mesh.interface().body_index(index)];
        let position = Vector(point.position);
        (bounds.min, bounds.max) = (bounds.min.inf(&position), bounds.max.sup(&position));
        *shrinks &= speed < 0.0;
    }
    bodies
        .iter()
        .any(|(bounds, shrinks)| *shrinks && bounds.diagonal() < mesh.thresholds().min_edge)
}

impl<const D: usize, S: Fn(&SurfacePoint<D>, f64) -> f64 + Send> Dynamics<D>
    for NormalMotion<D, S>
{
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
        seconds: &mut Seconds,
    ) -> Result<f64, Error> {
        timed(&mut seconds.velocity, || {
            let stage = self.stage(mesh.interface(), mesh.interface().points(), time)?;
            let step =
                self.longest_step(&stage, &spacings(mesh.interface(), &stage.points), longest);
            let is_singular = step < longest.min(SINGULAR * time) || is_vanishing(mesh, &stage);
            if is_singular { Err(Error::TimeStep { time, dt: step }) } else { Ok(step) }
        })
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        let targets = timed(&mut seconds.velocity, || self.targets(mesh.interface(), time, dt))?;
        let moved = timed(&mut seconds.mesh, || {
            mesh.move_interface_with(&targets, Sweep::PointsOnly, None)
        });
        moved.map_err(|cause| Error::of_motion(time, cause))
    }

    fn step_limit(&mut self, mesh: &MovingMesh<D>, time: f64) -> Option<StepLimit> {
        let stage = self.stage(mesh.interface(), mesh.interface().points(), time).ok()?;
        let spacings = spacings(mesh.interface(), &stage.points);
        let step = |&i: &usize| self.stable_at(&stage.points[i], spacings[i], time);
        let i = (0..spacings.len()).min_by(|a, b| step(a).total_cmp(&step(b)))?;
        Some(StepLimit::at(
            mesh,
            stage.points[i].position,
            spacings[i].length,
            stage.speeds[i].abs(),
        ))
    }
}
