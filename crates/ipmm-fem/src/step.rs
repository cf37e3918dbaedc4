//! One step of the two-stage, L-stable Runge-Kutta method of Alexander (1977).
//!
//! Each stage is linear. It is solved on a mesh that has moved to where the interface is predicted, and
//! surface tension is linearised about that. The prediction is off by the square of the step, so the order is two.

use ipmm_geometry::Vector;

use crate::Error;
use crate::algebra::{Factors, Method, Solution, Sparse};
use crate::control::{Change, longest_step};
use crate::equation::{Equation, Stage};
use crate::space::{Elements, Front, MeshMotion, nodes};
use crate::state::State;
use crate::volume::{give_back, sealed_pieces};

/// The share of the step at which the first stage is, and the length of both.
const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
/// By this share of an edge a point may miss its prediction. Further off, the linearisation means little.
const MAX_MISS: f64 = 0.25;
/// In this share of a safe step heat spreads over a sixteenth of an edge, so the mesh can tell no shorter one from it.
const INSTANT: f64 = 1.0 / 64.0;

/// By so many edges it may advance. Further, it would crush the cells ahead of it.
const MAX_TRAVEL: f64 = 2.5;

/// The end of a step.
pub(crate) struct Outcome<const D: usize, const W: usize> {
    pub(crate) state: State<W>,
    /// Where the vertices are for that state.
    pub(crate) positions: Vec<Vector<D>>,
    /// Where those of the interface are to go, which is close by.
    pub(crate) targets: Vec<Vector<D>>,
}

struct Solved<const D: usize, const W: usize> {
    solution: Solution<W>,
    positions: Vec<Vector<D>>,
    speeds: Vec<f64>,
    velocities: Vec<Vector<D>>,
    /// By piece, the volume that it sweeps in unit time.
    fluxes: Vec<f64>,
    open_walls: Vec<usize>,
}

pub(crate) struct Stepper<'a, E, const D: usize> {
    equation: &'a E,
    elements: &'a Elements<D>,
    pattern: Sparse<u8>,
    factors: Option<Factors>,
    length: f64,
}

fn advanced<const D: usize>(from: &[Vector<D>], rates: &[Vector<D>], time: f64) -> Vec<Vector<D>> {
    from.iter().zip(rates).map(|(from, rate)| from + rate * time).collect()
}

/// `from`, plus `share` of the way to `to`.
fn extrapolated<const W: usize>(from: &[[f64; W]], to: &[[f64; W]], share: f64) -> Vec<[f64; W]> {
    from.iter()
        .zip(to)
        .map(|(&from, &to)| Vector::from(from).lerp(&Vector::from(to), share).into())
        .collect()
}

impl<'a, E, const D: usize> Stepper<'a, E, D> {
    pub(crate) fn new(equation: &'a E, elements: &'a Elements<D>) -> Self {
        let pattern = elements.pattern(elements.node_count(), |cell| &cell.nodes[..nodes(D)]);
        Self { equation, elements, pattern, factors: None, length: elements.edge_length() }
    }

    pub(crate) fn step<const W: usize>(
        mut self,
        state: &State<W>,
        span: [f64; 2],
        courant: f64,
    ) -> Result<Outcome<D, W>, Error>
    where
        E: Equation<D, W>,
    {
        let is_instant = !E::IS_FLOW && span[1] < INSTANT * self.equation.safe_step(self.elements);
        match self.two_stages(state, span, courant) {
            Err(Error::StepTooLong { .. }) if is_instant => self.jump(state, span),
            outcome => outcome,
        }
    }

    /// A front that is far from its own temperature, as initial data may have it, melts or freezes a layer
    /// of the cells next to it however short the step. This is one implicit Euler step, or as much of it as the mesh can follow.
    fn jump<const W: usize>(
        mut self,
        state: &State<W>,
        [time, dt]: [f64; 2],
    ) -> Result<Outcome<D, W>, Error>
    where
        E: Equation<D, W>,
    {
        let (elements, most) = (self.elements, MAX_MISS * self.length);
        let solved = self.stage_at_rest(state, [time + dt, dt])?;
        let share =
            most / solved.speeds.iter().fold(most, |most, speed| (dt * speed.abs()).max(most));
        let velocities = MeshMotion::new(elements).extend(elements, &solved.velocities);
        let positions = advanced(&elements.positions, &velocities, share * dt);
        let values = extrapolated(&state.values, &solved.solution.primal, share);
        let control = state.control.after(dt, Default::default(), 1.0);
        Ok(Outcome {
            state: State { values, pressures: state.pressures.clone(), volume: 0.0, control },
            targets: positions.clone(),
            positions,
        })
    }

