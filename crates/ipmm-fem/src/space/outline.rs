//! Walks along the wall of a planar domain: to its next corner, and for the normal of the curve that it stands for.

use ipmm_geometry::{Direction, Vector, WALL_EDGE};

use super::Elements;
use super::wall::FLAT;

/// A vertex of the wall that a walk comes to.
struct Station<const D: usize> {
    position: Vector<D>,
    /// The way so far.
    distance: f64,
    /// Of the facets before it and behind it.
    normals: [Vector<D>; 2],
    /// Whether the wall bends away from the domain there.
    is_obstacle: bool,
}

impl<const D: usize> Station<D> {
    fn cosine(&self) -> f64 {
        self.normals[0].dot(&self.normals[1])
    }
}

/// Once around, from a vertex through one of its facets.
fn walk<const D: usize>(
    elements: &Elements<D>,
    mut vertex: u32,
    mut wall: usize,
) -> impl Iterator<Item = Station<D>> {
    let (at, mut distance) = (|vertex: u32| elements.positions[vertex as usize], 0.0);
    let ends = |wall: usize| &elements.walls[wall].0.nodes[..2];
    let other_end =
        move |wall: usize, vertex: u32| ends(wall)[usize::from(ends(wall)[0] == vertex)];
    (0..elements.walls.len()).map_while(move |_| {
        let end = other_end(wall, vertex);
        let next =
            (0..elements.walls.len()).find(|&next| next != wall && ends(next).contains(&end))?;
        let normals = [wall, next].map(|wall| elements.wall_normal(wall));
        (distance, vertex, wall) = (distance + (at(end) - at(vertex)).norm(), end, next);
        Some(Station {
            position: at(end),
            distance,
            normals,
            is_obstacle: normals[0].dot(&(at(other_end(next, end)) - at(end))) > 0.0,
        })
    })
}

/// The first corner on a way of some length from a vertex through one of its facets, if it is that of an obstacle.
pub(super) fn corner_within<const D: usize>(
    elements: &Elements<D>,
    vertex: u32,
    wall: usize,
    length: f64,
) -> Option<Vector<D>> {
    let mut stations =
        walk(elements, vertex, wall).take_while(|station| station.distance <= length);
    stations
        .find(|station| station.cosine() <= WALL_EDGE)
        .filter(|corner| corner.is_obstacle)
        .map(|corner| corner.position)
}

/// The normal at a vertex between two facets, as if the wall's kinks were points of a smooth curve. Against the facets' own
/// normals each kink would pin a contact line. Also gives the curvature, which is negative on a pillar.
pub(super) fn smooth_normal<const D: usize>(
    elements: &Elements<D>,
    vertex: u32,
    walls: [usize; 2],
) -> (Vector<D>, f64) {
    /// Beyond so many vertices a straight wall is not looked at.
    const FARTHEST: usize = 64;
    let kinks = walls.map(|wall| {
        let kinks =
            walk(elements, vertex, wall).take(FARTHEST).filter(|station| station.cosine() < FLAT);
        kinks.take(2).collect::<Vec<_>>()
    });
    let ([before, after], [back, on]) =
        (walls.map(|wall| elements.wall_normal(wall)), kinks.each_ref().map(|kinks| kinks.first()));
    let Some((back, on)) = back.zip(on) else { return ((before + after).direction(), 0.0) };
    // The circle through three points has this normal at the middle one.
    let between =
        |[a, b]: [Vector<D>; 2], lengths: [f64; 2]| (a / lengths[0] + b / lengths[1]).direction();
    let (length, along) = (back.distance + on.distance, (on.position - back.position).direction());
    if before.dot(&after) < FLAT {
        return (
            between([before, after], [back.distance, on.distance]),
            2.0 * (after - before).dot(&along) / length,
        );
    }
    let [first, last] = kinks.each_ref().map(|kinks| match &kinks[..] {
        [kink, next] if kink.cosine() > WALL_EDGE => {
            between(kink.normals, [length, next.distance - kink.distance])
        }
        _ => kinks[0].normals[0],
    });
    (first.lerp(&last, back.distance / length).direction(), (last - first).dot(&along) / length)
}
