//! Convergence to exact smooth solutions on irregular fixed meshes.

use crate::lattice::Lattice;
use ipmm_fv::{Advection, Boundary, Burgers, Carried, Contact, Euler, Order};
use ipmm_fv::{Problem, Shock, Solver, State, StiffenedGas};

const END: f64 = 0.3;

/// Checks the orders of the first component's L¹ error between `n` and `2n` boxes a side.
fn check<S: State, const D: usize>(
    n: usize,
    problem: impl Fn() -> Problem<S, D>,
    exact: impl Fn([f64; D], f64) -> S + Copy + Send + Sync + 'static,
) {
    for (order, least) in [(Order::First, 0.8), (Order::Second, 1.7)] {
        let [coarse, fine] = [n, 2 * n].map(|n| {
            let mut mesh = Lattice::<D>::new(n, 0.2);
            let mut states = mesh.sample(|x, _| exact(x, 0.0));
            let problem = problem()
                .with_boundary(move |face| Boundary::Inflow(exact(face.position, face.time)));
            mesh.run(&mut Solver::new(problem.with_order(order)), &mut states, END);
            let error = |cell| {
                S::read(&states, cell).component(0) - exact(mesh.centroid(cell), END).component(0)
            };
            mesh.live().map(|cell| mesh.volume(cell) * error(cell).abs()).sum::<f64>()
        });
        let measured = (coarse / fine).log2();
        println!("{D}D, {order:?}: {coarse:.2e}, {fine:.2e}, order {measured:.2}");
        assert!(measured >= least);
    }
}

fn wave<const D: usize>(x: [f64; D], shift: f64) -> f64 {
    (1.5 * x.iter().map(|x| x - shift).sum::<f64>()).sin()
}

#[test]
fn advection_converges() {
    check::<_, 2>(16, || Problem::new(Advection::steady(|_| [1.0; 2]), Carried), wave);
    check::<_, 3>(16, || Problem::new(Advection::steady(|_| [1.0; 3]), Carried), wave);
}

#[test]
fn advection_in_a_quickening_flow_converges() {
    let problem = || Problem::new(Advection::new(|_, time| [1.0 + 0.5 * time; 2]), Carried);
    check(16, problem, |x, time| wave(x, time + 0.25 * time * time));
}

#[test]
fn burgers_converges() {
    // Each value travels along its straight characteristic.
    let exact = |x: [f64; 2], time: f64| (0..40).fold(1.0, |u, _| 1.0 + 0.3 * wave(x, u * time));
    check(16, || Problem::new(Burgers::new([1.0; 2]), Shock), exact);
}

#[test]
fn an_isentropic_vortex_converges() {
    const GAS: StiffenedGas = StiffenedGas::ideal(1.4);
    let exact = |x: [f64; 2], time: f64| {
        let [x, y] = x.map(|x| 2.5 * (x - 0.5 * time));
        let swirl = 0.8 * (0.5 * (1.0 - x * x - y * y)).exp();
        let temperature = 1.0 - 0.4 / 2.8 * swirl * swirl;
        GAS.state(temperature.powf(2.5), [0.5 - swirl * y, 0.5 + swirl * x], temperature.powf(3.5))
    };
    check(24, || Problem::new(Euler::new([GAS]), Contact::new()), exact);
}