    fn two_stages<const W: usize>(
        &mut self,
        state: &State<W>,
        [time, dt]: [f64; 2],
        courant: f64,
    ) -> Result<Outcome<D, W>, Error>
    where
        E: Equation<D, W>,
    {
        let (elements, tau) = (self.elements, GAMMA * dt);
        let (front, motion) =
            (Front::new(elements, &elements.positions), MeshMotion::new(elements));
        let speeds = self.equation.speeds(elements, &front, &state.values);
        let early = motion.extend(elements, &front.velocities(&speeds, E::IS_FLOW));
        let dual = if E::IS_FLOW { state.pressures.clone() } else { vec![0.0; speeds.len()] };
        let guess = Solution { primal: state.values.clone(), dual };
        let first = self.stage([time + tau, tau, tau], [&early, &early], &state.values, &guess)?;

        // Over the whole step the mesh moves at the first stage's velocity, which fixes its rate in the second.
        let mean = motion.extend(elements, &first.velocities);
        let late: Vec<_> = early.iter().zip(&mean).map(|(a, b)| a.lerp(b, GAMMA.recip())).collect();
        let ahead = |share| extrapolated(&state.values, &first.solution.primal, share / GAMMA);
        let guess = Solution { primal: ahead(1.0), dual: first.solution.dual.clone() };
        let second =
            self.stage([time + dt, dt, tau], [&mean, &late], &ahead(1.0 - GAMMA), &guess)?;

        let mut targets = elements.positions.clone();
        for (k, &vertex) in elements.points.iter().enumerate() {
            targets[vertex as usize] += first.velocities[k].lerp(&second.velocities[k], GAMMA) * dt;
        }
        let mut volume = 0.0;
        if E::IS_FLOW {
            let is_sealed = sealed_pieces(elements, &second.open_walls);
            let swept = |k: usize| {
                if is_sealed[k] {
                    0.0
                } else {
                    (dt - tau) * first.fluxes[k] + tau * second.fluxes[k]
                }
            };
            let mut volumes: Vec<_> = (0..speeds.len()).map(swept).collect();
            if second.open_walls.is_empty() {
                volume = give_back(elements, &front, state.volume, &mut volumes);
            }
            front.correct(&mut targets, &volumes);
        }

        let changes = self.changes(&front, [&first, &second], dt);
        let control = state.control.after(dt, changes, courant);
        let Solution { primal: values, dual } = second.solution;
        let pressures = if E::IS_FLOW { dual } else { state.pressures.clone() };
        Ok(Outcome {
            state: State { values, pressures, volume, control },
            positions: second.positions,
            targets,
        })
    }

    /// The pressures and the interface's velocities that a state at time zero leads to within `tau`.
    pub(crate) fn try_out<const W: usize>(
        mut self,
        state: &mut State<W>,
        tau: f64,
    ) -> Result<Vec<Vector<D>>, Error>
    where
        E: Equation<D, W>,
    {
        let solved = self.stage_at_rest(state, [0.0, tau])?;
        if E::IS_FLOW {
            state.pressures = solved.solution.dual;
        }
        Ok(solved.velocities)
    }

    /// On the mesh as it is, however far the interface would go.
    fn stage_at_rest<const W: usize>(
        &mut self,
        state: &State<W>,
        [time, tau]: [f64; 2],
    ) -> Result<Solved<D, W>, Error>
    where
        E: Equation<D, W>,
    {
        let duals = if E::IS_FLOW { &self.elements.pressures } else { &self.elements.points };
        let guess = Solution { primal: state.values.clone(), dual: vec![0.0; duals.len()] };
        let rest = vec![Vector::zeros(); self.elements.positions.len()];
        (self.length, self.factors) = (f64::INFINITY, None);
        self.stage([time, 0.0, tau], [&rest, &rest], &state.values, &guess)
    }

