//! Volumes of simplices and what their facets sweep.

use ipmm_geometry::{Simplex, dot, length, mean};

use crate::Face;
use crate::state::{Arithmetic, State};

/// The outward normal of a facet, as long as the facet is large.
#[inline(always)]
pub(crate) fn area_vector<const D: usize>(corners: &[[f64; D]; D]) -> [f64; D] {
    let (a, b) = (corners[1].minus(corners[0]), corners[D - 1].minus(corners[0]));
    State::from_fn(|i| {
        let (j, k) = ((i + 1) % D, (i + 2) % D);
        if D == 2 { [a[1], -a[0]][i] } else { 0.5 * (a[j] * b[k] - a[k] * b[j]) }
    })
}

#[inline(always)]
pub(crate) fn centroid<const D: usize>(corners: &Simplex<[f64; D], D>) -> [f64; D] {
    corners.fold(Arithmetic::plus).times(1.0 / (D + 1) as f64)
}

/// The signed volume.
#[inline(always)]
pub(crate) fn volume<const D: usize>(corners: &Simplex<[f64; D], D>) -> f64 {
    dot(area_vector(&corners.facet(0)), corners[1].minus(corners[0])) / D as f64
}

/// The volume of the regular simplex whose facets have this area in all: no simplex has more.
#[inline(always)]
pub(crate) fn regular_volume<const D: usize>(surface: f64) -> f64 {
    let root_3 = 3f64.sqrt();
    if D == 2 {
        surface * surface * (root_3 / 36.0)
    } else {
        surface * (surface * (1.0 / (216.0 * root_3))).sqrt()
    }
}

/// What stands in for the regular volume of a tetrahedron whose corners lie nearly on a line, as
/// they do along a straight edge of the hull. Its surface vanishes with its volume, but not its length.
pub(crate) fn needle_volume<const D: usize>(corners: &Simplex<[f64; D], D>, surface: f64) -> f64 {
    /// Volume over surface and longest edge. A regular cell has 0.068, and this exceeds the regular
    /// volume of cells that are over three times as long as wide.
    const THICKNESS: f64 = 0.025;
    /// In squared lengths, for a surface that rounds to nothing.
    const LEAST_SURFACE: f64 = 1e-6;
    let edges = (1..D + 1).flat_map(|i| (0..i).map(move |j| corners[i].minus(corners[j])));
    let square = edges.map(|edge| dot(edge, edge)).fold(0.0, f64::max);
    THICKNESS * square.sqrt() * surface.max(LEAST_SURFACE * square)
}

/// A facet halfway through a step in which its vertices move at constant velocities.
#[derive(Clone, Copy)]
pub(crate) struct SweptFacet<const D: usize> {
    pub(crate) centroid: [f64; D],
    pub(crate) area_vector: [f64; D],
    pub(crate) area: f64,
    /// The volume swept in the step, exactly, over the step's length.
    pub(crate) sweep_rate: f64,
}

impl<const D: usize> SweptFacet<D> {
    /// A facet that is where its `corners` are.
    #[inline(always)]
    pub(crate) fn at(corners: &[[f64; D]; D], sweep_rate: f64) -> Self {
        Self::with_area_vector(mean(corners), area_vector(corners), sweep_rate)
    }

    #[inline(always)]
    pub(crate) fn with_area_vector(
        centroid: [f64; D],
        area_vector: [f64; D],
        sweep_rate: f64,
    ) -> Self {
        Self { centroid, area_vector, area: length(area_vector), sweep_rate }
    }

    #[inline(always)]
    pub(super) fn new(start: [[f64; D]; D], velocities: [[f64; D]; D], dt: f64) -> Self {
        // Relative to a corner, so that rounding is relative to the facet and not to the domain.
        let mut halfway = start;
        for i in 0..D {
            halfway[i] = start[i].minus(start[0]).plus_times(velocities[i], 0.5 * dt);
        }
        let at_midpoint = area_vector(&halfway);
        // The area vector is linear in time in 2D and quadratic in 3D.
        let over_step = match D {
            2 => at_midpoint,
            _ => at_midpoint.plus_times(area_vector(&velocities), dt * dt / 12.0),
        };
        Self::with_area_vector(
            start[0].plus(mean(&halfway)),
            at_midpoint,
            dot(over_step, mean(&velocities)),
        )
    }

    #[inline(always)]
    pub(crate) fn face(&self, time: f64) -> Face<D> {
        let per_area = if self.area > 0.0 { 1.0 / self.area } else { 0.0 };
        let normal = self.area_vector.times(per_area);
        Face { position: self.centroid, normal, speed: self.sweep_rate * per_area, time, tag: 0 }
    }
}
