//! How a point of an interface moves where that ends on a wall.

use crate::{Direction, Vector};

/// Facets of a wall whose normals are further apart than this cosine (29°) meet in an edge.
pub const WALL_EDGE: f64 = 0.875;
/// An interface that meets the wall at a smaller sine (17°) slides along it more slowly than it should.
const GRAZING: f64 = 0.3;

/// The planes that hold a point: one on a face of the wall, and two on an edge.
#[derive(Clone, Copy, Debug)]
pub struct WallPlanes<const D: usize> {
    /// Their outward unit normals, and zeros.
    normals: [Vector<D>; D],
}

impl<const D: usize> Default for WallPlanes<D> {
    fn default() -> Self {
        Self { normals: [Vector::zeros(); D] }
    }
}

impl<const D: usize> WallPlanes<D> {
    /// Takes in a facet of the wall, and gives the number of its plane.
    pub fn add(&mut self, normal: Vector<D>) -> usize {
        let fits = |own: &Vector<D>| *own == Vector::<D>::zeros() || own.dot(&normal) > WALL_EDGE;
        let plane = self.normals.iter().position(fits).unwrap_or(0);
        self.normals[plane] = (self.normals[plane] + normal).direction();
        plane
    }

    pub fn normals(&self) -> impl Iterator<Item = Vector<D>> {
        self.normals.into_iter().filter(|&normal| normal != Vector::<D>::zeros())
    }

    /// Whether a facet with this normal is on none of the planes.
    pub fn is_new(&self, normal: Vector<D>) -> bool {
        self.normals().all(|own| own.dot(&normal) <= WALL_EDGE)
    }

    /// The shortest vector that goes so far along each normal.
    pub fn reaching(&self, heights: [f64; D]) -> Vector<D> {
        let (mut axes, mut sum) = ([Vector::<D>::zeros(); D], Vector::<D>::zeros());
        for (k, normal) in self.normals().enumerate() {
            axes[k] = axes[..k]
                .iter()
                .fold(normal, |rest, axis| rest - *axis * rest.dot(axis))
                .direction();
            if axes[k].dot(&normal) > GRAZING {
                sum += axes[k] * ((heights[k] - sum.dot(&normal)) / axes[k].dot(&normal));
            }
        }
        sum
    }

    /// The part of a vector that lies in all the planes.
    pub fn along(&self, vector: Vector<D>) -> Vector<D> {
        vector - self.reaching(self.normals.map(|normal| normal.dot(&vector)))
    }

    /// The way within the planes that takes an interface with this unit normal one further.
    pub fn advance(&self, normal: Vector<D>) -> Vector<D> {
        let along = self.along(normal);
        along / along.norm_squared().max(GRAZING * GRAZING)
    }

    /// The part of the area's gradient at the point that acts along its normal, once the wall has pulled
    /// on it by Young's law. `cosine` is that of the contact angle, through the inner phase.
    pub fn tension(&self, area_gradient: Vector<D>, normal: Vector<D>, cosine: f64) -> f64 {
        // The interface pulls along itself with the length of the contact line.
        let line = (area_gradient - normal * area_gradient.dot(&normal)).norm();
        let way = self.advance(normal);
        area_gradient.dot(&way) - cosine * line * way.norm()
    }
}
