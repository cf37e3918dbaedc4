//! An interface carried by a given velocity field.

mod trace;
mod volumes;

use ipmm_geometry::{Amount, Vector, VelocityField, centroid, length, precompiled, revolution};
use ipmm_mesh::{Conserved, MovingMesh};
use ipmm_threads::fill;

use self::trace::Tracer;
use crate::progress::timed;
use crate::{Dynamics, Error, Notice, Seconds, StepLimit, StepReport};

/// Facets per parallel task; fewer do not pay for handing them out.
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
    state: State,
}

#[derive(Clone, Debug)]
struct State {
    integrator: Integrator,
    notices: Vec<Notice>,
    has_met_jump: bool,
    report: StepReport,
}

impl<const D: usize, V: Fn([f64; D], f64) -> [f64; D] + Send + Sync> Advected<D, V> {
    /// The motion with `velocity(position, time)`.
    pub fn new(velocity: V, integrator: Integrator) -> Self {
        Self::of_field(velocity, integrator)
    }
}

impl<const D: usize, V: VelocityField<D>> Advected<D, V> {
    /// For `ipmm-case`, and no stable API: with a velocity that is cheaper at many points at once.
    #[doc(hidden)]
    pub fn of_field(velocity: V, integrator: Integrator) -> Self {
        Self {
            velocity,
            state: State {
                integrator,
                notices: Vec::new(),
                has_met_jump: false,
                report: StepReport::default(),
            },
        }
    }

    fn tracer(&self) -> Tracer<'_, D> {
        Tracer { field: &self.velocity, integrator: self.state.integrator }
    }
}

impl<const D: usize, V: VelocityField<D>> Dynamics<D> for Advected<D, V> {
    fn stable_step(
        &mut self,
        mesh: &MovingMesh<D>,
        time: f64,
        longest: f64,
        seconds: &mut Seconds,
    ) -> Result<f64, Error> {
        let choose = precompiled!(
            trace::choose_step,
            fn(Tracer<D>, &MovingMesh<D>, f64, f64) -> Result<f64, Error>
        );
        timed(&mut seconds.velocity, || choose(self.tracer(), mesh, time, longest))
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<D>,
        time: f64,
        dt: f64,
        seconds: &mut Seconds,
    ) -> Result<(), Error> {
        let advance = precompiled!(
            advance,
            fn(
                &mut State,
                &dyn VelocityField<D>,
                &mut MovingMesh<D>,
                [f64; 2],
                &mut Seconds,
            ) -> Result<(), Error>
        );
        advance(&mut self.state, &self.velocity, mesh, [time, dt], seconds)
    }

    fn step_limit(&mut self, mesh: &MovingMesh<D>, time: f64) -> Option<StepLimit> {
        let points = mesh.interface().points();
        let speeds = self.tracer().at(points, time).into_iter().map(length).zip(points);
        let (speed, place) = speeds.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(StepLimit::Speed { place: place.to_vec(), speed })
    }

    fn take_report(&mut self) -> StepReport {
        std::mem::take(&mut self.state.report)
    }

    fn holdings(&self, mesh: &MovingMesh<D>) -> Vec<Amount> {
        precompiled!(volumes::holdings, fn(&MovingMesh<D>) -> Vec<Amount>)(mesh)
    }

    fn audit_interval(&self) -> u64 {
        16
    }

    fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.state.notices)
    }
}

fn advance<const D: usize>(
    state: &mut State,
    field: &dyn VelocityField<D>,
    mesh: &mut MovingMesh<D>,
    [time, dt]: [f64; 2],
    seconds: &mut Seconds,
) -> Result<(), Error> {
    let (tracer, points) =
        (Tracer { field, integrator: state.integrator }, mesh.interface().points());
    let (targets, at_jump) = timed(&mut seconds.velocity, || tracer.trace_all(points, time, dt));
    if let Some(point) = at_jump.filter(|_| !state.has_met_jump) {
        state.notices.push(Notice::VelocityJump { time, place: points[point].to_vec() });
        state.has_met_jump = true;
    }
    let is_curved = mesh.settings().keep_volume && mesh.cell_data_width() == 0;
    let extra = is_curved
        .then(|| timed(&mut seconds.velocity, || extra_volumes(tracer, mesh, &targets, time, dt)));
    let gains = volumes::gains(mesh, &targets, extra.as_deref().unwrap_or_default());
    let conserved = extra.as_deref().map_or(Conserved::ByCellData, Conserved::Volume);
    timed(&mut seconds.mesh, || mesh.move_interface_with(&targets, conserved, None))
        .map_err(|cause| Error::of_motion(time, cause))?;
    state.report.gains = gains.filter(|_| volumes::is_closed(mesh));
    Ok(())
}

/// What each facet would sweep beyond its flat motion, if it bent with the flow.
fn extra_volumes<const D: usize>(
    tracer: Tracer<D>,
    mesh: &MovingMesh<D>,
    targets: &[[f64; D]],
    time: f64,
    dt: f64,
) -> Vec<f64> {
    let (interface, mut places, mut volumes) = (mesh.interface(), Vec::new(), Vec::new());
    let (points, facets) = (interface.points(), interface.facets());
    let half_way = |k: usize| (Vector::from(points[k]) + Vector::from(targets[k])) * 0.5;
    fill(&mut places, points.len() + facets.len(), 4 * TASK, |k| {
        match k.checked_sub(points.len()) {
            None => half_way(k).into(),
            Some(facet) => centroid(&facets[facet].map(|point| half_way(point as usize))).into(),
        }
    });
    let velocities = tracer.at_all(&places, time + 0.5 * dt);
    fill(&mut volumes, facets.len(), TASK, |facet| {
        let flat = centroid(&facets[facet].map(|point| Vector::from(velocities[point as usize])));
        // The centre's weight in the rule of degree two on corners and centre.
        let weight = D as f64 / (D + 1) as f64
            * revolution(
                interface.is_axisymmetric(),
                &[Vector::from(places[points.len() + facet])],
            );
        weight
            * dt
            * (Vector::from(velocities[points.len() + facet]) - flat)
                .dot(&Vector::from(interface.area_normal(facet)))
    });
    volumes
}
