//! Sliding the rim of the surface along the wall, over its edges and around its corners.

use ipmm_geometry::{Direction, Vector, WALL_EDGE, WallPlanes};

use super::walls::Trimming;
use crate::bulk::{Foot, Wall};
use crate::remesh::TUNING;
use crate::surface::{Facet, Feature, Point, Surface};

/// The planes of the wall that hold a point of the rim, each with a point on it. Two edges of the rim
/// on different faces put the point between them on the wall's edge. `back` is the share of the
/// step's ways that has taken the rim off the wall.
pub(crate) fn planes_at<const D: usize>(
    surface: &Surface<D>,
    wall: &Wall<D>,
    point: Point,
    back: f64,
    length: f64,
) -> (WallPlanes<D>, [Vector<D>; D]) {
    let (mut planes, mut feet) = (WallPlanes::default(), [Vector::zeros(); D]);
    let before = |point: Point| surface.at(point) - surface.way(point) * back;
    let nearest = wall.foot(before(point));
    for ridge in surface.rim_at(point).filter(|_| D > 2) {
        let face =
            wall.foot(ridge.iter().map(|&end| before(end)).sum::<Vector<D>>() / ridge.len() as f64);
        let reach = nearest.distance + TUNING.on_edge * length;
        if let Some(foot) = wall.foot_on_face(before(point), face.normal, reach) {
            feet[planes.add(foot.normal)] = foot.point;
        }
    }
    if planes.normals().next().is_none() {
        feet[planes.add(nearest.normal)] = nearest.point;
    }
    (planes, feet)
}

