//! Films, necks and bodies that are due to go: thinner than the rupture thickness, and thinning.

use std::collections::{BTreeMap, BTreeSet};

use ipmm_geometry::{Direction, Partition, Vector, area_normal, distance_to_simplex};
use ipmm_shape::Phase;

use super::Apexes;
use crate::embedding::Embedded;
use crate::remesh::{Remesher, TUNING};
use crate::surface::{Facet, Point, Sides, Surface};

/// The points around all of one phase that is due to give way to another.
pub(crate) struct Film {
    pub(crate) phase: Phase,
    pub(crate) heir: Phase,
    pub(crate) points: BTreeSet<Point>,
}

/// Judged by where the points will be after the next `share` of their ways. In the order of their phases and heirs.
pub(crate) fn find_films<const D: usize>(
    mesh: Embedded<D>,
    remesher: &Remesher<D>,
    share: f64,
) -> Vec<Film> {
    let surface = mesh.surface;
    let next = |point| surface.at(point) + surface.way(point) * share;
    let facing =
        |[inner, outer]: Sides, is_inside| if is_inside { (inner, outer) } else { (outer, inner) };
    let mut films = BTreeMap::<_, BTreeSet<Point>>::new();
    let due_bodies = find_due_bodies(surface, remesher, share);
    for point in surface.live_points() {
        if let Some(is_inside) = due_bodies[surface.body(point)] {
            films.entry(facing(surface.sides_at(point), is_inside)).or_default().insert(point);
        }
    }
    let mut thin = Vec::new();
    for (facet, apex, is_inside) in Apexes::find(mesh).all() {
        let (points, outwards) = (surface.facet(facet), if is_inside { -1.0 } else { 1.0 });
        let height = |corners: [Vector<D>; D], apex: Vector<D>| {
            outwards * area_normal(&corners).direction().dot(&(apex - corners[0]))
        };
        let corners = surface.corners(points);
        let (now, then) = (height(corners, surface.at(apex)), height(points.map(next), next(apex)));
        let thickness = remesher.rupture_thickness(surface.sizes(apex).scale);
        if then >= thickness || now - then <= TUNING.least_thinning * thickness {
            continue;
        }
        let sides = surface.sides()[facet.index()];
        let (phase, beyond) = facing(sides, is_inside);
        let alignment =
            -outwards * surface.normal_out_of(apex, phase).dot(&area_normal(&corners).direction());
        let others = surface.phases_at(apex);
        if alignment < TUNING.opposed
            && phase != beyond
            && (others.iter().all(|other| sides.contains(other)) || remesher.makes_junctions())
            && distance_to_simplex(surface.at(apex), &corners) - (now - then) < thickness
        {
            // Both sides of a film between different phases must name the same heir.
            let others =
                others.iter().copied().filter(|&other| other != phase && !others.contains(&beyond));
            thin.push((points, apex, (phase, others.fold(beyond, Phase::max))));
        }
    }
    // A wedge goes from its rim. Breaking it further in would leave a tunnel that closes again at once.
    let mut wedges = Partition::new(if thin.is_empty() { 0 } else { surface.points().len() });
    let seeds = thin.iter().flat_map(|&(points, apex, _)| points.into_iter().chain([apex]));
    let seeds: BTreeSet<_> = seeds.collect();
    for point in seeds.into_iter().flat_map(|seed| surface.ring(seed)).collect::<BTreeSet<_>>() {
        surface.ring(point).into_iter().for_each(|other| wedges.join(point.index(), other.index()));
    }
    for (points, apex, phases) in thin {
        let is_at_rim = points.iter().any(|&point| surface.has_face(&[point, apex]));
        if wedges.root(apex.index()) != wedges.root(points[0].index()) || is_at_rim {
            films.entry(phases).or_default().extend(points.into_iter().chain([apex]));
        }
    }
    films.into_iter().map(|((phase, heir), points)| Film { phase, heir, points }).collect()
}

/// For each body that is due, whether it encloses its inner phase. A body is as thick as a sphere
/// with the same ratio of volume to surface, which catches one that a step would turn inside out.
fn find_due_bodies<const D: usize>(
    surface: &Surface<D>,
    remesher: &Remesher<D>,
    share: f64,
) -> Vec<Option<bool>> {
    #[derive(Clone, Default)]
    struct Sums {
        apex: Option<Point>,
        is_open: bool,
        measure: f64,
        /// `D` times the volume, and `D` times its growth.
        cones: f64,
        sweeps: f64,
        scale: f64,
    }
    let mut bodies = vec![Sums::default(); surface.bodies().count()];
    for point in surface.rim() {
        bodies[surface.body(point)] = Sums { apex: Some(point), is_open: true, ..Sums::default() };
    }
    // An open body's volume is right only if it is a small cap on the wall.
    let largest_cap = (TUNING.largest_cap * remesher.edge_length()).powi(D as i32 - 1);
    let encloses = |&facet: &Facet| {
        !surface.is_two_sided(facet)
            && !surface.bodies().has_junctions(surface.body(surface.facet(facet)[0]))
    };
    for facet in surface.live_facets().filter(encloses).map(|facet| surface.facet(facet)) {
        let (sums, normal) = (&mut bodies[surface.body(facet[0])], surface.normal_of(facet));
        let apex = *sums.apex.get_or_insert(facet[0]);
        sums.measure += normal.norm();
        sums.cones += normal.dot(&(surface.at(facet[0]) - surface.at(apex)));
        sums.sweeps += share * facet.iter().map(|&p| normal.dot(&surface.way(p))).sum::<f64>();
        sums.scale = sums.scale.max(surface.sizes(facet[0]).scale);
    }
    let judge = |Sums { measure, cones, sweeps, scale, is_open, .. }| {
        let shrinking = -cones.signum() * sweeps / (D as f64 * measure);
        let thickness = remesher.rupture_thickness(scale);
        let is_due = (!is_open || measure < largest_cap)
            && shrinking > TUNING.least_thinning * thickness
            && 2.0 * (cones.abs() / measure - shrinking) < thickness;
        is_due.then_some(cones > 0.0)
    };
    bodies.into_iter().map(judge).collect()
}
