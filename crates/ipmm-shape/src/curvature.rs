//! Normals and mean curvature at the vertices of a closed surface.

mod fit;

use ipmm_geometry::{
    Direction, Matrix, Vector, area_normal, corners_of, hat_gradient, outer, squared_spokes,
};
use rayon::prelude::*;

use super::topology::Stars;
use fit::Fit;

/// A neighbour whose normal is further off than this cosine lies around a rim, off the graph.
const LEAST_ALIGNMENT: f64 = 0.3;
/// A vertex with a facet further off its normal than this cosine is too creased for any fit.
const RIM_ALIGNMENT: f64 = 0.6;
/// Keeps a sharp vertex's normal from running along its edge, where the facets say little.
const BISECTOR_DAMPING: f64 = 0.03;

/// Outward unit normals, and the sum of the principal curvatures: `(D - 1) / r` on a sphere.
///
/// No fit reaches across a sharp vertex or an unresolved rim. A vertex there gets the bisecting
/// normal, and the curvature concentrated in the crease spread over its share of the surface.
pub fn normals_and_curvature<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
    is_sharp: &[bool],
) -> (Vec<[f64; D]>, Vec<f64>) {
    let surface = Surface::new(points, facets, is_sharp);
    (0..points.len())
        .into_par_iter()
        .with_min_len(1024)
        .map_init(Fit::default, |fit, vertex| {
            let fitted = if surface.is_sharp[vertex] { None } else { fit.at(&surface, vertex) };
            let (normal, curvature) = fitted.unwrap_or_else(|| surface.polyhedral(vertex));
            (<[f64; D]>::from(normal), curvature)
        })
        .unzip()
}

struct Surface<'a, const D: usize> {
    points: &'a [[f64; D]],
    facets: &'a [[u32; D]],
    /// Declared sharp, or on a rim that the facets do not resolve.
    is_sharp: Vec<bool>,
    stars: Stars,
    rough_normals: Vec<Vector<D>>,
}

impl<'a, const D: usize> Surface<'a, D> {
    fn new(points: &'a [[f64; D]], facets: &'a [[u32; D]], is_sharp: &[bool]) -> Self {
        let mut rough_normals = vec![Vector::zeros(); points.len()];
        for facet in facets {
            let corners = corners_of(points, facet);
            let normal = area_normal(&corners);
            for i in 0..D {
                rough_normals[facet[i] as usize] += normal / squared_spokes(&corners, i);
            }
        }
        for normal in &mut rough_normals {
            *normal =
                normal.try_normalize(0.0).filter(|n| n[0].is_finite()).unwrap_or(Vector::along(0));
        }
        let mut is_sharp = is_sharp.to_vec();
        for facet in facets {
            let normal = area_normal(&corners_of(points, facet));
            let least = RIM_ALIGNMENT * normal.norm();
            for vertex in facet.map(|vertex| vertex as usize) {
                is_sharp[vertex] |= rough_normals[vertex].dot(&normal) < least;
            }
        }
        Self { points, facets, is_sharp, stars: Stars::new(points.len(), facets), rough_normals }
    }

    /// The normal that makes equal angles with the facets, and the rate at which area changes
    /// with volume along it.
    fn polyhedral(&self, vertex: usize) -> (Vector<D>, f64) {
        let mut spread = Matrix::zeros();
        let [mut volume_gradient, mut area_gradient] = [Vector::<D>::zeros(); 2];
        for facet in self.stars.of(vertex).iter().map(|&facet| &self.facets[facet as usize]) {
            let corners = corners_of(self.points, facet);
            let normal = area_normal(&corners);
            let Some(direction) = normal.try_normalize(0.0) else { continue };
            spread += outer(direction, normal);
            volume_gradient += normal / D as f64;
            let own = facet.iter().position(|&v| v as usize == vertex).unwrap_or_default();
            area_gradient += hat_gradient(&corners, own) * normal.norm();
        }
        let area = spread.trace() / D as f64;
        let damped = spread + Matrix::from_diagonal_element(BISECTOR_DAMPING * spread.trace());
        let bisector = damped.cholesky().and_then(|factors| {
            // Iterating removes the damping's bias from the directions that the facets do fix.
            let improve = |x: Vector<D>, _| x + factors.solve(&(volume_gradient - spread * x));
            (0..6).fold(Vector::zeros(), improve).try_normalize(0.0)
        });
        let Some(normal) = bisector else { return (self.rough_normals[vertex], 0.0) };
        // At a knife edge the volume hardly changes, and the ratio would be unbounded.
        let swept = volume_gradient.dot(&normal).max(LEAST_ALIGNMENT * area);
        (normal, area_gradient.dot(&normal) / swept)
    }
}
