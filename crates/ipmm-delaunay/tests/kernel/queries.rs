//! Cells, walks and searches against brute force.

use crate::support::*;
use ipmm_delaunay::{Error, Location, Triangulation, Vertex};
use ipmm_predicates::{Sign, compare_distances, in_sphere, orientation};
use std::collections::BTreeSet;

fn check_walks<const D: usize>(mesh: &Triangulation<D>, random: &mut Random) {
    let (mut edges, mut facets, mut star) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
    for vertices in mesh.cells().map(|cell| mesh.cell_vertices(cell)) {
        for &a in vertices {
            edges.extend(vertices.iter().filter(|&&b| a < b).map(|&b| [a, b]));
            facets.insert(vertices.iter().copied().filter(|&b| a != b).collect::<BTreeSet<_>>());
        }
    }
    assert!(mesh.edges().eq(edges));
    assert_eq!(mesh.facets().count(), facets.len());
    assert_eq!(2 * facets.len(), (D + 1) * mesh.cell_count() + mesh.hull_facets().count());
    let hull: BTreeSet<_> = mesh.hull_facets().flat_map(|f| mesh.facet_vertices(f)).collect();
    for vertex in mesh.vertices() {
        assert_eq!(mesh.is_on_hull(vertex), hull.contains(&vertex) || mesh.cell_count() == 0);
        mesh.star(vertex, &mut star);
        star.retain(|&cell| !mesh.is_infinite(cell));
        star.sort();
        assert!(mesh.cells().filter(|&c| mesh.cell_vertices(c).contains(&vertex)).eq(star.clone()));
    }
    for mut wanted in mesh.facets().map(|facet| mesh.facet_vertices(facet)) {
        if random.below(2) == 0 {
            wanted[random.below(D)] = random.vertex(mesh).unwrap();
        }
        let found = mesh.find_facet(&wanted).map(|f| BTreeSet::from(mesh.facet_vertices(f)));
        assert_eq!(found.as_ref(), facets.get(&BTreeSet::from(wanted)));
    }
}

fn check_search<const D: usize>(
    mesh: &mut Triangulation<D>,
    point: [f64; D],
    near: Option<Vertex>,
) {
    let order = |a: &[f64; D], b: &[f64; D]| {
        compare_distances(&point, a, b).then(a.partial_cmp(b).unwrap())
    };
    let nearest = mesh.vertices().map(|vertex| mesh.position(vertex)).min_by(order);
    assert_eq!(mesh.nearest_vertex(point, near).unwrap().map(|v| mesh.position(v)), nearest);
    let side = |cell, k: usize| {
        let corners = mesh.cell_vertices(cell).iter().enumerate();
        let corners = corners.map(|(i, &v)| if i == k { point } else { mesh.position(v) });
        orientation(&corners.collect::<Vec<_>>())
    };
    let holds = |cell| (0..=D).all(|k| side(cell, k) != Sign::Negative);
    match mesh.locate(point, near).unwrap() {
        Location::Vertex(vertex) => return assert_eq!(mesh.position(vertex), point),
        Location::Cell(cell) => assert!(holds(cell)),
        Location::Outside(cell) => assert!(mesh.is_infinite(cell) && !mesh.cells().any(holds)),
        _ => assert_eq!(mesh.cell_count(), 0),
    }
    let zone = BTreeSet::from_iter(mesh.conflict_zone(point, near).unwrap());
    mesh.begin();
    mesh.insert(point, near).unwrap();
    assert!(zone.is_empty() || zone == mesh.removed_cells().iter().copied().collect());
    mesh.rollback();
}

fn check<const D: usize>(count: usize, side: usize) {
    for (seed, family) in seeds(1).flat_map(|seed| FAMILIES.map(|family| (seed, family))) {
        let random = &mut Random::new(seed);
        let points: Vec<[f64; D]> = (0..count).map(|_| family.draw(random, side)).collect();
        let (mut mesh, vertices) = Triangulation::from_points(&points).unwrap();
        assert!(vertices.iter().zip(&points).all(|(&v, point)| mesh.position(v) == *point));
        for cell in mesh.cells() {
            let corners: Vec<_> =
                mesh.cell_vertices(cell).iter().map(|&v| mesh.position(v)).collect();
            assert!(points.iter().all(|point| in_sphere(&corners, point) != Sign::Positive));
        }
        check_walks(&mesh, random);
        for round in 0..30 {
            let point = family.draw(random, side).map(|x| x + [0.0, 0.5, -2.0][round % 3]);
            let near = random.vertex(&mesh).filter(|_| round % 2 == 0);
            check_search(&mut mesh, point, near);
        }
    }
}

