//! Keeping the surface within the wall: its rim slides onto the wall, and what is beyond is cut off.

use std::collections::BTreeSet;

use ipmm_geometry::{Vector, WALL_EDGE, WallPlanes};

use super::caps::spent_caps;
use crate::bulk::{Foot, Wall};
use crate::remesh::TUNING;
use crate::surface::{Feature, Patch, Point, Surface};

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
    let (mut planes, mut feet) = (WallPlanes::default(), [Vector::ZERO; D]);
    let before = |point: Point| surface.at(point) - surface.way(point) * back;
    let nearest = wall.foot(before(point));
    for ridge in surface.rim_at(point).filter(|_| D > 2) {
        let face =
            wall.foot(ridge.iter().map(|&end| before(end)).sum::<Vector<D>>() / ridge.len() as f64);
        let reach = nearest.distance + TUNING.on_edge * length;
        if let Some(foot) =
            wall.foot_where(before(point), reach, &|normal| normal.dot(&face.normal) > WALL_EDGE)
        {
            feet[planes.add(foot.normal)] = foot.point;
        }
    }
    if planes.normals().next().is_none() {
        feet[planes.add(nearest.normal)] = nearest.point;
    }
    (planes, feet)
}

/// One look at a surface that has moved or been edited.
pub(crate) struct Trimming<'a, const D: usize> {
    pub(crate) surface: &'a mut Surface<D>,
    pub(crate) wall: &'a Wall<D>,
    /// The nominal edge length.
    pub(crate) length: f64,
    /// No point has gone further beyond the wall.
    pub(crate) reach: f64,
    pub(crate) books_volume: bool,
}

