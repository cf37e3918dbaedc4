use ipmm_delaunay::Triangulation;

use super::*;
use ipmm_geometry::{Vector, factorial, signed_volume};
use ipmm_shape::{Shape, ShapeError};

/// The Delaunay cells of the points, as indices into them.
fn cells_of<const D: usize>(points: &[[f64; D]]) -> Vec<Vec<u32>> {
    let (mesh, vertices) = Triangulation::from_points(points).unwrap();
    let mut rows = vec![0; mesh.vertex_slots()];
    vertices.iter().zip(0..).for_each(|(vertex, row)| rows[vertex.index()] = row);
    mesh.cells().map(|c| mesh.cell_vertices(c).iter().map(|v| rows[v.index()]).collect()).collect()
}

fn corners<const D: usize>(points: &[[f64; D]], cell: &[u32]) -> Vec<Vector<D>> {
    cell.iter().map(|&vertex| points[vertex as usize].into()).collect()
}

/// Checks that the box is filled, and returns the mean edge length over `h` and the least cell
/// volume over that of the regular simplex with the same mean square edge.
fn size_and_quality<const D: usize>(extents: [f64; D], h: f64) -> (f64, f64) {
    let background = Background::in_box([-0.3; D], extents.map(|x| x - 0.3), h).unwrap();
    let (mut volume, mut worst, mut edges) = (0.0, 1f64, std::collections::BTreeMap::new());
    for cell in cells_of(background.points()) {
        let corners = corners(background.points(), &cell);
        let mut squares = 0.0;
        for (i, j) in (0..=D).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let length = (corners[i] - corners[j]).norm();
            edges.insert((cell[i].min(cell[j]), cell[i].max(cell[j])), length);
            squares += length * length / (D * (D + 1)) as f64;
        }
        let regular = squares.sqrt().powi(D as i32) * (D as f64 + 1.0).sqrt() / factorial(D);
        volume += signed_volume(&corners);
        worst = worst.min(signed_volume(&corners) / regular);
    }
    assert!((volume / extents.iter().product::<f64>() - 1.0).abs() < 1e-11);
    (edges.values().sum::<f64>() / edges.len() as f64 / h, worst)
}

#[test]
fn boxes_of_any_proportions_get_well_shaped_cells() {
    for step in 0..24 {
        let (h, thickness) = (2.0 * 0.9f64.powi(step), 0.3 + 0.37 * f64::from(step % 5));
        assert!(size_and_quality([thickness, 1.0], h).1 > 0.5, "{step}");
        assert!(size_and_quality([1.3, thickness, 1.0], h).1 > 0.5, "{step}");
    }
    assert!(size_and_quality([1.0, 1.1, 0.9, 1.3], 0.5).1 > 0.15);
}

#[test]
fn the_mean_edge_is_as_asked() {
    let (size, quality) = size_and_quality([1.0, 0.7], 0.03);
    assert!((size - 1.0).abs() < 0.02 && quality > 0.8, "{size} {quality}");
    let (size, quality) = size_and_quality([1.0, 0.7, 1.2], 0.07);
    assert!((size - 1.0).abs() < 0.05 && quality > 0.6, "{size} {quality}");
}

#[test]
fn impossible_boxes_are_refused_at_once() {
    let refusal = |max, h| Background::in_box([0.0; 3], max, h).unwrap_err();
    assert!(matches!(refusal([1.0; 3], 1e-300), BackgroundError::TooManyCells { .. }));
    assert!(matches!(refusal([1.0, 1e-9, 1.0], 0.1), BackgroundError::TooManyCells { .. }));
    assert!(matches!(refusal([1.0, 0.0, 1.0], 0.1), BackgroundError::EmptyBox { axis: 1, .. }));
    assert!(matches!(refusal([1.0; 3], f64::NAN), BackgroundError::BadEdgeLength { .. }));
    assert!(lattice::Lattice::fit([0.0; 3], [1.0; 3], 0.006).is_ok(), "44 million cells");
}

#[test]
fn a_mesh_gives_its_domain_and_the_surface_between_its_groups() {
    let points = Background::in_box([0.0; 3], [1.0; 3], 0.12).unwrap().points;
    let cells = cells_of(&points);
    let all_within = |low: f64, high: f64| -> Vec<i64> {
        let within =
            |&vertex: &u32| points[vertex as usize].iter().all(|x| (low..=high).contains(x));
        cells.iter().map(|cell| i64::from(cell.iter().all(within))).collect()
    };
    let (core, corner) = (all_within(0.3, 0.7), all_within(0.0, 0.5));
    let of_group = |groups: &[i64], wanted| -> Vec<u32> {
        cells
            .iter()
            .zip(groups)
            .filter(|(_, g)| **g == wanted)
            .flat_map(|(c, _)| c.clone())
            .collect()
    };
    assert_eq!(Background::from_mesh(&points, &cells.concat()).unwrap().points, points);
    for groups in [&core, &corner] {
        let hollowed = Background::from_mesh(&points, &of_group(groups, 0));
        assert!(matches!(hollowed, Err(BackgroundError::NotConvex { .. })));
    }
    let shape = Shape::between_groups(&points, &cells.concat(), &core).unwrap();
    let volume: f64 =
        of_group(&core, 1).chunks(4).map(|c| signed_volume(&corners(&points, c))).sum();
    assert!(volume > 0.0 && (shape.volume() - volume).abs() < 1e-14);
    let at_wall = Shape::between_groups(&points, &cells.concat(), &corner);
    assert!(matches!(at_wall, Err(ShapeError::TouchesWall { .. })));
}

#[test]
fn points_that_no_mesh_could_be_made_of_are_refused() {
    let on_a_line = (0..5).map(|i| [f64::from(i), 2.0 * f64::from(i)]).collect();
    assert_eq!(Background::from_points(on_a_line).unwrap_err(), BackgroundError::Flat);
    for size in [1e-310, 1e-41, 1e41, 1e300] {
        let triangle = vec![[0.0, 0.0], [size, 0.0], [0.0, size]];
        let expected = BackgroundError::OutOfScale { size };
        assert_eq!(Background::from_points(triangle).unwrap_err(), expected);
        assert_eq!(Background::in_box([0.0; 2], [size; 2], size / 2.0).unwrap_err(), expected);
    }
}
