//! Small bodies on the wall, which have too few points to keep their shape.

use std::collections::BTreeSet;

use ipmm_geometry::{Vector, WALL_EDGE, area_normal};

use crate::bulk::Wall;
use crate::remesh::TUNING;
use crate::surface::{Point, Surface};

#[derive(Clone, Default)]
struct Cap {
    rim: Vec<Point>,
    measure: f64,
    /// `D` times its volume, when the step began and now.
    cones: [f64; 2],
    is_thick: bool,
}

/// The points of those that are far smaller or thinner than an edge, or that the step has turned inside out. The
/// last body stays until then, and if it `keeps_phases` so does the last of each phase.
pub(super) fn spent_caps<const D: usize>(
    surface: &Surface<D>,
    wall: &Wall<D>,
    length: f64,
    keeps_phases: bool,
) -> BTreeSet<Point> {
    let mut caps = vec![Cap::default(); surface.bodies().count()];
    surface.rim().for_each(|point| caps[surface.body(point)].rim.push(point));
    if caps.iter().all(|cap| cap.rim.is_empty()) {
        return BTreeSet::new();
    }
    for facet in surface.live_facets().map(|facet| surface.facet(facet)) {
        let cap = &mut caps[surface.body(facet[0])];
        let Some(&apex) = cap.rim.first() else { continue };
        let cone = |at: &dyn Fn(Point) -> Vector<D>| {
            area_normal(&facet.map(at)).dot(&(at(facet[0]) - at(apex)))
        };
        cap.is_thick = cap.is_thick
            || wall.foot_within(surface.centroid(&facet), TUNING.thinnest_cap * length).is_none();
        cap.measure += surface.normal_of(facet).norm();
        cap.cones[0] += cone(&|point| surface.origin(point));
        cap.cones[1] += cone(&|point| surface.at(point));
    }
    let may_go = |point: Point| {
        let elsewhere = |phase| {
            let mut others = surface
                .live_facets()
                .filter(|&f| surface.body(surface.facet(f)[0]) != surface.body(point));
            others.any(|facet| surface.sides()[facet.index()].contains(&phase))
        };
        caps.len() > 1 && (!keeps_phases || surface.sides_at(point).into_iter().all(elsewhere))
    };
    let is_spent = |Cap { rim, measure, cones, is_thick }: &Cap| {
        if !rim.is_empty() && !is_thick && may_go(rim[0]) {
            return true;
        }
        let size = libm::pow(*measure, 1.0 / (D - 1) as f64) / length;
        if rim.is_empty() || size > TUNING.largest_cap {
            return false;
        }
        let normals: Vec<_> =
            rim.iter().map(|&point| wall.foot(surface.at(point)).normal).collect();
        let agreement =
            normals.iter().flat_map(|a| normals.iter().map(|b| a.dot(b))).fold(1.0, f64::min);
        // Between opposite faces it is a front in a narrow channel.
        (size < TUNING.smallest_cap && agreement > -0.5 && may_go(rim[0]))
            || (agreement > WALL_EDGE && cones[0] * cones[1] < 0.0)
    };
    let are_spent: Vec<_> = caps.iter().map(is_spent).collect();
    surface.live_points().filter(|&point| are_spent[surface.body(point)]).collect()
}
