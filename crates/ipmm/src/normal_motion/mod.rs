//! An interface that moves along its normal, at a speed that may depend on its curvature.

mod contact;
mod corner;
mod front;
mod implicit;
mod junctions;
pub(crate) mod source;
mod spacing;
mod step;
mod volumes;

use std::sync::Arc;

use ipmm_fv::Face;
use ipmm_geometry::{Amount, precompiled};
use ipmm_mesh::{Conserved, MovingMesh, Topology};

use self::contact::ContactAngles;
use self::front::Front;
use self::source::{Source, SpeedField};
use self::step::Stepper;
use crate::dynamics::or_undo;
use crate::progress::timed;
use crate::{Dynamics, Error, Seconds, StepLimit, StepReport};

/// The most parts into which a step that is too long to be stable is divided.
const MAX_PARTS: usize = 100_000;
/// A stable step below this share of the time so far means a singularity.
const SINGULAR: f64 = 1e-7;

/// The name of the volumes to keep, in a saved state.
const VOLUMES: &str = "volumes";

type Speed<'a, const D: usize> = dyn Fn(&SurfacePoint<D>, f64) -> f64 + 'a;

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
    /// The mean of `curvature` over the whole interface. The speed `mean_curvature - curvature`
    /// keeps the enclosed volume.
    pub mean_curvature: f64,
}

/// What becomes of the sharp edges and corners of the initial shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Corners {
    /// The viscosity solution, as level sets give it: they stay sharp where the faces run into them,
    /// and otherwise open. A growing cube gets round edges.
    Viscosity,
    /// They follow the faces that meet there. A growing cube stays a cube.
    Mitre,
}

/// Moves the interface along its outward normal, at second order in time. A speed that depends on
/// the curvature is taken semi-implicitly, and a step that is too long to be stable is divided. Under such a speed
/// junctions take Herring's angles, which are 120° between three phases.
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
    state: State<D>,
}

/// What a front must know besides its speed.
#[derive(Clone, Copy)]
struct Rules<'a, const D: usize> {
    corners: Corners,
    contact_angles: &'a ContactAngles<D>,
    keeps_volumes: bool,
}

#[derive(Clone, Debug, Default)]
struct State<const D: usize> {
    corners: Option<Corners>,
    contact_angles: ContactAngles<D>,
    /// By phase, the volumes to keep. Empty until the first step.
    volumes: Option<Vec<f64>>,
    /// The front that the automatic step was found on, which the step itself needs next.
    front: Option<Front<D>>,
}

impl<const D: usize, S: Fn(&SurfacePoint<D>, f64) -> f64 + Send> NormalMotion<D, S> {
    /// The motion with `speed(point, time)`, positive outwards. Corners follow [`Corners::Viscosity`]
    /// on a mesh with free topology, and [`Corners::Mitre`] on any other.
    pub fn new(speed: S) -> Self {
        Self::of_field(speed)
    }
}

impl<const D: usize, S: SpeedField<D>> NormalMotion<D, S> {
    /// For `ipmm-case`, and no stable API: with a speed that may come in batches.
    #[doc(hidden)]
    pub fn of_field(speed: S) -> Self {
        Self { speed, state: State::default() }
    }

    /// With this rule for corners on any mesh.
    #[must_use]
    pub fn with_corners(self, corners: Corners) -> Self {
        Self { state: State { corners: Some(corners), front: None, ..self.state }, ..self }
    }

    /// Has a speed that depends on the curvature hold this angle at a wall instead of a right one: through
    /// the inner phase, in radians.
    #[must_use]
    pub fn with_contact_angle(self, angle: f64) -> Self {
        self.with_angles(ContactAngles::Uniform(angle))
    }

    /// Has such a speed hold the angle that `rule` gives for each point of the wall, from its position, its outward normal,
    /// its tag and the time.
    #[must_use]
    pub fn with_contact_angles(
        self,
        rule: impl Fn(&Face<D>) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with_angles(ContactAngles::ByRule(Arc::new(rule)))
    }

    fn with_angles(self, contact_angles: ContactAngles<D>) -> Self {
        Self { state: State { contact_angles, front: None, ..self.state }, ..self }
    }

    /// Has each phase keep the volume that it has at the first step, as the bubbles of a dry foam do. A pressure in each
    /// phase adds to the curvature, so the speed `-curvature` leads to the least area for those volumes.
    #[must_use]
    pub fn keeping_volumes(self) -> Self {
        Self { state: State { volumes: Some(Vec::new()), front: None, ..self.state }, ..self }
    }
}

impl<const D: usize> State<D> {
    fn take_front(
        &mut self,
        speed: Source<D>,
        mesh: &MovingMesh<D>,
        time: f64,
    ) -> Result<Front<D>, Error> {
        let is_current = |front: &Front<D>| {
            front.time == time
                && front.points.iter().map(|point| &point.position).eq(mesh.interface().points())
        };
        let is_free = mesh.settings().topology == Topology::Free;
        let corners =
            self.corners.unwrap_or(if is_free { Corners::Viscosity } else { Corners::Mitre });
        let rules = Rules {
            corners,
            contact_angles: &self.contact_angles,
            keeps_volumes: self.volumes.is_some(),
        };
        let known = self.front.take().filter(is_current);
        known.map_or_else(|| speed.serve(&|speed| Front::new(mesh, speed, rules, time)), Ok)
    }

