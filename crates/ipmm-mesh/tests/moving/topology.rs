//! Free topology: which events there are, and what is kept through them.

use std::array::from_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ipmm_mesh::EventKind::{self, *};
use ipmm_mesh::{Background, Error, MovingMesh, Settings, Shape, Stencil, Topology, Transfer};

use crate::support::*;

fn free<const D: usize>(shape: &Shape<D>, length: f64) -> MovingMesh<D> {
    let mut settings = Settings::accurate();
    (settings.topology, settings.edge_length) = (Topology::Free, Some(length));
    mesh_around(shape, 3.0 * length, settings)
}

fn pair<const D: usize>(length: f64) -> MovingMesh<D> {
    free(&ball(-0.35, length).union(ball(0.35, length)).unwrap(), length)
}

fn together<const D: usize>(point: [f64; D]) -> [f64; D] {
    shift(-0.01 * point[0].signum())(point)
}

fn kinds<const D: usize>(mesh: &MovingMesh<D>) -> Vec<EventKind> {
    mesh.events().iter().map(|event| event.kind).collect()
}

fn interface_amount<const D: usize>(mesh: &MovingMesh<D>) -> f64 {
    let measure = |facet| mesh.interface().area_normal(facet).into_iter().fold(0.0, f64::hypot);
    mesh.interface()
        .data()
        .iter()
        .enumerate()
        .map(|(facet, density)| density * measure(facet))
        .sum()
}

/// Takes steps with data attached, and holds each to what the moved cells and the facets had.
fn carry<const D: usize>(
    mesh: &mut MovingMesh<D>,
    steps: usize,
    map: impl Fn([f64; D]) -> [f64; D] + Copy,
) {
    attach_data(mesh);
    mesh.set_interface_data(1, |_, x, row| row[0] = 2.0 + x[0]);
    let amount = interface_amount(mesh);
    for _ in 0..steps {
        let (triangulation, mut contents) = (mesh.triangulation(), [[0.0; 2]; 2]);
        for cell in triangulation.cells() {
            let moved = |&vertex| match mesh.interface_index(vertex) {
                Some(_) => map(triangulation.position(vertex)),
                None => triangulation.position(vertex),
            };
            let volume =
                volume(&triangulation.cell_vertices(cell).iter().map(moved).collect::<Vec<_>>());
            (0..2).for_each(|k| {
                contents[usize::from(mesh.phase(cell))][k] += volume * mesh.cell_values(cell)[2 * k]
            });
        }
        map_points(mesh, map).unwrap();
        assert_valid(mesh);
        for phase in 0..2 {
            let integrals = mesh.integrals(phase);
            assert_close(&[integrals[0], integrals[2]], &contents[usize::from(phase)], 1e-11);
        }
        assert_close(&[interface_amount(mesh)], &[amount], 1e-12);
    }
}

fn merges<const D: usize>(length: f64) {
    let mut mesh = pair::<D>(length);
    carry(&mut mesh, 5, together);
    assert_eq!(kinds(&mesh)[0], Merge);
    let event = &mesh.events()[0];
    assert_eq!((&event.before[..], &event.after[..]), (&[0, 1][..], &[2][..]));
    assert!(event.place[0].abs() < length && event.time < 5.0, "{event:?}");
    assert_eq!(
        (mesh.validate().bodies, mesh.validate().euler_characteristic),
        (1, 2 * (D as i64 - 2))
    );
    // The film's volume is given back, so the constant states of 1 and 1000 are still there.
    for cell in mesh.triangulation().cells() {
        assert_close(
            &mesh.cell_values(cell)[2..],
            &[1.0 + 999.0 * f64::from(mesh.phase(cell))],
            1e-9,
        );
    }
}

#[test]
fn bodies_merge_and_each_phase_keeps_its_data() {
    merges::<2>(0.03);
    merges::<3>(0.07);
}

fn pinches_off<const D: usize>(length: f64) {
    let mut mesh = free(
        &Shape::ellipsoid([0.0; D], from_fn(|k| if k == 0 { 0.7 } else { 0.25 }), length).unwrap(),
        length,
    );
    let squeeze = |p: [f64; D]| {
        from_fn(|k| if k == 0 { p[0] } else { p[k] * (1.0 - 0.15 * (-40.0 * p[0] * p[0]).exp()) })
    };
    // That leaves the neck a twentieth of the least rupture thickness in 3D.
    carry(&mut mesh, 40, squeeze);
    assert_eq!((kinds(&mesh), mesh.interface().body_count()), (vec![PinchOff], 2));
    assert_eq!(mesh.events()[0].after, [1, 2]);
}

#[test]
fn a_neck_pinches_off() {
    pinches_off::<2>(0.03);
    pinches_off::<3>(0.08);
}

#[test]
fn a_film_is_punctured() {
    let mut mesh = free(&Shape::ellipsoid([0.0; 3], [0.6, 0.6, 0.2], 0.08).unwrap(), 0.08);
    while mesh.events().is_empty() {
        map_points(&mut mesh, |[x, y, z]| {
            [x, y, z * (1.0 - 0.2 * (-15.0 * (x * x + y * y)).exp())]
        })
        .unwrap();
    }
    assert_eq!((kinds(&mesh), mesh.validate().euler_characteristic), (vec![HoleOpens], 0));
    assert_eq!(mesh.last_change().events(), mesh.events());
}

