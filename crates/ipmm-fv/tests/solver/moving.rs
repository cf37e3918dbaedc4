//! Conservation, constants and bounds on cells that move, flatten and turn over.

use crate::lattice::{Lattice, ORDERS, greatest_difference, noise, rotation};
use approx::assert_relative_eq;
use ipmm_fv::{
    Advection, Boundary, Burgers, Contact, Euler, Problem, Shock, Solver, StiffenedGas, Transparent,
};
use std::array::from_fn;

fn writhing<const D: usize>(x: [f64; D], time: f64) -> [f64; D] {
    from_fn(|axis| (9.0 * x[(axis + 1) % D] + 5.0 * time + axis as f64).sin())
}

fn inverted_cells<const D: usize>(mesh: &Lattice<D>) -> usize {
    mesh.live().filter(|&cell| mesh.volume(cell) < 0.0).count()
}

fn constants_stay<const D: usize>() {
    let gas = StiffenedGas::ideal(1.4);
    for order in ORDERS {
        let mut mesh = Lattice::<D>::new(8, 0.2).with_cube();
        let start =
            mesh.sample(|_, _| gas.state(1.3, from_fn::<_, D, _>(|axis| 0.4 - axis as f64), 0.7));
        let mut states = start.clone();
        let problem =
            Problem::new(Euler::new([gas; 2]), Transparent::new(writhing::<D>)).with_order(order);
        mesh.run(&mut Solver::new(problem), &mut states, 0.17);
        assert!(inverted_cells(&mesh) > 0);
        assert!(greatest_difference(&states, &start) < 1e-13);
    }
}

#[test]
fn a_constant_flow_stays_constant_while_cells_turn_over() {
    constants_stay::<2>();
    constants_stay::<3>();
}

fn bounds_stay<const D: usize>() {
    for order in ORDERS {
        let start = Lattice::<D>::new(8, 0.2).with_cube();
        let rough = start.sample(|x, _| noise((1e6 * x[0].abs()) as usize).signum());
        let law = Transparent::new(writhing::<D>);
        let mut results = [rough.clone(), rough.clone(), rough];
        let steady = Problem::new(Advection::steady(rotation::<D>), law).with_order(order);
        start.clone().run(&mut Solver::new(steady), &mut results[0], 0.17);
        let general =
            Problem::new(Advection::new(|x: [f64; D], _| rotation(x)), law).with_order(order);
        start.clone().run(&mut Solver::new(general), &mut results[1], 0.17);
        let burgers = Problem::new(Burgers::new([1.0; D]), law).with_order(order);
        start.clone().run(&mut Solver::new(burgers), &mut results[2], 0.17);
        assert!(results.iter().flatten().all(|u| u.abs() <= 1.0 + 1e-13));
    }
}

#[test]
fn rough_scalars_get_no_new_extrema() {
    bounds_stay::<2>();
    bounds_stay::<3>();
}

fn masses_stay<const D: usize>() {
    let materials = [StiffenedGas::ideal(1.4), StiffenedGas::new(3.0, 2.0)];
    for (order, mass_flux) in ORDERS.into_iter().flat_map(|order| [(order, 0.0), (order, 0.05)]) {
        let mut mesh = Lattice::<D>::new(8, 0.1).with_cube();
        let mut states = mesh.sample(|x, phase| {
            materials[usize::from(phase)].state(1.0 + f64::from(phase), rotation(x), 2.0 + x[0])
        });
        let before = [0, 1].map(|phase| mesh.mass(&states, phase));
        let law = Contact::new().with_surface_tension(0.01).with_mass_flux(mass_flux);
        let problem = Problem::new(Euler::new(materials), law)
            .with_boundary(|_| Boundary::Wall)
            .with_order(order);
        mesh.run(&mut Solver::new(problem), &mut states, 0.1);
        let gains = [0, 1].map(|phase| mesh.mass(&states, phase) - before[usize::from(phase)]);
        assert!((gains[0] + gains[1]).abs() < 1e-13, "{gains:?}");
        let cube_surface = 2.0 * D as f64;
        assert_relative_eq!(
            gains[0],
            0.1 * mass_flux * cube_surface,
            epsilon = 1e-13,
            max_relative = 0.1
        );
    }
}

#[test]
fn mass_crosses_the_interface_only_as_the_law_says() {
    masses_stay::<2>();
    masses_stay::<3>();
}

fn plane_shock<const D: usize>() {
    let mut mesh = Lattice::<D>::new(4, 0.0).with_body(|x| x[0] < 0.0);
    let start = mesh.sample(|_, phase| 1.0 + 2.0 * f64::from(phase));
    let mut states = start.clone();
    let mut solver =
        Solver::new(Problem::new(Burgers::new(from_fn(|axis| f64::from(axis == 0))), Shock));
    mesh.run(&mut solver, &mut states, 0.1);
    assert!(greatest_difference(&states, &start) < 1e-13);
    assert_eq!(solver.targets().len(), 5usize.pow(D as u32 - 1));
    solver
        .targets()
        .iter()
        .for_each(|(_, target)| assert_relative_eq!(target[0], 0.2, epsilon = 1e-13));
}

#[test]
fn a_tracked_burgers_shock_is_exact() {
    plane_shock::<2>();
    plane_shock::<3>();
}

#[test]
fn a_flat_cell_does_not_set_the_step() {
    let regular = Lattice::<2>::new(8, 0.0);
    let mut squashed = regular.clone();
    // The middle vertex goes onto the diagonal of the box to its lower right.
    squashed.points[40] = [0.125, -0.125];
    assert!(squashed.live().any(|cell| squashed.volume(cell) == 0.0));
    let [regular, squashed] = [regular, squashed].map(|mut mesh| {
        let mut states = mesh.sample(|x, _| x[0]);
        let problem = Problem::new(Advection::steady(|_| [1.0, 0.3]), ipmm_fv::Carried);
        let steps = mesh.run(&mut Solver::new(problem), &mut states, 1.0);
        assert!(states.iter().all(|u| u.abs() < 1.0));
        steps
    });
    assert!(squashed <= 3 * regular, "{squashed} steps against {regular}");
}
