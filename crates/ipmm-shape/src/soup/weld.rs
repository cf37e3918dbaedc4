//! Merges the copies of a vertex.

use std::collections::{HashMap, HashSet};

use ipmm_geometry::{Bounds, BoxTree, Partition, Vector, corners_of};

use super::{end_points, free_edges};
use crate::topology::sorted_with_parity;

/// Tried in turn on what is still open, relative to the shape's size: from the rounding of double
/// and single precision up to that of text with four or five decimals.
const TOLERANCES: [f64; 6] = [1e-12, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4];
/// A gap wider than this share of the facets around it is a hole and not a crack.
const WIDEST_CRACK: f64 = 1e-2;

/// Renumbers the triangles' vertices, and drops the triangles that thereby vanish or repeat.
pub(super) fn weld(points: &[[f64; 3]], triangles: &mut Vec<[u32; 3]>, size: f64) {
    let mut first_at = HashMap::new();
    rename(triangles, |vertex| {
        // Adding zero makes -0 and 0 the same.
        *first_at.entry(points[vertex as usize].map(|x| (x + 0.0).to_bits())).or_insert(vertex)
    });
    for tolerance in TOLERANCES {
        let open = end_points(&free_edges(triangles));
        if open.is_empty() {
            return;
        }
        let mut copies = near_copies(points, triangles, &open, tolerance * size);
        rename(triangles, |vertex| copies.root(vertex as usize) as u32);
    }
}

fn near_copies(
    points: &[[f64; 3]],
    triangles: &[[u32; 3]],
    open: &[u32],
    tolerance: f64,
) -> Partition {
    let at = |vertex: u32| Vector::from(points[vertex as usize]);
    let mut reach = vec![0.0; points.len()];
    for triangle in triangles {
        let extent = Bounds::around(corners_of(points, triangle)).diagonal();
        for &vertex in triangle {
            let own = &mut reach[vertex as usize];
            *own = tolerance.min(WIDEST_CRACK * extent).max(*own);
        }
    }
    let tree = BoxTree::new(open.iter().map(|&vertex| Bounds::around([at(vertex)])));
    let mut copies = Partition::new(points.len());
    for &a in open {
        let near = tree.meeting(Bounds::around([at(a)]).grown(reach[a as usize]));
        for b in near.map(|index| open[index]) {
            if (at(a) - at(b)).norm() <= reach[a as usize].min(reach[b as usize]) {
                copies.join(a as usize, b as usize);
            }
        }
    }
    copies
}

fn rename(triangles: &mut Vec<[u32; 3]>, mut new_name: impl FnMut(u32) -> u32) {
    let mut seen = HashSet::new();
    triangles.retain_mut(|triangle| {
        *triangle = triangle.map(&mut new_name);
        let [a, b, c] = *triangle;
        a != b && b != c && c != a && seen.insert(sorted_with_parity(*triangle))
    });
}
