//! Following points through a velocity field, stage by stage for a batch of them.

use std::array::from_fn;

use ipmm_geometry::{Vector, distance, length};
use ipmm_mesh::MovingMesh;

use super::Integrator;
use crate::Error;
use ipmm_geometry::VelocityField;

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

type Points<const D: usize> = Vec<[f64; D]>;

#[derive(Clone, Copy)]
pub(super) struct Tracer<'a, const D: usize> {
    pub(super) field: &'a dyn VelocityField<D>,
    pub(super) integrator: Integrator,
}

#[derive(Clone, Copy)]
struct End<const D: usize> {
    /// `None` at a sink, where the stages would cancel and hold the point short of what it runs into.
    place: Option<[f64; D]>,
    has_met_jump: bool,
}

impl<const D: usize> Tracer<'_, D> {
    pub(super) fn at(&self, points: &[[f64; D]], time: f64) -> Points<D> {
        let mut velocities = vec![[0.0; D]; points.len()];
        if !points.is_empty() {
            self.field.at_many(points, time, &mut velocities);
        }
        velocities
    }

    /// The same on all threads.
    pub(super) fn at_all(&self, points: &[[f64; D]], time: f64) -> Points<D> {
        let (batch, mut velocities) = (self.field.batch(), vec![[0.0; D]; points.len()]);
        ipmm_threads::for_each(
            points.chunks(batch).zip(velocities.chunks_mut(batch)),
            |(points, velocities)| self.field.at_many(points, time, velocities),
        );
        velocities
    }

    /// Where the points go, and the first that meets a jump on the way.
    pub(super) fn trace_all(
        &self,
        points: &[[f64; D]],
        time: f64,
        dt: f64,
    ) -> (Points<D>, Option<usize>) {
        let (batch, mut traced) = (self.field.batch(), vec![([0.0; D], false); points.len()]);
        ipmm_threads::for_each(
            points.chunks(batch).zip(traced.chunks_mut(batch)),
            |(points, traced)| traced.copy_from_slice(&self.trace(points, time, dt)),
        );
        (traced.iter().map(|end| end.0).collect(), traced.iter().position(|end| end.1))
    }

    fn trace(&self, points: &[[f64; D]], time: f64, dt: f64) -> Vec<([f64; D], bool)> {
        let first = self.at(points, time);
        let ends = match self.integrator {
            Integrator::ForwardEuler => {
                vec![End { place: None, has_met_jump: false }; points.len()]
            }
            Integrator::RungeKutta4 => self.runge_kutta(points, &first, time, dt, HALVINGS),
        };
        let or_euler = |(k, end): (usize, End<D>)| {
            (
                end.place.unwrap_or((Vector::from(points[k]) + dt * Vector::from(first[k])).into()),
                end.has_met_jump,
            )
        };
        ends.into_iter().enumerate().map(or_euler).collect()
    }

    /// `first` has the velocities at the start.
    fn runge_kutta(
        &self,
        points: &[[f64; D]],
        first: &[[f64; D]],
        time: f64,
        dt: f64,
        halvings: usize,
    ) -> Vec<End<D>> {
        let stage = |slopes: &[[f64; D]], by: f64| {
            let places: Points<D> = points
                .iter()
                .zip(slopes)
                .map(|(x, slope)| from_fn(|k| x[k] + by * slope[k]))
                .collect();
            self.at(&places, time + by)
        };
        let second = stage(first, 0.5 * dt);
        let third = stage(&second, 0.5 * dt);
        let fourth = stage(&third, dt);
        // The ratio of the two differences is half the step times the velocity's gradient.
        // The step that was asked for stands until the method is nearly unstable.
        let ratio = if halvings == HALVINGS { 1.0 } else { 0.5 };
        let (mut ends, mut swinging) = (Vec::with_capacity(points.len()), Vec::new());
        for i in 0..points.len() {
            let slope = |k: usize| first[i][k] + 2.0 * (second[i][k] + third[i][k]) + fourth[i][k];
            let mut end = End {
                place: Some(from_fn(|k| points[i][k] + dt / 6.0 * slope(k))),
                has_met_jump: false,
            };
            let bearable =
                (ratio * distance(first[i], second[i])).max(NEGLIGIBLE * length(first[i]));
            let swing = distance(second[i], third[i]);
            if halvings > 0 && swing > (1.0 - BLEND) * bearable {
                // A sudden switch would part neighbours by the error of a step, and cross thin sheets.
                swinging.push((i, (1.0 - swing / bearable) / BLEND));
            } else if halvings == 0 && swing > bearable {
                end = End {
                    place: end.place.filter(|_| swing <= 4.0 * distance(first[i], third[i])),
                    has_met_jump: true,
                };
            }
            ends.push(end);
        }
        if swinging.is_empty() {
            return ends;
        }
        let (starts, slopes): (Points<D>, Points<D>) =
            swinging.iter().map(|&(i, _)| (points[i], first[i])).unzip();
        let middles = self.runge_kutta(&starts, &slopes, time, 0.5 * dt, halvings - 1);
        let (starts, half_time): (Points<D>, _) =
            (middles.iter().filter_map(|end| end.place).collect(), time + 0.5 * dt);
        let mut rests = self
            .runge_kutta(&starts, &self.at(&starts, half_time), half_time, 0.5 * dt, halvings - 1)
            .into_iter();
        for ((i, share_of_whole), middle) in swinging.into_iter().zip(middles) {
            let rest = middle.place.and_then(|_| rests.next()).unwrap_or(middle);
            let blend = |(halves, whole): ([f64; D], [f64; D])| match share_of_whole > 0.0 {
                true => (Vector::from(halves)
                    + share_of_whole * (Vector::from(whole) - Vector::from(halves)))
                .into(),
                false => halves,
            };
            ends[i] = End {
                place: rest.place.zip(ends[i].place).map(blend),
                has_met_jump: middle.has_met_jump || rest.has_met_jump,
            };
        }
        ends
    }
}

