//! How fine the interface should be, point by point.

use super::{Remesher, TUNING};
use crate::surface::{Point, Surface};

/// What an [`Indicator`] is told about a point of the interface.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Surroundings<const D: usize> {
    /// Where the point is.
    pub position: [f64; D],
    /// An estimate of the largest principal curvature, without sign; zero at sharp features.
    pub largest_curvature: f64,
    /// The distance to an opposite part of the interface, or `f64::MAX` if none is adjacent.
    pub gap: f64,
    /// The nominal edge length.
    pub edge_length: f64,
}

/// A refinement indicator. Any `Fn(&Surroundings<D>) -> f64` is one.
pub trait Indicator<const D: usize>: Send + Sync {
    /// The edge length wanted at a point. It is clamped to between a thousandth of the nominal
    /// length and that length.
    fn edge_length(&self, at: &Surroundings<D>) -> f64;
}

impl<const D: usize, F: Fn(&Surroundings<D>) -> f64 + Send + Sync> Indicator<D> for F {
    fn edge_length(&self, at: &Surroundings<D>) -> f64 {
        self(at)
    }
}

/// The default: chords stay within a tolerance of the surface, and clear of the opposite sheet.
fn by_curvature_and_gap<const D: usize>(at: &Surroundings<D>, tolerance: f64) -> f64 {
    let sagitta = (tolerance * at.edge_length).min(TUNING.sagitta_in_gap * at.gap);
    (8.0 * sagitta / at.largest_curvature)
        .sqrt()
        .max(TUNING.finest[usize::from(D > 2)] * at.edge_length)
}

impl<const D: usize> Remesher<D> {
    /// Sets the scale of every point from the survey.
    pub(crate) fn choose_scales(&self, surface: &mut Surface<D>) {
        /// As [`Indicator::edge_length`] promises.
        const MIN_SCALE: f64 = 1e-3;
        if !self.settings.adaptive {
            return;
        }
        let nominal = self.edge_length();
        let tolerance =
            self.settings.shape_tolerance.unwrap_or(TUNING.shape_tolerance[usize::from(D > 2)]);
        for point in (0..surface.points().len()).map(Point::from_index) {
            let at = Surroundings {
                position: surface.at(point).into(),
                largest_curvature: if surface.is_sharp(point) {
                    0.0
                } else {
                    self.survey.curvature(point)
                },
                gap: surface.sizes(point).gap,
                edge_length: nominal,
            };
            let wanted = match &self.indicator {
                Some(indicator) => indicator.edge_length(&at),
                // A gap that may close needs no finer edges.
                None if self.is_topology_free() => {
                    by_curvature_and_gap(&Surroundings { gap: f64::MAX, ..at }, tolerance)
                }
                None => by_curvature_and_gap(&at, tolerance),
            };
            surface.sizes_mut(point).scale =
                if wanted.is_nan() { 1.0 } else { (wanted / nominal).clamp(MIN_SCALE, 1.0) };
        }
        // An angle that does not fit yet, on the wall or at a junction, is a kink, which refining would only sharpen.
        let all =
            surface.live_points().take_while(|_| surface.has_rim() || surface.has_junctions());
        let mut floors = Vec::new();
        for point in all.filter(|&point| self.indicator.is_none() && surface.is_sharp(point)) {
            let floor = match (surface.is_junction(point), surface.is_on_rim(point)) {
                (true, _) => 1.0,
                (false, true) => TUNING.finest_at_rim,
                (false, false) => continue,
            };
            let near = surface
                .ring(point)
                .into_iter()
                .flat_map(|point| [point].into_iter().chain(surface.ring(point)));
            floors.extend(near.map(|point| (point, floor)));
        }
        for (point, floor) in floors {
            let scale = &mut surface.sizes_mut(point).scale;
            *scale = scale.max(floor);
        }
    }

    /// Lets the short edges that repairs needed grow again.
    pub(crate) fn relax_needed_lengths(surface: &mut Surface<D>) {
        for sizes in surface.all_sizes_mut() {
            sizes.needed = (sizes.needed * TUNING.forgetting).min(f64::MAX);
        }
    }
}
