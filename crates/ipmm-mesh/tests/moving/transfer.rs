use ipmm_mesh::{Average, MovingMesh, Projection, Settings, Stencil, Transfer};

use crate::support::*;

/// The integrals over one phase once the cells have followed the interface.
fn moved_integrals<const D: usize>(
    mesh: &MovingMesh<D>,
    targets: &[[f64; D]],
    phase: u16,
) -> Vec<f64> {
    let triangulation = mesh.triangulation();
    let position = |&vertex: &_| match mesh.interface_index(vertex) {
        Some(point) => targets[point],
        None => triangulation.position(vertex),
    };
    let mut sums = vec![0.0; mesh.cell_data_width()];
    for cell in triangulation.cells().filter(|&cell| mesh.phase(cell) == phase) {
        let corners: Vec<_> = triangulation.cell_vertices(cell).iter().map(position).collect();
        for (sum, value) in sums.iter_mut().zip(mesh.cell_values(cell)) {
            *sum += volume(&corners) * value;
        }
    }
    sums
}

/// Winds a sphere up and unwinds it, in short and long steps.
fn wind<const D: usize>(
    mesh: &mut MovingMesh<D>,
    mut check: impl FnMut(&MovingMesh<D>, [Vec<f64>; 2]),
) {
    for step in 0..36 {
        let angle = if step % 6 == 0 { 0.5 } else { 0.08 } * if step < 18 { 1.0 } else { -1.0 };
        let targets: Vec<_> = mesh.interface().points().iter().map(|&p| swirl(angle)(p)).collect();
        let expected = [0, 1].map(|phase| moved_integrals(mesh, &targets, phase));
        mesh.move_interface(&targets).unwrap();
        check(mesh, expected);
    }
    assert_valid(mesh);
}

fn conserves<const D: usize>(h: f64, transfer: impl Transfer<D> + Copy + 'static) {
    for settings in [Settings::paper(), Settings::accurate()] {
        let mut mesh = mesh_around(&ball::<D>(0.4, 0.5 * h), h, settings);
        mesh.set_transfer(transfer);
        attach_data(&mut mesh);
        wind(&mut mesh, |mesh, expected| {
            assert_close(&mesh.integrals(0), &expected[0], 1e-12);
            assert_close(&mesh.integrals(1), &expected[1], 1e-12);
        });
    }
}

#[test]
fn each_transfer_conserves_every_component_in_every_phase() {
    conserves::<2>(0.08, Average);
    conserves::<2>(0.08, Projection);
    conserves::<3>(0.25, Average);
    conserves::<3>(0.25, Projection);
}

fn keeps_phases_apart<const D: usize>(h: f64, transfer: impl Transfer<D> + 'static) {
    let mut mesh = mesh_around(&ball::<D>(0.4, 0.5 * h), h, Settings::accurate());
    mesh.set_transfer(transfer);
    mesh.set_cell_data(2, |cell, row| row[usize::from(cell.phase)] = 1000.0);
    wind(&mut mesh, |mesh, _| {
        for cell in mesh.triangulation().cells() {
            let expected = if mesh.phase(cell) == 0 { [1000.0, 0.0] } else { [0.0, 1000.0] };
            assert_close(mesh.cell_values(cell), &expected, 1e-12);
        }
    });
}

#[test]
fn no_data_crosses_the_interface_and_constants_survive() {
    keeps_phases_apart::<2>(0.08, Average);
    keeps_phases_apart::<2>(0.08, Projection);
    keeps_phases_apart::<3>(0.25, Average);
    keeps_phases_apart::<3>(0.25, Projection);
}

fn leaves_far_data<const D: usize>(h: f64) {
    let mut mesh = mesh_around(&ball::<D>(0.4, 0.5 * h), h, Settings::accurate());
    attach_data(&mut mesh);
    let far = |mesh: &_| -> Vec<_> {
        cells(mesh).into_iter().filter(|cell| corners(&cell.0).all(|p| p[0] < -0.5)).collect()
    };
    let before = far(&mesh);
    for _ in 0..10 {
        map_points(&mut mesh, swirl(0.05)).unwrap();
    }
    assert!(!before.is_empty() && far(&mesh) == before);
}

#[test]
fn the_projection_leaves_far_data_untouched() {
    leaves_far_data::<2>(0.08);
    leaves_far_data::<3>(0.2);
}

#[test]
fn a_transfer_of_the_users_own_is_used_as_it_is() {
    struct Mark;
    impl Transfer<2> for Mark {
        fn transfer(&self, stencil: &Stencil<2>, values: &mut [f64]) {
            assert_eq!(values.len(), stencil.new_cells().volumes().len() * stencil.width());
            values.fill(7.0);
        }
    }
    let mut mesh = mesh_around(&ball(0.0, 0.05), 0.1, Settings::paper());
    mesh.set_cell_data(1, |_, _| {});
    mesh.set_transfer(Mark);
    map_points(&mut mesh, shift(0.1)).unwrap();
    let created = mesh.last_change().created();
    assert!(!created.is_empty() && created.iter().all(|&cell| mesh.cell_values(cell) == [7.0]));
}

fn carries_surfactant<const D: usize>(h: f64) {
    let mut mesh = mesh_around(&ball::<D>(0.4, 0.4 * h), h, Settings::accurate());
    mesh.set_interface_data(2, |_, x, row| row.copy_from_slice(&[1.0, f64::from(x[1] > 0.0)]));
    let totals = |mesh: &MovingMesh<D>| {
        let (interface, mut totals) = (mesh.interface(), [0.0; 2]);
        for (facet, row) in interface.data().chunks(2).enumerate() {
            assert!(row[0] > 0.0 && (-1e-12..=row[0] + 1e-12).contains(&row[1]), "{row:?}");
            let measure = interface.area_normal(facet).iter().map(|x| x * x).sum::<f64>().sqrt();
            totals = [totals[0] + measure * row[0], totals[1] + measure * row[1]];
        }
        totals
    };
    let before = totals(&mesh);
    assert_close(&before[..1], &[mesh.interface().measure()], 1e-13);
    wind(&mut mesh, |mesh, _| assert_close(&totals(mesh), &before, 1e-12));
}

#[test]
fn interface_data_keeps_its_total_and_its_sign() {
    carries_surfactant::<2>(0.08);
    carries_surfactant::<3>(0.2);
}
