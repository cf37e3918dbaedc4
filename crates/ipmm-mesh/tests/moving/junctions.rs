//! Three and more phases that meet.

use std::array::from_fn;
use std::collections::BTreeSet;
use std::f64::consts::PI;

use ipmm_mesh::{Background, Error, EventKind, MovingMesh, Phase, Settings, Shape, Topology};

use crate::support::{assert_close, assert_valid, map_points, swirl, valid};

fn in_box<const D: usize>(shape: &Shape<D>, h: f64, topology: Topology) -> MovingMesh<D> {
    let mut settings = Settings::accurate();
    (settings.topology, settings.junctions, settings.edge_length) = (topology, true, Some(0.5 * h));
    let background = Background::walled_box([-1.0; D], [1.0; D], h).unwrap();
    valid(MovingMesh::new(&background, shape, settings).unwrap())
}

fn volume_of<const D: usize>(mesh: &MovingMesh<D>, phase: Phase) -> f64 {
    mesh.cells().filter(|&cell| mesh.phase(cell) == phase).map(|cell| mesh.cell_volume(cell)).sum()
}

fn neighbours<const D: usize>(mesh: &MovingMesh<D>) -> BTreeSet<[Phase; 2]> {
    mesh.interface().sides().iter().copied().collect()
}

fn kinds<const D: usize>(mesh: &MovingMesh<D>) -> Vec<EventKind> {
    mesh.events().iter().map(|event| event.kind).collect()
}