impl<const D: usize> Trimming<'_, D> {
    /// Takes the points of films between the surface and the wall onto it, if they are due.
    pub(crate) fn rupture(&mut self, thickness: impl Fn(f64) -> f64) {
        for point in self.surface.live_points().collect::<Vec<_>>() {
            let thickness = thickness(self.surface.sizes(point).scale);
            let Some(foot) = self.wall.foot_within(self.surface.at(point), thickness) else {
                continue;
            };
            let is_thinning =
                self.surface.way(point).dot(&foot.normal) > TUNING.least_thinning * thickness;
            let faces_wall = self.normal(point).dot(&foot.normal).abs() > WALL_EDGE;
            if is_thinning
                && faces_wall
                && !self.surface.is_on_rim(point)
                && self.wall.surrounds(self.surface.at(point))
            {
                self.place(point, foot.point);
            }
        }
    }

    /// Says whether it has cut anything off.
    pub(crate) fn run(&mut self, back: f64, mut lost: Vec<Point>) -> bool {
        let (rim, inner): (Vec<_>, Vec<_>) =
            self.surface.live_points().partition(|&p| self.surface.is_on_rim(p));
        let mut beyond: BTreeSet<_> =
            inner.into_iter().filter(|&point| self.is_beyond(self.surface.at(point))).collect();
        self.split_long_spokes(&beyond);
        let overrun =
            |&point: &Point| self.surface.ring(point).iter().any(|other| beyond.contains(other));
        lost.extend(rim.iter().copied().filter(overrun));
        lost.extend(self.slide(&rim, back));
        beyond.extend(lost);
        let has_lost = self.cut(&beyond);
        let beyond = self.split_at_obstacles();
        let has_lost = self.cut(&beyond) | has_lost;
        self.cut(&spent_caps(self.surface, self.wall, self.length)) | has_lost | self.bend_rim()
    }

    /// An edge from the rim to beyond the wall that passes through the domain keeps a piece there.
    fn split_long_spokes(&mut self, beyond: &BTreeSet<Point>) {
        for &point in beyond {
            for end in self.surface.ring(point) {
                let middle = self.surface.centroid(&[point, end]);
                if self.surface.is_on_rim(end)
                    && self.wall.foot_within(middle, TUNING.snap_to_edge * self.length).is_none()
                    && self.wall.surrounds(middle)
                {
                    self.surface.split([point, end], middle);
                }
            }
        }
    }

    /// Gives the rim a point wherever it passes from one face of the wall to another. Says whether it had to.
    fn bend_rim(&mut self) -> bool {
        let ridges = self.surface.rim().flat_map(|point| {
            self.surface.rim_at(point).filter(move |ridge| ridge.iter().all(|&end| point <= end))
        });
        let edges: Vec<[Point; 2]> = ridges.filter_map(|ridge| ridge[..].try_into().ok()).collect();
        let mut is_bent = false;
        for edge in edges {
            let Some(place) = self.find_bend(edge) else { continue };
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
    fn find_bend(&self, edge: [Point; 2]) -> Option<Vector<D>> {
        let ends @ [from, to] = edge.map(|end| self.surface.at(end));
        let (length, foot) = ((to - from).norm(), self.wall.foot(from.lerp(&to, 0.5)));
        let is_on =
            |end: &Vector<D>| self.wall.is_on_face(*end, foot.normal, TUNING.on_wall * self.length);
        if foot.distance < TUNING.breach[0] * length || ends.iter().all(is_on) {
            return None;
        }
        let (point, planes) = self.wall.edge_near(&foot, length)?;
        let normal = self
            .surface
            .normal_of(self.surface.facet(self.surface.facets_with(&edge).next()?))
            .direction();
        let slide = planes.advance(normal) * (from - point).dot(&normal);
        let place =
            self.wall.onto_edge(point + slide * (0.5 * length / slide.norm()).min(1.0), length);
        ends.iter().all(|end| (end - place).norm() > TUNING.touching * length).then_some(place)
    }

    /// Splits the edges that pass through the wall although both their ends are within it.
    /// Returns the new points, and the rim next to them.
    fn split_at_obstacles(&mut self) -> BTreeSet<Point> {
        let (surface, mut beyond) = (&*self.surface, BTreeSet::new());
        if self.wall.outline().is_box {
            return beyond;
        }
        let passes = |edge: [Point; 2]| {
            let ends = edge.map(|end| surface.at(end));
            let is_near = self.wall.may_be_near(ends[0], surface.length(edge))
                && !edge.iter().all(|&end| surface.is_on_rim(end));
            Some((
                edge,
                is_near.then(|| {
                    self.wall.stretch(ends, false, false, TUNING.breach[0] * surface.length(edge))
                })??,
            ))
        };
        let spokes = |point: Point| {
            surface
                .ring(point)
                .into_iter()
                .filter(move |&other| point < other)
                .map(move |other| [point, other])
        };
        for (edge, place) in
            surface.live_points().flat_map(spokes).filter_map(passes).collect::<Vec<_>>()
        {
            let middle = self.surface.split(edge, place);
            beyond.insert(middle);
            beyond.extend(
                self.surface
                    .ring(middle)
                    .into_iter()
                    .filter(|&point| self.surface.is_on_rim(point)),
            );
        }
        beyond
    }

    fn is_beyond(&self, position: Vector<D>) -> bool {
        let foot = self.wall.foot_within(position, self.reach);
        foot.is_some_and(|foot| {
            foot.distance < TUNING.touching * self.length
                || !self.wall.surrounds_by(&foot, position)
        })
    }

    fn normal(&self, point: Point) -> Vector<D> {
        let normals =
            self.surface.star(point).iter().map(|&f| self.surface.normal_of(self.surface.facet(f)));
        normals.sum::<Vector<D>>().direction()
    }

    fn place(&mut self, point: Point, position: Vector<D>) {
        if position != self.surface.at(point) {
            self.surface.place_at(point, position, self.books_volume);
        }
    }

    /// A little different for each point, or two at one corner would fall together.
    fn own_gap(&self, point: Point, lengths: f64) -> f64 {
        lengths * self.length * (1.0 + 0.3 * (point.index() as f64).sin())
    }

    fn place_rim(&mut self, point: Point, position: Vector<D>) {
        self.place(
            point,
            self.wall.off_corners(position, self.own_gap(point, TUNING.off_corner[0])),
        );
    }

    /// Moves points of the rim onto the wall, each within its tangent plane. Returns those that have run
    /// off the end of their face.
    fn slide(&mut self, rim: &[Point], back: f64) -> Vec<Point> {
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
        if self.wall.outline().is_box || planes.normals().count() < D - 1 {
            return None;
        }
        let is_next = |normal: Vector<D>| planes.normals().all(|own| own.dot(&normal) <= WALL_EDGE);
        let next =
            self.wall.foot_where(position, 0.7 * TUNING.off_corner[1] * self.length, &is_next)?;
        let way = next.point - position;
        (way.dot(&next.normal) < 0.0 && way.dot(&self.surface.way(point)) > 0.0)
            .then_some(next.point)
    }

    /// Where a point goes that has run off its face at the edge of an obstacle: onto the next face if the
    /// surface is in front of that. Until then it waits.
    fn round_edge(&self, point: Point, planes: &WallPlanes<D>, edge: Vector<D>) -> Vector<D> {
        let gap = self.own_gap(point, TUNING.off_corner[1]);
        let is_next = |normal: Vector<D>| planes.normals().all(|own| own.dot(&normal) <= WALL_EDGE);
        let Some(next) = self.wall.foot_where(edge, gap, &is_next) else { return edge };
        let inner =
            self.surface.ring(point).into_iter().filter(|&other| !self.surface.is_on_rim(other));
        let inwards =
            inner.map(|other| (self.surface.at(other) - edge).direction()).sum::<Vector<D>>();
        let way = if inwards.direction().dot(&next.normal) < -TUNING.least_contact {
            let own = planes.normals().next().unwrap_or_default();
            own - next.normal * own.dot(&next.normal)
        } else {
            planes.along(next.normal)
        };
        self.wall.foot(edge + way.direction() * gap).point
    }

    /// Drops the facets of these points, and of any that this leaves with two fans. Says whether there were any.
    fn cut(&mut self, beyond: &BTreeSet<Point>) -> bool {
        let mut going = beyond.clone();
        for _ in 0..TUNING.rounds {
            if going.is_empty() {
                break;
            }
            self.cut_once(&going);
            going = self
                .surface
                .rim()
                .filter(|&point| self.surface.rim_at(point).count() >= D)
                .collect();
        }
        !beyond.is_empty()
    }

    /// Splits the edges that lead from within to these points, and drops the points' facets.
    fn cut_once(&mut self, beyond: &BTreeSet<Point>) {
        let (surface, first_new) = (&*self.surface, self.surface.points().len());
        let is_within = |other: &Point| !beyond.contains(other) && !surface.is_on_rim(*other);
        let spokes = |&point: &Point| {
            surface.ring(point).into_iter().filter(is_within).map(move |other| [other, point])
        };
        for edge in beyond.iter().flat_map(spokes).collect::<Vec<_>>() {
            let [from, to] = edge.map(|end| self.surface.at(end));
            let [furthest, instead] = TUNING.cut_shares;
            let share = Some(self.wall.crossings([from, to])[1])
                .filter(|&share| share < furthest)
                .unwrap_or(instead);
            self.surface.split(edge, self.wall.foot(from.lerp(&to, share)).point);
        }
        let going: BTreeSet<_> =
            beyond.iter().flat_map(|&point| self.surface.star(point)).copied().collect();
        let patches = Patch::group(self.surface, going.into_iter().collect(), Vec::new());
        self.surface.note_wall();
        self.surface.replace_patches(&patches, false, self.surface.data().width() > 0);
        let is_new_or_near = |&point: &Point| {
            self.surface.ring(point).iter().chain([&point]).any(|p| p.index() >= first_new)
        };
        let rim: Vec<_> = self.surface.rim().filter(is_new_or_near).collect();
        for point in self.slide(&rim, 0.0) {
            self.place_rim(point, self.wall.foot(self.surface.at(point)).point);
        }
    }
}
