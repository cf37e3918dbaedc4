use std::f64::consts::PI;

use ipmm_geometry::{Phase, Vector};

use super::{CellPoint, Coefficients, Diffusion, Pointwise, RateOfChange};
use crate::space::Elements;
use crate::testing::{Cube, UNKNOWN, assemble, assert_near, at_nodes, at_rest, residual};

#[test]
fn diffusion_is_the_integral_of_two_gradients() {
    let form =
        Diffusion { material: &|phase| [1.0, if phase == 1 { 3.0 } else { 1.0 }], carrier: None };
    // Of 2 x y times the conductivity, with the weight 2π y around the axis.
    for (is_axisymmetric, exact) in [(false, 0.75), (true, PI)] {
        let elements = Cube::<2>::elements(4, is_axisymmetric);
        let [u, v] =
            [at_nodes(&elements, |p| [p[0] * p[0]]), at_nodes(&elements, |p| [p[0] * p[1]])];
        assert_near(
            residual(&assemble(&elements, &[&form], &u, (1.0, &at_rest)), &u, &v),
            exact,
            1e-13,
        );
    }
}

/// The mesh shears and swells, and the interface and the walls stay where they are.
fn assert_conservation<const D: usize>(elements: &Elements<D>) {
    let (capacity, tau) = (|phase: Phase| f64::from(1 + 4 * phase), 0.3);
    let velocity = |p: Vector<D>| {
        Vector::from_fn(|axis, _| {
            0.3 * (2.0 * PI * p[axis]).sin() * (1.0 + p[(axis + 1) % D]) / 6.0
        })
    };
    let form = RateOfChange { field: UNKNOWN, capacity: &capacity };
    let [ones, before, after] =
        [0.0, 3.0, 5.0].map(|k: f64| at_nodes(elements, |p| [(k * p.sum()).cos()]));
    let of_constant = assemble(elements, &[&form], &ones, (tau, &velocity));
    assert_near(residual(&of_constant, &ones, &after), 0.0, 1e-13);

    let mut moved = elements.clone();
    moved.positions.iter_mut().for_each(|position| *position += velocity(*position) * tau);
    let content = |elements: &Elements<D>, values: &[[f64; 1]]| {
        elements
            .integrals(values, |value| value)
            .iter()
            .zip(0..)
            .map(|(integral, phase)| capacity(phase) * integral[0])
            .sum::<f64>()
    };
    let change = residual(&assemble(elements, &[&form], &before, (tau, &velocity)), &after, &ones);
    assert_near(tau * change, content(&moved, &after) - content(elements, &before), 1e-13);
}

#[test]
fn on_a_moving_mesh_a_constant_stays_and_the_rate_adds_up_to_the_change_of_the_integral() {
    assert_conservation(&Cube::<2>::elements(4, false));
    assert_conservation(&Cube::<2>::elements(4, true));
    assert_conservation(&Cube::<3>::elements(4, false));
}

#[test]
fn each_coefficient_of_a_term_multiplies_what_it_should() {
    let elements = Cube::<2>::elements(2, false);
    let [u, v] =
        [at_nodes(&elements, |p| [p[0] * p[0], p[1]]), at_nodes(&elements, |p| [p[0], 0.0])];
    let zero = Coefficients::default();
    for (coefficients, exact) in [
        (Coefficients { source: [6.0, 1.0], ..zero }, -3.0),
        (Coefficients { reaction: [[0.0, 8.0], [0.0, 0.0]], ..zero }, 2.0),
        (Coefficients { transport: [3.0, 7.0], ..zero }, 2.0),
        (Coefficients { diffusion: 5.0, ..zero }, 5.0),
    ] {
        let term = move |_: &CellPoint<2>| coefficients;
        let form = Pointwise { field: UNKNOWN, terms: vec![&term] };
        assert_near(
            residual(&assemble(&elements, &[&form], &u, (1.0, &at_rest)), &u, &v),
            exact,
            1e-13,
        );
    }
}
