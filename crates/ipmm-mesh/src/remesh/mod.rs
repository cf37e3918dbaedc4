//! Keeping the surface well shaped: how fine it should be, and the edits that make it so.

mod coarsen;
mod flip;
mod midpoint;
mod refine;
mod regions;
mod settings;
mod sizing;
mod survey;
#[cfg(test)]
mod tests;
mod tuning;
mod volume_correction;
pub(crate) mod wrinkles;

use std::fmt;
use std::sync::Arc;

pub(crate) use self::flip::flip_improves;
pub(crate) use self::regions::share_out;
pub use self::settings::{Route, Settings, Thresholds, Topology};
pub use self::sizing::{Indicator, Surroundings};
pub(crate) use self::survey::Survey;
pub(crate) use self::tuning::TUNING;
use crate::surface::{Point, Surface};

#[derive(Clone)]
pub(crate) struct Remesher<const D: usize> {
    settings: Settings,
    thresholds: Thresholds,
    indicator: Option<Arc<dyn Indicator<D>>>,
    /// The furthest that any point may have gone since the last round.
    travel: f64,
    travel_before: f64,
    survey: Survey<D>,
}

impl<const D: usize> fmt::Debug for Remesher<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Remesher").field(&self.settings).field(&self.thresholds).finish()
    }
}

impl<const D: usize> Remesher<D> {
    /// Among slivers every edit is followed by flips back to a Delaunay surface, whatever they do.
    pub(crate) fn relative_max_shift() -> f64 {
        if Surface::<D>::HAS_SLIVERS { 1.0 } else { TUNING.max_shift }
    }

    pub(crate) fn new(settings: Settings, thresholds: Thresholds, travel: f64) -> Self {
        Self {
            settings,
            thresholds,
            indicator: None,
            travel,
            travel_before: travel,
            survey: Survey::default(),
        }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn thresholds(&self) -> Thresholds {
        self.thresholds
    }

    /// The nominal one.
    pub(crate) fn edge_length(&self) -> f64 {
        self.thresholds.edge_length()
    }

    pub(crate) fn is_topology_free(&self) -> bool {
        self.settings.topology == Topology::Free
    }

    /// Whether bodies of different phases that meet may form junctions.
    pub(crate) fn makes_junctions(&self) -> bool {
        self.is_topology_free() && self.settings.junctions
    }

    /// Where edges are wanted at this fraction of the nominal length.
    pub(crate) fn rupture_thickness(&self, scale: f64) -> f64 {
        self.settings.rupture_thickness.unwrap_or(TUNING.rupture * scale * self.edge_length())
    }

    #[cfg(feature = "serde")]
    pub(crate) fn travel(&self) -> f64 {
        self.travel
    }

    pub(crate) fn set_indicator(&mut self, indicator: Arc<dyn Indicator<D>>) {
        (self.indicator, self.settings.adaptive) = (Some(indicator), true);
    }

    pub(crate) fn begin(&mut self) {
        self.travel_before = self.travel;
    }

    pub(crate) fn rollback(&mut self) {
        self.travel = self.travel_before;
    }

    /// The thresholds are soft, so they need a look only when the slack has been used up.
    pub(crate) fn is_due_after(&mut self, distance: f64) -> bool {
        let is_due = self.travel + distance > self.thresholds.slack();
        self.travel = if is_due { 0.0 } else { self.travel + distance };
        is_due
    }

    pub(crate) fn survey(&self) -> &Survey<D> {
        &self.survey
    }

    pub(crate) fn take_survey(&mut self, surface: &Surface<D>) {
        self.survey.update(surface);
    }

    /// How far a flip may move the surface at some points: less on a small feature.
    pub(crate) fn shift_limit(&self, surface: &Surface<D>, points: &[Point]) -> f64 {
        let limits =
            points.iter().map(|&point| TUNING.max_shift_on_detail * surface.sizes(point).detail);
        limits.fold(Self::relative_max_shift() * self.edge_length(), f64::min)
    }
}

/// The wanted length of an edge, as a fraction of the nominal one.
#[inline]
fn scale_of<const D: usize>(surface: &Surface<D>, [a, b]: [Point; 2]) -> f64 {
    surface.sizes(a).scale.min(surface.sizes(b).scale)
}
