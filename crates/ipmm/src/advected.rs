//! An interface carried by a given velocity field.

use std::array::from_fn;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ipmm_geometry::{Vector, centroid, distance};
use ipmm_mesh::{MovingMesh, Sweep};
use ipmm_threads::fill;

use crate::progress::timed;

use crate::{Dynamics, Error, Notice, Seconds, StepLimit};

/// The furthest that an automatic step takes a point, in edge lengths. Remeshing follows each step,
/// and places new points best if edges have not grown much in between.
const MAX_TRAVEL: f64 = 0.8;
/// The error of an automatic step, in edge lengths: far below what remeshing does to a surface.
const TOLERANCE: f64 = 1e-6;
/// Stages that differ by less than this share of the velocity do not matter.
const NEGLIGIBLE: f64 = 1e-3;
/// How often a point's step is halved while its stages swing. A smooth flow that needs more
/// compresses by e²⁵⁶ in a step.
const HALVINGS: usize = 8;
/// The last share of the bearable swing, over which a whole step gives way to its halves.
const BLEND: f64 = 0.25;
/// The points on which a step is tried out.
const PROBES: usize = 32;
/// Points per parallel task; fewer do not pay for handing them out.
const TASK: usize = 256;

/// How positions follow from velocities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrator {
    /// Forward Euler, as in the paper.
    ForwardEuler,
    /// The classical fourth-order Runge-Kutta method. A point at which the step is too long for the
    /// flow's gradient takes it in parts. Where no part is short enough the velocity jumps, which
    /// is a [`Notice`].
    RungeKutta4,
}

/// Moves each point of the interface with a velocity that depends on position and time.
#[derive(Clone, Debug)]
pub struct Advected<const D: usize, V> {
    velocity: V,
    integrator: Integrator,
    buffers: Buffers<D>,
    notices: Vec<Notice>,
    has_met_jump: bool,
}

#[derive(Clone, Debug, Default)]
struct Buffers<const D: usize> {
    targets: Vec<[f64; D]>,
    velocities: Vec<[f64; D]>,
    extra_volumes: Vec<f64>,
}

impl<const D: usize, V: Fn([f64; D], f64) -> [f64; D] + Send + Sync> Advected<D, V> {
    /// The motion with `velocity(position, time)`.
    pub fn new(velocity: V, integrator: Integrator) -> Self {
        let (buffers, notices) = Default::default();
        Self { velocity, integrator, buffers, notices, has_met_jump: false }
    }

    fn trace(&self, x: [f64; D], time: f64, dt: f64) -> [f64; D] {
        self.trace_noting(x, time, dt, &|| ())
    }

    fn trace_noting(&self, x: [f64; D], time: f64, dt: f64, on_jump: &dyn Fn()) -> [f64; D] {
        let accurate = match self.integrator {
            Integrator::ForwardEuler => None,
            Integrator::RungeKutta4 => self.runge_kutta(x, time, dt, HALVINGS, on_jump),
        };
        accurate.unwrap_or_else(|| (Vector(x) + dt * Vector((self.velocity)(x, time))).0)
    }

    /// `None` at a sink, where the stages would cancel and hold the point short of what it runs into.
    fn runge_kutta(
        &self,
        x: [f64; D],
        time: f64,
        dt: f64,
        halvings: usize,
        on_jump: &dyn Fn(),
    ) -> Option<[f64; D]> {
        let along = |slope: [f64; D], by: f64| from_fn(|k| x[k] + by * slope[k]);
        let first = (self.velocity)(x, time);
        let second = (self.velocity)(along(first, 0.5 * dt), time + 0.5 * dt);
        let third = (self.velocity)(along(second, 0.5 * dt), time + 0.5 * dt);
        // The ratio of the two differences is half the step times the velocity's gradient.
        // The step that was asked for stands until the method is nearly unstable.
        let ratio = if halvings == HALVINGS { 1.0 } else { 0.5 };
        let bearable =
            (ratio * distance(first, second)).max(NEGLIGIBLE * ipmm_geometry::length(first));
        let swing = distance(second, third);
        let whole = || {
            let fourth = (self.velocity)(along(third, dt), time + dt);
            along(from_fn(|k| first[k] + 2.0 * (second[k] + third[k]) + fourth[k]), dt / 6.0)
        };
        if swing <= (1.0 - BLEND) * bearable || swing.is_nan() {
            return Some(whole());
        }
        let Some(halvings) = halvings.checked_sub(1) else {
            if swing > bearable {
                on_jump();
            }
            return (swing <= bearable || swing <= 4.0 * distance(first, third)).then(whole);
        };
        let middle = self.runge_kutta(x, time, 0.5 * dt, halvings, on_jump)?;
        let halves = self.runge_kutta(middle, time + 0.5 * dt, 0.5 * dt, halvings, on_jump)?;
        if swing >= bearable {
            return Some(halves);
        }
        // A sudden switch would part neighbours by the error of a step, and cross thin sheets.
        let share_of_whole = (1.0 - swing / bearable) / BLEND;
        Some((Vector(halves) + share_of_whole * (Vector(whole()) - Vector(halves))).0)
    }

