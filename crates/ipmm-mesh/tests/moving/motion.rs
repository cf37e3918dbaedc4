use std::collections::BTreeSet;

use ipmm_delaunay::Triangulation;
use std::f64::consts::{PI, SQRT_2};

use ipmm_mesh::{Background, Route, Settings, Shape, Thresholds};

use crate::support::*;

fn routes_agree<const D: usize>(h: f64, settings: Settings) {
    let mut slow = settings.clone();
    slow.route = Route::Reinsert;
    let mut meshes =
        [settings, slow].map(|settings| mesh_around(&ball::<D>(0.35, 0.7 * h), h, settings));
    let count = meshes[0].interface().points().len();
    for step in 0..40 {
        for mesh in &mut meshes {
            map_points(mesh, swirl(if step % 4 == 0 { 0.25 } else { 0.02 })).unwrap();
        }
        assert!(cells(&meshes[0]) == cells(&meshes[1]), "the routes part at step {step}");
    }
    assert!(meshes[0].interface().points().len() > count, "the interface was never refined");
    assert_valid(&meshes[0]);
}

#[test]
fn the_fast_path_gives_the_mesh_of_the_papers_route() {
    for settings in [Settings::paper(), Settings::accurate()] {
        routes_agree::<2>(0.08, settings.clone());
        routes_agree::<3>(0.25, settings);
    }
}

fn background_returns<const D: usize>(h: f64, step: f64) {
    let mut mesh = mesh_around(&ball::<D>(-0.6, 0.6 * h), h, Settings::accurate());
    let background = Background::in_box([-1.0; D], [1.0; D], h).unwrap();
    let (plain, _) = Triangulation::from_points(background.points()).unwrap();
    let is_behind = |key: &CellKey| corners(key).all(|corner| corner[0] < 0.3 - 2.0 * h);
    let expected: BTreeSet<_> =
        plain.cells().map(|cell| key(&plain, cell)).filter(is_behind).collect();
    let behind = |mesh: &_| -> BTreeSet<_> {
        let outside = cells(mesh).into_iter().filter(|cell| cell.1 == 0);
        outside.map(|cell| cell.0).filter(is_behind).collect()
    };
    assert!(behind(&mesh) != expected);
    for _ in 0..(1.2 / step).round() as usize {
        map_points(&mut mesh, shift(step)).unwrap();
    }
    assert!(behind(&mesh) == expected);
    assert_valid(&mesh);
}

#[test]
fn the_background_is_back_cell_for_cell_where_the_interface_has_passed() {
    for step in [0.01, 0.3, 1.2] {
        background_returns::<2>(0.05, step);
        background_returns::<3>(0.16, step);
    }
}

#[test]
fn points_arrive_exactly_however_long_the_step() {
    let mut mesh = mesh_around(&ball::<2>(-0.5, 0.03), 0.05, Settings::paper());
    let targets: Vec<_> = mesh.interface().points().iter().map(|&p| shift(0.987)(p)).collect();
    mesh.move_interface(&targets).unwrap();
    assert_eq!(mesh.interface().points(), targets);
    assert_valid(&mesh);
}

#[test]
fn the_change_lists_exactly_the_cells_that_came_and_went() {
    let mut mesh = mesh_around(&ball::<3>(0.35, 0.12), 0.2, Settings::accurate());
    let mut live: BTreeSet<_> = mesh.triangulation().cells().collect();
    for step in 1..=20 {
        map_points(&mut mesh, swirl(0.1)).unwrap();
        assert!(mesh.last_change().removed().iter().all(|cell| live.remove(cell)));
        assert!(mesh.last_change().created().iter().all(|&cell| live.insert(cell)));
        assert!(live == mesh.triangulation().cells().collect());
        assert_eq!(mesh.revision(), step);
    }
}

#[test]
fn nested_and_separate_bodies_keep_their_phases() {
    let sphere = |x, radius| Shape::sphere([x, 0.0, 0.0], radius, 0.09).unwrap();
    let shape =
        sphere(0.4, 0.36).union(sphere(0.4, 0.18)).unwrap().union(sphere(-0.4, 0.25)).unwrap();
    let mut mesh = mesh_around(&shape, 0.2, Settings::accurate());
    mesh.set_cell_data(1, |_, row| row[0] = 1.0);
    let before = [1, 2].map(|phase| mesh.integrals(phase)[0]);
    for _ in 0..15 {
        map_points(&mut mesh, swirl(0.1)).unwrap();
        let report = mesh.validate();
        assert_eq!((report.faults, report.bodies, report.euler_characteristic), (vec![], 3, 6));
    }
    assert_close(&[1, 2].map(|phase| mesh.integrals(phase)[0]), &before, 0.02);
}

#[test]
fn a_sphere_in_four_dimensions_moves_grows_and_shrinks() {
    let sphere = Shape::sphere([-0.1, 0.01, 0.02, 0.03], 0.28, 0.2).unwrap();
    let mut settings = Settings::accurate();
    settings.adaptive = false;
    let mut mesh = mesh_around(&sphere, 0.6, settings);
    mesh.set_cell_data(1, |cell, row| row[0] = 1.0 + f64::from(cell.phase));
    let mut counts = vec![mesh.interface().points().len()];
    for factor in [1.06, 0.93] {
        for _ in 0..12 {
            map_points(&mut mesh, |p| shift(0.01)(p.map(|x| factor * x))).unwrap();
            let report = mesh.validate();
            assert_eq!((report.faults, report.bodies, report.euler_characteristic), (vec![], 1, 0));
            for cell in mesh.triangulation().cells() {
                assert_close(mesh.cell_values(cell), &[1.0 + f64::from(mesh.phase(cell))], 1e-12);
            }
        }
        counts.push(mesh.interface().points().len());
    }
    assert!(counts[1] > 2 * counts[0] && 3 * counts[2] < 2 * counts[1], "{counts:?}");

    // A sphere of radius r has the measure 2π²r³. Points at least `min_edge` apart need `min_edge³/√2`
    // each, and with edges up to `max_edge` each has at most 6.8 regular tetrahedra, or `0.8 max_edge³`.
    let [grown, shrunk] =
        [1.06, 1.06 * 0.93].map(|factor: f64| 2.0 * PI * PI * (0.28 * factor.powi(12)).powi(3));
    let Thresholds { min_edge, max_edge, .. } = mesh.thresholds();
    assert!(counts[1] as f64 >= grown / (0.8 * max_edge.powi(3)), "{counts:?}");
    assert!(counts[2] as f64 <= shrunk * SQRT_2 / min_edge.powi(3), "{counts:?}");
}
