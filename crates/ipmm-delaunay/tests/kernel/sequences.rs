//! Random sequences of operations, compared with a rebuild.

use crate::support::*;
use ipmm_delaunay::{Error, Triangulation, Vertex};

/// What `move_interior` must do, worked out from a rebuild.
fn is_allowed<const D: usize>(mesh: &Triangulation<D>, moves: &[(Vertex, [f64; D])]) -> bool {
    let vertices: Vec<_> = mesh.vertices().collect();
    let target = |v: Vertex| moves.iter().rfind(|entry| entry.0 == v).map(|entry| entry.1);
    let points: Vec<_> = vertices.iter().map(|&v| target(v).unwrap_or(mesh.position(v))).collect();
    let (rebuilt, slots) = Triangulation::from_points(&points).unwrap();
    let is_inside = |(&old, &new)| target(old).is_none() || !rebuilt.is_on_hull(new);
    rebuilt.vertex_count() == points.len() && vertices.iter().zip(&slots).all(is_inside)
}

fn move_some<const D: usize>(
    mesh: &mut Triangulation<D>,
    random: &mut Random,
    mut draw: impl FnMut(&mut Random) -> [f64; D],
) {
    let reach = [0.0, 0.01, 0.1, 0.25, 0.5, 1.0][random.below(6)];
    let rarity = [1, 2, 10][random.below(3)];
    let mut moves = Vec::new();
    for vertex in mesh.vertices().filter(|&vertex| !mesh.is_on_hull(vertex)) {
        if random.below(rarity) == 0 {
            let (from, towards) = (mesh.position(vertex), draw(random));
            moves.push((vertex, std::array::from_fn(|k| from[k] + reach * (towards[k] - from[k]))));
        }
    }
    let (before, is_allowed) = (layout(mesh), is_allowed(mesh, &moves));
    match mesh.move_interior(&moves) {
        Ok(()) => assert!(is_allowed && moves.iter().all(|&(v, to)| mesh.position(v) == to)),
        Err(Error::Duplicate { .. } | Error::TouchesHull { .. }) => {
            assert!(!is_allowed && layout(mesh) == before);
        }
        Err(error) => panic!("{error}"),
    }
}

fn change<const D: usize>(
    mesh: &mut Triangulation<D>,
    random: &mut Random,
    family: Family,
    side: usize,
) {
    let point = family.draw(random, side);
    let twin = mesh.vertices().find(|&vertex| mesh.position(vertex) == point);
    let refusal = twin.map(|twin| Error::Duplicate { twin });
    match (random.below(5), random.vertex(mesh)) {
        (0, Some(vertex)) => mesh.remove(vertex).unwrap(),
        (1, Some(vertex)) => {
            let id = mesh.id(vertex);
            assert_eq!(
                mesh.move_vertex(vertex, point).err(),
                refusal.filter(|_| twin != Some(vertex))
            );
            assert_eq!(mesh.id(vertex), id);
        }
        (2 | 3, Some(_)) => move_some(mesh, random, |random| family.draw(random, side)),
        (_, near) => assert_eq!(mesh.insert(point, near).err(), refusal),
    }
}

fn torture<const D: usize>(rounds: u64, points: usize, side: usize, changes: usize) {
    for (seed, family) in seeds(rounds).flat_map(|seed| FAMILIES.map(|family| (seed, family))) {
        println!("seed {seed}, {family:?}");
        let random = &mut Random::new(seed);
        let start: Vec<[f64; D]> = (0..points).map(|_| family.draw(random, side)).collect();
        let (mut mesh, _) = Triangulation::from_points(&start).unwrap();
        for _ in 0..changes {
            if random.below(6) == 0 {
                let (before, mut untouched) = (layout(&mesh), mesh.clone());
                mesh.begin();
                (0..3).for_each(|_| change(&mut mesh, random, family, side));
                mesh.rollback();
                assert!(layout(&mesh) == before);
                // The free lists must be as they were, too.
                for mesh in [&mut mesh, &mut untouched] {
                    change(mesh, &mut Random::new(seed), family, side);
                }
                assert!(layout(&mesh) == layout(&untouched));
            }
            change(&mut mesh, random, family, side);
            assert_matches_rebuild(&mesh);
        }
        while let Some(vertex) = random.vertex(&mesh) {
            mesh.remove(vertex).unwrap();
            if mesh.vertex_count() < 12 || mesh.vertex_count() % 8 == 0 {
                assert_matches_rebuild(&mesh);
            }
        }
        assert_eq!(mesh.cell_count(), 0);
        for _ in 0..changes {
            change(&mut mesh, random, family, side);
            assert_matches_rebuild(&mesh);
        }
    }
}

#[test]
fn in_2d() {
    torture::<2>(8, 70, 9, 40);
}

#[test]
fn in_3d() {
    torture::<3>(3, 90, 5, 30);
}

#[test]
fn in_4d() {
    torture::<4>(1, 45, 4, 16);
}

#[test]
fn in_5d() {
    torture::<5>(1, 22, 3, 10);
}

#[test]
fn in_6d() {
    torture::<6>(1, 14, 3, 6);
}