/// Shortens a step until the probes neither go too far nor err too much. The error is the
/// difference from two shorter steps, which are unequal lest a periodic field fool both.
pub(super) fn choose_step<const D: usize>(
    tracer: Tracer<D>,
    mesh: &MovingMesh<D>,
    time: f64,
    longest: f64,
) -> Result<f64, Error> {
    /// A field with a jump never meets the tolerance, so accuracy may only ask this often.
    const REFUSALS: usize = 8;
    const SPLIT: f64 = 0.382;
    let (points, edge) = (mesh.interface().points(), mesh.thresholds().edge_length());
    let velocities = tracer.at_all(points, time);
    let probes: Points<D> = points.iter().step_by(points.len() / PROBES + 1).copied().collect();
    let go = |from: &[[f64; D]], time, dt| -> Points<D> {
        tracer.trace(from, time, dt).into_iter().map(|end| end.0).collect()
    };
    let mut dt =
        longest.min(MAX_TRAVEL * edge / velocities.iter().copied().map(length).fold(0.0, f64::max));
    let mut refusals = 0;
    while time + dt > time {
        let (whole, part) = (go(&probes, time, dt), go(&probes, time, SPLIT * dt));
        let parts = go(&part, time + SPLIT * dt, (1.0 - SPLIT) * dt);
        let (mut travel, mut error) = (0.0, 0.0);
        for k in 0..probes.len() {
            travel = f64::max(travel, distance(probes[k], part[k]) + distance(part[k], parts[k]));
            error = f64::max(error, distance(whole[k], parts[k]));
        }
        // Some room, so that a flow that speeds up a little needs no second try.
        if travel <= 1.25 * MAX_TRAVEL * edge {
            if error <= TOLERANCE * edge || refusals == REFUSALS {
                return Ok(dt);
            }
            refusals += 1;
        }
        dt *= 0.6;
    }
    let wild = velocities.iter().position(|velocity| velocity.iter().any(|u| !u.is_finite()));
    wild.map_or(Ok(dt), |point| Err(Error::Velocity { time, place: points[point].to_vec() }))
}