#[test]
fn queries_agree_with_brute_force() {
    check::<2>(80, 8);
    check::<3>(70, 4);
    check::<4>(40, 3);
}

#[test]
fn a_lattice_is_filled_at_any_scale_and_offset() {
    for (scale, offset) in
        [(1.0, 0.0), (1e-70, 0.0), (1e70, 0.0), (5e-324, 0.0), (4e307, 0.0), (0.5, 1e15)]
    {
        let point = |k: usize| [k % 4, k / 4 % 4, k / 16].map(|i| i as f64);
        let points: Vec<_> = (0..64).map(|k| point(k).map(|x| x * scale + offset)).collect();
        let (mesh, vertices) = Triangulation::from_points(&points).unwrap();
        assert!(mesh.validate().is_valid());
        let six_volumes = mesh.cells().map(|cell| {
            let at =
                |k| point(vertices.iter().position(|&v| v == mesh.cell_vertices(cell)[k]).unwrap());
            let [a, b, c] = [1, 2, 3].map(|k| [0, 1, 2].map(|axis| at(k)[axis] - at(0)[axis]));
            let cross =
                |k: usize| b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3];
            (0..3).map(|k| a[k] * cross(k)).sum::<f64>()
        });
        assert_eq!(six_volumes.sum::<f64>(), 6.0 * 27.0, "{scale} {offset}");
    }
}

#[test]
fn twins_share_a_vertex_even_in_tight_clusters_and_with_negative_zero() {
    let cluster = (0..200).map(|k| [f64::from(k % 10) * 1e-200, f64::from(k / 10 % 10) * 1e-200]);
    let points: Vec<_> = cluster.chain([[-0.0, 0.0], [1e300, -1e300], [-1e308, 1e308]]).collect();
    let (mesh, vertices) = Triangulation::from_points(&points).unwrap();
    assert_eq!(mesh.vertex_count(), 102);
    assert_eq!(vertices[..100], vertices[100..200]);
    assert_eq!(vertices[200], vertices[0]);
    assert!(mesh.validate().is_valid());
}

#[test]
fn bad_arguments_are_typed_errors() {
    let points = [[0.0, 0.0], [3.0, 0.0], [0.0, 3.0], [1.0, 1.0], [f64::NAN, 0.0]];
    assert_eq!(Triangulation::from_points(&points).unwrap_err(), Error::NotFinite { row: 4 });
    let (mut mesh, vertices) = Triangulation::from_points(&points[..4]).unwrap();
    let (before, corner, inner) = (layout(&mesh), vertices[0], vertices[3]);
    let (not_finite, far) = (Error::NotFinite { row: 0 }, [f64::INFINITY, 0.0]);
    assert_eq!(mesh.insert(far, None), Err(not_finite.clone()));
    assert_eq!(mesh.nearest_vertex(far, None), Err(not_finite.clone()));
    assert_eq!(mesh.move_vertex(inner, far), Err(not_finite.clone()));
    assert_eq!(mesh.move_interior(&[(inner, far)]), Err(not_finite));
    for vertex in [Vertex::INFINITE, Vertex::from_index(4)] {
        assert_eq!(mesh.remove(vertex), Err(Error::NoSuchVertex { vertex }));
        assert_eq!(mesh.move_interior(&[(vertex, [0.5; 2])]), Err(Error::NoSuchVertex { vertex }));
    }
    for (vertex, to) in
        [(corner, [0.1; 2]), (inner, [1.5; 2]), (inner, [1.6; 2]), (inner, [9.0; 2])]
    {
        assert_eq!(mesh.move_interior(&[(vertex, to)]), Err(Error::TouchesHull { vertex }));
    }
    assert_eq!(mesh.move_interior(&[(inner, [0.0; 2])]), Err(Error::Duplicate { twin: corner }));
    assert_eq!(layout(&mesh), before);
}
