//! Junctions that meet, and junctions that part: the T1 and T2 processes of foams and grains.
//!
//! An edge between two junctions that is about to vanish is contracted. A point at which some phases are not
//! neighbours is then parted in the way that lowers the area most (Da, Batty and Grinspun, 2014).

use std::collections::BTreeSet;

use ipmm_geometry::{Direction, Vector, area_normal, hat_gradient};
use ipmm_shape::Phase;
use ipmm_shape::complex::{Detachment, exchanged};

use crate::bulk::Wall;
use crate::remesh::TUNING;
use crate::surface::{Feature, Kept, Patch, Point, Site, Surface};

/// One look at the junctions, before the points go the next `share` of their ways.
pub(crate) struct Rearrangement<'a, const D: usize> {
    pub(crate) surface: &'a mut Surface<D>,
    pub(crate) wall: Option<&'a Wall<D>>,
    /// The nominal edge length.
    pub(crate) length: f64,
    pub(crate) share: f64,
    pub(crate) kept: Kept,
    /// Whether a region may vanish by this.
    pub(crate) may_lose_regions: bool,
}

impl<const D: usize> Rearrangement<'_, D> {
    /// Returns the points at which it has changed the surface.
    pub(crate) fn run(mut self) -> Vec<Point> {
        let (surface, first_new, mut sites) =
            (&*self.surface, self.surface.facets().len(), Vec::new());
        let junctions: Vec<_> =
            surface.live_points().filter(|&point| surface.is_junction(point)).collect();
        let spokes = |&from: &Point| surface.ring(from).into_iter().map(move |to| [from, to]);
        let mut due: Vec<_> =
            junctions.iter().flat_map(spokes).filter(|&edge| self.is_due(edge)).collect();
        ipmm_geometry::sort_by(&mut due, |&a, &b| surface.length(a).total_cmp(&surface.length(b)));
        for edge in due {
            if self.surface.has_face(&edge) && self.is_due(edge) {
                sites.extend(self.contract(edge));
            }
        }
        for point in junctions {
            if self.best_detachment(point).is_some() {
                sites.push(self.part(Site::new(self.surface, vec![point]), point));
            }
        }
        let changed = sites.iter().flat_map(Site::points).copied().collect();
        if !sites.is_empty() {
            self.surface.record_events(sites, first_new, self.kept);
        }
        changed
    }

    fn size_at(&self, point: Point) -> f64 {
        self.length * self.surface.sizes(point).scale
    }

    /// Whether a junction is about to run into another, or into a contact line, along an edge that no collapse can remove.
    fn is_due(&self, [from, to]: [Point; 2]) -> bool {
        let surface = &*self.surface;
        let meets = match [from, to].map(|end| surface.is_on_rim(end)) {
            [false, true] => true,
            [true, false] => false,
            _ => surface.is_junction(to),
        };
        let span = surface.at(to) - surface.at(from);
        let (now, change) = (
            span.norm(),
            (surface.way(to) - surface.way(from)).dot(&span.direction()) * self.share,
        );
        let limit = TUNING.contraction * self.size_at(from).min(self.size_at(to));
        meets
            && now + change < limit
            && -change > TUNING.least_thinning * limit
            && surface.is_junction(from)
            && !surface.may_collapse(from, to)
            && !surface.may_collapse(to, from)
    }

    fn contract(&mut self, edge @ [from, to]: [Point; 2]) -> Option<Site> {
        let surface = &*self.surface;
        let mut patch = surface.contraction(from, to)?;
        let lies_on_wall = |points: &[Point; D]| {
            let reach = TUNING.touching * self.length;
            points.iter().all(|&point| surface.is_on_rim(point))
                && self
                    .wall
                    .is_some_and(|wall| wall.foot_within(surface.centroid(points), reach).is_some())
        };
        patch.new.retain(|facet| !lies_on_wall(&facet.points));
        if !self.may_lose_regions && !surface.regions_lost_by(&patch).is_empty() {
            return None;
        }
        // The end with less freedom stays where it is.
        let rank = |end| (surface.is_on_rim(end), surface.feature(end) == Feature::Corner);
        let share = match rank(from).cmp(&rank(to)) {
            std::cmp::Ordering::Less => 0.0,
            std::cmp::Ordering::Equal => 0.5,
            std::cmp::Ordering::Greater => 1.0,
        };
        let (position, mut site) =
            (surface.at(to).lerp(&surface.at(from), share), Site::new(surface, edge.into()));
        self.surface.exchange(&mut site, &patch, self.kept);
        if self.surface.point_lives(to) {
            self.surface.place_at(to, position, self.kept.volume);
        }
        Some(self.part(site, to))
    }

    /// Detaches phases from a point, and from the points that this adds, as long as that lowers the area.
    fn part(&mut self, mut site: Site, point: Point) -> Site {
        let mut open = vec![point];
        // Each detachment makes two phases neighbours, or takes one from a point.
        for _ in 0..self.surface.phases_at(point).len().pow(2) {
            let Some(&point) = open.last() else { break };
            let Some((mut patch, position)) = self.best_detachment(point) else {
                open.pop();
                continue;
            };
            let new = self.surface.add_point_like(point, position);
            patch
                .new
                .iter_mut()
                .for_each(|facet| facet.points = exchanged(facet.points, Point::NEW, new));
            site.widen(new);
            self.surface.exchange(&mut site, &patch, self.kept);
            open.push(new);
        }
        site.finished(self.surface)
    }

    /// The detachment at a point that lowers the area most, with the position of its new point.
    fn best_detachment(&self, point: Point) -> Option<(Patch<D>, Vector<D>)> {
        let surface = &*self.surface;
        let (phases, is_on_wall) = (surface.phases_at(point), surface.is_on_rim(point));
        let are_neighbours = |a: Phase, b: Phase| {
            let mut sheets = surface.star(point).iter().map(|facet| surface.sides()[facet.index()]);
            a == b || sheets.any(|sides| sides == [a.max(b), a.min(b)])
        };
        let mut best = (0.0, None);
        for &phase in phases.iter().filter(|_| phases.len() > 2) {
            let has_all_neighbours = phases.iter().all(|&other| are_neighbours(phase, other));
            let detachment =
                (is_on_wall || !has_all_neighbours).then(|| surface.detachment(point, phase));
            let Some(detachment) =
                detachment.flatten().filter(|own| !(own.slides && has_all_neighbours))
            else {
                continue;
            };
            for position in self.positions(point, phase, &detachment) {
                let at = |own| if own == Point::NEW { position } else { surface.at(own) };
                let Patch { old, new } = &detachment.patch;
                let gain =
                    new.iter().map(|facet| area_normal(&facet.points.map(at)).norm()).sum::<f64>()
                        - old
                            .iter()
                            .map(|&facet| surface.normal_of(surface.facet(facet)).norm())
                            .sum::<f64>();
                if gain < best.0 {
                    best = (gain, Some((detachment.patch.clone(), position)));
                }
            }
        }
        best.1
    }

    /// The places within a phase to which its corner at a point might go.
    fn positions(&self, point: Point, phase: Phase, detachment: &Detachment<D>) -> Vec<Vector<D>> {
        let (surface, from) = (&*self.surface, self.surface.at(point));
        let (mut tension, mut ends) = (Vector::zeros(), BTreeSet::new());
        for facet in detachment.patch.old.iter().map(|&facet| surface.facet(facet)) {
            let own = facet.iter().position(|&own| own == point).unwrap_or_default();
            tension -= hat_gradient(&surface.corners(facet), own) * surface.normal_of(facet).norm();
            ends.extend(facet.into_iter().filter(|&end| end != point));
        }
        let outwards = surface.normal_out_of(point, phase);
        let middle = ends.iter().map(|&end| (surface.at(end) - from).direction()).sum();
        let shortest =
            ends.iter().map(|&end| surface.length([point, end])).fold(f64::MAX, f64::min);
        let reach = (TUNING.detachment * self.size_at(point)).min(0.5 * shortest);
        let ways = [tension, middle]
            .into_iter()
            .flat_map(|way: Vector<D>| [1.0, 0.25].map(|k| way.direction() * k));
        let placed = ways.filter_map(|way| match (self.wall, from + way * reach) {
            (Some(wall), free) if detachment.slides => Some(wall.foot(free).point),
            (Some(wall), free) => {
                wall.foot_within(free, TUNING.touching * self.length).is_none().then_some(free)
            }
            (None, free) => Some(free),
        });
        let is_within = |to: &Vector<D>| (to - from).dot(&outwards) < -TUNING.touching * reach;
        placed.filter(is_within).collect()
    }
}
