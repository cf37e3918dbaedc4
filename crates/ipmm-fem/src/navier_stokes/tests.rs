use std::f64::consts::PI;

use ipmm_geometry::Vector;

use super::bulk::{Convection, GradDiv, Incompressibility, TransposedStress};
use super::{FlowBoundary, NavierStokes, ViscousFluid};
use crate::forms::Diffusion;
use crate::testing::{Cube, assemble, assert_near, at_nodes, at_rest, residual};
use crate::{Error, Solver};

fn fluids<const D: usize>(viscosity: f64) -> NavierStokes<D> {
    NavierStokes::new([ViscousFluid::new(2.0, viscosity); 2])
}

#[test]
fn a_rigid_rotation_has_no_viscous_stress() {
    let (elements, flow) = (Cube::<3>::elements(2, false), fluids(3.0));
    let [u, v] = [
        at_nodes(&elements, |p| [-p[1], p[0] - p[2], p[1]]),
        at_nodes(&elements, |p| p.map(|x| (3.0 * x * p[0]).sin()).into()),
    ];
    let diffusion = Diffusion { material: &|_| [2.0, 3.0], carrier: None };
    assert_near(
        residual(
            &assemble(&elements, &[&diffusion, &TransposedStress(&flow)], &u, (1.0, &at_rest)),
            &u,
            &v,
        ),
        0.0,
        1e-13,
    );
}

#[test]
fn around_an_axis_the_divergence_has_its_hoop_term() {
    let (elements, flow) = (Cube::<2>::elements(4, true), fluids(1e-9));
    let [solenoidal, spreading] =
        [-2.0, 1.0].map(|rate| at_nodes(&elements, |p| [rate * p[0], p[1]]));
    let saddle =
        assemble(&elements, &[&Incompressibility, &GradDiv(&flow)], &solenoidal, (1.0, &at_rest));
    saddle.b.dots(&solenoidal).into_iter().for_each(|row| assert_near(row, 0.0, 1e-14));
    assert_near(saddle.b.dots(&spreading).iter().sum(), -3.0 * PI, 1e-13);
    assert_near(residual(&saddle, &solenoidal, &spreading), 0.0, 1e-14);
    assert!(residual(&saddle, &spreading, &spreading) > 0.0);
}

#[test]
fn convection_makes_no_energy_even_in_a_rough_flow() {
    let (elements, flow) = (Cube::<2>::elements(4, false), fluids(1.0));
    let is_inside = |p: Vector<2>| p.iter().all(|&x| 0.0 < x && x < 1.0);
    let u = at_nodes(&elements, |p| {
        if is_inside(p) { [(40.0 * p[1]).sin(), (30.0 * p[0] * p[1]).cos()] } else { [0.0; 2] }
    });
    assert_near(
        residual(&assemble(&elements, &[&Convection(&flow)], &u, (1e-3, &at_rest)), &u, &u),
        0.0,
        1e-14,
    );

    // In this stagnation flow u·∇u is the position.
    let [u, v] = [at_nodes(&elements, |p| [p[0], -p[1]]), at_nodes(&elements, |p| [p[1], 0.0])];
    assert_near(
        residual(&assemble(&elements, &[&Convection(&flow)], &u, (1e-3, &at_rest)), &u, &v),
        0.5,
        1e-14,
    );
}

#[test]
fn both_linear_solvers_find_the_shear_flow_of_two_layers() {
    fn assert_couette<const D: usize>() {
        // The viscosities are 1 above x = 1/2 and 3 below, so the stress is 3.
        let exact =
            |x: f64| std::array::from_fn(|axis| if axis == 1 { x.max(3.0 * x - 1.0) } else { 0.0 });
        let equation =
            NavierStokes::<D>::new([1.0, 3.0].map(|viscosity| ViscousFluid::new(1e-9, viscosity)))
                .with_boundary(move |at| FlowBoundary::Velocity(exact(at.position[0])));
        let elements = Cube::<D>::elements(4, false);
        let mut solver = Solver::start(&equation.into(), elements.clone(), &|_, _, _| {}).unwrap();
        let solved = solver.solve(0.0, 0.01).unwrap();
        solver.accept(solved, elements, None);
        let nodal = solver.nodal();
        for (point, velocity) in nodal.points.iter().zip(nodal.fields[0].values.chunks(D)) {
            assert_near(velocity[1], exact(point[0])[1], 1e-5);
        }
        assert_near(solver.wall_loads(&|_, normal| normal[0] < -0.5)[0].values[1], 3.0, 1e-4);
    }
    assert_couette::<2>();
    assert_couette::<3>();
}

#[test]
fn a_closed_box_refuses_a_net_inflow_of_five_per_cent() {
    let flow = fluids(1.0).with_boundary(|at| match at.normal[0].abs() > 0.5 {
        true => FlowBoundary::Velocity([1.0 - 0.05 * at.position[0], 0.0]),
        false => FlowBoundary::Slip,
    });
    let outcome = Solver::start(&flow.into(), Cube::<2>::elements(4, false), &|_, _, _| {});
    assert!(
        matches!(outcome, Err(Error::NoOutflow { inflow }) if (inflow - 0.05).abs() < 1e-12),
        "{outcome:?}"
    );
}
