use ipmm_mesh::{Background, Error, MovingMesh, Route, Settings, Shape};

use crate::support::*;

/// The step fails, and the mesh goes on exactly like a copy that never tried it.
fn refused<const D: usize>(mesh: &mut MovingMesh<D>, map: impl Fn([f64; D]) -> [f64; D]) -> Error {
    attach_data(mesh);
    let mut copy = mesh.clone();
    let error = map_points(mesh, map).unwrap_err();
    assert_valid(mesh);
    assert_eq!(mesh.revision(), copy.revision());
    assert_eq!(mesh.interface().points(), copy.interface().points());
    assert!(cells(mesh) == cells(&copy));
    for mesh in [&mut *mesh, &mut copy] {
        map_points(mesh, swirl(0.1)).unwrap();
    }
    assert!(cells(mesh) == cells(&copy));
    error
}

fn leaves_the_domain<const D: usize>(h: f64) {
    let mut mesh = mesh_around(&ball::<D>(0.3, 0.5 * h), h, Settings::accurate());
    let error = refused(&mut mesh, shift(0.5));
    assert!(matches!(&error, Error::BoundaryConflict { place } if place[0] >= 1.0), "{error}");
}

#[test]
fn leaving_the_domain_is_a_boundary_conflict_and_changes_nothing() {
    leaves_the_domain::<2>(0.1);
    leaves_the_domain::<3>(0.25);
}

#[test]
fn so_is_crossing_a_slanted_wall() {
    let square = Background::in_box([-0.7; 2], [0.7; 2], 0.07).unwrap();
    let diamond = square.points().iter().map(|&[x, y]| [x - y, x + y]).collect();
    let background = Background::from_points(diamond).unwrap();
    for route in [Route::InPlace, Route::Reinsert] {
        let mut settings = Settings::accurate();
        settings.route = route;
        let mut mesh = MovingMesh::new(&background, &ball(0.0, 0.05), settings).unwrap();
        let error = refused(&mut mesh, |[x, y]| [x + 0.7, y + 0.7]);
        assert!(matches!(error, Error::BoundaryConflict { .. }), "{error}");
    }
}

fn bodies_collide<const D: usize>(h: f64) {
    let pair = ball::<D>(-0.45, 0.5 * h).union(ball(0.45, 0.5 * h)).unwrap();
    // Into each other, and right through.
    for by in [0.2, 0.9] {
        let mut mesh = mesh_around(&pair, h, Settings::accurate());
        let error = refused(&mut mesh, |p| shift(-by * p[0].signum())(p));
        assert!(matches!(&error, Error::Collision { place } if place[0].abs() < 0.1), "{error}");
    }
}

#[test]
fn a_collision_is_reported_with_its_place_and_changes_nothing() {
    bodies_collide::<2>(0.1);
    bodies_collide::<3>(0.25);
}

#[test]
fn a_body_turned_inside_out_is_a_collision() {
    let small = Shape::sphere([0.0; 2], 0.02, 0.01).unwrap();
    let mut mesh = mesh_around(&small, 0.2, Settings::accurate());
    let error = refused(&mut mesh, |[x, y]| [-x, y]);
    assert!(matches!(error, Error::Collision { .. }), "{error}");
}

#[test]
fn bad_targets_and_settings_are_named() {
    let mut mesh = mesh_around(&ball(0.0, 0.1), 0.2, Settings::paper());
    assert!(matches!(refused(&mut mesh, |[x, _]| [x, f64::NAN]), Error::NotFinite { .. }));
    assert!(matches!(mesh.move_interface(&[[0.0; 2]]), Err(Error::WrongCount { found: 1, .. })));
    let background = Background::in_box([-1.0; 2], [1.0; 2], 0.2).unwrap();
    let outside = MovingMesh::new(&background, &ball(0.9, 0.1), Settings::paper());
    assert!(matches!(outside, Err(Error::BoundaryConflict { .. })));
    let mut settings = Settings::paper();
    settings.edge_length = Some(-1.0);
    let invalid = MovingMesh::new(&background, &ball(0.0, 0.1), settings.clone());
    assert!(matches!(invalid, Err(Error::InvalidSetting { name: "edge_length", .. })));
    (settings.edge_length, settings.max_points) = (Some(1e-3), 100);
    let mut mesh = MovingMesh::new(&background, &ball(0.0, 0.1), settings).unwrap();
    assert_eq!(mesh.refine_interface(), Err(Error::TooManyPoints { limit: 100 }));
    assert_valid(&mesh);
}
