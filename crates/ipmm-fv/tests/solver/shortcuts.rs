//! What makes a step fast changes nothing that a plain step would give, and keeps its bounds.

use ipmm_fv::{
    Advection, Boundary, Carried, Contact, Equation, Euler, Face, Fluid, Order, Phase, Problem,
    Solver, State, StiffenedGas, Transparent,
};

use crate::lattice::{Lattice, ORDERS, greatest_difference, noise, rotation};

const GAS: StiffenedGas = StiffenedGas::ideal(1.4);

/// An equation without the methods that allow shortcuts.
struct Plain<E>(E);

impl<E: Equation<D>, const D: usize> Equation<D> for Plain<E> {
    type State = E::State;

    fn flux(&self, state: E::State, phase: Phase, face: &Face<D>) -> E::State {
        self.0.flux(state, phase, face)
    }

    fn wave_speeds(&self, state: E::State, phase: Phase, face: &Face<D>) -> [f64; 2] {
        self.0.wave_speeds(state, phase, face)
    }

    fn numerical_flux(
        &self,
        left: E::State,
        right: E::State,
        phase: Phase,
        face: &Face<D>,
    ) -> E::State {
        self.0.numerical_flux(left, right, phase, face)
    }

    fn to_primitive(&self, state: E::State, phase: Phase) -> E::State {
        self.0.to_primitive(state, phase)
    }

    fn to_conserved(&self, primitive: E::State, phase: Phase) -> E::State {
        self.0.to_conserved(primitive, phase)
    }
}

fn without_interface<E: Equation<D> + 'static, const D: usize>(
    equation: E,
) -> Problem<E::State, D> {
    Problem::new(equation, Transparent::new(|_, _| [0.0; D]))
}

fn after_steps<S: State, const D: usize>(
    problem: Problem<S, D>,
    mesh: &Lattice<D>,
    start: &[f64],
    dt: f64,
) -> Vec<f64> {
    let (mut solver, mut states) = (Solver::new(problem), start.to_vec());
    solver.load(mesh).unwrap();
    (0..10).for_each(|step| solver.advance(&mut states, f64::from(step) * dt, dt).unwrap());
    states
}

#[test]
fn cells_that_no_wave_has_reached_may_be_skipped() {
    let mesh = Lattice::<2>::new(48, 0.1);
    let start = mesh
        .sample(|x, _| GAS.state(1.0, [0.3, 0.1], if x[0].hypot(x[1]) < 0.15 { 2.0 } else { 1.0 }));
    let skipping = after_steps(
        without_interface(Euler::new([GAS])).with_order(Order::First),
        &mesh,
        &start,
        2e-3,
    );
    let plain = after_steps(
        without_interface(Plain(Euler::new([GAS]))).with_order(Order::First),
        &mesh,
        &start,
        2e-3,
    );
    assert!(greatest_difference(&skipping, &plain) < 1e-12);
    let untouched =
        |states: &[f64]| states.iter().zip(&start).filter(|(now, then)| now == then).count();
    assert!(2 * untouched(&skipping) > start.len());

    // A cell that is level with its neighbours has no slope, so second order agrees only to its own error.
    let second = after_steps(without_interface(Euler::new([GAS])), &mesh, &start, 2e-3);
    let plain_second =
        after_steps(without_interface(Plain(Euler::new([GAS]))), &mesh, &start, 2e-3);
    assert!(
        greatest_difference(&second, &plain_second) < 0.1 * greatest_difference(&second, &plain)
    );
    let energy = |states: &[f64]| {
        mesh.live().map(|cell| mesh.volume(cell) * states[4 * cell + 3]).sum::<f64>()
    };
    assert!((energy(&second) / energy(&start) - 1.0).abs() < 1e-12);
}