    /// Shortens a step until the probes neither go too far nor err too much. The error is the
    /// difference from two shorter steps, which are unequal lest a periodic field fool both.
    fn choose_step(&self, points: &[[f64; D]], length: f64, time: f64, longest: f64) -> f64 {
        /// A field with a jump never meets the tolerance, so accuracy may only ask this often.
        const REFUSALS: usize = 8;
        const SPLIT: f64 = 0.382;
        let speed = |&x: &[f64; D]| ipmm_geometry::length((self.velocity)(x, time));
        let fastest = points.iter().map(speed).fold(0.0, f64::max);
        let mut dt = longest.min(MAX_TRAVEL * length / fastest);
        let mut refusals = 0;
        while time + dt > time {
            let (mut travel, mut error) = (0.0, 0.0);
            for &x in points.iter().step_by(points.len() / PROBES + 1) {
                let (whole, part) = (self.trace(x, time, dt), self.trace(x, time, SPLIT * dt));
                let parts = self.trace(part, time + SPLIT * dt, (1.0 - SPLIT) * dt);
                travel = f64::max(travel, distance(x, part) + distance(part, parts));
                error = f64::max(error, distance(whole, parts));
            }
            // Some room, so that a flow that speeds up a little needs no second try.
            if travel <= 1.25 * MAX_TRAVEL * length {
                if error <= TOLERANCE * length || refusals == REFUSALS {
                    break;
                }
                refusals += 1;
            }
            dt *= 0.6;
        }
        dt
    }
}

impl<const D: usize, V: Fn([f64; D], f64) -> [f64; D] + Send + Sync> Dynamics<D>
    for Advected<D, V>
{
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
        seconds: &mut Seconds,
    ) -> Result<f64, Error> {
        let (points, length) = (mesh.interface().points(), mesh.thresholds().edge_length());
        let dt = timed(&mut seconds.velocity, || self.choose_step(points, length, time, longest));
        let is_wild = |&&x: &&[f64; D]| (self.velocity)(x, time).iter().any(|u| !u.is_finite());
        match (time + dt <= time).then(|| points.iter().find(is_wild)).flatten() {
            Some(place) => Err(Error::Velocity { time, place: place.to_vec() }),
            None => Ok(dt),
        }
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        let interface = mesh.interface();
        let mut buffers = std::mem::take(&mut self.buffers);
        let Buffers { targets, velocities, extra_volumes } = &mut buffers;
        let (points, at_jump) = (interface.points(), AtomicUsize::new(usize::MAX));
        timed(&mut seconds.velocity, || {
            fill(targets, points.len(), TASK, |k| {
                self.trace_noting(points[k], time, dt, &|| _ = at_jump.fetch_min(k, Relaxed))
            })
        });
        if let Some(point) = points.get(at_jump.into_inner()).filter(|_| !self.has_met_jump) {
            self.notices.push(Notice::VelocityJump { time, place: point.to_vec() });
            self.has_met_jump = true;
        }
        let outcome = if mesh.settings().keep_volume && mesh.cell_data_width() == 0 {
            timed(&mut seconds.velocity, || {
                let half_way =
                    |k: usize| -> [f64; D] { from_fn(|i| 0.5 * (points[k][i] + targets[k][i])) };
                let velocity = |x| (self.velocity)(x, time + 0.5 * dt);
                fill(velocities, points.len(), TASK, |k| velocity(half_way(k)));
                fill(extra_volumes, interface.facets().len(), TASK, |facet| {
                    let corners = interface.facets()[facet].map(|point| point as usize);
                    let at_centre =
                        velocity(centroid(&corners.map(|point| Vector(half_way(point)))).0);
                    let flat = centroid(&corners.map(|point| Vector(velocities[point])));
                    let normal = interface.area_normal(facet);
                    // The centre's weight in the rule of degree two on corners and centre.
                    let weight = D as f64 / (D + 1) as f64;
                    weight * dt * (Vector(at_centre) - flat).dot(&Vector(normal))
                });
            });
            timed(&mut seconds.mesh, || {
                mesh.move_interface_with(targets, Sweep::Curved(extra_volumes), None)
            })
        } else {
            timed(&mut seconds.mesh, || mesh.move_interface(targets))
        };
        self.buffers = buffers;
        outcome.map_err(|cause| Error::of_motion(time, cause))
    }

    fn step_limit(&mut self, mesh: &MovingMesh<D>, time: f64) -> Option<StepLimit> {
        let speed = |&x: &[f64; D]| (ipmm_geometry::length((self.velocity)(x, time)), x);
        let speeds = mesh.interface().points().iter().map(speed);
        let (speed, place) = speeds.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(StepLimit::Speed { place: place.to_vec(), speed })
    }

    fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }
}
