//! A panic in the user's code leaves the simulation as it was.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use ipmm::fv::{Advection, Carried, Problem};
use ipmm::mesh::{Projection, Shape, Stencil, Surroundings, Transfer};
use ipmm::threads::Pool;
use ipmm::{Advected, Flow, Integrator, Simulation};

use crate::support::{mesh, stirring};

/// Panics once, at the call that it has been set to.
#[derive(Clone, Default)]
struct Countdown(Arc<AtomicI64>);

impl Countdown {
    fn count(&self) {
        if self.0.fetch_sub(1, Ordering::Relaxed) == 1 {
            // Unlike `panic!`, this prints nothing.
            resume_unwind(Box::new("on purpose"));
        }
    }
}

impl Transfer<2> for Countdown {
    fn transfer(&self, stencil: &Stencil<2>, values: &mut [f64]) {
        self.count();
        Projection.transfer(stencil, values);
    }
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// With enough points for the indicator to run beside the triangulation's repairs.
    Advected,
    Solved,
    SolvedInParts,
}

fn simulation(
    kind: Kind,
    [in_velocity, in_transfer, in_indicator]: [Countdown; 3],
) -> Simulation<2> {
    let length = if matches!(kind, Kind::Advected) { 0.002 } else { 0.1 };
    let mut mesh =
        mesh([[-1.0; 2], [1.0; 2]], 0.1, &Shape::sphere([-0.2, 0.0], 0.4, length).unwrap());
    mesh.set_cell_data(1, |cell, row| row[0] = cell.centroid()[0]);
    mesh.set_transfer(in_transfer);
    mesh.set_indicator(move |at: &Surroundings<2>| {
        in_indicator.count();
        at.edge_length
    });
    let velocity = move |x| {
        in_velocity.count();
        stirring(x, 0.0)
    };
    let Kind::Advected = kind else {
        let solved = Flow::new(Problem::new(Advection::steady(velocity), Carried))
            .start_from_data(mesh)
            .unwrap();
        return if matches!(kind, Kind::Solved) { solved } else { solved.with_time_step(0.05) };
    };
    Simulation::new(mesh, Advected::new(move |x, _| velocity(x), Integrator::RungeKutta4))
}

fn state(simulation: &Simulation<2>) -> impl PartialEq + use<> {
    let mesh = simulation.mesh();
    let cells = mesh
        .triangulation()
        .cells()
        .map(|cell| (cell, mesh.phase(cell), mesh.cell_values(cell)[0]));
    let points = mesh.interface().points().to_vec();
    (
        cells.collect::<Vec<_>>(),
        points,
        mesh.last_change().clone(),
        mesh.revision(),
        simulation.progress().time,
    )
}

fn survives(kind: Kind, culprit: usize) {
    const STEPS: u64 = 6;
    let counted: [Countdown; 3] = Default::default();
    let mut calm = simulation(kind, counted.clone());
    counted[culprit].0.store(0, Ordering::Relaxed);
    (0..STEPS).for_each(|_| calm.step(1.0).unwrap());
    let calls = -counted[culprit].0.load(Ordering::Relaxed);
    assert!(calls > 0, "{kind:?} {culprit}");

    for call in (0..=8).map(|eighth| 1 + (calls - 1) * eighth / 8) {
        let countdowns: [Countdown; 3] = Default::default();
        let mut troubled = simulation(kind, countdowns.clone());
        countdowns[culprit].0.store(call, Ordering::Relaxed);
        let mut panics = 0;
        while troubled.progress().steps < STEPS {
            let before = state(&troubled);
            if catch_unwind(AssertUnwindSafe(|| troubled.step(1.0).unwrap())).is_err() {
                panics += 1;
                assert!(
                    panics == 1 && troubled.mesh().validate().is_valid(),
                    "{kind:?} {culprit} {call}"
                );
                assert!(state(&troubled) == before, "{kind:?} {culprit} {call}");
            }
        }
        assert!(panics == 1 && state(&troubled) == state(&calm), "{kind:?} {culprit} {call}");
    }
}

#[test]
fn after_a_panic_in_a_velocity_transfer_or_indicator_the_run_goes_on_as_if_there_had_been_none() {
    Pool::new(Some(2)).unwrap().install(|| {
        for kind in [Kind::Advected, Kind::Solved, Kind::SolvedInParts] {
            (0..3).for_each(|culprit| survives(kind, culprit));
        }
    });
}
