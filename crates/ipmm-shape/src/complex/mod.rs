//! An oriented manifold of simplices that can be edited, with its sharp features.
//!
//! Edits happen in a transaction. Until its commit, points and facets are only appended or marked
//! dead, so handles hold and the dead can still be read.
#![allow(missing_docs, reason = "no user reads these pages")]

mod collapse;
mod flip;
mod handles;
mod journal;
mod patch;
mod split;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use ipmm_geometry::{Vector, area_normal};
use smallvec::SmallVec;

pub use self::flip::Flip;
pub use self::handles::{Facet, Facets, Point, Points, edge, edges, exchanged};
pub use self::journal::{Gap, Journal};
use crate::Shape;

/// How much freedom remeshing has at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Smooth,
    /// On exactly two sharp edges.
    Crease,
    Corner,
}

#[derive(Clone, Debug)]
pub struct Complex<const D: usize> {
    points: Vec<[f64; D]>,
    features: Vec<Feature>,
    point_lives: Vec<bool>,
    /// The facets at each point, ascending, so that sums over them do not depend on history.
    stars: Vec<SmallVec<[Facet; 8]>>,
    facets: Vec<[u32; D]>,
    facet_lives: Vec<bool>,
    sharp_edges: BTreeSet<[Point; 2]>,
    journal: Journal<D>,
}

impl<const D: usize> Complex<D> {
    /// From 4D on even a Delaunay surface has slivers, whose normals mean nothing. So there is no
    /// talk of creases and folds there.
    pub const HAS_SLIVERS: bool = D > 3;

    pub fn new(
        points: Vec<[f64; D]>,
        features: Vec<Feature>,
        facets: Vec<[u32; D]>,
        sharp_edges: &[[u32; 2]],
    ) -> Self {
        let mut complex = Self {
            point_lives: vec![true; points.len()],
            facet_lives: vec![true; facets.len()],
            sharp_edges: sharp_edges.iter().map(|&[a, b]| edge(Point(a), Point(b))).collect(),
            stars: Vec::new(),
            journal: Journal::default(),
            points,
            features,
            facets,
        };
        complex.rebuild_stars();
        complex
    }

    pub fn of(shape: &Shape<D>) -> Self {
        let mut features = vec![Feature::Smooth; shape.points.len()];
        let mut degrees = vec![0_u32; shape.points.len()];
        for point in shape.sharp_edges.iter().flatten().map(|&point| Point(point)) {
            degrees[point] += 1;
            features[point] = if degrees[point] == 2 { Feature::Crease } else { Feature::Corner };
        }
        shape.corners.iter().for_each(|&corner| features[Point(corner)] = Feature::Corner);
        Self::new(shape.points.clone(), features, shape.facets.clone(), &shape.sharp_edges)
    }

    fn rebuild_stars(&mut self) {
        self.stars.clear();
        self.stars.resize(self.points.len(), SmallVec::new());
        for (facet, points) in (0..).zip(&self.facets) {
            points.iter().for_each(|&point| self.stars[Point(point)].push(Facet(facet)));
        }
    }

    /// The dead included.
    #[inline]
    pub fn points(&self) -> &[[f64; D]] {
        &self.points
    }

    /// The dead included.
    #[inline]
    pub fn facets(&self) -> &[[u32; D]] {
        &self.facets
    }

    #[inline]
    pub fn at(&self, point: Point) -> Vector<D> {
        Vector::from(self.points[point])
    }

    #[inline]
    pub fn facet(&self, facet: Facet) -> [Point; D] {
        self.facets[facet].map(Point)
    }

    #[inline]
    pub fn corners(&self, facet: [Point; D]) -> [Vector<D>; D] {
        let mut corners = [Vector::zeros(); D];
        (0..D).for_each(|k| corners[k] = self.at(facet[k]));
        corners
    }

    #[inline]
    pub fn normal_of(&self, facet: [Point; D]) -> Vector<D> {
        area_normal(&self.corners(facet))
    }

    #[inline]
    pub fn length(&self, [a, b]: [Point; 2]) -> f64 {
        (self.at(a) - self.at(b)).norm()
    }

    pub fn longest_edge(&self, facet: [Point; D]) -> [Point; 2] {
        let longer = |a: &[Point; 2], b: &[Point; 2]| self.length(*a).total_cmp(&self.length(*b));
        edges(facet).max_by(longer).unwrap_or([facet[0]; 2])
    }

    pub fn centroid(&self, points: &[Point]) -> Vector<D> {
        points.iter().map(|&point| self.at(point)).sum::<Vector<D>>() / points.len() as f64
    }

    #[inline]
    pub fn point_lives(&self, point: Point) -> bool {
        self.point_lives[point]
    }

    #[inline]
    pub fn facet_lives(&self, facet: Facet) -> bool {
        self.facet_lives[facet]
    }

    pub fn live_points(&self) -> impl Iterator<Item = Point> {
        (0..self.points.len() as u32).map(Point).filter(|&point| self.point_lives(point))
    }

    pub fn live_facets(&self) -> impl Iterator<Item = Facet> {
        self.facets_from(0).filter(|&facet| self.facet_lives(facet))
    }

    /// Those from a number on, dead or alive.
    pub fn facets_from(&self, first: usize) -> impl Iterator<Item = Facet> + use<D> {
        (first as u32..self.facets.len() as u32).map(Facet)
    }

    #[inline]
    pub fn feature(&self, point: Point) -> Feature {
        self.features[point]
    }

    #[inline]
    pub fn is_sharp(&self, point: Point) -> bool {
        self.features[point] != Feature::Smooth
    }

    pub fn is_sharp_edge(&self, a: Point, b: Point) -> bool {
        self.is_sharp(a) && self.sharp_edges.contains(&edge(a, b))
    }

    /// Ascending.
    pub fn sharp_edges(&self) -> impl Iterator<Item = [Point; 2]> {
        self.sharp_edges.iter().copied()
    }

    #[inline]
    pub fn star(&self, point: Point) -> &[Facet] {
        &self.stars[point]
    }

    /// The facets that have all these points.
    #[inline]
    pub fn facets_with(&self, face: &[Point]) -> impl Iterator<Item = Facet> {
        self.star(face[0]).iter().copied().filter(move |&facet| {
            let points = self.facet(facet);
            face[1..].iter().all(|point| points.contains(point))
        })
    }

    #[inline]
    pub fn has_face(&self, face: &[Point]) -> bool {
        self.facets_with(face).next().is_some()
    }

    /// The facet beyond the ridge that lies opposite to corner `k`, and its far point.
    pub fn across(&self, facet: Facet, k: usize) -> Option<(Facet, Point)> {
        let points = self.facet(facet);
        self.star(points[(k + 1) % D]).iter().find_map(|&other| {
            let mut foreign =
                self.facet(other).into_iter().filter(|p| *p == points[k] || !points.contains(p));
            let far = foreign.next()?;
            (far != points[k] && foreign.next().is_none()).then_some((other, far))
        })
    }

    /// The points that share an edge with this one.
    pub fn ring(&self, point: Point) -> Points {
        let mut ring = Points::new();
        for other in self.star(point).iter().flat_map(|&facet| self.facet(facet)) {
            if other != point && !ring.contains(&other) {
                ring.push(other);
            }
        }
        ring
    }
}
