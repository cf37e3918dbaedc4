//! Identities, transactions and the stored form.

use crate::support::*;
use ipmm_delaunay::{Cell, Triangulation};
use serde_json::{Value, json};
use std::collections::BTreeSet;

fn sample(random: &mut Random) -> Triangulation<3> {
    let points: Vec<_> = (0..30).map(|_| random.point()).collect();
    let (mut mesh, vertices) = Triangulation::from_points(&points).unwrap();
    vertices[..5].iter().for_each(|&vertex| mesh.remove(vertex).unwrap());
    mesh
}

#[test]
fn an_identity_outlives_moves_and_rollbacks_but_not_its_vertex() {
    let mut mesh = sample(&mut Random::new(0));
    let vertex = mesh.vertices().next().unwrap();
    let id = mesh.id(vertex).unwrap();
    mesh.move_vertex(vertex, [7.0; 3]).unwrap();
    mesh.begin();
    mesh.remove(vertex).unwrap();
    assert_eq!(mesh.vertex(id), None);
    let passing = mesh.insert([8.0; 3], None).map(|vertex| mesh.id(vertex).unwrap()).unwrap();
    mesh.rollback();
    assert_eq!((mesh.vertex(id), mesh.vertex(passing)), (Some(vertex), None));
    mesh.remove(vertex).unwrap();
    assert_eq!(mesh.insert([9.0; 3], None), Ok(vertex));
    assert_eq!(mesh.vertex(id), None);
}

#[test]
fn a_transaction_reports_every_birth_and_death_and_rewrites_no_cell() {
    let random = &mut Random::new(0);
    let mut mesh = sample(random);
    let alive = |mesh: &Triangulation<3>| -> BTreeSet<_> {
        (0..mesh.cell_slots()).map(Cell::from_index).filter(|&c| mesh.contains_cell(c)).collect()
    };
    let before = mesh.clone();
    mesh.begin();
    for _ in 0..5 {
        mesh.remove(random.vertex(&mesh).unwrap()).unwrap();
        let vertex = mesh.insert(random.point().map(|x| x / 9.0), None).unwrap();
        mesh.move_interior(&[(vertex, random.point().map(|x| x / 9.0))]).unwrap();
        assert!(mesh.move_interior(&[(vertex, [5.0; 3])]).is_err());
    }
    let mut expected = alive(&before);
    assert!(expected.iter().all(|&cell| mesh.cell_vertices(cell) == before.cell_vertices(cell)));
    assert!(mesh.created_cells().iter().all(|&cell| expected.insert(cell)));
    assert!(mesh.removed_cells().iter().all(|cell| expected.remove(cell)));
    assert_eq!(alive(&mesh), expected);
    mesh.commit();
    assert_matches_rebuild(&mesh);
}

#[test]
fn a_restored_triangulation_goes_on_identically() {
    let line = Triangulation::from_points(&[[0.0; 3], [1.0; 3], [2.0; 3]]).unwrap().0;
    for mut mesh in [sample(&mut Random::new(0)), line, Triangulation::new()] {
        let mut restored: Triangulation<3> = serde_json::from_value(json!(mesh)).unwrap();
        assert!(mesh.vertices().all(|vertex| mesh.id(vertex) == restored.id(vertex)));
        for mesh in [&mut mesh, &mut restored] {
            let random = &mut Random::new(1);
            for _ in 0..10 {
                mesh.insert(random.point(), None).unwrap();
            }
        }
        assert_eq!(layout(&mesh), layout(&restored));
    }
}

#[test]
fn a_damaged_triangulation_is_refused_or_still_valid() {
    let random = &mut Random::new(0);
    let stored = json!(sample(random));
    assert!(serde_json::from_value::<Triangulation<2>>(stored.clone()).is_err());
    let mut refusals = 0;
    for key in
        ["version", "coordinates", "anchors", "free_vertices", "cells", "free_cells", "latest"]
    {
        for number in [0, 2, 7, 29, 30, 500, u32::MAX - 1, u32::MAX].repeat(4) {
            let mut damaged = stored.clone();
            match &mut damaged[key] {
                Value::Array(items) => {
                    let place = random.below(items.len());
                    items[place] = json!(number);
                }
                item => *item = json!(number),
            }
            match serde_json::from_value::<Triangulation<3>>(damaged) {
                Ok(mut mesh) => {
                    mesh.insert(random.point(), None).unwrap();
                    assert_matches_rebuild(&mesh);
                }
                Err(_) => refusals += 1,
            }
        }
    }
    assert!(refusals > 120, "{refusals}");
}

#[test]
fn sorting_the_cells_changes_only_their_numbers() {
    for mut mesh in [sample(&mut Random::new(0)), Triangulation::new()] {
        let before = shape(&mesh);
        mesh.begin();
        assert_eq!(mesh.sort_cells(), Err(ipmm_delaunay::Error::InTransaction));
        mesh.commit();
        mesh.sort_cells().unwrap();
        assert!(mesh.validate().is_valid() && shape(&mesh) == before);
        assert!(mesh.cells().map(Cell::index).eq(0..mesh.cell_count()));
        assert_eq!(mesh.cell_slots(), mesh.cell_count() + mesh.hull_facets().count());
        assert!(mesh.cells().map(|cell| mesh.cell_vertices(cell).iter().min()).is_sorted());
    }
}
