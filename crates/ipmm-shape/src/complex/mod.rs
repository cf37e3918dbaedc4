//! A complex of labelled facets that can be edited, with its sharp features. It need not be a manifold.
//!
//! Edits happen in a transaction. Until its commit, points and facets are only appended or marked
//! dead, so handles hold and the dead can still be read.
#![allow(missing_docs, reason = "no user reads these pages")]

mod chain;
mod collapse;
mod flip;
mod handles;
mod journal;
mod junctions;
mod patch;
mod split;
mod strata;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use ipmm_geometry::{Vector, area_normal};
use smallvec::SmallVec;

pub use self::chain::{Chain, Labelled};
pub use self::flip::Flip;
pub use self::handles::{Facet, Facets, Point, Points, edge, edges, exchanged};
pub use self::journal::{Gap, Journal};
pub use self::junctions::Detachment;
pub use self::patch::Patch;
pub use self::strata::Phases;
use crate::{Phase, Shape};

/// The inner and the outer phase of a facet. The inner one is never the lower.
pub type Sides = [Phase; 2];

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
    /// Whether each point is held to the wall, and whether any is or has been in this transaction.
    held: Vec<bool>,
    has_rim: bool,
    point_lives: Vec<bool>,
    /// The facets at each point, ascending, so that sums over them do not depend on history.
    stars: Vec<SmallVec<[Facet; 8]>>,
    facets: Vec<[u32; D]>,
    sides: Vec<Sides>,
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
        (facets, sides): (Vec<[u32; D]>, Vec<Sides>),
        sharp_edges: &[[u32; 2]],
    ) -> Self {
        let mut complex = Self {
            held: vec![false; points.len()],
            has_rim: false,
            point_lives: vec![true; points.len()],
            facet_lives: vec![true; facets.len()],
            sharp_edges: sharp_edges.iter().map(|&[a, b]| edge(Point(a), Point(b))).collect(),
            stars: Vec::new(),
            journal: Journal::default(),
            points,
            features,
            facets,
            sides,
        };
        complex.rebuild_stars();
        let is_open = |&point: &Point| {
            complex.is_sharp(point) && complex.ridges_at(point).any(|ridge| complex.is_open(&ridge))
        };
        let rim: Vec<_> = complex.live_points().filter(is_open).collect();
        complex.holding(&rim)
    }

    /// The complex with these points held to the wall too, as where a crack ends on it.
    #[must_use]
    pub fn holding(mut self, points: &[Point]) -> Self {
        points.iter().for_each(|&point| self.set_held(point, true));
        self
    }

    pub fn of(shape: &Shape<D>) -> Self {
        let mut features = vec![Feature::Smooth; shape.points.len()];
        let mut degrees = vec![0_u32; shape.points.len()];
        for point in shape.sharp_edges.iter().flatten().map(|&point| Point(point)) {
            degrees[point] += 1;
            features[point] = if degrees[point] == 2 { Feature::Crease } else { Feature::Corner };
        }
        shape.corners.iter().for_each(|&corner| features[Point(corner)] = Feature::Corner);
        let facets = (shape.facets.clone(), shape.sides.clone());
        let mut complex = Self::new(shape.points.clone(), features, facets, &shape.sharp_edges);
        if !shape.is_manifold() {
            complex.mark_strata(&complex.live_points().collect::<Vec<_>>());
        }
        complex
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

    /// By facet, the dead included.
    #[inline]
    pub fn sides(&self) -> &[Sides] {
        &self.sides
    }

    #[inline]
    pub fn labelled(&self, facet: Facet) -> Labelled<D> {
        Labelled { points: self.facet(facet), sides: self.sides[facet] }
    }

    /// Whether the complex ends on the wall at a point. Such points and the edges between them are sharp.
    #[inline]
    pub fn is_on_rim(&self, point: Point) -> bool {
        self.held[point]
    }

    /// Whether the complex ends on the wall anywhere, or has done so since the transaction began.
    #[inline]
    pub fn has_rim(&self) -> bool {
        self.has_rim
    }

    /// The points where the complex ends on the wall.
    pub fn rim(&self) -> impl Iterator<Item = Point> {
        self.live_points().take_while(|_| self.has_rim).filter(|&point| self.is_on_rim(point))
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
