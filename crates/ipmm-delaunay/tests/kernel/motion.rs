//! Removals and moves that are hard for the fast paths.

use crate::support::*;
use ipmm_delaunay::{Triangulation, Vertex};

/// A jittered lattice in the cube from -1 to 1, and the vertices well inside it.
fn jittered<const D: usize>(side: usize, random: &mut Random) -> (Triangulation<D>, Vec<Vertex>) {
    let point = |row: usize| {
        let place =
            |k: usize| (row / side.pow(k as u32) % side) as f64 + 0.5 + 0.4 * random.signed();
        std::array::from_fn::<_, D, _>(place).map(|x| 2.0 * x / side as f64 - 1.0)
    };
    let points: Vec<_> = (0..side.pow(D as u32)).map(point).collect();
    let (mesh, _) = Triangulation::from_points(&points).unwrap();
    let inner = mesh.vertices().filter(|&v| mesh.position(v).iter().all(|x| x.abs() < 0.55));
    let inner = inner.collect();
    (mesh, inner)
}

/// The vertex at the origin sees a ring or shell of neighbours that go in and out.
fn remove_from_concave_ring<const D: usize>(count: usize) {
    for seed in seeds(10) {
        let random = &mut Random::new(seed);
        let mut points = vec![[0.0; D]];
        for k in 0..count {
            let direction: [f64; D] = Family::Sphere.draw(random, 1);
            let radius =
                if k % 2 == 0 { 1.0 } else { 1.0 + 2.0 / count as f64 + 0.1 * (D - 2) as f64 };
            points.push(direction.map(|x| x * radius));
        }
        let (mut mesh, vertices) = Triangulation::from_points(&points).unwrap();
        mesh.remove(vertices[0]).unwrap();
        assert_matches_rebuild(&mesh);
    }
}

#[test]
fn a_vertex_with_a_concave_ring_can_be_removed() {
    [6, 10, 16, 60].into_iter().for_each(remove_from_concave_ring::<2>);
    [12, 150].into_iter().for_each(remove_from_concave_ring::<3>);
    remove_from_concave_ring::<4>(30);
    remove_from_concave_ring::<5>(20);
}

fn shake<const D: usize>(side: usize) {
    for (seed, reach) in seeds(1).flat_map(|seed| [0.02, 0.3, 1.0, 2.0].map(|reach| (seed, reach)))
    {
        let random = &mut Random::new(seed);
        let (mut mesh, inner) = jittered::<D>(side, random);
        for _ in 0..4 {
            let mut nudge = |x: f64| (x + reach * 2.0 / side as f64 * random.signed()).sin() * 0.7;
            let moves: Vec<_> = inner
                .iter()
                .map(|&v| (v, mesh.position(v).map(|x| nudge((x / 0.7).asin()))))
                .collect();
            mesh.move_interior(&moves).unwrap();
            assert!(moves.iter().all(|&(vertex, to)| mesh.position(vertex) == to));
            assert_matches_rebuild(&mesh);
        }
    }
}

#[test]
fn tangles_of_any_depth_are_undone() {
    shake::<2>(30);
    shake::<3>(9);
    shake::<4>(5);
}

#[test]
fn vertices_may_take_each_others_places() {
    let (mut mesh, inner) = jittered::<3>(7, &mut Random::new(0));
    let before = shape(&mesh);
    let places = inner.iter().cycle().skip(1).map(|&vertex| mesh.position(vertex));
    let mut moves = vec![(inner[0], [50.0; 3])];
    moves.extend(inner.iter().copied().zip(places));
    mesh.move_interior(&moves).unwrap();
    assert!(mesh.validate().is_valid() && shape(&mesh) == before);
}

#[test]
fn slots_depend_on_neither_the_cache_nor_the_threads() {
    let random = &mut Random::new(0);
    let (mut warm, mut inner) = jittered::<2>(140, random);
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (one, three) = (pool(1), pool(3));
    for count in [inner.len(), 40, inner.len() - 9, 3, inner.len() / 9, inner.len()] {
        let stored = serde_json::to_string(&warm).unwrap();
        let mut cold: Triangulation<2> = serde_json::from_str(&stored).unwrap();
        let mut nudge = |x: f64| x + 0.003 * random.signed();
        let moves: Vec<_> =
            inner[..count].iter().map(|&v| (v, warm.position(v).map(&mut nudge))).collect();
        three.install(|| warm.move_interior(&moves)).unwrap();
        one.install(|| cold.move_interior(&moves)).unwrap();
        assert!(layout(&warm) == layout(&cold) && warm.validate().is_valid());
        warm.remove(inner[0]).unwrap();
        inner[0] = warm.insert(random.point().map(|x| x / 2.0), None).unwrap();
    }
}
