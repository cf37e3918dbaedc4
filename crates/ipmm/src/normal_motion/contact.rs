//! The points where a front ends on the wall.

use std::collections::{BTreeMap, BTreeSet};

use ipmm_geometry::{
    Vector, WallPlanes, area_normal, corners_of, hat_gradient, with_hoop_curvature,
};
use ipmm_mesh::Interface;

#[derive(Clone, Debug)]
pub(super) struct Contacts<const D: usize> {
    /// By point.
    pub(super) planes: BTreeMap<usize, WallPlanes<D>>,
    /// Of the contact angle.
    pub(super) cosine: f64,
    /// The points of their facets.
    near: BTreeSet<usize>,
}

impl<const D: usize> Contacts<D> {
    pub(super) fn new(
        on: &Interface<D>,
        planes: BTreeMap<usize, WallPlanes<D>>,
        angle: f64,
    ) -> Self {
        let facets = on
            .facets()
            .iter()
            .take_while(|_| !planes.is_empty())
            .map(|facet| facet.map(|point| point as usize));
        let near = facets
            .filter(|facet| facet.iter().any(|point| planes.contains_key(point)))
            .flatten()
            .collect();
        Self { planes, cosine: libm::cos(angle), near }
    }

    pub(super) fn is_near(&self, point: usize) -> bool {
        self.near.contains(&point)
    }

    /// Gives these points the curvature that Young's law concentrates in them, which is large until the
    /// angle is right.
    pub(super) fn bend(
        &self,
        on: &Interface<D>,
        positions: &[[f64; D]],
        normals: &[[f64; D]],
        curvatures: &mut [f64],
    ) {
        let mut sums = BTreeMap::<usize, (Vector<D>, f64)>::new();
        for facet in on.facets().iter().filter(|_| !self.planes.is_empty()) {
            for own in (0..D).filter(|&k| self.planes.contains_key(&(facet[k] as usize))) {
                let corners = corners_of(positions, facet);
                let (measure, sum) = (
                    area_normal(&corners).norm(),
                    sums.entry(facet[own] as usize).or_insert((Vector::zeros(), 0.0)),
                );
                *sum = (sum.0 + hat_gradient(&corners, own) * measure, sum.1 + measure / D as f64);
            }
        }
        for (point, (gradient, share)) in sums {
            // The axis is no wall: a smooth body meets it at a right angle.
            let cosine =
                if on.is_axisymmetric() && positions[point][1] == 0.0 { 0.0 } else { self.cosine };
            curvatures[point] =
                self.planes[&point].tension(gradient, Vector::from(normals[point]), cosine) / share;
            if on.is_axisymmetric() {
                curvatures[point] =
                    with_hoop_curvature(curvatures[point], normals[point], positions[point]);
            }
        }
    }
}
