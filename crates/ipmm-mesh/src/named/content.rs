//! Keeping the content of cells while the interface deforms them.

use std::collections::{BTreeMap, BTreeSet};

use ipmm_delaunay::{Cell, Facet};
use ipmm_geometry::{Simplex, Vector};

use crate::mesh::MovingMesh;

/// A cell that keeps less of its volume would magnify its value too much, or turn over.
const LEAST_SHARE: f64 = 0.25;

/// The rows of the cells that change if these `columns` keep their content on the way to `targets`.
/// A cell that is crushed keeps its value, and the nearest others of its phase take the rest.
pub(super) fn moved_rows<const D: usize>(
    mesh: &MovingMesh<D>,
    targets: &[[f64; D]],
    columns: &[usize],
) -> BTreeMap<Cell, Vec<f64>> {
    let triangulation = mesh.triangulation();
    let moved_volume = |cell: Cell| {
        let place = |vertex| {
            mesh.interface_index(vertex)
                .map_or(triangulation.position(vertex), |point| targets[point])
        };
        mesh.volume_of(&Simplex::<_, D>::from_fn(|k| {
            Vector::from(place(triangulation.cell_vertices(cell)[k]))
        }))
    };
    let is_crushed =
        |cell: Cell| moved_volume(cell) <= LEAST_SHARE * mesh.cell_volume(cell).max(0.0);
    let (mut band, mut star) = (BTreeSet::new(), Vec::new());
    for point in 0..targets.len() {
        triangulation.star(mesh.interface().vertex(point), &mut star);
        band.extend(star.iter().filter(|&&cell| mesh.contains_cell(cell)));
    }
    let mut rows = BTreeMap::new();
    for &cell in &band {
        let (mut heirs, mut room) = (vec![cell], moved_volume(cell));
        let lost = mesh.cell_volume(cell) - room;
        if is_crushed(cell) {
            (heirs, room) = (Vec::new(), 0.0);
            let (mut seen, mut ring) = (BTreeSet::from([cell]), vec![cell]);
            while room < lost && !ring.is_empty() {
                let sides = ring
                    .iter()
                    .flat_map(|&cell| (0..=D).map(move |opposite| Facet { cell, opposite }));
                let next = sides.map(|side| triangulation.mirror(side).cell);
                ring = next
                    .filter(|&other| {
                        mesh.contains_cell(other)
                            && mesh.phase(other) == mesh.phase(cell)
                            && seen.insert(other)
                    })
                    .collect();
                for &heir in ring.iter().filter(|&&other| !is_crushed(other)) {
                    heirs.push(heir);
                    room += moved_volume(heir);
                }
            }
            // A whole body is crushed, and takes it itself.
            if heirs.is_empty() {
                room = seen.iter().map(|&cell| moved_volume(cell)).sum();
                heirs.extend(seen.into_iter().filter(|_| room != 0.0));
            }
        }
        for heir in heirs {
            let row = rows.entry(heir).or_insert_with(|| mesh.cell_values(heir).to_vec());
            columns.iter().for_each(|&k| row[k] += mesh.cell_values(cell)[k] * (lost / room));
        }
    }
    rows
}
