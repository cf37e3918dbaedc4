//! Open sheets, such as cracks.

use ipmm_mesh::{
    Background, CompactMesh, Error, EventKind, FieldKind, FieldMesh, MovingMesh, Settings, Shape,
};

use crate::support::{assert_close, assert_valid, cells, map_points, swirl, valid};

fn plate<const D: usize>(sheet: &Shape<D>, h: f64) -> MovingMesh<D> {
    let background = Background::walled_box([-1.0; D], [1.0; D], h).unwrap();
    valid(MovingMesh::new(&background, sheet, Settings::accurate()).unwrap())
}

fn crack(from: [f64; 2], to: [f64; 2]) -> Shape<2> {
    Shape::sheet(vec![from, to], vec![[0, 1]]).unwrap().remeshed(0.05).unwrap()
}

fn point_at<const D: usize>(mesh: &MovingMesh<D>, place: [f64; D]) -> u32 {
    mesh.interface().points().iter().position(|&point| point == place).unwrap() as u32
}

/// Extends the tip at `from` by one facet.
fn extend(mesh: &mut MovingMesh<2>, from: [f64; 2], to: [f64; 2]) -> Result<(), Error> {
    let facet = [point_at(mesh, from), mesh.interface().points().len() as u32];
    mesh.extend_interface(&[to], &[facet])
}

/// Every point of the sheet but those of its free edge has two nodes, and no cell lies across it.
fn assert_sides_have_their_own_nodes<const D: usize>(mesh: &MovingMesh<D>) {
    let (compact, interface) = (CompactMesh::of(mesh), mesh.interface());
    let inner = (0..interface.points().len()).filter(|&point| !interface.is_on_free_edge(point));
    assert_eq!(compact.nodes().len() - compact.points().len(), inner.count());
}

#[test]
fn a_crack_grows_around_a_corner_and_through_the_wall() {
    let mut mesh = plate(&crack([-0.3, 0.0], [0.3, 0.0]), 0.1);
    mesh.set_cell_data(1, |cell, row| row[0] = 2.0 + cell.centroid()[0]);
    assert_sides_have_their_own_nodes(&mesh);
    extend(&mut mesh, [0.3, 0.0], [0.3, 0.5]).unwrap();
    extend(&mut mesh, [0.3, 0.5], [0.3, 1.2]).unwrap();
    assert_valid(&mesh);
    assert_sides_have_their_own_nodes(&mesh);
    let interface = mesh.interface();
    assert_close(&[interface.measure(), mesh.integrals(0)[0]], &[1.6, 8.0], 1e-12);
    let tips = (0..interface.points().len()).filter(|&point| interface.is_on_free_edge(point));
    assert_eq!(tips.map(|point| interface.points()[point]).collect::<Vec<_>>(), [[-0.3, 0.0]]);
    assert!(interface.is_sharp(point_at(&mesh, [0.3, 0.0]) as usize));
    assert_eq!(
        mesh.events().iter().map(|event| event.kind).collect::<Vec<_>>(),
        [EventKind::ReachesWall]
    );
}

#[test]
fn two_cracks_join() {
    let both = crack([-0.6, 0.0], [-0.1, 0.0]).union(crack([0.1, 0.0], [0.6, 0.0])).unwrap();
    let mut mesh = plate(&both, 0.1);
    let facet = [point_at(&mesh, [-0.1, 0.0]), point_at(&mesh, [0.1, 0.0])];
    mesh.extend_interface(&[], &[facet]).unwrap();
    assert_valid(&mesh);
    assert_eq!((mesh.interface().body_count(), mesh.events()[0].kind), (1, EventKind::Merge));
}

