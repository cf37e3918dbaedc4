//! Looking around on the interface, also in the middle of a transaction.

use super::{Indices, Interface, Node, edge, edges};
use crate::geometry::{Vector, area_normal};

impl<const D: usize> Interface<D> {
    #[inline]
    pub(crate) fn at(&self, point: u32) -> Vector<D> {
        self.points[point as usize].into()
    }

    #[inline]
    pub(super) fn motion(&self, point: u32) -> Vector<D> {
        self.motions.get(point as usize).copied().unwrap_or_else(Vector::zeros)
    }

    #[inline]
    pub(crate) fn node(&self, point: u32) -> &Node {
        &self.nodes[point as usize]
    }

    #[inline]
    pub(crate) fn facet(&self, facet: u32) -> [u32; D] {
        self.facets[facet as usize]
    }

    #[inline]
    pub(crate) fn corners(&self, facet: [u32; D]) -> [Vector<D>; D] {
        std::array::from_fn(|k| self.at(facet[k]))
    }

    #[inline]
    pub(crate) fn normal_of(&self, facet: [u32; D]) -> Vector<D> {
        area_normal(&self.corners(facet))
    }

    #[inline]
    pub(crate) fn length(&self, [a, b]: [u32; 2]) -> f64 {
        (self.at(a) - self.at(b)).norm()
    }

    #[inline]
    pub(crate) fn facet_lives(&self, facet: u32) -> bool {
        self.facet_lives[facet as usize]
    }

    pub(crate) fn live_points(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&point| self.node(point).lives)
    }

    pub(crate) fn live_facets(&self) -> impl Iterator<Item = u32> {
        (0..self.facets.len() as u32).filter(|&facet| self.facet_lives(facet))
    }

    #[inline]
    pub(crate) fn star(&self, point: u32) -> &[u32] {
        &self.stars[point as usize]
    }

    /// The facets that have all these points.
    #[inline]
    pub(crate) fn facets_with(&self, face: &[u32]) -> impl Iterator<Item = u32> {
        self.star(face[0]).iter().copied().filter(move |&facet| {
            let points = self.facet(facet);
            face[1..].iter().all(|point| points.contains(point))
        })
    }

    /// The facet beyond the ridge that lies opposite to corner `k`, and its far point.
    pub(crate) fn across(&self, facet: u32, k: usize) -> Option<(u32, u32)> {
        let points = self.facet(facet);
        self.star(points[(k + 1) % D]).iter().find_map(|&other| {
            let mut foreign =
                self.facet(other).into_iter().filter(|p| *p == points[k] || !points.contains(p));
            let far = foreign.next()?;
            (far != points[k] && foreign.next().is_none()).then_some((other, far))
        })
    }

    /// The points that share an edge with this one.
    pub(crate) fn ring(&self, point: u32) -> Indices {
        let mut ring = Indices::new();
        for other in self.star(point).iter().flat_map(|&facet| self.facet(facet)) {
            if other != point && !ring.contains(&other) {
                ring.push(other);
            }
        }
        ring
    }

    /// How far a flip or collapse may move the surface at some points: less on a small feature.
    pub(crate) fn shift_limit(&self, points: &[u32], max_shift: f64) -> f64 {
        /// The share of the nominal length that holds elsewhere, for a detail's shortest edge.
        const SHARE: f64 = 0.04;
        let limits = points.iter().map(|&point| SHARE * self.node(point).detail);
        limits.fold(max_shift, f64::min)
    }

    pub(crate) fn is_sharp_edge(&self, a: u32, b: u32) -> bool {
        self.is_sharp(a as usize) && self.sharp_edges.contains(&edge(a, b))
    }

    pub(crate) fn longest_edge(&self, facet: [u32; D]) -> [u32; 2] {
        let longer = |a: &[u32; 2], b: &[u32; 2]| self.length(*a).total_cmp(&self.length(*b));
        edges(facet).max_by(longer).unwrap_or([facet[0]; 2])
    }

    /// The centre of some points, for an error message.
    pub(crate) fn place(&self, points: &[u32]) -> Vec<f64> {
        self.centroid(points).as_slice().to_vec()
    }

    pub(crate) fn centroid(&self, points: &[u32]) -> Vector<D> {
        points.iter().map(|&point| self.at(point)).sum::<Vector<D>>() / points.len() as f64
    }
}
