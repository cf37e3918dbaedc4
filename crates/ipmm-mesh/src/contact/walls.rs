//! Keeping the surface within the wall: its rim slides onto the wall, and what is beyond is cut off.

use std::collections::{BTreeMap, BTreeSet};

use ipmm_geometry::{Direction, Vector, WALL_EDGE};

use super::caps::spent_caps;
use crate::bulk::Wall;
use crate::remesh::TUNING;
use crate::surface::{Kept, Point, Surface, group_patches};

/// One look at a surface that has moved or been edited.
pub(crate) struct Trimming<'a, const D: usize> {
    pub(crate) surface: &'a mut Surface<D>,
    pub(crate) wall: &'a Wall<D>,
    /// The nominal edge length.
    pub(crate) length: f64,
    /// No point has gone further beyond the wall.
    pub(crate) reach: f64,
    /// The share of their ways that the points have just gone.
    pub(crate) back: f64,
    pub(crate) books_volume: bool,
    /// Whether what is left of a body that goes is handed to the nearest of its phase.
    pub(crate) hands_on: bool,
    /// Whether a solver decides where the rim goes.
    pub(crate) keeps_rim: bool,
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
            let is_near = |end: Point| {
                TUNING.thinnest_wedge * (self.surface.at(end) - foot.point).norm() < foot.distance
            };
            if is_thinning
                && !(self.keeps_rim && self.surface.rim().any(is_near))
                && faces_wall
                && !self.surface.is_on_rim(point)
                && self.wall.surrounds(self.surface.at(point))
            {
                self.place(point, foot.point);
            }
        }
    }

    /// Says whether it has cut anything off.
    pub(crate) fn run(&mut self, mut lost: Vec<Point>) -> bool {
        let (rim, inner): (Vec<_>, Vec<_>) =
            self.surface.live_points().partition(|&p| self.surface.is_on_rim(p));
        let mut beyond: BTreeSet<_> =
            inner.into_iter().filter(|&point| self.is_beyond(self.surface.at(point))).collect();
        self.split_long_spokes(&beyond);
        let overrun =
            |&point: &Point| self.surface.ring(point).iter().any(|other| beyond.contains(other));
        lost.extend(rim.iter().copied().filter(overrun));
        lost.extend(self.slide(&rim, self.back));
        beyond.extend(lost);
        let has_lost = self.cut(&beyond);
        let beyond = self.split_at_obstacles();
        let has_lost = self.cut(&beyond) | has_lost;
        self.cut(&spent_caps(self.surface, self.wall, self.length, self.hands_on))
            | has_lost
            | self.bend_rim()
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

    /// Zero at a junction, which has no tangent plane.
    pub(super) fn normal(&self, point: Point) -> Vector<D> {
        let facets = self.surface.star(point).iter().filter(|_| !self.surface.is_junction(point));
        let normals = facets.map(|&facet| self.surface.normal_of(self.surface.facet(facet)));
        normals.sum::<Vector<D>>().direction()
    }

    pub(super) fn place(&mut self, point: Point, position: Vector<D>) {
        if position != self.surface.at(point) {
            self.surface.place_at(point, position, self.books_volume);
        }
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
                .filter(|&point| self.surface.is_pinched_on_wall(point))
                .collect();
        }
        !beyond.is_empty()
    }

    /// Lowers a front that lies in the plane of a wall, as across the mouth of a side channel, behind that plane.
    /// It then meets the walls of the channel at an angle.
    pub(crate) fn sink_flush_fronts(&mut self) {
        let (surface, reach) = (&*self.surface, TUNING.touching * self.length);
        let mut sinking = BTreeMap::new();
        for point in surface.live_points().filter(|&point| !surface.is_on_rim(point)) {
            let Some(foot) = self.wall.foot_within(surface.at(point), reach) else { continue };
            let is_flush =
                |&other: &Point| (surface.at(other) - foot.point).dot(&foot.normal).abs() < reach;
            let is_clear = |&other: &Point| !self.is_beyond(surface.at(other));
            let ring = surface.ring(point);
            if ring.iter().all(is_flush) && ring.iter().any(is_clear) {
                sinking.extend(ring.into_iter().chain([point]).map(|own| (own, foot.normal)));
            }
        }
        for (point, normal) in sinking {
            self.surface.displace(point, normal * (TUNING.off_corner[1] * self.length));
        }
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
        let patches = group_patches(self.surface, going.into_iter().collect(), Vec::new());
        if self.books_volume && !self.keeps_rim {
            patches.iter().for_each(|patch| self.book_film_under(&patch.old));
        }
        let kept =
            Kept { volume: false, content: self.hands_on || self.surface.data().width() > 0 };
        self.surface.replace_patches(&patches, kept);
        let is_new_or_near = |&point: &Point| {
            self.surface.ring(point).iter().chain([&point]).any(|p| p.index() >= first_new)
        };
        let rim: Vec<_> = self.surface.rim().filter(is_new_or_near).collect();
        for point in self.slide(&rim, 0.0) {
            self.place_rim(point, self.wall.foot(self.surface.at(point)).point);
        }
    }
}
