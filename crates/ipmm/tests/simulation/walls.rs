//! Walls that are straight only to rounding.

use ipmm::Flow;
use ipmm::fv::{Boundary, Contact, Euler, Problem};
use ipmm::mesh::{Background, MovingMesh, Settings, Shape};

use crate::support::AIR;

fn steps(background: &Background<3>) -> u64 {
    let ball = Shape::sphere([0.0; 3], 0.3, 0.2).unwrap();
    let mesh = MovingMesh::new(background, &ball, Settings::paper()).unwrap();
    let problem =
        Problem::new(Euler::new([AIR; 2]), Contact::new()).with_boundary(|_| Boundary::Wall);
    let mut blast = Flow::new(problem)
        .start(mesh, |_, phase| AIR.state(1.0, [0.0; 3], 1.0 + f64::from(phase)))
        .unwrap();
    let mass = blast.mesh().integrals(0)[0];
    while blast.progress().time < 0.3 && blast.progress().steps < 200 {
        blast.step(0.3).unwrap();
    }
    assert!((blast.mesh().integrals(0)[0] / mass - 1.0).abs() < 1e-12);
    blast.progress().steps
}

#[test]
fn needles_along_the_edges_of_a_turned_box_do_not_set_the_step() {
    let plain = Background::in_box([-0.7; 3], [0.7; 3], 0.2).unwrap();
    let usual = steps(&plain);
    // In double and in single precision.
    for round in [|x| x, |x: f64| f64::from(x as f32)] {
        let turn = |&[x, y, z]: &[f64; 3]| {
            let (x, y) = (0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y);
            [x, 0.28 * y - 0.96 * z, 0.96 * y + 0.28 * z].map(round)
        };
        let turned =
            steps(&Background::from_points(plain.points().iter().map(turn).collect()).unwrap());
        assert!(turned <= 3 * usual, "{turned} steps for {usual}");
    }
}
