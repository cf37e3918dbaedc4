//! No bit of a result depends on the threads, or on how the solver came to know the mesh.

use crate::lattice::{Lattice, ORDERS, greatest_difference, rotation};
use ipmm_fv::{Advection, Carried, Contact, Euler, Fluid, Order, Problem, Solver, StiffenedGas};

const GAS: StiffenedGas = StiffenedGas::ideal(1.4);

fn two_gases<const D: usize>(order: Order) -> Solver<Fluid<D>, D> {
    Solver::new(
        Problem::new(Euler::new([GAS; 2]), Contact::new().with_surface_tension(0.01))
            .with_order(order),
    )
}

fn swirl<const D: usize>(mesh: &Lattice<D>) -> Vec<f64> {
    mesh.sample(|x, phase| GAS.state(1.0 + f64::from(phase), rotation(x), 2.0 + x[0]))
}

fn bits(states: &[f64]) -> Vec<u64> {
    states.iter().filter(|x| !x.is_nan()).map(|x| x.to_bits()).collect()
}

#[test]
fn threads_change_nothing() {
    let [one, three] = [1, 3].map(|threads| {
        let mut mesh = Lattice::<3>::new(16, 0.3).with_cube();
        let mut states = swirl(&mesh);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| mesh.run(&mut two_gases(Order::Second), &mut states, 0.002));
        (bits(&states), mesh.points)
    });
    assert!(one == three);
}

/// Flips the diagonal of a box, into two new slots.
fn flip(mesh: &mut Lattice<2>, first: usize) -> [usize; 4] {
    let (&[a, b, c], d) =
        (<&[usize; 3]>::try_from(&mesh.cells[first][..]).unwrap(), mesh.cells[first + 1][0]);
    mesh.cells.extend([vec![a, b, d], vec![b, c, d]]);
    let phases = [first, first + 1].map(|cell| mesh.phases[cell].take());
    mesh.phases.extend(phases);
    mesh.connect();
    [first, first + 1, mesh.cells.len() - 2, mesh.cells.len() - 1]
}

#[test]
fn an_updated_solver_equals_a_fresh_one() {
    for order in ORDERS {
        let mut mesh = Lattice::<2>::new(8, 0.15).with_cube();
        let mut warm = two_gases(order);
        let mut states = swirl(&mesh);
        mesh.run(&mut warm, &mut states, 0.01);
        for (round, first) in (0..128).step_by(6).enumerate() {
            let mut changed = flip(&mut mesh, first).to_vec();
            if round == 9 {
                mesh.phases[38] = Some(0);
                changed.push(38);
            }
            warm.update(&mesh, &changed).unwrap();
            let mut cold = two_gases(order);
            cold.load(&mesh).unwrap();
            let (mut by_warm, mut by_cold) = (swirl(&mesh), swirl(&mesh));
            let dt = cold.stable_step(&by_cold, 0.0).unwrap();
            assert_eq!(warm.stable_step(&by_warm, 0.0), Ok(dt));
            cold.advance(&mut by_cold, 0.0, dt).unwrap();
            mesh.step(&mut warm, &mut by_warm, 0.0, dt);
            assert!(bits(&by_warm) == bits(&by_cold) && warm.targets() == cold.targets());
        }
    }
}

#[test]
fn the_shortcut_for_steady_flows_gives_the_same() {
    for order in ORDERS {
        let mut meshes = [(); 2].map(|()| Lattice::<3>::new(4, 0.1).with_cube());
        let mut states = [(); 2].map(|()| meshes[0].sample(|x, phase| x[0] + f64::from(phase)));
        let steady = Problem::new(Advection::steady(rotation::<3>), Carried).with_order(order);
        meshes[0].run(&mut Solver::new(steady), &mut states[0], 0.1);
        let general =
            Problem::new(Advection::new(|x: [f64; 3], _| rotation(x)), Carried).with_order(order);
        meshes[1].run(&mut Solver::new(general), &mut states[1], 0.1);
        assert!(greatest_difference(&states[0], &states[1]) < 1e-12);
    }
}

#[test]
fn flipped_cells_get_a_linear_function_back() {
    let linear = |[x, y]: [f64; 2], phase: u16| 3.0 * x - y + f64::from(phase);
    let mut mesh = Lattice::<2>::new(8, 0.15).with_cube();
    let mut states = mesh.sample(linear);
    let mut solver = Solver::new(Problem::new(Advection::steady(|_| [0.0; 2]), Carried));
    solver.load(&mesh).unwrap();
    solver.advance(&mut states, 0.0, 1.0).unwrap();

    let volumes = [54, 55].map(|cell| mesh.volume(cell));
    let average = (volumes[0] * states[54] + volumes[1] * states[55]) / (volumes[0] + volumes[1]);
    let changed = flip(&mut mesh, 54);
    states.extend([average; 2]);
    let sharpened = solver.update_transferred(&mesh, &changed, &states).unwrap();
    assert_eq!(sharpened.len(), 2);
    for (cell, u) in sharpened {
        let exact = linear(mesh.centroid(cell), 1);
        assert!((u - exact).abs() < 1e-5 && (average - exact).abs() > 1e-2);
    }
}
