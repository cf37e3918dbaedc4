//! Bad input gets an error that names it, and changes nothing.

use crate::lattice::{Lattice, ORDERS};
use ipmm_fv::{
    Advection, Boundary, Carried, Contact, Error, Euler, Fluid, Problem, Solver, StiffenedGas,
};

const GAS: StiffenedGas = StiffenedGas::ideal(1.4);

fn two_gases() -> Problem<Fluid<2>, 2> {
    Problem::new(Euler::new([GAS; 2]), Contact::new())
}

#[test]
fn faulty_problems_are_refused() {
    let load =
        |problem| Solver::new(problem).load(&Lattice::<2>::new(4, 0.0).with_cube()).unwrap_err();
    assert_eq!(load(Problem::new(Euler::new([GAS]), Contact::new())), Error::UnknownPhase(1));
    for (problem, cause) in [
        (Problem::new(Euler::new([StiffenedGas::ideal(1.0); 2]), Contact::new()), "gamma"),
        (Problem::new(Euler::new([GAS; 2]), Contact::new().with_surface_tension(-1.0)), "tension"),
        (two_gases().with_courant(1.5), "Courant"),
    ] {
        assert!(load(problem).to_string().contains(cause));
    }
}

#[test]
fn faulty_meshes_are_refused() {
    let check = |spoil: fn(&mut Lattice<2>), cause| {
        let mut mesh = Lattice::new(4, 0.0).with_cube();
        spoil(&mut mesh);
        let error = Solver::new(two_gases()).load(&mesh).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    };
    check(|mesh| mesh.points[3][0] = f64::NAN, "not finite");
    check(|mesh| mesh.neighbours[0][0] = Some(20), "does not share");
    check(|mesh| mesh.neighbours[0][0] = Some(999), "beyond");
    check(|mesh| mesh.phases[10] = Some(2), "three phases");
    check(|mesh| mesh.cells[0][1] = mesh.cells[0][0], "");
}

#[test]
fn an_incomplete_list_of_changes_is_refused() {
    let mut mesh = Lattice::<2>::new(4, 0.0).with_cube();
    let mut solver = Solver::new(two_gases());
    solver.load(&mesh).unwrap();
    mesh.phases[10] = None;
    let error = solver.update(&mesh, &[10]).unwrap_err();
    assert!(error.to_string().contains("lost a neighbour"), "{error}");
}

#[test]
fn a_refused_step_leaves_the_states() {
    for order in ORDERS {
        let mesh = Lattice::<2>::new(4, 0.1).with_cube();
        let mut solver = Solver::new(two_gases().with_order(order));
        solver.load(&mesh).unwrap();
        let start = mesh.sample(|x, _| GAS.state(1.0, x, 1.0));
        let mut states = start.clone();
        assert!(matches!(
            solver.advance(&mut states[1..], 0.0, 0.01),
            Err(Error::DataLength { .. })
        ));
        assert!(matches!(solver.advance(&mut states, 0.0, 0.0), Err(Error::Parameter { .. })));
        assert!(matches!(solver.advance(&mut states, 0.0, 1.0), Err(Error::StepTooLong { .. })));
        assert_eq!(states, start);
        states[3] = -1.0;
        assert!(matches!(solver.stable_step(&states, 0.0), Err(Error::Inadmissible { .. })));
        assert!(matches!(solver.advance(&mut states, 0.0, 0.01), Err(Error::Inadmissible { .. })));
    }
}

#[test]
fn fields_that_are_not_finite_are_reported() {
    for mesh in [Lattice::<2>::new(4, 0.0), Lattice::new(4, 0.0).with_cube()] {
        let mut solver =
            Solver::new(Problem::new(Advection::steady(|x: [f64; 2]| x.map(f64::sqrt)), Carried));
        solver.load(&mesh).unwrap();
        assert!(matches!(solver.stable_step(&[0.0; 32], 0.0), Err(Error::NotFinite { .. })));
        assert!(matches!(solver.advance(&mut [0.0; 32], 0.0, 0.01), Err(Error::NotFinite { .. })));

        let mut solver = Solver::new(
            two_gases().with_boundary(|_| Boundary::Inflow(GAS.state(-1.0, [0.0; 2], 1.0))),
        );
        solver.load(&mesh).unwrap();
        let states = mesh.sample(|_, _| GAS.state(1.0, [0.0; 2], 1.0));
        assert!(matches!(solver.stable_step(&states, 0.0), Err(Error::Inadmissible { .. })));
    }
}