impl<const D: usize> Trimming<'_, D> {
    pub(super) fn place_rim(&mut self, point: Point, position: Vector<D>) {
        if self.keeps_rim && self.wall.is_corner(position) {
            return self.place(point, position);
        }
        self.place(point, self.wall.off_corners(position, TUNING.off_corner[0] * self.length));
    }

    /// Moves points of the rim onto the wall, each within its tangent plane. Returns those that have run
    /// off the end of their face.
    pub(super) fn slide(&mut self, rim: &[Point], back: f64) -> Vec<Point> {
        let places: Vec<_> = rim.iter().map(|&point| self.place_on_wall(point, back)).collect();
        for (&point, &(position, is_on_edge, _)) in rim.iter().zip(&places) {
            self.place_rim(point, position);
            self.surface.set_corner(point, is_on_edge);
        }
        rim.iter().zip(places).filter_map(|(&point, place)| place.2.then_some(point)).collect()
    }

    /// With whether that is on an edge of the wall, and whether the point has run off.
    fn place_on_wall(&self, point: Point, back: f64) -> (Vector<D>, bool, bool) {
        let (position, normal) = (self.surface.at(point), self.normal(point));
        let (mut planes, mut feet) = planes_at(self.surface, self.wall, point, back, self.length);
        let (is_on_edge, nearest) = (planes.normals().count() > 1, self.wall.foot(position));
        if planes.normals().all(|own| own.dot(&nearest.normal) > WALL_EDGE) {
            // A curved wall is another plane where the point is now.
            planes = WallPlanes::default();
            feet[planes.add(nearest.normal)] = nearest.point;
        }
        let mut heights = [0.0; D];
        planes
            .normals()
            .enumerate()
            .for_each(|(k, own)| heights[k] = own.dot(&(feet[k] - position)));
        let onto = planes.reaching(heights);
        let rounding = TUNING.on_wall * TUNING.on_wall * self.length;
        if onto.norm() <= rounding && nearest.distance <= rounding {
            let corner = self.corner_ahead(point, &planes, position);
            let own = if self.wall.outline().is_box { nearest.point } else { position };
            return (
                corner.map_or(own, |corner| self.round_edge(point, &planes, corner)),
                is_on_edge,
                false,
            );
        }
        let target = position + onto - planes.advance(normal) * onto.dot(&normal);
        let Foot { point: foot, distance, .. } = self.wall.foot(target);
        let overshoot = planes.along(target - foot).norm();
        if overshoot <= rounding.max(0.5 * distance) {
            let corner = self.corner_ahead(point, &planes, foot);
            (
                corner.map_or(foot, |corner| self.round_edge(point, &planes, corner)),
                is_on_edge,
                false,
            )
        } else if self.wall.surrounds(target) {
            (self.round_edge(point, &planes, foot), is_on_edge, false)
        } else {
            (target, is_on_edge, true)
        }
    }

    /// The corner of an obstacle that a point is about to reach. Its vertex does not step aside.
    fn corner_ahead(
        &self,
        point: Point,
        planes: &WallPlanes<D>,
        position: Vector<D>,
    ) -> Option<Vector<D>> {
        if self.wall.outline().is_box
            || (self.keeps_rim && D == 2)
            || planes.normals().count() < D - 1
        {
            return None;
        }

        let next = self.wall.foot_where(
            position,
            TUNING.turning_gap * TUNING.off_corner[1] * self.length,
            &|normal| planes.is_new(normal),
        )?;
        let way = next.point - position;
        (way.dot(&next.normal) < 0.0 && way.dot(&self.surface.way(point)) > 0.0)
            .then_some(next.point)
    }

    /// Where a point goes that has run off its face at the edge of an obstacle: onto the next face if the
    /// surface is in front of that. Until then it waits.
    fn round_edge(&self, point: Point, planes: &WallPlanes<D>, edge: Vector<D>) -> Vector<D> {
        let gap = TUNING.off_corner[1] * self.length;

        let Some(next) = self.wall.foot_where(edge, gap, &|normal| planes.is_new(normal)) else {
            return edge;
        };
        let inner =
            self.surface.ring(point).into_iter().filter(|&other| !self.surface.is_on_rim(other));
        let inwards =
            inner.map(|other| (self.surface.at(other) - edge).direction()).sum::<Vector<D>>();
        let way = if inwards.direction().dot(&next.normal) < -TUNING.least_contact {
            let own = planes.normals().next().unwrap_or_else(Vector::zeros);
            own - next.normal * own.dot(&next.normal)
        } else {
            planes.along(next.normal)
        };
        self.wall.foot(edge + way.direction() * gap).point
    }

    /// Gives the rim a point wherever it passes from one face of the wall to another. Says whether it had to.
    pub(super) fn bend_rim(&mut self) -> bool {
        let ridges = self.surface.rim().flat_map(|point| {
            self.surface.rim_at(point).filter(move |ridge| ridge.iter().all(|&end| point <= end))
        });
        let edges: Vec<[Point; 2]> = ridges.filter_map(|ridge| ridge[..].try_into().ok()).collect();
        let mut is_bent = false;
        for edge in edges {
            let facet = self.surface.facets_with(&edge).next();
            let Some(place) = facet.and_then(|facet| self.find_bend(edge, facet)) else { continue };
            let is_near = |&end: &Point| {
                self.surface.feature(end) != Feature::Corner
                    && (self.surface.at(end) - place).norm() < TUNING.snap_to_edge * self.length
            };
            let nearer = edge.into_iter().filter(is_near).min_by(|&a, &b| {
                (self.surface.at(a) - place).norm().total_cmp(&(self.surface.at(b) - place).norm())
            });
            let point = nearer.unwrap_or_else(|| self.surface.split(edge, place));
            self.place_rim(point, place);
            self.surface.set_corner(point, true);
            is_bent = true;
        }
        is_bent
    }

    /// Where the facet at an edge of the rim meets the edge of the wall that this cuts across, if it does.
    pub(super) fn find_bend(&self, edge: [Point; 2], facet: Facet) -> Option<Vector<D>> {
        let ends @ [from, to] = edge.map(|end| self.surface.at(end));
        let (length, foot) = ((to - from).norm(), self.wall.foot(from.lerp(&to, 0.5)));
        let is_on =
            |end: &Vector<D>| self.wall.is_on_face(*end, foot.normal, TUNING.on_wall * self.length);
        if foot.distance < TUNING.breach[0] * length || ends.iter().all(is_on) {
            return None;
        }
        let (point, planes) = self.wall.edge_near(&foot, length)?;
        let normal = self.surface.normal_of(self.surface.facet(facet)).direction();
        let slide = planes.advance(normal) * (from - point).dot(&normal);
        let place =
            self.wall.onto_edge(point + slide * (0.5 * length / slide.norm()).min(1.0), length);
        ends.iter().all(|end| (end - place).norm() > TUNING.touching * length).then_some(place)
    }
}
