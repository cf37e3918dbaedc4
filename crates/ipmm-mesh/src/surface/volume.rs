//! The enclosed volume that edits have taken and not given back. It is reckoned for the positions at
//! the end of the step, where cell data is transferred.

use ipmm_geometry::{Vector, area_normal, revolution};

use ipmm_shape::complex::Complex;

use super::{Bodies, Point, Points, Surface};

#[derive(Clone, Debug)]
pub(super) struct VolumeDefects {
    /// Within a transaction only.
    by_point: Vec<f64>,
    /// The points whose defect has changed since they were last taken, with repeats.
    changed: Vec<Point>,
    by_body: Vec<f64>,
    by_body_before: Vec<f64>,
}

impl VolumeDefects {
    pub(super) fn new(points: usize, bodies: usize) -> Self {
        Self {
            by_point: vec![0.0; points],
            changed: Vec::new(),
            by_body: vec![0.0; bodies],
            by_body_before: Vec::new(),
        }
    }

    pub(super) fn add_point(&mut self) {
        self.by_point.push(0.0);
    }

    pub(super) fn begin(&mut self) {
        self.by_body_before.clone_from(&self.by_body);
    }

    /// Each old body's defect goes to the largest of those that have its points now.
    pub(super) fn regroup<const D: usize>(
        &mut self,
        complex: &Complex<D>,
        old: &Bodies,
        new: &Bodies,
    ) {
        let (mut sizes, mut heirs) = (vec![0_usize; new.count()], vec![None; old.count()]);
        complex.live_points().for_each(|point| sizes[new.at(point)] += 1);
        for point in complex.live_points() {
            let heir = &mut heirs[old.at(point)];
            if heir.is_none_or(|heir| sizes[heir] < sizes[new.at(point)]) {
                *heir = Some(new.at(point));
            }
        }
        let before = std::mem::replace(&mut self.by_body, vec![0.0; new.count()]);
        // In the order of the points, as a mesh that was stored numbers its bodies anew.
        for body in complex.live_points().map(|point| old.at(point)) {
            if let Some(heir) = heirs[body].take() {
                self.by_body[heir] += before[body];
            }
        }
    }

    /// The points' defects must have been pooled.
    pub(super) fn commit(&mut self, points: usize) {
        self.by_point.truncate(points);
    }

    pub(super) fn rollback(&mut self, points: usize) {
        self.by_point = vec![0.0; points];
        self.changed.clear();
        self.by_body.clone_from(&self.by_body_before);
    }
}

impl<const D: usize> Surface<D> {
    pub(crate) fn with_axisymmetry(self, is_axisymmetric: bool) -> Self {
        Self { is_axisymmetric, ..self }
    }

    #[inline]
    pub(crate) fn is_axisymmetric(&self) -> bool {
        D == 2 && self.is_axisymmetric
    }

    /// The factor of all measures, for a simplex with these corners.
    #[inline]
    pub(crate) fn revolution(&self, corners: &[Vector<D>]) -> f64 {
        revolution(self.is_axisymmetric, corners)
    }

    /// The signed volume of the cone from a point over a facet.
    pub(super) fn cone(&self, apex: Point, facet: [Point; D]) -> f64 {
        if facet.contains(&apex) {
            return 0.0;
        }
        let corners = facet.map(|point| self.goal(point));
        area_normal(&corners).dot(&(corners[0] - self.goal(apex))) / D as f64
            * self.revolution(&[corners[0], corners[1], self.goal(apex)])
    }

    /// The gradient of the enclosed volume by a point.
    pub(crate) fn volume_gradient(&self, point: Point) -> Vector<D> {
        self.mean_gradient(point, Vector::zeros())
    }

    /// What the volume gains if a point moves. That is linear, unless the surface is one of revolution.
    pub(crate) fn swept_volume(&self, point: Point, by: Vector<D>) -> f64 {
        by.dot(&self.mean_gradient(point, by))
    }

    fn mean_gradient(&self, point: Point, by: Vector<D>) -> Vector<D> {
        let normal = |&facet| {
            let corners = self.facet(facet).map(|p| self.goal(p));
            area_normal(&corners)
                * self.revolution(&[corners[0], corners[1], self.goal(point) + by])
        };
        self.star(point).iter().map(normal).sum::<Vector<D>>() / D as f64
    }

    /// Shares a gain of volume among those of some points that are free to move, or else among all.
    pub(crate) fn book(&mut self, points: &[Point], gained: f64) {
        if gained == 0.0 {
            return;
        }
        let mut points = Points::from_slice(points);
        if points.iter().any(|&point| !self.is_sharp(point)) {
            points.retain(|point| !self.is_sharp(*point));
        }
        for &point in &points {
            self.defects.by_point[point] -= gained / points.len() as f64;
        }
        self.defects.changed.extend(points);
    }

    pub(crate) fn take_defect(&mut self, point: Point) -> f64 {
        std::mem::take(&mut self.defects.by_point[point])
    }

    /// The points whose defect has changed since the last call, ascending. Each must be taken.
    pub(crate) fn take_points_with_defects(&mut self) -> Vec<Point> {
        let mut points = std::mem::take(&mut self.defects.changed);
        points.sort_unstable();
        points.dedup();
        points
    }

    /// Passes the defects of the points on to their bodies.
    pub(crate) fn pool_defects(&mut self) {
        let VolumeDefects { by_point, changed, by_body, .. } = &mut self.defects;
        for point in changed.drain(..) {
            let defect = std::mem::take(&mut by_point[point]);
            if self.complex.point_lives(point) {
                by_body[self.bodies.at(point)] += defect;
            }
        }
    }

    /// Adds what each facet should have swept beyond its flat motion to its body's defect.
    pub(crate) fn add_defects(&mut self, by_facet: &[f64]) {
        if let [only] = &mut self.defects.by_body[..] {
            return *only += by_facet.iter().sum::<f64>();
        }
        for (facet, volume) in self.complex.facets().iter().zip(by_facet) {
            self.defects.by_body[self.bodies.at(Point(facet[0]))] += volume;
        }
    }

    pub(crate) fn body_defects(&self) -> &[f64] {
        &self.defects.by_body
    }

    pub(crate) fn body_defects_mut(&mut self) -> &mut [f64] {
        &mut self.defects.by_body
    }
}