fn check_voronoi<const D: usize>(count: u32, h: f64) {
    let seed = |k: u32| from_fn(|axis| 0.9 * (f64::from(k * k + 1) * (1.3 + axis as f64)).sin());
    let seeds: Vec<[f64; D]> = (0..count).map(seed).collect();
    let mesh =
        in_box(&Shape::voronoi(&seeds, [-1.0; D], [1.0; D], 0.5 * h).unwrap(), h, Topology::Free);
    let mut misplaced = 0.0;
    for cell in mesh.cells() {
        let corners = mesh
            .triangulation()
            .cell_vertices(cell)
            .iter()
            .map(|&v| mesh.triangulation().position(v));
        let centre = corners.fold([0.0; D], |sum, p| from_fn(|k| sum[k] + p[k] / (D + 1) as f64));
        let distance = |&k: &usize| (0..D).map(|i| (seeds[k][i] - centre[i]).powi(2)).sum::<f64>();
        let nearest = (0..seeds.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        misplaced += mesh.cell_volume(cell) * f64::from(nearest != Some(mesh.phase(cell).into()));
    }
    // Only the cells of a detail below the edge length may have given way.
    assert!(misplaced < (0.5 * h).powi(D as i32), "{misplaced}");
}

#[test]
fn each_cell_of_a_voronoi_start_has_the_phase_of_the_nearest_point() {
    check_voronoi::<2>(40, 0.1);
    check_voronoi::<3>(12, 0.3);
}

#[test]
fn later_bodies_cover_earlier_ones() {
    let ball = |x| Shape::sphere([x, 0.0, 0.0], 0.4, 0.06).unwrap();
    let core = Shape::sphere([0.3, 0.0, 0.0], 0.15, 0.04).unwrap();
    let shape = Shape::layered(&[(ball(-0.2), 1), (ball(0.2), 2), (core, 3)]).unwrap();
    let mesh = in_box(&shape, 0.15, Topology::Fixed);
    assert_eq!(neighbours(&mesh), [[1, 0], [2, 0], [2, 1], [3, 2]].into());
    let (whole, lens) = (4.0 / 3.0 * PI * 0.064, PI * (1.6 + 0.4) * 0.16 / 12.0);
    let exact = [whole - lens, whole - 4.0 / 3.0 * PI * 0.15_f64.powi(3)];
    // An inscribed sphere lacks about (h / r)² / 2 of its volume.
    assert_close(&[1, 2].map(|phase| volume_of(&mesh, phase)), &exact, 0.02);
}

#[test]
fn the_regions_of_a_mesh_keep_their_phases_and_areas() {
    let points: Vec<_> = (0..9).map(|k| [f64::from(k % 3 - 1), f64::from(k / 3 - 1)]).collect();
    let cells = [0, 1, 3, 4].map(|k| [k, k + 1, k + 4, k, k + 4, k + 3]).concat();
    let shape = Shape::of_regions(&points, &cells, &[5, 5, 2, 2, 0, 0, 0, 0]).unwrap();
    let mesh = in_box(&shape.remeshed(0.1).unwrap(), 0.2, Topology::Fixed);
    assert_close(&[5, 2, 0].map(|phase| volume_of(&mesh, phase)), &[1.0, 1.0, 2.0], 1e-12);

    let wider = Background::walled_box([-2.0; 2], [2.0; 2], 0.2).unwrap();
    let outcome = MovingMesh::new(&wider, &shape, Settings::accurate());
    assert!(matches!(outcome, Err(Error::OpenInterface { .. })));
}

fn check_swirl<const D: usize>(h: f64, steps: usize) {
    let half = |x: f64| {
        Shape::cuboid(
            from_fn(|k| if k == 0 { x } else { -0.3 }),
            from_fn(|k| if k == 0 { x + 0.5 } else { 0.3 }),
            0.5 * h,
        )
    };
    let shape = Shape::<D>::layered(&[(half(-0.5).unwrap(), 1), (half(0.0).unwrap(), 2)]).unwrap();
    let mut mesh = in_box(&shape, h, Topology::Fixed);
    mesh.set_cell_data(1, |cell, row| row[0] = f64::from(cell.phase));
    // A shear keeps the volume of flat facets exactly.
    for _ in 0..steps {
        map_points(&mut mesh, |p| from_fn(|k| p[k] + if k == 0 { 0.1 * p[1] } else { 0.0 }))
            .unwrap();
        assert_valid(&mesh);
    }
    let exact = 0.5 * 0.6_f64.powi(D as i32 - 1);
    assert_close(&[volume_of(&mesh, 1), volume_of(&mesh, 2)], &[exact; 2], 1e-11);
    (0..steps).for_each(|_| map_points(&mut mesh, swirl(0.1)).unwrap());
    assert_valid(&mesh);
    for cell in mesh.cells() {
        assert!((mesh.cell_values(cell)[0] - f64::from(mesh.phase(cell))).abs() < 1e-8);
    }
    assert_eq!((neighbours(&mesh), kinds(&mesh)), ([[1, 0], [2, 0], [2, 1]].into(), Vec::new()));
}

#[test]
fn remeshing_at_junctions_keeps_volumes_and_constant_states() {
    check_swirl::<2>(0.1, 12);
    check_swirl::<3>(0.25, 8);
}

/// Phases 0 and 1 share an edge of length 0.45 along the x axis, with 2 and 3 at its ends.
fn four_grains(topology: Topology) -> MovingMesh<2> {
    let seeds = [[0.0, 0.4], [0.0, -0.4], [-0.68, 0.0], [0.68, 0.0]];
    in_box(&Shape::voronoi(&seeds, [-1.0; 2], [1.0; 2], 0.05).unwrap(), 0.1, topology)
}

/// Takes the middle towards the y axis.
fn squeeze([x, y]: [f64; 2]) -> [f64; 2] {
    [x - 0.15 * x * (-8.0 * (x * x + y * y)).exp(), y]
}

#[test]
fn an_edge_that_vanishes_swaps_neighbours_unless_the_topology_is_fixed() {
    let (mut free, mut fixed) = (four_grains(Topology::Free), four_grains(Topology::Fixed));
    while free.events().is_empty() {
        [&mut free, &mut fixed].into_iter().for_each(|mesh| map_points(mesh, squeeze).unwrap());
    }
    assert_valid(&free);
    assert_eq!(
        (kinds(&free), &free.events()[0].phases[..]),
        (vec![EventKind::Swap], &[0, 1, 2, 3][..])
    );
    assert!(neighbours(&free).contains(&[3, 2]) && !neighbours(&free).contains(&[1, 0]));
    assert!(neighbours(&fixed).contains(&[1, 0]) && fixed.events().is_empty());
}

#[test]
fn a_grain_that_vanishes_reports_its_content_and_the_others_keep_theirs() {
    let seeds = [[0.0, 0.0], [0.0, 0.5], [-0.43, -0.25], [0.43, -0.25]];
    let mut mesh =
        in_box(&Shape::voronoi(&seeds, [-1.0; 2], [1.0; 2], 0.05).unwrap(), 0.1, Topology::Free);
    while mesh.interface().sides().iter().flatten().any(|&phase| phase == 0) {
        // The wall stays, so however the cells move, they then hold three times the area of the box.
        mesh.set_cell_data(1, |_, row| row[0] = 3.0);
        let shrunk = |&[x, y]: &[f64; 2]| {
            let share = 0.2 * (1.0 - x * x) * (1.0 - y * y) * (-6.0 * (x * x + y * y)).exp();
            [x, y].map(|own| own * (1.0 - share))
        };
        let targets: Vec<_> = mesh.interface().points().iter().map(shrunk).collect();
        mesh.move_interface_with(&targets, ipmm_mesh::Conserved::Nothing, None).unwrap();
    }
    assert_valid(&mesh);
    let event = mesh.events().last().unwrap();
    assert_eq!((event.kind, &event.phases[..]), (EventKind::Vanish, &[0][..]));
    let left: f64 = (0..4).map(|phase| mesh.integrals(phase)[0]).sum();
    assert!(event.content[0] > 0.0);
    assert_close(&[left + event.content[0]], &[12.0], 1e-12);
}

#[test]
fn drops_of_different_phases_touch_and_do_not_merge() {
    let drop = |x, phase| (Shape::sphere([x, 0.0], 0.3, 0.05).unwrap(), phase);
    let mut mesh =
        in_box(&Shape::layered(&[drop(-0.4, 1), drop(0.4, 2)]).unwrap(), 0.1, Topology::Free);
    for _ in 0..12 {
        let inwards = |[x, y]: [f64; 2]| [x - 0.02 * (x / 0.02).tanh(), y];
        map_points(&mut mesh, inwards).unwrap();
        assert_valid(&mesh);
    }
    assert_eq!(kinds(&mesh)[0], EventKind::Touch);
    assert_eq!(neighbours(&mesh), [[1, 0], [2, 0], [2, 1]].into());
    assert_close(&[volume_of(&mesh, 1)], &[volume_of(&mesh, 2)], 0.05);
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_mesh_with_junctions_goes_on_to_the_same_bits() {
    let mut mesh = four_grains(Topology::Free);
    (0..10).for_each(|_| map_points(&mut mesh, squeeze).unwrap());
    let mut loaded: MovingMesh<2> =
        postcard::from_bytes(&postcard::to_stdvec(&mesh).unwrap()).unwrap();
    for _ in 0..30 {
        [&mut mesh, &mut loaded].into_iter().for_each(|mesh| map_points(mesh, squeeze).unwrap());
    }
    assert!(!mesh.events().is_empty());
    assert_eq!(
        (mesh.interface().points(), mesh.events()),
        (loaded.interface().points(), loaded.events())
    );
    assert!(crate::support::cells(&mesh) == crate::support::cells(&loaded));
}
