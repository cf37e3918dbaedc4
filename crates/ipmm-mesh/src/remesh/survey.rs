//! Normals and bending of the whole surface, in two passes over the facets.

use ipmm_geometry::{Direction, Vector, area_normal, squared_spokes};

use crate::surface::{Facet, Point, Surface};

/// A rough, quick picture of the surface that guides remeshing. The buffers are reused.
///
/// Sizing needs the largest curvature, and in every round. The fit of `ipmm-shape` gives the mean
/// one, and takes thirty times as long on an ellipsoid.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey<const D: usize> {
    facet_normals: Vec<Vector<D>>,
    normals: Vec<Vector<D>>,
    /// The gradient of the enclosed volume.
    gradients: Vec<Vector<D>>,
    /// The largest curvature along any edge at each point.
    curvature: Vec<f64>,
    /// The cosine of the largest angle between each point's normal and one of its facets'.
    flatness: Vec<f64>,
}

impl<const D: usize> Survey<D> {
    #[inline]
    pub(crate) fn facet_normal(&self, facet: Facet) -> Vector<D> {
        self.facet_normals[facet]
    }

    #[inline]
    pub(crate) fn normal(&self, point: Point) -> Vector<D> {
        self.normals[point]
    }

    pub(super) fn gradient(&self, point: Point) -> Vector<D> {
        self.gradients[point]
    }

    pub(super) fn curvature(&self, point: Point) -> f64 {
        self.curvature[point]
    }

    pub(super) fn flatness(&self, point: Point) -> f64 {
        self.flatness[point]
    }

    pub(super) fn update(&mut self, surface: &Surface<D>) {
        let count = surface.points().len();
        refill(&mut self.facet_normals, surface.facets().len(), Vector::zeros());
        refill(&mut self.normals, count, Vector::zeros());
        refill(&mut self.gradients, count, Vector::zeros());
        refill(&mut self.curvature, count, 0.0);
        refill(&mut self.flatness, count, 1.0);
        for facet in surface.live_facets() {
            let points = surface.facet(facet);
            let corners = surface.corners(points);
            let normal = area_normal(&corners);
            self.facet_normals[facet] = normal.direction();
            let share = normal * ((D as f64).recip() * surface.revolution(&corners));
            for k in 0..D {
                self.gradients[points[k]] += share;
                self.normals[points[k]] += normal * squared_spokes(&corners, k).recip();
            }
        }
        for normal in &mut self.normals {
            *normal = normal.direction();
        }
        for facet in surface.live_facets() {
            let points = surface.facet(facet);
            let corners = surface.corners(points);
            for k in 0..D {
                let point = points[k];
                let normal = self.normals[point];
                let agreement = normal.dot(&self.facet_normals[facet]);
                self.flatness[point] = self.flatness[point].min(agreement);
                // The next corner is enough: going round a point, each neighbour is next once. In
                // 2D the circle through both neighbours gives them the same value.
                let spoke = corners[(k + 1) % D] - corners[k];
                let curvature = 2.0 * spoke.dot(&normal).abs() / spoke.norm_squared();
                self.curvature[point] = self.curvature[point].max(curvature);
            }
        }
    }
}

fn refill<T: Clone>(buffer: &mut Vec<T>, count: usize, value: T) {
    buffer.clear();
    buffer.resize(count, value);
}
