//! Normals and bending of the whole surface, in two passes over the facets.

use super::Interface;
use crate::geometry::{Vector, area_normal, direction, squared_spokes};

/// A rough, quick picture of the surface that guides remeshing. The buffers are reused.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey<const D: usize> {
    pub(crate) facet_normals: Vec<Vector<D>>,
    pub(crate) normals: Vec<Vector<D>>,
    /// The gradient of the enclosed volume.
    pub(crate) gradients: Vec<Vector<D>>,
    /// The largest curvature along any edge at each point.
    pub(crate) curvature: Vec<f64>,
    /// The cosine of the largest angle between each point's normal and one of its facets'.
    pub(crate) flatness: Vec<f64>,
}

impl<const D: usize> Survey<D> {
    pub(crate) fn update(&mut self, interface: &Interface<D>) {
        let count = interface.points.len();
        refill(&mut self.facet_normals, interface.facets.len(), Vector::zeros());
        refill(&mut self.normals, count, Vector::zeros());
        refill(&mut self.gradients, count, Vector::zeros());
        refill(&mut self.curvature, count, 0.0);
        refill(&mut self.flatness, count, 1.0);
        for facet in interface.live_facets() {
            let points = interface.facet(facet);
            let corners = interface.corners(points);
            let normal = area_normal(&corners);
            self.facet_normals[facet as usize] = direction(normal);
            let share = normal * (D as f64).recip();
            for k in 0..D {
                self.gradients[points[k] as usize] += share;
                self.normals[points[k] as usize] += normal * squared_spokes(&corners, k).recip();
            }
        }
        for normal in &mut self.normals {
            *normal = direction(*normal);
        }
        for facet in interface.live_facets() {
            let points = interface.facet(facet);
            let corners = interface.corners(points);
            for k in 0..D {
                let point = points[k] as usize;
                let normal = self.normals[point];
                let agreement = normal.dot(&self.facet_normals[facet as usize]);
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
