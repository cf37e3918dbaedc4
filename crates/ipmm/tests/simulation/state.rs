//! Who owns the solution of an implicit solver: restarts, and edits between steps.

use ipmm::fem::{NavierStokes, ViscousFluid};
use ipmm::mesh::{Background, MovingMesh, Shape};
use ipmm::{Implicit, Simulation};

fn dynamics() -> Implicit<2> {
    let fluids = [ViscousFluid::new(1000.0, 10.0), ViscousFluid::new(100.0, 1.0)];
    Implicit::new(NavierStokes::new(fluids).with_surface_tension(24.5).with_gravity([0.0, -0.98]))
}

/// A bubble that has risen until t = 0.5.
fn rising(dynamics: Implicit<2>) -> Simulation<2> {
    let background = Background::walled_box([0.0, 0.0], [1.0, 2.0], 0.15).unwrap();
    let bubble = Shape::sphere([0.5, 0.5], 0.25, 0.08).unwrap();
    let mut simulation = dynamics
        .start(MovingMesh::new(&background, &bubble, Implicit::<2>::settings()).unwrap(), |_, _| {
            [0.0; 2]
        })
        .unwrap();
    simulation.run(0.5).unwrap();
    simulation
}

fn at_end(mut simulation: Simulation<2>) -> Simulation<2> {
    simulation.run(1.0).unwrap();
    simulation
}

fn restored(from: &Simulation<2>, dynamics: Implicit<2>) -> Simulation<2> {
    let mut simulation = Simulation::new(from.mesh().clone(), dynamics);
    simulation.restore(from.mesh().clone(), from.progress().clone());
    simulation
}

#[test]
fn the_mesh_alone_or_the_saved_state_restarts_to_the_bit() {
    let (with_copy, without) = (rising(dynamics()), rising(dynamics().leaving_cell_data()));
    assert_eq!(without.mesh().cell_data_width(), 0);
    let (from_mesh, mut from_state) =
        (restored(&with_copy, dynamics()), restored(&without, dynamics().leaving_cell_data()));
    assert!(from_state.load_state(&without.save_state()[1..]).is_err());
    from_state.load_state(&without.save_state()).unwrap();
    let whole = at_end(with_copy).nodal();
    assert!(
        [without, from_mesh, from_state].into_iter().all(|other| at_end(other).nodal() == whole)
    );
}

#[test]
fn vertices_may_be_added_between_steps_and_cell_data_ride_along() {
    let plain = at_end(rising(dynamics())).mesh().interface().volume_centroid()[1];
    for has_own_data in [false, true] {
        let mut edited =
            rising(if has_own_data { dynamics().leaving_cell_data() } else { dynamics() });
        let energy = edited.kinetic_energy().unwrap();
        if has_own_data {
            edited.mesh_mut().set_cell_data(1, |cell, row| row[0] = f64::from(2 + cell.phase));
        }
        let content = edited.mesh().integrals(1);
        (1..9).for_each(|k| {
            _ = edited.mesh_mut().insert_vertex([0.11 * f64::from(k), 0.12]).unwrap()
        });
        assert!((edited.kinetic_energy().unwrap() / energy - 1.0).abs() < 1e-3);
        let edited = at_end(edited);
        // Both meshes have an error of about 1% of the rise.
        assert!((edited.mesh().interface().volume_centroid()[1] - plain).abs() < 2e-3);
        assert!(!has_own_data || (edited.mesh().integrals(1)[0] / content[0] - 1.0).abs() < 1e-12);
    }
}
