//! Restarts, long steps and failures.

use std::array::from_fn;

use ipmm::fv::{Advection, Carried, Contact, Euler, Fluid, Problem};
use ipmm::mesh::MovingMesh;
use ipmm::{Error, Flow, Simulation};

use crate::support::{AIR, ball, coarse_ball, watch};

fn two_gases<const D: usize>() -> Flow<Fluid<D>, D> {
    Flow::new(Problem::new(Euler::new([AIR; 2]), Contact::new().with_surface_tension(0.01)))
}

fn blast<const D: usize>(mesh: MovingMesh<D>) -> Simulation<D> {
    let wind = from_fn(|axis| [1.0, 0.1, 0.0][axis]);
    two_gases().start(mesh, |_, phase| AIR.state(1.0, wind, 1.0 + 3.0 * f64::from(phase))).unwrap()
}

fn restarts<const D: usize>() {
    let (mut straight, mut restarted) = (blast(coarse_ball::<D>()), blast(coarse_ball::<D>()));
    watch(&mut straight, 0.1, |_| ());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    while restarted.progress().time < 0.1 {
        restarted.restore(restarted.mesh().clone(), restarted.progress().clone());
        pool.install(|| restarted.step(0.1)).unwrap();
    }
    assert!(straight.fields() == restarted.fields());
    assert!(straight.mesh().interface().points() == restarted.mesh().interface().points());
}

#[test]
fn cold_caches_and_other_threads_change_no_bit() {
    restarts::<2>();
    restarts::<3>();
}

#[test]
fn a_fixed_step_that_is_too_long_is_taken_in_parts() {
    let (mut automatic, mut fixed) =
        (blast(ball::<2>(0.1)), blast(ball::<2>(0.1)).with_time_step(0.1));
    automatic.run(0.1).unwrap();
    fixed.run(0.1).unwrap();
    assert_eq!(fixed.progress().steps, 1);
    let [automatic, fixed] =
        [automatic, fixed].map(|simulation| simulation.mesh().interface().volume());
    assert!((fixed / automatic - 1.0).abs() < 1e-3);
}

#[test]
fn a_step_into_the_wall_changes_nothing() {
    for dt in [0.01, 5.0] {
        let flow = Flow::new(Problem::new(Advection::steady(|_| [-1.0, 0.0]), Carried));
        let mut simulation =
            flow.start(ball::<2>(0.1), |[x, y], _| x * y).unwrap().with_time_step(dt);
        let (before, error) = loop {
            let before = simulation.fields();
            if let Err(error) = simulation.step(5.0) {
                break (before, error);
            }
        };
        assert!(matches!(error, Error::Mesh { .. }), "{error}");
        assert!(simulation.fields() == before && simulation.progress().time < 0.41);
    }
}

#[test]
fn an_unphysical_start_is_refused() {
    let refused = two_gases().start(ball::<2>(0.2), |[x, _], _| AIR.state(1.0, [0.0; 2], x));
    assert!(refused.err().unwrap().to_string().contains("not physical"));
    assert!(
        two_gases()
            .start_from_data(ball::<2>(0.2))
            .err()
            .unwrap()
            .to_string()
            .contains("cell data")
    );
}

#[test]
fn fields_are_the_primitive_variables() {
    let simulation =
        two_gases().start(ball::<2>(0.2), |_, _| AIR.state(2.0, [3.0, 4.0], 5.0)).unwrap();
    let fields = simulation.fields();
    assert!(fields.iter().map(|field| &field.name).eq(["density", "velocity", "pressure"]));
    assert_eq!((fields[0].values[0], &fields[1].values[..4]), (2.0, &[3.0, 4.0, 3.0, 4.0][..]));
    assert!((fields[2].values[0] - 5.0).abs() < 1e-14);
}