#[test]
fn a_bad_extension_is_named_and_changes_nothing() {
    let both = crack([-0.3, 0.0], [0.3, 0.0]).union(crack([0.5, -0.3], [0.5, 0.3])).unwrap();
    let mut mesh = plate(&both, 0.1);
    let before = cells(&mesh);
    assert!(matches!(extend(&mut mesh, [0.3, 0.0], [0.7, 0.01]), Err(Error::Collision { .. })));
    assert!(matches!(extend(&mut mesh, [0.3, 0.0], [f64::NAN, 0.0]), Err(Error::NotFinite { .. })));
    let (tip, next) = (point_at(&mesh, [0.3, 0.0]), mesh.interface().points().len() as u32);
    let middle = point_at(&mesh, [0.0, 0.0]);
    for (points, facets, phrase) in [
        (vec![[0.0, 0.2]], vec![[middle, next]], "no free edge"),
        (vec![], vec![[tip, next]], "does not exist"),
        (vec![[0.3, 0.0]], vec![[tip, next]], "flat"),
        (vec![[0.4, 0.0], [0.4, 0.2]], vec![[tip, next]], "in no facet"),
        (vec![[0.4, 0.1], [0.4, -0.1]], vec![[tip, next], [tip, next + 1]], "branch"),
    ] {
        let error = mesh.extend_interface(&points, &facets).unwrap_err().to_string();
        assert!(error.contains(phrase), "{error}");
    }
    assert_valid(&mesh);
    assert_eq!(cells(&mesh), before);
}

#[test]
fn a_crack_in_a_body_has_its_phase_and_moves_with_it() {
    let body = Shape::sphere([0.0; 2], 0.6, 0.05).unwrap();
    let mut mesh = plate(&body.union(crack([-0.3, 0.1], [0.3, 0.1])).unwrap(), 0.1);
    assert!(mesh.interface().sides().contains(&[1, 1]));
    (0..20).for_each(|_| map_points(&mut mesh, swirl(0.1)).unwrap());
    assert_valid(&mesh);
    assert_sides_have_their_own_nodes(&mesh);
}

#[test]
fn a_field_on_vertices_keeps_its_jump_across_a_crack() {
    let mut mesh = FieldMesh::new(plate(&crack([-1.5, 0.0], [0.3, 0.0]), 0.1));
    let side_of = |compact: &CompactMesh<2>| {
        let mut sides = vec![0.0; compact.nodes().len()];
        for (cell, nodes) in compact.cells().chunks(3).zip(compact.cell_nodes().chunks(3)) {
            let y: f64 = cell.iter().map(|&point| compact.points()[point as usize][1]).sum();
            nodes.iter().for_each(|&node| sides[node as usize] = y.signum());
        }
        sides
    };
    mesh.set("side", FieldKind::Vertex, &side_of(mesh.compact())).unwrap();
    let facet = [point_at(mesh.mesh(), [0.3, 0.0]), mesh.mesh().interface().points().len() as u32];
    mesh.extend_interface(&[[0.6, 0.0]], &[facet]).unwrap();
    let (found, compact) = (mesh.get("side").unwrap(), mesh.compact());
    for ((found, side), &(point, _)) in found.into_iter().zip(side_of(compact)).zip(compact.nodes())
    {
        assert!(compact.points()[point as usize][0] > 0.0 || (found - side).abs() < 1e-12);
    }
}

#[test]
fn a_square_crack_in_space_grows_by_a_strip() {
    let corners = vec![[-0.3, -0.3, 0.0], [0.3, -0.3, 0.0], [0.3, 0.3, 0.0], [-0.3, 0.3, 0.0]];
    let square = Shape::sheet(corners, vec![[0, 1, 2], [0, 2, 3]]).unwrap();
    let mut mesh = plate(&square.remeshed(0.15).unwrap(), 0.3);
    let mut edge: Vec<_> =
        mesh.interface().points().iter().copied().filter(|point| point[0] == 0.3).collect();
    edge.sort_by(|a, b| a[1].total_cmp(&b[1]));
    let new: Vec<_> = edge.iter().map(|&[_, y, _]| [0.42, y, 0.05]).collect();
    let (old, first) =
        (|k: usize| point_at(&mesh, edge[k]), mesh.interface().points().len() as u32);
    let pair = |k: usize| {
        [
            [old(k), old(k + 1), first + k as u32],
            [old(k + 1), first + k as u32, first + k as u32 + 1],
        ]
    };
    let facets: Vec<_> = (0..edge.len() - 1).flat_map(pair).collect();
    mesh.extend_interface(&new, &facets).unwrap();
    assert_valid(&mesh);
    assert_sides_have_their_own_nodes(&mesh);
    assert_close(&[mesh.interface().measure()], &[0.6 * (0.6 + 0.13)], 1e-3);
}