#[test]
fn one_rate_for_each_facet_gives_what_the_flux_does() {
    let mesh = Lattice::<3>::new(8, 0.1);
    let start = mesh.sample(|x, _| (2.0 * x[0] + x[2]).sin());
    let advection =
        Advection::new(|x: [f64; 3], time: f64| rotation(x).map(|u| u * (1.0 + time * x[2])));
    // Slopes are kept in single precision.
    for (order, bound) in ORDERS.into_iter().zip([1e-13, 1e-6]) {
        let by_rates =
            after_steps(without_interface(advection).with_order(order), &mesh, &start, 5e-3);
        let by_flux =
            after_steps(without_interface(Plain(advection)).with_order(order), &mesh, &start, 5e-3);
        assert!(greatest_difference(&by_rates, &by_flux) < bound, "{order:?}");
    }
}

#[test]
fn a_step_does_not_depend_on_what_was_weighed_before() {
    let mesh = Lattice::<2>::new(16, 0.3).with_cube();
    let states = |pressure| {
        mesh.sample(|x, phase| {
            GAS.state(1.0, [0.0; 2], if phase == 1 && x[0] > 0.0 { pressure } else { 1.0 })
        })
    };
    let results = [None, Some(1.0), Some(1.5)].map(|weighed| {
        let inflow =
            |face: &Face<2>| Boundary::Inflow(GAS.state(1.0, [0.0; 2], 2.0 - 100.0 * face.time));
        let mut solver =
            Solver::new(Problem::new(Euler::new([GAS; 2]), Contact::new()).with_boundary(inflow));
        solver.load(&mesh).unwrap();
        weighed
            .into_iter()
            .for_each(|pressure| _ = solver.stable_step(&states(pressure), 0.0).unwrap());
        let mut result = states(1.5);
        solver.advance(&mut result, 0.0, 8e-3).unwrap();
        result
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
}

#[test]
fn gas_that_tears_apart_stays_admissible_at_the_longest_step() {
    let mut mesh = Lattice::<2>::new(32, 0.2);
    let mut states =
        mesh.sample(|x, _| GAS.state(1.0, [8.0 * x[0].signum(), 3.0 * x[1].signum()], 0.1));
    mesh.run(
        &mut Solver::new(without_interface(Euler::new([GAS])).with_courant(1.0)),
        &mut states,
        0.1,
    );
    let fluids = || mesh.live().map(|cell| Fluid::<2>::read(&states, cell));
    assert!(fluids().all(|fluid| fluid.density > 0.0 && GAS.pressure(fluid) > 0.0));
    assert!(fluids().any(|fluid| fluid.density < 0.01));
}

#[test]
fn a_scalar_keeps_the_bounds_around_each_cell_at_the_longest_step() {
    // Faint noise on the left, which the loud noise on the right does not reach.
    let mut mesh = Lattice::<2>::new(48, 0.3);
    let mut states = mesh.sample(|x, _| {
        noise((1e6 * (x[0] + 2.0 * x[1]).abs()) as usize).signum()
            * if x[0] < 0.5 { 0.1 } else { 1.0 }
    });
    let problem = Problem::new(Advection::steady(|_| [1.0, 0.4]), Carried).with_courant(1.0);
    mesh.run(&mut Solver::new(problem), &mut states, 0.1);
    assert!(
        mesh.live()
            .filter(|&cell| mesh.centroid(cell)[0] < 0.0)
            .all(|cell| states[cell].abs() <= 0.1 + 1e-14)
    );
}

#[test]
fn compression_is_no_breach_of_bounds() {
    // u = exp(2t) in the flow -x. The midpoint rule is off by (2 dt)³/6 a step, and forward Euler by (2 dt)²/2.
    let (mesh, dt) = (Lattice::<2>::new(16, 0.1), 5e-3);
    let problem = Problem::new(Advection::steady(|x: [f64; 2]| x.map(|x| -x)), Carried);
    let states = after_steps(problem, &mesh, &mesh.sample(|_, _| 1.0), dt);
    assert!(
        states
            .iter()
            .all(|u| (u / (20.0 * dt).exp() - 1.0).abs() < 10.0 * (2.0 * dt).powi(3) / 3.0)
    );
}