fn vanishes<const D: usize>(length: f64) {
    let small = |x| Shape::sphere(from_fn(|k| if k == 0 { x } else { 0.0 }), 0.15, length).unwrap();
    let bodies = small(-0.6).union(small(0.1)).unwrap().union(small(0.6)).unwrap();
    let mut mesh = free(&bodies, length);
    let shrink = |p: [f64; D]| {
        if (p[0] - 0.1).abs() < 0.2 {
            from_fn(|k| 0.8 * p[k] + if k == 0 { 0.02 } else { 0.0 })
        } else {
            p
        }
    };
    let volumes = |mesh: &MovingMesh<D>| {
        let (triangulation, mut volumes) = (mesh.triangulation(), [0.0; 2]);
        for cell in triangulation.cells().filter(|&cell| mesh.phase(cell) == 1) {
            let x = triangulation.position(triangulation.cell_vertices(cell)[0])[0];
            volumes[usize::from(x > 0.0)] +=
                if x.abs() > 0.35 { mesh.cell_volume(cell) } else { 0.0 };
        }
        volumes
    };
    let before = volumes(&mesh);
    carry(&mut mesh, 25, shrink);
    assert_eq!((kinds(&mesh), mesh.interface().body_count()), (vec![Vanish], 2));
    // The nearest body has taken what was left, and the other is as it was.
    assert_close(&volumes(&mesh)[..1], &before[..1], 1e-12);
    assert!(volumes(&mesh)[1] > (1.0 + 1e-6) * before[1] && mesh.interface().body_id(0) == 0);

    let mut last = free(&small(0.1), length);
    carry(&mut last, 25, shrink);
    assert_eq!((kinds(&last), last.interface().body_count()), (vec![], 1));
    last.set_cell_data(0, |_, _| {});
    last.set_interface_data(0, |_, _, _| {});
    (0..2).for_each(|_| map_points(&mut last, shrink).unwrap());
    assert_eq!((kinds(&last), last.interface().points().len()), (vec![Vanish], 0));
    assert!(cells(&last) == cells(&free(&Shape::<D>::empty(), length)));
}

#[test]
fn a_body_vanishes_into_the_nearest_and_the_last_with_data_stays() {
    vanishes::<2>(0.03);
    vanishes::<3>(0.07);
}

#[test]
fn a_failed_step_takes_its_events_back() {
    struct Fails;
    impl Transfer<2> for Fails {
        fn transfer(&self, _: &Stencil<2>, _: &mut [f64]) {
            panic!("the user's transfer has failed");
        }
    }
    let overlap = |point: [f64; 2]| shift(-0.1 * point[0].signum())(point);
    let mut mesh = pair::<2>(0.03);
    attach_data(&mut mesh);
    let mut twin = mesh.clone();
    mesh.set_transfer(Fails);
    assert!(catch_unwind(AssertUnwindSafe(|| map_points(&mut mesh, overlap))).is_err());
    assert_eq!(mesh.validate(), twin.validate());
    mesh.set_transfer(ipmm_mesh::Projection);
    [&mut mesh, &mut twin].into_iter().for_each(|mesh| map_points(mesh, overlap).unwrap());
    assert!(
        cells(&mesh) == cells(&twin) && mesh.events() == twin.events() && kinds(&mesh) == [Merge]
    );
}

#[test]
fn points_with_equal_targets_merge_their_bodies() {
    let square = |x: f64| Shape::cuboid([x - 0.25, -0.25], [x + 0.25, 0.25], 0.0625).unwrap();
    let mut mesh = free(&square(-0.375).union(square(0.375)).unwrap(), 0.0625);
    map_points(&mut mesh, |point| shift(-0.125 * point[0].signum())(point)).unwrap();
    assert_eq!(valid(mesh).interface().body_count(), 1);
}

#[test]
fn phases_with_another_between_them_still_collide() {
    let nested = Shape::sphere([0.0; 2], 0.6, 0.04).unwrap().union(ball(0.0, 0.04)).unwrap();
    let mut mesh = free(&nested, 0.04);
    let outcome = map_points(&mut mesh, |p| if p[0].hypot(p[1]) < 0.5 { shift(0.4)(p) } else { p });
    assert!(matches!(outcome, Err(Error::Collision { .. })), "{outcome:?}");
    assert!(valid(mesh).events().is_empty());
}

#[test]
fn free_topology_is_refused_in_four_dimensions() {
    let mut settings = Settings::accurate();
    settings.topology = Topology::Free;
    let background = Background::in_box([-1.0; 4], [1.0; 4], 2.0).unwrap();
    let outcome = MovingMesh::new(&background, &Shape::empty(), settings);
    assert!(matches!(outcome, Err(Error::InvalidSetting { name: "topology", .. })));
}
