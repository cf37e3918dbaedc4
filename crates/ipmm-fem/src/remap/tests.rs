use ipmm_geometry::{Phase, Vector};

use super::{Bernstein, Remap};
use crate::space::Elements;
use crate::testing::{Cube, UNKNOWN, assert_near, at_nodes, fields};

fn density(phase: Phase) -> f64 {
    f64::from(1 + 9 * phase)
}

/// The integrals of the values and of their squares, times the density.
fn moments<const D: usize>(elements: &Elements<D>, values: &[[f64; 1]]) -> Vector<2> {
    let integrals = elements.integrals(values, |value| [value[0], value[0] * value[0]].into());
    integrals.iter().zip(0..).map(|(integral, phase)| integral * density(phase)).sum()
}

/// The interpolant and the projection on the `new` elements.
fn remapped<const D: usize>(
    old: &Elements<D>,
    values: &[[f64; 1]],
    new: &Elements<D>,
) -> [Vec<[f64; 1]>; 2] {
    let remap = Remap::new(old, &old.positions, new, true);
    let interpolant = remap.interpolate(&fields(old, values)).rows(UNKNOWN).to_vec();
    let mut projection = interpolant.clone();
    remap.project(values, &mut projection, &density, &vec![None; new.node_count()]);
    [interpolant, projection]
}

#[test]
fn what_is_quadratic_in_each_phase_is_carried_exactly() {
    let [old, new] = [4, 2].map(|edges| Cube::<3>::elements(edges, false));
    let kinked = |p: Vector<3>| [(p[0] - 0.5).abs() * p[1] + p[2] * p[2]];
    for values in remapped(&old, &at_nodes(&old, kinked), &new) {
        values
            .iter()
            .zip(at_nodes(&new, kinked))
            .for_each(|(found, exact)| assert_near(found[0], exact[0], 1e-13));
    }
}

#[test]
fn a_projection_adds_no_energy_where_interpolation_does() {
    let (old, mut new) = (Cube::<2>::elements(8, false), Cube::<2>::elements(8, false));
    new.positions.iter_mut().for_each(|p| p[1] += 0.03 * p[1] * (1.0 - p[1]));
    // Each vertex is a trough with a kink, and each middle of an edge a crest.
    let values: Vec<_> = (0..old.node_count())
        .map(|node| [if node < old.positions.len() { -1.0 } else { 1.0 }])
        .collect();
    let ([interpolant, projection], before) =
        (remapped(&old, &values, &new).map(|own| moments(&new, &own)), moments(&old, &values));
    assert!(
        interpolant[1] > before[1] && projection[1] < before[1],
        "{interpolant} {projection} {before}"
    );
}

#[test]
fn the_limiter_keeps_the_range_everywhere_and_the_integral() {
    let elements = Cube::<2>::elements(8, true);
    let values = at_nodes(&elements, |p| [f64::from(p.norm() < 0.7)]);
    let mut bernstein =
        Bernstein::new(&elements, values.as_flattened(), [0.0, 1.0], &density, &|_| false);
    bernstein.limit();
    bernstein.deposit(0.25, &[3]);
    let limited = bernstein.into_values();
    assert_near(
        moments(&elements, limited.as_chunks().0)[0],
        moments(&elements, &values)[0] + 0.25,
        1e-13,
    );
    let outside = |values: &[[f64; 1]]| {
        elements
            .integrals(values, |own| [(own[0] - own[0].clamp(0.0, 1.0)).abs()].into())
            .iter()
            .sum::<Vector<1>>()[0]
    };
    assert!(outside(&values) > 1e-3 && outside(limited.as_chunks().0) < 1e-15);
}
