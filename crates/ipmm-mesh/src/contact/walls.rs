//! Keeping the surface within the wall: its rim slides onto the wall, and what is beyond is cut off.

use std::collections::BTreeSet;

use ipmm_geometry::{Vector, WALL_EDGE, WallPlanes};

use crate::bulk::{Foot, Wall};
use crate::remesh::TUNING;
use crate::surface::{Patch, Point, Surface};

/// The planes of the wall that hold a point of the rim, each with a point on it. Two edges of the rim
/// on different faces put the point between them on the wall's edge. `back` is the share of the
/// step's ways that has taken the rim off the wall.
pub(crate) fn planes_at<const D: usize>(
    surface: &Surface<D>,
    wall: &Wall<D>,
    point: Point,
    back: f64,
) -> (WallPlanes<D>, [Vector<D>; D]) {
    let (mut planes, mut feet) = (WallPlanes::default(), [Vector::ZERO; D]);
    for ridge in surface.rim_at(point) {
        let ends = ridge.iter().map(|&end| surface.at(end) - surface.way(end) * back);
        let foot = wall.foot(ends.sum::<Vector<D>>() / ridge.len() as f64);
        feet[planes.add(foot.normal)] = foot.point;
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
    pub(crate) fn run(&mut self, back: f64) -> bool {
        let (rim, inner): (Vec<_>, Vec<_>) =
            self.surface.live_points().partition(|&p| self.surface.is_on_rim(p));
        let mut beyond: BTreeSet<_> =
            inner.into_iter().filter(|&point| self.is_beyond(self.surface.at(point))).collect();
        let overrun =
            |&point: &Point| self.surface.ring(point).iter().any(|other| beyond.contains(other));
        let mut lost: Vec<_> = rim.iter().copied().filter(overrun).collect();
        lost.extend(self.slide(&rim, back));
        beyond.extend(lost);
        if !beyond.is_empty() {
            self.cut(&beyond);
        }
        !beyond.is_empty()
    }

    fn is_beyond(&self, position: Vector<D>) -> bool {
        let foot = self.wall.foot_within(position, self.reach);
        foot.is_some_and(|foot| {
            foot.distance < TUNING.on_wall * self.length || !self.wall.surrounds(position)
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

    /// Moves points of the rim onto the wall, each within its tangent plane. Returns those that have run
    /// off the end of their face.
    fn slide(&mut self, rim: &[Point], back: f64) -> Vec<Point> {
        let places: Vec<_> = rim.iter().map(|&point| self.place_on_wall(point, back)).collect();
        for (&point, &(position, is_on_edge, _)) in rim.iter().zip(&places) {
            self.place(point, position);
            self.surface.set_corner(point, is_on_edge);
        }
        rim.iter().zip(places).filter_map(|(&point, place)| place.2.then_some(point)).collect()
    }

    /// With whether that is on an edge of the wall, and whether the point has run off.
    fn place_on_wall(&self, point: Point, back: f64) -> (Vector<D>, bool, bool) {
        let (position, normal) = (self.surface.at(point), self.normal(point));
        let (mut planes, mut feet) = planes_at(self.surface, self.wall, point, back);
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
            let is_exact = self.wall.outline().is_box && nearest.point != position;
            return (if is_exact { nearest.point } else { position }, is_on_edge, false);
        }
        let target = position + onto - planes.advance(normal) * onto.dot(&normal);
        let Foot { point: foot, distance, .. } = self.wall.foot(target);
        let overshoot = planes.along(target - foot).norm();
        if overshoot <= rounding.max(0.5 * distance) {
            (foot, is_on_edge, false)
        } else if self.wall.surrounds(target) {
            // Around the edge of an obstacle.
            let behind = planes.normals().next().unwrap_or_default();
            (self.wall.foot(foot + behind * overshoot).point, is_on_edge, false)
        } else {
            (target, is_on_edge, true)
        }
    }

    /// Splits the edges that lead from within to these points, and drops the points' facets.
    fn cut(&mut self, beyond: &BTreeSet<Point>) {
        let (surface, first_new) = (&*self.surface, self.surface.points().len());
        let is_within = |other: &Point| !beyond.contains(other) && !surface.is_on_rim(*other);
        let spokes = |&point: &Point| {
            surface.ring(point).into_iter().filter(is_within).map(move |other| [other, point])
        };
        for edge in beyond.iter().flat_map(spokes).collect::<Vec<_>>() {
            let [from, to] = edge.map(|end| self.surface.at(end));
            let share = (2..=TUNING.halvings_to_wall).fold(0.5, |share, halving| {
                share
                    + 0.5f64.powi(halving)
                        * if self.wall.surrounds(from.lerp(&to, share)) { 1.0 } else { -1.0 }
            });
            self.surface
                .split(edge, from.lerp(&to, share.clamp(TUNING.least_cut, 1.0 - TUNING.least_cut)));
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
            self.place(point, self.wall.foot(self.surface.at(point)).point);
        }
    }
}
