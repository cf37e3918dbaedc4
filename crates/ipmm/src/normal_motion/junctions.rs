//! The points where three or more phases meet, or where a sheet has a free edge.
//!
//! Each sheet there moves at `speed ≈ s - b (κ - κ₀)`, and the curvatures of all of them add up to the gradient of the
//! area `A`. With the measure `m` and the normal `n` of each facet at the point, its velocity `v` solves
//!
//! ```text
//! Σ (m / b) n nᵀ v = Σ m (κ₀ + s / b) n - ∇A
//! ```
//!
//! As the edges get shorter this tends to `∇A = 0`, which gives Herring's angles. A speed that ignores the curvature
//! leaves the least-squares fit to the speeds of the sheets.

use ipmm_geometry::{
    Direction, Matrix, Vector, WallPlanes, area_normal, hat_gradient, outer, revolution,
};
use ipmm_mesh::Interface;

use super::contact::Contacts;
use super::{Speed, SurfacePoint};

/// A direction with less than this share of a junction's drag, such as that along a triple line, is not fixed by the sheets.
const LEAST_DRAG: f64 = 0.1;
/// No sheet counts as less mobile than this share of the most mobile one at a junction.
const LEAST_MOBILITY: f64 = 1e-3;
/// The nudge that measures `b`, in inverse edge lengths.
const NUDGE: f64 = 1e-2;

#[derive(Clone, Debug, Default)]
pub(super) struct Junctions<const D: usize> {
    /// Ascending.
    points: Vec<usize>,
    /// By point of the interface, its place in that list. Empty if the list is.
    places: Vec<Option<u32>>,
    /// The facets at each, with the place of the junction before them, ascending.
    corners: Vec<(u32, u32)>,
}

/// How one junction responds at one time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Response<const D: usize> {
    pub(super) velocity: Vector<D>,
    /// The matrix on the left, made regular.
    pub(super) drag: Matrix<D>,
    /// Its inverse in the directions that the sheets fix and the wall allows.
    pub(super) mobility: Matrix<D>,
}

impl<const D: usize> Junctions<D> {
    pub(super) fn of(on: &Interface<D>) -> Self {
        let is_open = |sides: &[_; 2]| sides[0] == sides[1];
        if !on.has_junctions() && !on.sides().iter().any(is_open) {
            return Self::default();
        }
        let all = 0..on.points().len();
        let points: Vec<_> =
            all.clone().filter(|&k| on.is_junction(k) || on.is_on_free_edge(k)).collect();
        let mut places = vec![None; all.len()];
        points.iter().zip(0..).for_each(|(&point, place)| places[point] = Some(place));
        let mut corners = Vec::new();
        for (points, facet) in on.facets().iter().zip(0..) {
            corners
                .extend(points.iter().filter_map(|&point| Some((places[point as usize]?, facet))));
        }
        corners.sort_unstable();
        Self { points, places, corners }
    }

    pub(super) fn points(&self) -> &[usize] {
        &self.points
    }

    /// The place of a point among the [`points`](Self::points).
    #[inline]
    pub(super) fn place(&self, point: usize) -> Option<usize> {
        self.places.get(point).copied().flatten().map(|place| place as usize)
    }

    /// In the order of the [`points`](Self::points), with the interface at `points`.
    pub(super) fn respond(
        &self,
        (on, points): (&Interface<D>, &[SurfacePoint<D>]),
        contacts: &Contacts<D>,
        speed: &Speed<D>,
        time: f64,
    ) -> Vec<Response<D>> {
        let respond = |corners: &[(u32, u32)]| {
            let point = self.points[corners[0].0 as usize];
            let facets =
                corners.iter().map(|corner| on.facets()[corner.1 as usize].map(|k| k as usize));
            let sheet =
                |facet| self.sheet_at((on, points), contacts, facet, point, &|at| speed(at, time));
            let sheets: Vec<_> = facets.map(sheet).collect();
            Response::of(&sheets, contacts.planes.get(&point))
        };
        self.corners.chunk_by(|a, b| a.0 == b.0).map(respond).collect()
    }

