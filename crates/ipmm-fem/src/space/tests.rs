use std::f64::consts::PI;

use ipmm_geometry::Vector;

use super::Front;
use crate::field::Space;
use crate::testing::{Cube, UNKNOWN, assert_near, at_nodes, fields, square_rim};

#[test]
fn the_spaces_have_the_sizes_of_their_lattices() {
    let (square, cube) = (Cube::<2>::elements(4, false), Cube::<3>::elements(2, false));
    let spaces = [Space::Quadratic, Space::BrokenLinear, Space::Interface, Space::Global];
    assert_eq!(spaces.map(|space| space.size(&square)), [9 * 9, 2 * 3 * 5, 5, 1]);
    assert_eq!(spaces.map(|space| space.size(&cube)), [5 * 5 * 5, 2 * 2 * 9, 9, 1]);
    assert_eq!([square.walls.len(), cube.walls.len()], [16, 48]);
}

#[test]
fn a_quadratic_function_is_held_exactly_with_its_gradient() {
    let (elements, at) = (Cube::<3>::elements(4, false), [0.1, 0.2, 0.3, 0.4]);
    let function = |p: Vector<3>| [1.0 + p[0] * p[1] - 2.0 * p[2] * p[2]];
    let fields = fields(&elements, &at_nodes(&elements, function));
    for cell in &elements.cells {
        let (geometry, field) = (elements.geometry(cell, &elements.positions), fields.get(UNKNOWN));
        let p = geometry.position(at);
        assert_near(field.value(cell, &geometry, at, 0), function(p)[0], 1e-14);
        assert!(
            (field.gradient(cell, &geometry, at, 0) - Vector::from([p[1], p[0], -4.0 * p[2]]))
                .norm()
                < 1e-13
        );
    }
}

#[test]
fn a_cylinder_has_its_volumes_and_moments() {
    let elements = Cube::<2>::elements(4, true);
    assert_eq!(elements.region_phases, [1, 0]);
    elements.region_volumes().into_iter().for_each(|volume| assert_near(volume, 0.5 * PI, 1e-14));
    let moments =
        elements.integrals(&at_nodes(&elements, |p| [p[0] * p[1]]), |value| value * value[0]);
    assert_near(moments[1][0], PI / 48.0, 1e-14);
}

#[test]
fn a_flat_front_has_no_tension_and_sweeps_what_it_is_asked_to() {
    let elements = Cube::<3>::elements(2, false);
    let (front, mut ends, mut volumes) = (
        Front::new(&elements, &elements.positions, &square_rim(&elements)),
        elements.positions.clone(),
        vec![0.0; 9],
    );
    (0..9).for_each(|point| assert_near(front.tension(point), 0.0, 1e-14));
    volumes[0] = 0.03;
    front.correct(&square_rim(&elements), &mut ends, &volumes);
    elements.points.iter().for_each(|&vertex| assert_near(ends[vertex as usize][0], 0.53, 1e-14));
}
