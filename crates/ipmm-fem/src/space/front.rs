//! The interface as a polyhedron whose points move along its normals.
//!
//! Curvature is the gradient of its area over that of its volume, as in the parametric elements of Barrett,
//! Garcke and Nürnberg. A surface of least area is then exactly at rest, and a contact angle is one more term.

use std::f64::consts::TAU;

use ipmm_geometry::{Direction, NormalEquations, Vector, WallPlanes};

use super::Elements;
use super::basis::nodes;
use super::cell::FacetGeometry;
use crate::algebra::Sparse;

/// At a knife edge a point sweeps no volume, so it counts as sweeping this share of the area around it.
const LEAST_SWEEP: f64 = 0.1;
/// Keeps the drift of a piece finite in directions along which it is flat.
const RIDGE: f64 = 1e-3;

pub(crate) struct Front<'a, const D: usize> {
    pub(crate) elements: &'a Elements<D>,
    pub(crate) facets: Vec<FacetGeometry<D>>,
    pub(crate) points: Vec<Point<D>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Point<const D: usize> {
    pub(crate) volume_gradient: Vector<D>,
    area_gradient: Vector<D>,
    planes: WallPlanes<D>,
    /// Its velocity at unit speed: the normal, or the like along the wall.
    pub(crate) way: Vector<D>,
    /// The volume that it then sweeps in unit time.
    pub(crate) sweep: f64,
}

impl<const D: usize> Point<D> {
    pub(crate) fn speed(&self, velocity: Vector<D>) -> f64 {
        self.volume_gradient.dot(&velocity) / self.sweep
    }

    pub(crate) fn is_on_wall(&self) -> bool {
        self.planes.normals().next().is_some()
    }

    /// The length of the contact line that it stands for, times the direction in which the interface leaves it.
    pub(crate) fn conormal(&self, cosine: f64) -> Vector<D> {
        self.volume_gradient * (self.tension(cosine) / self.sweep) - self.area_gradient
    }

    /// Its curvature times its sweep. `cosine` is that of the contact angle.
    pub(crate) fn tension(&self, cosine: f64) -> f64 {
        match self.is_on_wall() {
            false => self.area_gradient.dot(&self.way),
            true => {
                self.planes.tension(self.area_gradient, self.volume_gradient.direction(), cosine)
            }
        }
    }
}

impl<'a, const D: usize> Front<'a, D> {
    /// With the vertices at these positions.
    pub(crate) fn new(elements: &'a Elements<D>, positions: &[Vector<D>]) -> Self {
        let facets: Vec<_> = elements
            .interface
            .iter()
            .map(|facet| elements.facet(&facet.inner, positions))
            .collect();
        let (zero, planes) = (Vector::zeros(), WallPlanes::default());
        let empty =
            Point { volume_gradient: zero, area_gradient: zero, planes, way: zero, sweep: 0.0 };
        let mut points = vec![empty; elements.points.len()];
        let hoop = Vector::along(1) * if elements.is_axisymmetric { TAU / D as f64 } else { 0.0 };
        for (facet, geometry) in elements.interface.iter().zip(&facets) {
            for (k, slope) in geometry.slopes().into_iter().enumerate() {
                let point = &mut points[facet.points[k] as usize];
                point.volume_gradient += geometry.normal * geometry.share(k);
                point.area_gradient += slope * geometry.measure() + hoop * geometry.area;
                point.sweep += geometry.share(k);
            }
        }
        let mut point_at = vec![None; positions.len()];
        elements
            .points
            .iter()
            .enumerate()
            .for_each(|(k, &vertex)| point_at[vertex as usize] = Some(k));
        for (side, _) in &elements.walls {
            for point in side.nodes[..D].iter().filter_map(|&vertex| point_at[vertex as usize]) {
                points[point].planes.add(elements.facet(side, &elements.positions).normal);
            }
        }
        for point in &mut points {
            point.way = point.planes.advance(point.volume_gradient.direction());
            let least = (LEAST_SWEEP * point.sweep).max(f64::MIN_POSITIVE);
            point.sweep = point.volume_gradient.dot(&point.way).max(least);
        }
        Self { elements, facets, points }
    }

    /// The points' velocities at these speeds along their normals.
    pub(crate) fn velocities(&self, speeds: &[f64]) -> Vec<Vector<D>> {
        self.points.iter().zip(speeds).map(|(point, &speed)| point.way * speed).collect()
    }

    /// Velocities with these speeds, at which the points of a piece also slide along it so as to keep up with its
    /// translation. A bubble that rises steadily is then never remeshed.
    pub(crate) fn drifting_velocities(&self, speeds: &[f64]) -> Vec<Vector<D>> {
        let pieces = &self.elements.pieces;
        let drifts = self.fit_translations(|k, point| point.volume_gradient * speeds[k]);
        let velocity = |((point, &piece), speed): ((&Point<D>, &usize), &f64)| {
            let drift = point.planes.along(drifts[piece]);
            drift + point.way * (speed - point.speed(drift))
        };
        self.points.iter().zip(pieces).zip(speeds).map(velocity).collect()
    }