    fn sheet_at(
        &self,
        (on, points): (&Interface<D>, &[SurfacePoint<D>]),
        contacts: &Contacts<D>,
        facet: [usize; D],
        point: usize,
        speed: &dyn Fn(&SurfacePoint<D>) -> f64,
    ) -> Sheet<D> {
        let corners = facet.map(|own| Vector::from(points[own].position));
        let own = facet.iter().position(|&own| own == point).unwrap_or_default();
        let (area, normal) = (area_normal(&corners).norm(), area_normal(&corners).direction());
        let weight = |corners: &[_]| revolution(on.is_axisymmetric(), corners);
        let smooth =
            || facet.iter().filter(|&&other| self.place(other).is_none() && !on.is_on_wall(other));
        let curvature = smooth().map(|&other| points[other].curvature).sum::<f64>()
            / smooth().count().max(1) as f64;
        let at =
            |curvature| speed(&SurfacePoint { normal: normal.into(), curvature, ..points[point] });
        let nudge = NUDGE / (corners[1] - corners[0]).norm();

        let mut gradient = hat_gradient(&corners, own) * (area * weight(&corners));
        gradient[1] += if on.is_axisymmetric() { area * std::f64::consts::PI } else { 0.0 };
        if let Some(planes) = contacts.planes.get(&point) {
            // Young's force acts along this facet's share of the contact line.
            let ends = (0..D).filter(|&k| k != own && on.is_on_wall(facet[k]));
            let line = if D == 2 {
                1.0
            } else {
                ends.map(|k| 0.5 * (corners[k] - corners[own]).norm()).sum()
            };
            gradient -= planes.along(normal).direction()
                * (contacts.cosines[&point] * line * weight(&[corners[own]]));
        }
        Sheet {
            normal,
            measure: area / D as f64 * weight(&[corners[0], corners[1], corners[own]]),
            gradient,
            curvature,
            speed: at(curvature),
            mobility: ((at(curvature - nudge) - at(curvature + nudge)) / (2.0 * nudge)).max(0.0),
        }
    }
}

/// One facet at a junction, in the terms of the module's equation.
struct Sheet<const D: usize> {
    normal: Vector<D>,
    measure: f64,
    gradient: Vector<D>,
    curvature: f64,
    speed: f64,
    mobility: f64,
}

impl<const D: usize> Response<D> {
    fn of(sheets: &[Sheet<D>], planes: Option<&WallPlanes<D>>) -> Self {
        let most = sheets.iter().map(|sheet| sheet.mobility).fold(0.0, f64::max);
        let (mut drag, mut force, mut total) = (Matrix::zeros(), Vector::zeros(), 0.0);
        for sheet in sheets {
            let weight = sheet.measure
                / if most > 0.0 { sheet.mobility.max(LEAST_MOBILITY * most) } else { 1.0 };
            let along = planes.map_or(sheet.normal, |planes| planes.along(sheet.normal));
            drag += outer(along, along * weight);
            force += sheet.normal * (weight * sheet.speed);
            if most > 0.0 {
                force += sheet.normal * (sheet.measure * sheet.curvature) - sheet.gradient;
            }
            total += weight;
        }
        // Tikhonov's inverse, with one step of Newton's iteration against its bias. Dividing by the total keeps the
        // powers of the matrix in range.
        let (unit, ridge) = (drag / total, Matrix::from_diagonal_element(LEAST_DRAG * LEAST_DRAG));
        let first = (unit * unit + ridge).try_inverse().unwrap_or_else(Matrix::zeros) * unit;
        let mobility = (first * 2.0 - first * unit * first) / total;
        Self { velocity: mobility * force, drag: drag + ridge * total, mobility }
    }
}