    /// The mesh has moved at `predicted` since the step began, `elapsed` ago, and moves at `mesh_velocities` now.
    fn stage<const W: usize>(
        &mut self,
        [time, elapsed, tau]: [f64; 3],
        [predicted, mesh_velocities]: [&[Vector<D>]; 2],
        history: &[[f64; W]],
        guess: &Solution<W>,
    ) -> Result<Solved<D, W>, Error>
    where
        E: Equation<D, W>,
    {
        let Self { equation, elements, ref pattern, ref mut factors, length } = *self;
        let positions = &advanced(&elements.positions, predicted, elapsed);
        let front = &Front::new(elements, positions);
        let points = front.points.iter().zip(&elements.points);
        let predicted_speeds: &Vec<_> =
            &points.map(|(p, &v)| p.speed(predicted[v as usize])).collect();
        let is_first = elapsed == tau;
        let stage = Stage {
            elements,
            pattern,
            time,
            tau,
            positions,
            mesh_velocities,
            front,
            predicted_speeds,
            history,
            guess,
            guessed_at: (E::IS_FLOW && is_first).then_some(&elements.positions),
        };
        let system = equation.system(&stage)?;
        let mut guess = guess.clone();
        for (value, constraint) in guess.primal.iter_mut().zip(&system.constraints) {
            *value =
                constraint.map_or(*value, |c| (c.free * Vector::from(*value) + c.value).into());
        }

        let method = if D == 2 {
            let hosts = if E::IS_FLOW { &elements.pressures } else { &elements.points };
            Method::Factorised { factors, hosts }
        } else {
            // The fill of a factorisation would grow faster than the mesh.
            Method::Multigrid {
                prolongation: elements.prolongation(),
                schur: equation.schur(&stage, &system),
            }
        };
        let mut solution = system.saddle.solve(&guess, method)?;
        if E::IS_FLOW && system.outflows.is_empty() {
            let mean = solution.dual.iter().sum::<f64>() / solution.dual.len() as f64;
            solution.dual.iter_mut().for_each(|pressure| *pressure -= mean);
        }

        let speeds = equation.solved_speeds(&stage, &solution);
        let is_off = |&k: &usize| {
            tau * (speeds[k] - predicted_speeds[k]).abs() > MAX_MISS * length
                || elapsed * speeds[k].abs() > MAX_TRAVEL * length
        };
        if let Some(point) = (0..speeds.len()).find(is_off) {
            let place = elements.positions[elements.points[point] as usize].as_slice().to_vec();
            return Err(Error::StepTooLong { place });
        }
        Ok(Solved {
            solution,
            positions: positions.clone(),
            velocities: front.velocities(&speeds, E::IS_FLOW),
            fluxes: front.by_piece(|k, point| point.sweep * speeds[k]),
            speeds,
            open_walls: system.open_walls,
        })
    }

    /// Between the stages, which unlike the initial state are both free of what interpolation has added.
    fn changes<const W: usize>(
        &self,
        front: &Front<D>,
        stages: [&Solved<D, W>; 2],
        dt: f64,
    ) -> [Change; 2]
    where
        E: Equation<D, W>,
    {
        let (elements, interval, crossing) = (self.elements, (1.0 - GAMMA) * dt, self.length / dt);
        let mut weights = vec![0.0; elements.node_count()];
        for cell in &elements.cells {
            let measure = elements.geometry(cell, &elements.positions).measure();
            let weight = measure * self.equation.weight(cell.phase);
            cell.nodes[..nodes(D)].iter().for_each(|&node| weights[node as usize] += weight);
        }
        let [before, now] = stages.map(|stage| &stage.solution.primal);
        let samples =
            (0..weights.len()).map(|k| (weights[k], Vector::from(before[k]), Vector::from(now[k])));
        let field = Change::of(samples, interval, true);
        if E::IS_FLOW {
            return [field.beside(crossing), Change::default()];
        }
        let [before, now] = stages.map(|stage| &stage.speeds);
        let samples = (0..now.len())
            .map(|k| (front.points[k].sweep, Vector::from([before[k]]), Vector::from([now[k]])));
        [field, Change::of(samples, interval, false).beside(crossing)]
    }
}

/// Shortens a state's next step to what its motion allows.
pub(crate) fn limit_step<E: Equation<D, W>, const D: usize, const W: usize>(
    equation: &E,
    elements: &Elements<D>,
    state: &mut State<W>,
    courant: f64,
    also: Option<&[Vector<D>]>,
) {
    let front = Front::new(elements, &elements.positions);
    let velocities =
        front.velocities(&equation.speeds(elements, &front, &state.values), E::IS_FLOW);
    let speed = |node: usize| Vector::from(state.values[node]).norm();
    for velocities in also.into_iter().chain([&velocities[..]]) {
        let longest = longest_step(elements, &front, velocities, E::IS_FLOW.then_some(&speed));
        state.control.step = state.control.step.min(courant * longest);
    }
}
