//! Removes fins: a triangle and its reverse, as meshers leave them at the tip of a cone.

use std::collections::HashMap;

use ipmm_geometry::{area_normal, corners_of};

/// Fins with more than this share of the area are a sheet without thickness or the common face of
/// two bodies, and are left to be refused.
const LARGEST_SHARE: f64 = 1e-3;

pub(super) fn drop_fins(points: &[[f64; 3]], triangles: &mut Vec<[u32; 3]>) {
    let sorted = |mut triangle: [u32; 3]| {
        triangle.sort_unstable();
        triangle
    };
    let mut copies = HashMap::new();
    triangles.iter().for_each(|&triangle| *copies.entry(sorted(triangle)).or_insert(0) += 1);
    let is_fin = |triangle: &&[u32; 3]| copies[&sorted(**triangle)] == 2;
    let area = |triangle: &[u32; 3]| area_normal(&corners_of(points, triangle)).norm();
    let fins: f64 = triangles.iter().filter(is_fin).map(area).sum();
    if fins <= LARGEST_SHARE * triangles.iter().map(area).sum::<f64>() {
        triangles.retain(|triangle| !is_fin(&triangle));
    }
}
