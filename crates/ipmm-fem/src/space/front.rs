//! The interface as a polyhedron whose points move along its normals.
//!
//! Curvature is the gradient of its area over that of its volume, as in the parametric elements of Barrett,
//! Garcke and Nürnberg. A surface of least area is then exactly at rest, and a contact angle is one more term.

use std::f64::consts::TAU;

use ipmm_geometry::{Direction, NormalEquations, Vector, WallPlanes};

use super::basis::nodes;
use super::cell::FacetGeometry;
use super::{Contact, Elements, Rim};
use crate::algebra::Sparse;

/// At a knife edge a point sweeps no volume, so it counts as sweeping this share of the area around it.
const LEAST_SWEEP: f64 = 0.1;
/// Keeps the drift of a piece finite in directions along which it is flat.
const RIDGE: f64 = 1e-3;

pub(crate) struct Front<'a, const D: usize> {
    pub(crate) elements: &'a Elements<D>,
    pub(crate) facets: Vec<FacetGeometry<D>>,
    pub(crate) points: Vec<Point<D>>,
    /// Each point on the wall with its neighbours off the wall, in ascending order.
    inner_neighbours: Vec<[usize; 2]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Point<const D: usize> {
    pub(crate) volume_gradient: Vector<D>,
    area_gradient: Vector<D>,
    /// The gradients of the wetted area, and of that times the cosine of its angle.
    pub(crate) wetted_gradient: Vector<D>,
    young_gradient: Vector<D>,
    pub(crate) contact: Contact,
    wall_curvature: f64,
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

    /// Its sweep, unless it is held.
    pub(crate) fn mobility(&self) -> f64 {
        if self.contact == Contact::Held { 0.0 } else { self.sweep }
    }

    /// How its tension grows as it advances, because it turns around a pillar.
    pub(crate) fn wall_stiffness(&self) -> f64 {
        let across: f64 = self.planes.normals().map(|normal| normal.dot(&self.area_gradient)).sum();
        (-self.wall_curvature * across).max(0.0) * self.way.norm_squared()
    }

    /// The gradient of the energy of the interface and the wall, in units of the surface tension.
    fn energy_gradient(&self) -> Vector<D> {
        self.area_gradient - self.young_gradient
    }

    /// The force that is left on it beside a jump of the pressure that balances this curvature.
    pub(crate) fn force(&self, curvature: f64) -> Vector<D> {
        self.volume_gradient * curvature - self.energy_gradient()
    }

    /// The length of the contact line that it stands for, times the direction in which the interface leaves it.
    pub(crate) fn conormal(&self, curvature: f64) -> Vector<D> {
        self.volume_gradient * curvature - self.area_gradient
    }
}

impl<'a, const D: usize> Front<'a, D> {
    /// With the vertices at these positions.
    pub(crate) fn new(elements: &'a Elements<D>, positions: &[Vector<D>], rim: &Rim<D>) -> Self {
        let facets: Vec<_> = elements
            .interface
            .iter()
            .map(|facet| elements.facet(&facet.inner, positions))
            .collect();
        let (zero, planes) = (Vector::zeros(), WallPlanes::default());
        let empty = |&contact: &Contact| Point {
            volume_gradient: zero,
            area_gradient: zero,
            wetted_gradient: zero,
            young_gradient: zero,
            contact,
            wall_curvature: 0.0,
            planes,
            way: zero,
            sweep: 0.0,
        };
        let mut points: Vec<_> = rim.contacts.iter().map(empty).collect();
        let hoop = Vector::along(1) * if elements.is_axisymmetric { TAU / D as f64 } else { 0.0 };
        for (facet, geometry) in elements.interface.iter().zip(&facets) {
            for (k, slope) in geometry.slopes().into_iter().enumerate() {
                let point = &mut points[facet.points[k] as usize];
                point.volume_gradient += geometry.normal * geometry.share(k);
                point.area_gradient += slope * geometry.measure() + hoop * geometry.area;
                point.sweep += geometry.share(k);
            }
        }
        for ridge in &rim.ridges {
            for &point in &ridge.points {
                let point = &mut points[point];
                let (gradient, cosine) = ridge.wetting(elements, positions, point.contact);
                point.wetted_gradient += gradient;
                point.young_gradient += gradient * cosine;
                point.wall_curvature = ridge.wall_curvature;
                ridge.add_planes(elements, positions, point.contact, &mut point.planes);
            }
        }
        let mut inner_neighbours = Vec::new();
        for facet in elements.interface.iter().filter(|_| !rim.ridges.is_empty()) {
            let pairs =
                (0..D * D).map(|both| [both / D, both % D].map(|k| facet.points[k] as usize));
            inner_neighbours.extend(
                pairs.filter(|&[own, other]| {
                    points[own].is_on_wall() && !points[other].is_on_wall()
                }),
            );
        }
        inner_neighbours.sort_unstable();
        inner_neighbours.dedup();
        for point in &mut points {
            point.way = point.planes.advance(point.volume_gradient.direction());
            let least = (LEAST_SWEEP * point.sweep).max(f64::MIN_POSITIVE);
            point.sweep = point.volume_gradient.dot(&point.way).max(least);
            if point.contact == Contact::Held {
                point.way = zero;
            }
        }
        Self { elements, facets, points, inner_neighbours }
    }