    fn stable_step(
        &mut self,
        speed: Source<D>,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
    ) -> Result<f64, Error> {
        let front = self.take_front(speed, mesh, time)?;
        let front = &*self.front.insert(front);
        let dt = speed.serve(&|speed| Stepper { mesh, front, speed }.longest_step(longest));
        let has_vanishing_body =
            || speed.serve(&|speed| Stepper { mesh, front, speed }.has_vanishing_body());
        let is_fixed = mesh.settings().topology == Topology::Fixed;
        let is_singular = dt < longest.min(SINGULAR * time) || (is_fixed && has_vanishing_body());
        if is_singular { Err(Error::TimeStep { time, dt }) } else { Ok(dt) }
    }

    /// `before` gets a copy of the mesh if the step changes it more than once.
    fn advance(
        &mut self,
        speed: Source<D>,
        (mesh, before): &mut Undoable<D>,
        [start, dt]: [f64; 2],
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        if let Some(unset) = self.volumes.as_mut().filter(|volumes| volumes.is_empty()) {
            *unset = volumes::phase_volumes(mesh);
        }
        let conserved =
            if self.volumes.is_some() { Conserved::Contents } else { Conserved::Nothing };
        let mut left = dt;
        for _ in 0..MAX_PARTS {
            let time = start + (dt - left);
            let front = timed(&mut seconds.velocity, || self.take_front(speed, mesh, time))?;
            let opens = |&point: &usize| front.are_fans[point] && mesh.interface().is_sharp(point);
            let opening: Vec<_> = (0..front.points.len()).filter(opens).collect();
            if !opening.is_empty() {
                before.get_or_insert_with(|| mesh.clone());
                let opened = timed(&mut seconds.mesh, || mesh.open_corners(&opening));
                opened.map_err(|cause| Error::Mesh { time, cause })?;
                continue;
            }
            let front = &front;
            let part = speed.serve(&|speed| Stepper { mesh, front, speed }.longest_step(left));
            // The automatic step itself, give or take rounding, is not divided.
            let part = if part < 0.999 * left { left / (left / part).ceil() } else { left };
            if left > MAX_PARTS as f64 * part {
                return Err(Error::TimeStep { time, dt: part });
            }
            let targets = timed(&mut seconds.velocity, || {
                speed.serve(&|speed| {
                    Stepper { mesh, front, speed }.targets(part, self.volumes.as_deref())
                })
            })?;
            if part < left {
                before.get_or_insert_with(|| mesh.clone());
            }
            mesh.set_step_times(time, time + part);
            let moved =
                timed(&mut seconds.mesh, || mesh.move_interface_with(&targets, conserved, None));
            moved.map_err(|cause| Error::of_motion(time, cause))?;
            if part == left {
                return Ok(());
            }
            left -= part;
        }
        Err(Error::TimeStep { time: start, dt })
    }

    fn step_limit(
        &mut self,
        speed: Source<D>,
        mesh: &MovingMesh<D>,
        time: f64,
    ) -> Option<StepLimit> {
        let front = &self.take_front(speed, mesh, time).ok()?;
        speed.serve(&|speed| Stepper { mesh, front, speed }.limit())
    }
}

type Undoable<'a, const D: usize> = (&'a mut MovingMesh<D>, Option<MovingMesh<D>>);

impl<const D: usize, S: SpeedField<D>> Dynamics<D> for NormalMotion<D, S> {
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
        seconds: &mut Seconds,
    ) -> Result<f64, Error> {
        let find = precompiled!(
            State::stable_step,
            fn(&mut State<D>, Source<D>, &MovingMesh<D>, f64, f64) -> Result<f64, Error>
        );
        timed(&mut seconds.velocity, || {
            find(&mut self.state, self.speed.source(), mesh, time, longest)
        })
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        let advance = precompiled!(
            State::advance,
            fn(
                &mut State<D>,
                Source<D>,
                &mut Undoable<D>,
                [f64; 2],
                &mut Seconds,
            ) -> Result<(), Error>
        );
        or_undo(
            &mut (mesh, None),
            |mesh| advance(&mut self.state, self.speed.source(), mesh, [time, dt], seconds),
            |(mesh, before)| before.take().into_iter().for_each(|before| **mesh = before),
        )
    }

    fn forget(&mut self) {
        self.state.front = None;
    }

    fn save(&self, _: &MovingMesh<D>) -> Vec<(String, Vec<f64>)> {
        self.state.volumes.iter().map(|volumes| (VOLUMES.into(), volumes.clone())).collect()
    }

    fn load(
        &mut self,
        _: &MovingMesh<D>,
        _: f64,
        saved: &[(String, Vec<f64>)],
    ) -> Result<(), Error> {
        let found = saved
            .iter()
            .find(|(name, values)| name == VOLUMES && values.iter().all(|x| x.is_finite()));
        if let (Some(volumes), Some((_, saved))) = (&mut self.state.volumes, found) {
            volumes.clone_from(saved);
        }
        Ok(())
    }

    fn take_report(&mut self) -> StepReport {
        StepReport {
            gains: self.state.volumes.as_ref().map(|_| Vec::new()),
            ..StepReport::default()
        }
    }

    fn holdings(&self, mesh: &MovingMesh<D>) -> Vec<Amount> {
        let measure = precompiled!(volumes::phase_volumes, fn(&MovingMesh<D>) -> Vec<f64>);
        let volumes = self.state.volumes.iter().flat_map(|_| measure(mesh));
        (0..)
            .zip(volumes)
            .map(|(phase, volume)| Amount::new("volume", Some(phase), volume))
            .collect()
    }

    fn step_limit(&mut self, mesh: &MovingMesh<D>, time: f64) -> Option<StepLimit> {
        let find = precompiled!(
            State::step_limit,
            fn(&mut State<D>, Source<D>, &MovingMesh<D>, f64) -> Option<StepLimit>
        );
        find(&mut self.state, self.speed.source(), mesh, time)
    }
}
