//! One step of the two-stage, L-stable Runge-Kutta method of Alexander (1977).
//!
//! Each stage is linear. It is solved on a mesh that has moved to where the interface is predicted, and
//! surface tension is linearised about that. The prediction is off by the square of the step, so the order is two.

use ipmm_geometry::Vector;

use crate::Error;
use crate::control::{Control, longest_step};
use crate::field::Fields;
use crate::physics::Physics;
use crate::space::{Elements, Front, MeshMotion, Rim};
use crate::stage::{Answer, Earlier, Path, Stage, Workspace};
use crate::state::{Loads, State};

/// The share of the step at which the first stage is, and the weight of the second.
const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
/// By this share of an edge a point may miss its prediction. Further off, the linearisation means little.
const MAX_MISS: f64 = 0.25;
/// By so many edges it may advance. Further, it would crush the cells ahead of it.
const MAX_TRAVEL: f64 = 2.5;

/// The end of a step.
pub(crate) struct Outcome<const D: usize> {
    pub(crate) time: f64,
    pub(crate) dt: f64,
    pub(crate) fields: Fields<D>,
    /// Where the vertices are for those fields.
    pub(crate) positions: Vec<Vector<D>>,
    /// Where those of the interface are to go, which is close by.
    pub(crate) targets: Vec<Vector<D>>,
    pub(crate) control: Control,
    pub(crate) loads: Loads<D>,
    /// What the equation's accounts have gained.
    pub(crate) gains: Vec<f64>,
    /// For a fluid, by how much each region is to grow.
    pub(crate) growths: Vec<f64>,
    pub(crate) outflows: Vec<usize>,
    pub(crate) is_driven: bool,
    pub(crate) iterations: usize,
}

impl<const D: usize> Outcome<D> {
    /// That of no step at all, after which somebody has edited the mesh.
    pub(crate) fn at_rest(state: &State<D>, time: f64) -> Self {
        let positions = state.elements.positions.clone();
        Self {
            time,
            dt: 0.0,
            fields: state.fields.clone(),
            targets: positions.clone(),
            positions,
            control: state.control,
            loads: state.loads.clone(),
            gains: Vec::new(),
            growths: Vec::new(),
            outflows: Vec::new(),
            is_driven: true,
            iterations: 0,
        }
    }
}

/// A stage's answer, with the motion of the interface that follows from it.
pub(crate) struct Solved<const D: usize> {
    pub(crate) answer: Answer<D>,
    positions: Vec<Vector<D>>,
    pub(crate) velocities: Vec<Vector<D>>,
    /// By piece, the volume that it sweeps in unit time.
    fluxes: Vec<f64>,
}

pub(crate) struct Stepper<'a, const D: usize> {
    physics: &'a dyn Physics<D>,
    state: &'a State<D>,
    rim: Rim<D>,
    workspace: Workspace,
    /// The mean edge of the interface.
    length: f64,
}

/// When and where a stage is solved, and from what.
struct Plan<'a, const D: usize> {
    time: f64,
    boundary_corrections: &'a [(f64, f64)],
    tau: f64,
    path: Path<'a, D>,
    guess: &'a Fields<D>,
    earlier: Option<Earlier<'a, D>>,
}

impl<'a, const D: usize> Stepper<'a, D> {
    /// For a step around this time.
    pub(crate) fn new(physics: &'a dyn Physics<D>, state: &'a State<D>, time: f64) -> Self {
        Self {
            rim: physics.rim(&state.elements, time),
            physics,
            state,
            workspace: Workspace::default(),
            length: state.elements.edge_length(),
        }
    }

    pub(crate) fn step(mut self, time: f64, dt: f64, courant: f64) -> Result<Outcome<D>, Error> {
        match self.two_stages(time, dt, courant) {
            Err(Error::StepTooLong { .. }) if dt < self.physics.instant(&self.state.elements) => {
                self.jump(time, dt)
            }
            outcome => outcome,
        }
    }

    fn two_stages(&mut self, time: f64, dt: f64, courant: f64) -> Result<Outcome<D>, Error> {
        let (State { elements, fields, control, .. }, physics, tau) =
            (self.state, self.physics, GAMMA * dt);
        let (front, motion) =
            (Front::new(elements, &elements.positions, &self.rim), MeshMotion::new(elements));
        let early =
            motion.extend(elements, &physics.velocities(&front, &physics.speeds(&front, fields)));
        let early = Path { velocities: &early, duration: tau };
        let first = self.checked_stage(Plan {
            time: time + tau,
            // The method then differentiates the boundary's velocities to second order, and so gets the pressure to that.
            boundary_corrections: &[(time, GAMMA), (time + dt, GAMMA * GAMMA / (1.0 - GAMMA))],
            tau,
            path: early,
            guess: fields,
            earlier: None,
        })?;

        // Over the whole step the mesh moves at the first stage's velocity.
        let mean = motion.extend(elements, &first.velocities);
        let mut second = self.checked_stage(Plan {
            time: time + dt,
            boundary_corrections: &[],
            tau,
            path: Path { velocities: &mean, duration: dt },
            guess: &fields.extrapolated(&first.answer.fields, GAMMA.recip()),
            earlier: Some(Earlier {
                fields: &first.answer.fields,
                path: early,
                weight: 1.0 - GAMMA,
            }),
        })?;

        let mut targets = elements.positions.clone();
        for (k, &vertex) in elements.points.iter().enumerate() {
            targets[vertex as usize] += first.velocities[k].lerp(&second.velocities[k], GAMMA) * dt;
        }
        let over_step = |first: &[f64], second: &[f64]| -> Vec<f64> {
            first
                .iter()
                .zip(second)
                .map(|(first, second)| (dt - tau) * first + tau * second)
                .collect()
        };
        let mut volumes = over_step(&first.fluxes, &second.fluxes);
        let gains = over_step(&first.answer.gains, &second.answer.gains);
        let mut growths = gains.clone();
        physics.correct_volumes(&front, &mut second.answer, &mut growths, &mut volumes);
        front.correct(&self.rim, &mut targets, &volumes);

        // Unlike the initial state, both stages are free of what the remap has added.
        let changes =
            physics.changes(&front, [&first.answer, &second.answer], dt - tau, self.length / dt);
        Ok(Outcome {
            time: time + dt,
            dt,
            control: control.after(dt, changes, courant),
            loads: Loads::new(elements, &second.positions, second.answer.loads),
            gains,
            growths,
            outflows: second.answer.outflows,
            is_driven: first.answer.is_driven || second.answer.is_driven,
            fields: second.answer.fields,
            positions: second.positions,
            targets,
            iterations: self.workspace.iterations,
        })
    }

