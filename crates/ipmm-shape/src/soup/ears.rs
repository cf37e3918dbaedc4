//! Triangulates a polygon in space by clipping ears off its shadow.

use ipmm_geometry::{Bounds, BoxTree, Vector, area_normal, corners_of};
use ipmm_predicates::{Sign, orientation};

/// Appends the triangles. What has no ear, being flat or crossing itself, becomes a fan for the
/// later checks to judge.
pub(super) fn triangulate(points: &[[f64; 3]], polygon: &[u32], triangles: &mut Vec<[u32; 3]>) {
    if polygon.len() <= 3 {
        triangles.extend(<[u32; 3]>::try_from(polygon));
        return;
    }
    let mut polygon = polygon.to_vec();
    polygon.dedup_by_key(|vertex| points[*vertex as usize]);
    let shadow = shadow(points, &polygon);
    let count = polygon.len();
    let mut next: Vec<_> = (1..count).chain([0]).collect();
    let mut clipped = vec![false; count];
    let is_convex =
        |corners: [usize; 3]| orientation(&corners.map(|i| shadow[i])) == Sign::Positive;
    // If any vertex lies in an ear, then one that is not convex does.
    let blockers: Vec<_> =
        (0..count).filter(|&i| !is_convex([(i + count - 1) % count, i, next[i]])).collect();
    let tree = BoxTree::new(blockers.iter().map(|&i| Bounds::around([shadow[i].into()])));
    let (mut first, mut remaining, mut failures) = (0, count, 0);
    while remaining >= 3 {
        let ear = [first, next[first], next[next[first]]];
        let corners = ear.map(|i| shadow[i]);
        let blocks = |i: usize| !clipped[i] && holds(&corners, shadow[i]);
        let mut near = tree.meeting(Bounds::around(corners.map(Vector::from)));
        let stuck = failures > remaining;
        if stuck || (is_convex(ear) && !near.any(|k| blocks(blockers[k]))) {
            triangles.push(ear.map(|i| polygon[i]));
            clipped[ear[1]] = true;
            next[first] = ear[2];
            remaining -= 1;
            failures = if stuck { failures } else { 0 };
        } else {
            failures += 1;
        }
        first = next[first];
    }
}

/// The polygon as seen along the axis nearest to its normal, counter-clockwise.
fn shadow(points: &[[f64; 3]], polygon: &[u32]) -> Vec<[f64; 2]> {
    let fan = polygon.windows(2).map(|pair| corners_of(points, &[polygon[0], pair[0], pair[1]]));
    let normal: Vector<3> = fan.map(|triangle| area_normal(&triangle)).sum();
    let axis = normal.iamax();
    let steps = if normal[axis] > 0.0 { [1, 2] } else { [2, 1] };
    polygon.iter().map(|&v| steps.map(|step| points[v as usize][(axis + step) % 3])).collect()
}

/// Whether a point lies in the closed triangle and is none of its corners. Polygons with holes
/// pass twice through the ends of the cut that leads to a hole.
fn holds(triangle: &[[f64; 2]; 3], point: [f64; 2]) -> bool {
    let left_of = |i: usize| orientation(&[triangle[i], triangle[(i + 1) % 3], point]);
    !triangle.contains(&point) && (0..3).all(|i| left_of(i) != Sign::Negative)
}