    /// The points' tensions, with the work that area takes from their drift. So a piece as a whole feels no force.
    pub(crate) fn drifting_tensions(&self, cosine: f64) -> Vec<f64> {
        let pulls = self.fit_translations(|_, point| {
            let normal_part =
                point.volume_gradient * (point.area_gradient.dot(&point.way) / point.sweep);
            point.planes.along(point.area_gradient - normal_part)
        });
        let points = self.points.iter().zip(&self.elements.pieces);
        points
            .map(|(point, &piece)| point.tension(cosine) + point.volume_gradient.dot(&pulls[piece]))
            .collect()
    }

    /// By piece, the translation along its walls that fits the speeds best, if `moment` is a speed times the volume's gradient.
    pub(crate) fn fit_translations(
        &self,
        moment: impl Fn(usize, &Point<D>) -> Vector<D>,
    ) -> Vec<Vector<D>> {
        let (pieces, count) = (&self.elements.pieces, self.points.len());
        let (mut spreads, mut fits) =
            (vec![NormalEquations::default(); count], vec![Vector::zeros(); count]);
        for (k, (point, &piece)) in self.points.iter().zip(pieces).enumerate() {
            spreads[piece].add(point.volume_gradient.into(), point.sweep.recip());
            fits[piece] += moment(k, point);
        }
        let keep_to_walls = |fits: &mut [Vector<D>]| {
            for (point, &piece) in self.points.iter().zip(pieces) {
                fits[piece] = point.planes.along(fits[piece]);
                if self.elements.is_axisymmetric {
                    fits[piece][1] = 0.0;
                }
            }
        };
        keep_to_walls(&mut fits);
        for piece in (0..count).filter(|&point| pieces[point] == point) {
            fits[piece] = Vector::from(
                spreads[piece].solve(RIDGE * spreads[piece].trace(), fits[piece].into()),
            );
        }
        keep_to_walls(&mut fits);
        fits
    }

    /// How the force on the points grows as they advance. Each facet has a tension, and a spring per unit area.
    pub(crate) fn stiffness(&self, of_facet: impl Fn(usize) -> [f64; 2]) -> Sparse<f64> {
        let mut entries = Vec::new();
        for (index, (facet, geometry)) in
            self.elements.interface.iter().zip(&self.facets).enumerate()
        {
            let ([tension, spring], slopes) = (of_facet(index), geometry.slopes());
            for (k, l) in (0..D * D).map(|both| (both / D, both % D)) {
                let own = if k == l { spring * geometry.share(k) } else { 0.0 };
                let entry = tension * geometry.measure() * slopes[k].dot(&slopes[l]) + own;
                entries.push((facet.points[k], facet.points[l], entry));
            }
        }
        Sparse::from_entries([self.points.len(); 2], &entries)
    }

    /// A matrix from the nodes to the points. `entry` is given a facet, a corner and a node of it, and the
    /// integral of their two basis functions.
    pub(crate) fn trace<const W: usize>(
        &self,
        entry: impl Fn(usize, usize, usize, f64) -> Vector<W>,
    ) -> Sparse<Vector<W>> {
        let mut entries = Vec::new();
        for (index, (facet, geometry)) in
            self.elements.interface.iter().zip(&self.facets).enumerate()
        {
            for (k, j) in (0..D).flat_map(|k| (0..nodes(D - 1)).map(move |j| (k, j))) {
                let integral = geometry.mixed_mass(k, j);
                entries.push((facet.points[k], facet.inner.nodes[j], entry(index, k, j, integral)));
            }
        }
        Sparse::from_entries([self.points.len(), self.elements.node_count()], &entries)
    }

    /// For each piece, by its first point, the sum of something over its points.
    pub(crate) fn by_piece(&self, of_point: impl Fn(usize, &Point<D>) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.points.len()];
        for (k, point) in self.points.iter().enumerate() {
            sums[self.elements.pieces[k]] += of_point(k, point);
        }
        sums
    }

    /// Shifts each piece evenly, until on straight paths from here to `ends` it sweeps this volume.
    pub(crate) fn correct(&self, ends: &mut [Vector<D>], volumes: &[f64]) {
        /// Of Newton's method. The defect is of third order in the step, and each gains a factor of ten at least.
        const ROUNDS: usize = 3;
        /// In edges. A body that is about to vanish may have less volume than it is to lose.
        const MAX_SHIFT: f64 = 0.1;
        let Elements { positions, points, pieces, .. } = self.elements;
        let most = MAX_SHIFT * self.elements.edge_length();
        for _ in 0..ROUNDS {
            let halfway: Vec<_> =
                positions.iter().zip(&*ends).map(|(a, b)| (a + b) * 0.5).collect();
            let [middle, last] = [&halfway[..], ends].map(|at| Self::new(self.elements, at));
            // Simpson's rule is exact here.
            let swept = self.by_piece(|k, first| {
                let [middle, last] = [&middle, &last].map(|front| front.points[k].volume_gradient);
                let way = ends[points[k] as usize] - positions[points[k] as usize];
                (first.volume_gradient + middle * 4.0 + last).dot(&way) / 6.0
            });
            let slopes = last.by_piece(|_, point| point.sweep);
            for ((point, &vertex), &piece) in last.points.iter().zip(points).zip(pieces) {
                ends[vertex as usize] += point.way
                    * ((volumes[piece] - swept[piece]) / slopes[piece]).clamp(-most, most);
            }
        }
    }
}