    /// The neighbours off the wall of a point on it.
    pub(crate) fn inner_neighbours(&self, point: usize) -> impl ExactSizeIterator<Item = usize> {
        let [first, end] = [point, point + 1]
            .map(|own| self.inner_neighbours.partition_point(|pair| pair[0] < own));
        self.inner_neighbours[first..end].iter().map(|pair| pair[1])
    }

    /// The curvature next to a point on the wall.
    pub(crate) fn curvature_beside(&self, point: usize) -> f64 {
        let [tension, sweep] = self
            .inner_neighbours(point)
            .fold([0.0; 2], |sums, k| [sums[0] + self.tension(k), sums[1] + self.points[k].sweep]);
        if sweep > 0.0 { tension / sweep } else { 0.0 }
    }

    /// A point's curvature times its sweep. On the wall that includes Young's force, unless no angle is imposed.
    pub(crate) fn tension(&self, k: usize) -> f64 {
        let point = &self.points[k];
        match point.contact {
            Contact::Held | Contact::Free => self.curvature_beside(k) * point.sweep,
            _ => point.energy_gradient().dot(&point.way),
        }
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
    pub(crate) fn drifting_tensions(&self) -> Vec<f64> {
        let tensions: Vec<_> = (0..self.points.len()).map(|k| self.tension(k)).collect();
        let pulls = self.fit_translations(|k, point| match point.contact {
            Contact::Free => Vector::zeros(),
            _ => point.planes.along(-point.force(tensions[k] / point.sweep)),
        });
        let points = self.points.iter().zip(&self.elements.pieces).zip(tensions);
        points
            .map(|((point, &piece), tension)| tension + point.volume_gradient.dot(&pulls[piece]))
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
                let is_held = point.contact == Contact::Held;
                fits[piece] =
                    if is_held { Vector::zeros() } else { point.planes.along(fits[piece]) };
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

    /// Shifts each piece evenly, until on straight paths from here to `ends` it sweeps this volume. The ends stop at corners.
    pub(crate) fn correct(&self, rim: &Rim<D>, ends: &mut [Vector<D>], volumes: &[f64]) {
        /// Of Newton's method. The defect is of third order in the step, and each gains a factor of ten at least.
        const ROUNDS: usize = 3;
        /// In edges. A body that is about to vanish may have less volume than it is to lose.
        const MAX_SHIFT: f64 = 0.1;
        let Elements { positions, points, pieces, .. } = self.elements;
        let (most, mut rim) = (MAX_SHIFT * self.elements.edge_length(), rim.clone());
        rim.stop_at_corners(self.elements, ends);
        for _ in 0..ROUNDS {
            let halfway: Vec<_> =
                positions.iter().zip(&*ends).map(|(a, b)| (a + b) * 0.5).collect();
            let [middle, last] = [&halfway[..], ends].map(|at| Self::new(self.elements, at, &rim));
            // Simpson's rule is exact here.
            let swept = self.by_piece(|k, first| {
                let [middle, last] = [&middle, &last].map(|front| front.points[k].volume_gradient);
                let way = ends[points[k] as usize] - positions[points[k] as usize];
                (first.volume_gradient + middle * 4.0 + last).dot(&way) / 6.0
            });
            let slopes = last.by_piece(|_, point| point.mobility().max(f64::MIN_POSITIVE));
            for ((point, &vertex), &piece) in last.points.iter().zip(points).zip(pieces) {
                ends[vertex as usize] += point.way
                    * ((volumes[piece] - swept[piece]) / slopes[piece]).clamp(-most, most);
            }
            rim.stop_at_corners(self.elements, ends);
        }
    }
}
