//! The primitive edits, and the transaction that can take them back.

use std::collections::BTreeSet;

use ipmm_geometry::Vector;
use smallvec::SmallVec;

use super::{Complex, Facet, Feature, Labelled, Point, edge, exchanged};

/// The record of the open transaction.
#[derive(Clone, Debug, Default)]
pub struct Journal<const D: usize> {
    points_before: Vec<[f64; D]>,
    facet_count_before: usize,
    sharp_edges_before: Option<BTreeSet<[Point; 2]>>,
    features_before: Vec<(Point, Feature)>,
    /// The points that have been held to the wall or let go, once for each change.
    toggled: Vec<Point>,
    dead_points: Vec<Point>,
    dead_facets: Vec<Facet>,
}

impl<const D: usize> Journal<D> {
    #[inline]
    pub fn points_before(&self) -> &[[f64; D]] {
        &self.points_before
    }

    pub fn facet_count_before(&self) -> usize {
        self.facet_count_before
    }

    /// In the order of their deaths.
    pub fn dead_points(&self) -> &[Point] {
        &self.dead_points
    }
}

/// A place that a commit has filled with the last entry, as `swap_remove` does.
#[derive(Clone, Copy)]
pub enum Gap {
    Point(Point),
    Facet(Facet),
}

impl<const D: usize> Complex<D> {
    pub fn journal(&self) -> &Journal<D> {
        &self.journal
    }

    pub fn begin(&mut self) {
        let journal = &mut self.journal;
        journal.points_before.clone_from(&self.points);
        journal.facet_count_before = self.facets.len();
        journal.sharp_edges_before = None;
        journal.features_before.clear();
        journal.toggled.clear();
        journal.dead_points.clear();
        journal.dead_facets.clear();
    }

    /// Closes the gaps that the dead have left, and reports each for the arrays that run parallel.
    pub fn commit(&mut self, mut closed: impl FnMut(Gap)) {
        self.journal.dead_facets.sort_unstable();
        while let Some(gap) = self.journal.dead_facets.pop() {
            self.drop_facet(gap);
            closed(Gap::Facet(gap));
        }
        self.journal.dead_points.sort_unstable();
        while let Some(gap) = self.journal.dead_points.pop() {
            self.drop_point(gap);
            closed(Gap::Point(gap));
        }
        self.has_rim = self.has_rim && self.held.contains(&true);
    }

    pub fn rollback(&mut self) {
        self.points.clone_from(&self.journal.points_before);
        if let Some(before) = self.journal.sharp_edges_before.take() {
            self.sharp_edges = before;
        }
        while let Some((point, feature)) = self.journal.features_before.pop() {
            self.features[point] = feature;
        }
        while let Some(point) = self.journal.toggled.pop() {
            self.held[point] ^= true;
        }
        self.features.truncate(self.points.len());
        self.held.truncate(self.points.len());
        self.has_rim = self.held.contains(&true);
        self.point_lives = vec![true; self.points.len()];
        self.facets.truncate(self.journal.facet_count_before);
        self.sides.truncate(self.facets.len());
        self.facet_lives = vec![true; self.facets.len()];
        self.rebuild_stars();
    }

    fn drop_facet(&mut self, gap: Facet) {
        let last = Facet::from_index(self.facets.len() - 1);
        if gap != last {
            for point in self.facet(last) {
                let star = &mut self.stars[point];
                star.pop();
                star.insert(star.partition_point(|&facet| facet < gap), gap);
            }
        }
        self.facets.swap_remove(gap.index());
        self.sides.swap_remove(gap.index());
        self.facet_lives.swap_remove(gap.index());
    }

    fn drop_point(&mut self, gap: Point) {
        let last = Point::from_index(self.points.len() - 1);
        if gap != last {
            self.move_sharp_edges(last, gap);
            for &facet in &self.stars[last] {
                self.facets[facet] = exchanged(self.facets[facet], last.0, gap.0);
            }
        }
        self.points.swap_remove(gap.index());
        self.features.swap_remove(gap.index());
        self.held.swap_remove(gap.index());
        self.point_lives.swap_remove(gap.index());
        self.stars.swap_remove(gap.index());
    }

    /// To move the points.
    #[inline]
    pub fn points_mut(&mut self) -> &mut [[f64; D]] {
        &mut self.points
    }

    /// Hands the sharp edges of `from` over to `to`; one between them vanishes.
    pub(super) fn move_sharp_edges(&mut self, from: Point, to: Point) {
        if !self.is_sharp(from) {
            return;
        }
        for other in self.ring(from) {
            if self.sharp_edges_mut().remove(&edge(from, other)) && other != to {
                self.sharp_edges.insert(edge(to, other));
            }
        }
    }

    pub(super) fn sharp_edges_mut(&mut self) -> &mut BTreeSet<[Point; 2]> {
        self.journal.sharp_edges_before.get_or_insert_with(|| self.sharp_edges.clone());
        &mut self.sharp_edges
    }

    pub(super) fn set_feature(&mut self, point: Point, feature: Feature) {
        let before = std::mem::replace(&mut self.features[point], feature);
        if before != feature {
            self.journal.features_before.push((point, before));
        }
    }

    pub(super) fn set_held(&mut self, point: Point, is_held: bool) {
        if std::mem::replace(&mut self.held[point], is_held) != is_held {
            self.journal.toggled.push(point);
        }
        self.has_rim |= is_held;
    }

    pub(super) fn add_point(&mut self, position: Vector<D>, feature: Feature) -> Point {
        self.points.push(position.into());
        self.features.push(feature);
        self.held.push(false);
        self.point_lives.push(true);
        self.stars.push(SmallVec::new());
        Point::from_index(self.points.len() - 1)
    }

    pub(super) fn kill_point(&mut self, point: Point) {
        self.point_lives[point] = false;
        self.journal.dead_points.push(point);
    }

    /// Kills the old facets, and appends the new ones in their order.
    pub(super) fn replace(&mut self, old: &[Facet], new: &[Labelled<D>]) {
        for &facet in old {
            self.facet_lives[facet] = false;
            self.journal.dead_facets.push(facet);
            for point in self.facet(facet) {
                self.stars[point].retain(|other| *other != facet);
            }
        }
        for &Labelled { points, sides } in new {
            let facet = Facet::from_index(self.facets.len());
            points.iter().for_each(|&point| self.stars[point].push(facet));
            self.facets.push(points.map(|point| point.0));
            self.sides.push(sides);
            self.facet_lives.push(true);
        }
    }
}
