//! How fine the interface should be, point by point.

use crate::MovingMesh;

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
    // A tip costs a curve a few points for each halving, but a rim doubles a surface's.
    let floor = if D == 2 { 0.0625 } else { 0.4 };
    let sagitta = (tolerance * at.edge_length).min(0.25 * at.gap);
    (8.0 * sagitta / at.largest_curvature).sqrt().max(floor * at.edge_length)
}

impl<const D: usize> MovingMesh<D> {
    /// Sets the scale of every point from the survey.
    pub(crate) fn choose_scales(&mut self) {
        const MIN_SCALE: f64 = 1e-3;
        if !self.settings.adaptive {
            return;
        }
        let nominal = self.thresholds.edge_length();
        let tolerance = self.settings.shape_tolerance.unwrap_or(if D == 2 { 0.005 } else { 0.03 });
        for point in 0..self.interface.points.len() {
            let at = Surroundings {
                position: self.interface.points[point],
                largest_curvature: match self.interface.is_sharp(point) {
                    true => 0.0,
                    false => self.work.survey.curvature[point],
                },
                gap: self.interface.nodes[point].gap,
                edge_length: nominal,
            };
            let wanted = match &self.indicator {
                Some(indicator) => indicator.0.edge_length(&at),
                None => by_curvature_and_gap(&at, tolerance),
            };
            let scale =
                if wanted.is_nan() { 1.0 } else { (wanted / nominal).clamp(MIN_SCALE, 1.0) };
            self.interface.node_mut(point as u32).scale = scale;
        }
    }
}
