use std::array::from_fn;

use ipmm_mesh::{Average, Background, Error, MovingMesh, Projection, Settings, Shape, Transfer};

use crate::support::*;

fn edits_conserve<const D: usize>(h: f64, transfer: impl Transfer<D> + 'static) {
    let mut mesh = mesh_around(&ball::<D>(0.4, 0.5 * h), h, Settings::accurate());
    mesh.set_transfer(transfer);
    attach_data(&mut mesh);
    let before = [0, 1].map(|phase| mesh.integrals(phase));
    let check = |mesh: &MovingMesh<D>| {
        assert_valid(mesh);
        assert_close(&mesh.integrals(0), &before[0], 1e-12);
        assert_close(&mesh.integrals(1), &before[1], 1e-12);
    };
    for round in 0..4 {
        let place = |x: f64| from_fn(|k| if k == 0 { x } else { 0.013 * (k + round) as f64 });
        let vertex = mesh.insert_vertex(place(-0.51)).unwrap();
        check(&mesh);
        // A short move, and one into the other phase.
        for x in [-0.52, 0.41] {
            mesh.move_vertex(vertex, place(x)).unwrap();
            assert_eq!(mesh.triangulation().position(vertex), place(x));
            check(&mesh);
        }
        mesh.remove_vertex(vertex).unwrap();
        check(&mesh);
        let old = mesh.triangulation().nearest_vertex(place(-0.5), None).unwrap().unwrap();
        mesh.remove_vertex(old).unwrap();
        check(&mesh);
    }
}

#[test]
fn inserting_moving_and_removing_a_vertex_conserve_the_data() {
    edits_conserve::<2>(0.1, Average);
    edits_conserve::<2>(0.1, Projection);
    edits_conserve::<3>(0.25, Average);
    edits_conserve::<3>(0.25, Projection);
}

#[test]
fn the_projection_weighs_old_cells_by_their_overlap() {
    // The centre's four triangles hold 1 (south), 2 (east), 3 (north) and 4 (west). With the apex
    // at (0.5, 0.75), the south one gains 1/20 from east and west each and 1/40 from the north.
    let square = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.5]];
    let background = Background::from_points(square).unwrap();
    let mut mesh = MovingMesh::new(&background, &Shape::empty(), Settings::paper()).unwrap();
    let quarter =
        |[x, y]: [f64; 2]| [[1.0, 2.0], [4.0, 3.0]][usize::from(y > x)][usize::from(x + y > 1.0)];
    mesh.set_cell_data(1, |cell, row| row[0] = quarter(cell.centroid()));
    let centre = mesh.triangulation().nearest_vertex([0.5; 2], None).unwrap().unwrap();
    mesh.move_vertex(centre, [0.5, 0.75]).unwrap();
    let south = mesh
        .triangulation()
        .cells()
        .max_by(|&a, &b| mesh.cell_volume(a).total_cmp(&mesh.cell_volume(b)));
    let expected = (0.25 * 1.0 + 0.05 * 2.0 + 0.05 * 4.0 + 0.025 * 3.0) / 0.375;
    assert_close(mesh.cell_values(south.unwrap()), &[expected], 1e-14);
}

#[test]
fn a_vertex_of_the_users_own_steps_aside_and_returns() {
    let mut mesh = mesh_around(&ball(-0.5, 0.05), 0.1, Settings::accurate());
    let place = [0.012, 0.034];
    mesh.insert_vertex(place).unwrap();
    let mut seen = Vec::new();
    for _ in 0..50 {
        map_points(&mut mesh, shift(0.02)).unwrap();
        let triangulation = mesh.triangulation();
        seen.push(triangulation.vertices().any(|vertex| triangulation.position(vertex) == place));
    }
    seen.dedup();
    assert_eq!(seen, [true, false, true, false, true]);
}

#[test]
fn edits_that_would_harm_the_wall_or_the_interface_are_refused() {
    let mut mesh = mesh_around(&ball(0.0, 0.1), 0.1, Settings::paper());
    attach_data(&mut mesh);
    let before = cells(&mesh);
    let corner = mesh.triangulation().nearest_vertex([1.0; 2], None).unwrap().unwrap();
    assert_eq!(mesh.remove_vertex(corner), Err(Error::NotABulkVertex));
    assert_eq!(mesh.move_vertex(mesh.interface().vertex(0), [0.7; 2]), Err(Error::NotABulkVertex));
    assert!(matches!(mesh.insert_vertex([1.5, 0.0]), Err(Error::OutsideDomain { .. })));
    assert!(matches!(mesh.insert_vertex([f64::NAN, 0.0]), Err(Error::Triangulation(_))));
    let [a, b] =
        mesh.interface().facets()[0].map(|point| mesh.interface().points()[point as usize]);
    let middle = from_fn(|k| 0.5 * (a[k] + b[k]));
    assert!(matches!(mesh.insert_vertex(middle), Err(Error::TooCloseToInterface { .. })));
    let bulk = mesh.triangulation().nearest_vertex([0.7; 2], None).unwrap().unwrap();
    assert!(matches!(mesh.move_vertex(bulk, middle), Err(Error::TooCloseToInterface { .. })));
    assert!(cells(&mesh) == before);
    assert_valid(&mesh);
}
