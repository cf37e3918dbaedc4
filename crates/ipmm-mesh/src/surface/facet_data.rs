//! Data on the facets, kept as amounts, so that motion alone conserves it.

use smallvec::SmallVec;

use super::Facet;

#[derive(Clone, Debug, Default)]
pub(crate) struct FacetData {
    /// Density times measure, `width` numbers a facet.
    amounts: Vec<f64>,
    width: usize,
}

/// A new facet, and the old one whose amounts it inherits first.
pub(super) struct Heir {
    pub(super) measure: f64,
    /// With its measure.
    pub(super) parent: Option<(Facet, f64)>,
}

impl FacetData {
    pub(crate) fn new(amounts: Vec<f64>, width: usize) -> Self {
        Self { amounts, width }
    }

    pub(crate) fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn swap_remove(&mut self, facet: Facet) {
        let last = self.amounts.len() - self.width;
        self.amounts.copy_within(last.., facet.index() * self.width);
        self.amounts.truncate(last);
    }

    pub(super) fn truncate(&mut self, facets: usize) {
        self.amounts.truncate(facets * self.width);
    }

    /// Appends the amounts of new facets. An heir keeps what its measure can hold; the rest is
    /// pooled and fills the measure that is left, so totals and signs are kept.
    pub(super) fn hand_on(&mut self, old: &[Facet], new: &[Heir]) {
        let shares = new.iter().map(|&Heir { measure, parent }| {
            let had = parent.map_or(0.0, |parent| parent.1);
            let kept = if had > 0.0 { (measure / had).min(1.0) } else { 0.0 };
            // The trace of own measure takes the pool where no facet has grown.
            (kept, (measure - had).max(0.0) + measure * f64::EPSILON + f64::MIN_POSITIVE)
        });
        let shares: SmallVec<[(f64, f64); 12]> = shares.collect();
        let room: f64 = shares.iter().map(|share| share.1).sum();
        let (start, width) = (self.amounts.len(), self.width);
        self.amounts.resize(start + new.len() * width, 0.0);
        let (before, after) = self.amounts.split_at_mut(start);
        for k in 0..width {
            let amount = |facet: Facet| before[facet.index() * width + k];
            let inherited =
                |i: usize| new[i].parent.map_or(0.0, |parent| amount(parent.0)) * shares[i].0;
            let pool = old.iter().map(|&facet| amount(facet)).sum::<f64>()
                - (0..new.len()).map(inherited).sum::<f64>();
            for i in 0..new.len() {
                after[i * width + k] = inherited(i) + pool * (shares[i].1 / room);
            }
        }
    }
}
