//! Shapes given by the sign of a function.

mod creases;
mod folds;
mod marching;

use ipmm_geometry::{Direction, Vector, area_normal, centroid, corners_of};

use super::error::{check_finite, check_length};
use super::{Shape, ShapeError, cone_volume, normals_and_curvature, topology};
use marching::Grid;

/// The fewest samples along the longest side of the box, in 2D and in 3D.
const FEWEST_SAMPLES: [f64; 2] = [1024.0, 64.0];
/// The sampling is made finer while it misses more than this share of any body's volume.
const SAMPLING_ERROR: f64 = 0.003;
/// How often, and up to how many facets.
const REFINEMENTS: usize = 4;
const MOST_FACETS: f64 = 150_000.0;
/// A spacing that shrinks by less is not worth sampling again.
const LEAST_REFINEMENT: f64 = 0.8;

impl<const D: usize> Shape<D> {
    /// The boundary of the region in a box where `level_set` is negative, meshed as by
    /// [`Shape::remeshed`] and with its vertices on the zero level.
    ///
    /// The function need not be a distance. It is sampled at least every `edge_length` near the
    /// surface, and searched for bodies on up to 4096² or 192³ points; smaller ones may be missed.
    /// Edges and corners, as `min`, `max` and `abs` make them, stay sharp if the samples resolve
    /// them all; otherwise they are rounded.
    ///
    /// # Errors
    /// [`ShapeError::TouchesWall`] if the region reaches the box, [`ShapeError::NoZeroLevel`] if
    /// there is none, [`ShapeError::NotFinite`] for a NaN, and those of [`Shape::remeshed`].
    pub fn from_level_set(
        min: [f64; D],
        max: [f64; D],
        edge_length: f64,
        level_set: impl Fn([f64; D]) -> f64 + Sync,
    ) -> Result<Self, ShapeError> {
        let mesh = ipmm_geometry::precompiled!(
            Shape::from_function,
            fn([f64; D], [f64; D], f64, Function<D>) -> Result<Shape<D>, ShapeError>
        );
        mesh(min, max, edge_length, &|point| level_set(point.into()))
    }

    fn from_function(
        min: [f64; D],
        max: [f64; D],
        edge_length: f64,
        function: Function<D>,
    ) -> Result<Self, ShapeError> {
        let Some(samples) = FEWEST_SAMPLES.get(D.wrapping_sub(2)) else {
            return Err(ShapeError::UnsupportedDimension { dimension: D });
        };
        check_finite(&min)?;
        check_length("edge length", edge_length)?;
        let (min, max) = (Vector::from(min), Vector::from(max));
        (max - min).iter().try_for_each(|&extent| check_length("extent of the box", extent))?;
        let mut spacing = edge_length.min((max - min).amax() / samples);
        let mut sampled = Grid::new(min, max, spacing, function)?.march()?;
        for _ in 0..REFINEMENTS {
            let error = sampled.sampling_error(function, spacing)?;
            let affordable =
                libm::pow(sampled.facets.len() as f64 / MOST_FACETS, 1.0 / (D - 1) as f64);
            if error <= SAMPLING_ERROR || affordable > LEAST_REFINEMENT {
                break;
            }
            spacing *= (SAMPLING_ERROR / error).sqrt().max(affordable).clamp(0.3, LEAST_REFINEMENT);
            sampled = Grid::new(min, max, spacing, function)?.march()?;
        }
        let sharp = creases::sharpened(&sampled, function, spacing);
        let shape = match sharp.and_then(|sharp| sharp.remeshed(edge_length).ok()) {
            Some(shape) => shape,
            None => sampled.remeshed(edge_length)?,
        };
        Ok(shape.snapped(function, 0.25 * spacing))
    }

    /// An estimate of the volume between facets and zero level, relative to the body's, at worst.
    fn sampling_error(&self, function: Function<D>, reach: f64) -> Result<f64, ShapeError> {
        let cap = |facet: &[u32; D]| {
            let corners = corners_of(&self.points, facet);
            let (middle, normal) = (centroid(&corners), area_normal(&corners));
            let zero = zero_near(function, middle, normal.normalize() * reach).unwrap_or(middle);
            // The mean height of a parabolic cap over a simplex, given that at its centre.
            (zero - middle).norm() * normal.norm() * D as f64 / (D + 1) as f64
        };
        let error = |body: &Vec<u32>| {
            let facets = body.iter().map(|&facet| &self.facets[facet as usize]);
            let apex = corners_of(&self.points, &self.facets[body[0] as usize])[0];
            let cones = facets.clone().map(|f| cone_volume(&apex, &corners_of(&self.points, f)));
            facets.map(cap).sum::<f64>() / cones.sum::<f64>()
        };
        let bodies = topology::orient_bodies(&self.points, &mut self.facets.clone())?;
        Ok(bodies.iter().map(error).fold(0.0, f64::max))
    }

    /// The shape with its smooth vertices moved along their normals onto a zero level within
    /// `reach`; unchanged if it would then cross itself.
    pub(super) fn snapped(self, function: Function<D>, reach: f64) -> Self {
        let is_sharp = self.sharp_vertices();
        let (normals, _) = normals_and_curvature(&self.points, &self.facets, &is_sharp);
        let snap = |(index, &point): (usize, &[f64; D])| {
            let zero = zero_near(function, point.into(), Vector::from(normals[index]) * reach);
            zero.filter(|_| !is_sharp[index]).map_or(point, Into::into)
        };
        self.with_points(self.points.iter().enumerate().map(snap).collect()).unwrap_or(self)
    }
}

pub(super) type Function<'a, const D: usize> = &'a (dyn Fn(Vector<D>) -> f64 + Sync);

/// The direction in which the function grows, by central differences; NaN if there is none.
fn uphill<const D: usize>(function: Function<D>, point: Vector<D>, step: f64) -> Vector<D> {
    let rise = |way: Vector<D>| function(point + way) - function(point - way);
    Vector::<D>::from_fn(|axis, _| rise(Vector::along(axis) * step)).normalize()
}

/// A zero on the segment that reaches from `point` by `way` in both directions.
fn zero_near<const D: usize>(
    function: Function<D>,
    point: Vector<D>,
    way: Vector<D>,
) -> Option<Vector<D>> {
    let is_inside = function(point) < 0.0;
    // Nearest first, so that a thin wall's other side is not taken.
    let mut ends = [0.01, -0.01, 0.1, -0.1, 1.0, -1.0].into_iter().map(|share| point + way * share);
    let end = ends.find(|&end| (function(end) < 0.0) != is_inside)?;
    Some(point.lerp(&end, zero_between(function, point, end)))
}

/// The share of the way between two points at which the sign changes. Bisection, since the
/// function may have kinks or jumps.
fn zero_between<const D: usize>(function: Function<D>, from: Vector<D>, to: Vector<D>) -> f64 {
    const HALVINGS: i32 = 40;
    let starts_inside = function(from) < 0.0;
    (2..=HALVINGS).fold(0.5, |share, halving| {
        let onwards = (function(from.lerp(&to, share)) < 0.0) == starts_inside;
        share + 0.5f64.powi(halving) * if onwards { 1.0 } else { -1.0 }
    })
}
