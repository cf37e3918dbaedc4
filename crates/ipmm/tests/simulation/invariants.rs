//! What the scheme keeps to rounding while the mesh is remeshed.

use std::array::from_fn;

use ipmm::Flow;
use ipmm::fv::{
    Advection, Boundary, Burgers, Carried, Contact, Euler, Problem, Shock, State, StiffenedGas,
    Transparent,
};

use crate::support::{AIR, ORDERS, coarse_ball, fluid, raise, stirring, watch};

fn masses<const D: usize>() {
    let materials = [AIR, StiffenedGas::ideal(5.0 / 3.0)];
    for (order, mass_flux) in ORDERS.into_iter().flat_map(|order| [(order, 0.0), (order, 0.1)]) {
        let problem = Problem::new(Euler::new(materials), Contact::new().with_mass_flux(mass_flux));
        let flow = Flow::new(problem.with_boundary(|_| Boundary::Wall).with_order(order));
        let mut simulation = flow
            .start(coarse_ball::<D>(), |x, phase| match phase {
                0 => AIR.state(0.5, [0.0; D], 0.3),
                _ => materials[1].state(
                    5.0,
                    from_fn(|axis| [0.8 + 3.0 * x[0], -x[1], 0.0][axis]),
                    1.0,
                ),
            })
            .unwrap();
        let before = [0, 1].map(|phase| simulation.mesh().integrals(phase));
        let remeshing = watch(&mut simulation, 0.3, |_| ());
        assert!(remeshing.interface_changes > 0);
        let after = [0, 1].map(|phase| simulation.mesh().integrals(phase));
        let drifts = [0, 1].map(|phase| after[phase][0] / before[phase][0] - 1.0);
        let [mass, energy] =
            [0, D + 1].map(|i| (after[0][i] + after[1][i]) / (before[0][i] + before[1][i]) - 1.0);
        println!(
            "{D}D, {order:?}, mass flux {mass_flux}: phases {drifts:?}, mass {mass:.0e}, energy {energy:.0e}"
        );
        assert!(mass.abs() < 1e-12 && energy.abs() < 1e-12);
        assert!(if mass_flux == 0.0 {
            drifts.iter().all(|drift| drift.abs() < 1e-12)
        } else {
            drifts[1] < -0.01
        });
    }
}

#[test]
fn each_phase_keeps_its_mass_unless_some_is_transferred() {
    masses::<2>();
    masses::<3>();
}

fn constants<const D: usize>() {
    let state = AIR.state(1.3, from_fn(|axis| 0.4 - 0.3 * axis as f64), 0.7);
    for order in ORDERS {
        let problem =
            Problem::new(Euler::new([AIR; 2]), Transparent::new(stirring::<D>)).with_order(order);
        let mut simulation = Flow::new(problem).start(coarse_ball::<D>(), |_, _| state).unwrap();
        let mut worst = 0.0;
        let remeshing = watch(&mut simulation, 0.4, |mesh| {
            (0..D + 2).for_each(|i| {
                raise(&mut worst, mesh, |cell| {
                    (mesh.cell_values(cell)[i] - state.component(i)).abs()
                })
            });
        });
        println!("{D}D, {order:?}: a constant state changes by {worst:.0e}");
        assert!(worst < 1e-12 && remeshing.interface_changes > 0);
    }
}

#[test]
fn a_constant_state_stays_constant_under_any_motion() {
    constants::<2>();
    constants::<3>();
}

fn carried_bubble<const D: usize>() {
    let materials = [StiffenedGas::new(4.4, 600.0), AIR];
    let velocity = from_fn(|axis| [1.0, 0.2, -0.1][axis]);
    let state = move |phase: u16| {
        materials[usize::from(phase)].state([1000.0, 1.0][usize::from(phase)], velocity, 1.0)
    };
    for order in ORDERS {
        let problem = Problem::new(Euler::new(materials), Contact::new())
            .with_boundary(move |_| Boundary::Inflow(state(0)));
        let mut simulation = Flow::new(problem.with_order(order))
            .start(coarse_ball::<D>(), |_, phase| state(phase))
            .unwrap();
        let mut worst = 0.0;
        watch(&mut simulation, 0.4, |mesh| {
            raise(&mut worst, mesh, |cell| {
                let (fluid, material) =
                    (fluid(mesh, cell), materials[usize::from(mesh.phase(cell))]);
                let slip = (0..D).map(|axis| (fluid.velocity()[axis] - velocity[axis]).abs());
                slip.fold((material.pressure(fluid) - 1.0).abs(), f64::max)
            });
        });
        println!(
            "{D}D, {order:?}: pressure and velocity around a carried bubble vary by {worst:.0e}"
        );
        assert!(worst < 1e-9);
    }
}

#[test]
fn a_bubble_in_a_uniform_flow_leaves_it_uniform() {
    carried_bubble::<2>();
    carried_bubble::<3>();
}

fn bounds<const D: usize>() {
    let rotation =
        || Advection::steady(|x: [f64; D]| from_fn(|axis| [-x[1] + 0.5, x[0], 0.0][axis]));
    for order in ORDERS {
        let problems = [
            Problem::new(rotation(), Carried),
            Problem::new(rotation(), Transparent::new(stirring::<D>)),
            Problem::new(Burgers::new(from_fn(|axis| [1.0, 0.3, 0.1][axis])), Shock),
        ];
        for problem in problems {
            // Noise between 0 and 1 outside, and between 1 and 2 inside.
            let rough = |x: [f64; D], phase| {
                f64::from(phase) + f64::from((1e5 * (x[0] + 0.7 * x[1])).sin() > 0.0)
            };
            let mut simulation =
                Flow::new(problem.with_order(order)).start(coarse_ball::<D>(), rough).unwrap();
            let mut worst = 0.0;
            watch(&mut simulation, 0.3, |mesh| {
                raise(&mut worst, mesh, |cell| (mesh.cell_values(cell)[0] - 1.0).abs() - 1.0)
            });
            println!("{D}D, {order:?}: a scalar overshoots by {worst:.0e}");
            assert!(worst < 1e-12);
        }
    }
}

#[test]
fn scalars_get_no_new_extrema() {
    bounds::<2>();
    bounds::<3>();
}