    /// A front that is far from its own temperature, as initial data may have it, melts or freezes a layer
    /// of the cells next to it however short the step. This is one implicit Euler step, or as much of it as the mesh can follow.
    fn jump(mut self, time: f64, dt: f64) -> Result<Outcome<D>, Error> {
        let (State { elements, fields, control, .. }, most) = (self.state, MAX_MISS * self.length);
        let Solved { answer, velocities, .. } = self.stage_at_rest(time + dt, dt)?;
        let share =
            most / answer.speeds.iter().fold(most, |most, speed| (dt * speed.abs()).max(most));
        let velocities = MeshMotion::new(elements).extend(elements, &velocities);
        let positions = Path { velocities: &velocities, duration: share * dt }.ends(elements);
        Ok(Outcome {
            time: time + dt,
            dt,
            fields: fields.extrapolated(&answer.fields, share),
            control: control.after(dt, Default::default(), 1.0),
            loads: Loads::new(elements, &elements.positions, answer.loads),
            gains: answer.gains.iter().map(|gain| share * dt * gain).collect(),
            growths: Vec::new(),
            outflows: answer.outflows,
            is_driven: answer.is_driven,
            targets: positions.clone(),
            positions,
            iterations: self.workspace.iterations,
        })
    }

    /// An implicit Euler step of length `tau` on the mesh as it is, however far the interface would go.
    pub(crate) fn stage_at_rest(&mut self, time: f64, tau: f64) -> Result<Solved<D>, Error> {
        let rest = vec![Vector::zeros(); self.state.elements.positions.len()];
        let path = Path { velocities: &rest, duration: 0.0 };
        self.workspace.factors = None;
        self.stage(&Plan {
            time,
            boundary_corrections: &[],
            tau,
            path,
            guess: &self.state.fields,
            earlier: None,
        })
        .map(|solved| solved.0)
    }

    /// Refuses a stage whose interface would not be where it was predicted.
    fn checked_stage(&mut self, plan: Plan<D>) -> Result<Solved<D>, Error> {
        let ((solved, predicted), elements) = (self.stage(&plan)?, &self.state.elements);
        let is_off = |(speed, predicted): (&f64, &f64)| {
            plan.tau * (speed - predicted).abs() > MAX_MISS * self.length
                || plan.path.duration * speed.abs() > MAX_TRAVEL * self.length
        };
        let Some(point) = solved.answer.speeds.iter().zip(&predicted).position(is_off) else {
            return Ok(solved);
        };
        Err(Error::StepTooLong {
            place: elements.positions[elements.points[point] as usize].as_slice().to_vec(),
        })
    }

    /// Also returns the speeds that were predicted.
    fn stage(&mut self, plan: &Plan<D>) -> Result<(Solved<D>, Vec<f64>), Error> {
        let (&Plan { time, boundary_corrections, tau, path, guess, earlier }, elements) =
            (plan, &self.state.elements);
        let positions = path.ends(elements);
        let front = &Front::new(elements, &positions, &self.rim);
        let points = front.points.iter().zip(&elements.points);
        let predicted: Vec<_> =
            points.map(|(point, &vertex)| point.speed(path.velocities[vertex as usize])).collect();
        let (start, predicted_speeds) = (&self.state.fields, &predicted[..]);
        let stage = Stage {
            elements,
            time,
            boundary_corrections,
            tau,
            path,
            positions: &positions,
            front,
            rim: &self.rim,
            predicted_speeds,
            start,
            guess,
            earlier,
        };
        let answer = self.physics.solve(&stage, &mut self.workspace)?;
        let velocities = self.physics.velocities(front, &answer.speeds);
        let fluxes = front.by_piece(|k, point| point.sweep * answer.speeds[k]);
        Ok((Solved { answer, positions, velocities, fluxes }, predicted))
    }
}

/// The longest step that a state's motion allows, at a Courant number of one.
pub(crate) fn motion_step<const D: usize>(
    physics: &dyn Physics<D>,
    elements: &Elements<D>,
    fields: &Fields<D>,
    time: f64,
) -> f64 {
    let front = Front::new(elements, &elements.positions, &physics.rim(elements, time));
    let velocities = physics.velocities(&front, &physics.speeds(&front, fields));
    longest_step(&front, &velocities).min(physics.transport_step(elements, fields))
}
