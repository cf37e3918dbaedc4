//! Shapes given by the sign of a function.

mod marching;

use super::error::{check_finite, check_length};
use super::{Shape, ShapeError, normals_and_curvature};
use crate::geometry::{Vector, area_normal, centroid, corners_of};
use marching::Grid;

/// The fewest samples along the longest side of the box, in 2D and in 3D.
const FEWEST_SAMPLES: [f64; 2] = [1024.0, 64.0];
/// The sampling is made finer while the first surface misses more than this share of the volume.
const SAMPLING_ERROR: f64 = 0.003;
/// How often, and up to how many facets.
const REFINEMENTS: usize = 4;
const REFINABLE_FACETS: usize = 200_000;

impl<const D: usize> Shape<D> {
    /// The boundary of the region in a box where `level_set` is negative, meshed as by
    /// [`Shape::remeshed`] and with its vertices on the zero level.
    ///
    /// The function need not be a distance. It is sampled at least every `edge_length` near the
    /// surface, and searched for bodies on up to 4096² or 192³ points; smaller ones may be missed.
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
        Self::from_function(min, max, edge_length, &|point| level_set(point.into()))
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
        let mut spacing = edge_length.min((max - min).max() / samples);
        let mut sampled = Grid::new(min, max, spacing, function)?.march()?;
        for _ in 0..REFINEMENTS {
            let error = sampled.volume_off(function, spacing) / sampled.volume();
            if error <= SAMPLING_ERROR || sampled.facets.len() > REFINABLE_FACETS {
                break;
            }
            spacing *= (SAMPLING_ERROR / error).sqrt().clamp(0.3, 0.8);
            sampled = Grid::new(min, max, spacing, function)?.march()?;
        }
        Ok(sampled.remeshed(edge_length)?.snapped(function, 0.25 * spacing))
    }

    /// An estimate of the volume between the facets and the zero level.
    fn volume_off(&self, function: Function<D>, reach: f64) -> f64 {
        let cap = |facet: &[u32; D]| {
            let corners = corners_of(&self.points, facet);
            let (middle, normal) = (centroid(&corners), area_normal(&corners));
            let zero = zero_near(function, middle, normal.normalize() * reach).unwrap_or(middle);
            // The mean height of a parabolic cap over a simplex, given that at its centre.
            (zero - middle).norm() * normal.norm() * D as f64 / (D + 1) as f64
        };
        self.facets.iter().map(cap).sum()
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

/// A zero on the segment that reaches from `point` by `way` in both directions.
fn zero_near<const D: usize>(
    function: Function<D>,
    point: Vector<D>,
    way: Vector<D>,
) -> Option<Vector<D>> {
    let is_inside = function(point) < 0.0;
    // Nearest first, so that a thin wall's other side is not taken.
    let mut ends = [0.1, -0.1, 1.0, -1.0].into_iter().map(|share| point + way * share);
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
