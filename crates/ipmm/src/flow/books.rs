//! The books of the explicit solver. They have each conserved quantity of one component: mass, energy, or a scalar.

use std::f64::consts::TAU;

use ipmm_fv::{Phase, State};
use ipmm_geometry::{Amount, ExactSum};
use ipmm_mesh::{Cell, MovingMesh};
use ipmm_ranks::Ranks;

use super::Flow;

/// A phase that has next to none of a scalar is judged by this share of what all phases have.
const LEAST_SCALE: f64 = 1e-6;

/// Numbered sums, which depend neither on the order of their terms nor on the ranks that have them.
#[derive(Default)]
pub(super) struct Sums(pub(super) Vec<ExactSum>);

impl Sums {
    #[inline]
    pub(super) fn add(&mut self, index: usize, term: f64) {
        if index >= self.0.len() {
            self.0.resize(index + 1, ExactSum::default());
        }
        self.0[index].add(term);
    }

    /// The totals, over all ranks if there are any.
    pub(super) fn values(&self, ranks: Option<&Ranks>) -> Vec<f64> {
        let Some(ranks) = ranks else { return self.0.iter().map(ExactSum::value).collect() };
        let (mut rows, mut totals) = (Vec::new(), Self::default());
        for (index, sum) in self.0.iter().enumerate() {
            rows.extend(sum.parts().into_iter().chain([0.0]).flat_map(|part| [index as f64, part]));
        }
        ranks
            .all_gather(&rows)
            .concat()
            .chunks_exact(2)
            .for_each(|row| totals.add(row[0] as usize, row[1]));
        totals.values(None)
    }
}

impl<S: State, const D: usize> Flow<S, D> {
    /// The ranks that share the cells.
    pub(super) fn sharers(&self) -> Option<&Ranks> {
        self.part.as_ref().map(|_| &self.ranks)
    }

    /// Visits this rank's cells with their conserved variables.
    pub(super) fn visit_own(&self, mesh: &MovingMesh<D>, visit: &mut dyn FnMut(Cell, &[f64])) {
        match &self.part {
            Some(part) => {
                let own = (0..part.slots()).filter_map(|cell| part.own_cell(cell));
                own.for_each(|(slot, row)| visit(Cell::from_index(slot), row));
            }
            None if mesh.cell_data_width() == S::WIDTH => {
                mesh.cells().for_each(|cell| visit(cell, mesh.cell_values(cell)))
            }
            None => {}
        }
    }

    /// The names of the quantities, and their places in a state.
    fn accounts(&self) -> Vec<(&'static str, usize)> {
        let (mut accounts, mut place) = (Vec::new(), 0);
        for (name, width) in self.solver.problem().equation().totals() {
            accounts.extend((width == 1 && place < S::WIDTH).then_some((name, place)));
            place += width;
        }
        accounts
    }

    pub(super) fn note_gains(&mut self) {
        let (accounts, gains) = (self.accounts(), &mut self.gains);
        self.solver.visit_gains(&mut |phase, gain: S| {
            for (k, &(_, place)) in accounts.iter().enumerate() {
                gains.add(usize::from(phase) * accounts.len() + k, gain.component(place));
            }
        });
    }

    pub(super) fn total_gains(&self, mesh: &MovingMesh<D>) -> Option<Vec<Amount>> {
        let turn = if mesh.settings().axisymmetric { TAU } else { 1.0 };
        let gains = name(
            &self.accounts(),
            self.gains.values(self.sharers()).into_iter().map(|gain| [turn * gain; 2]),
        );
        // The last of a phase that condenses or evaporates goes to the other one by an event.
        let is_used_up =
            self.solver.problem().is_permeable() && !mesh.last_change().events().is_empty();
        (!is_used_up).then_some(gains)
    }

    pub(super) fn amounts(&self, mesh: &MovingMesh<D>) -> Vec<Amount> {
        let (accounts, mut sums) = (self.accounts(), Sums::default());
        self.visit_own(mesh, &mut |cell, row| {
            let (first, volume) =
                (usize::from(mesh.phase(cell)) * accounts.len(), mesh.cell_volume(cell));
            for (k, &(_, place)) in accounts.iter().enumerate() {
                sums.add(2 * (first + k), volume * row[place]);
                sums.add(2 * (first + k) + 1, volume * row[place].abs());
            }
        });
        let mut amounts =
            name(&accounts, sums.values(self.sharers()).as_chunks().0.iter().copied());
        for (quantity, _) in accounts {
            let total: f64 =
                amounts.iter().filter(|own| own.quantity == quantity).map(|own| own.scale).sum();
            amounts
                .iter_mut()
                .filter(|own| own.quantity == quantity)
                .for_each(|own| own.scale += LEAST_SCALE * total);
        }
        amounts
    }
}

/// From each value with its scale, phase after phase.
fn name(accounts: &[(&'static str, usize)], values: impl Iterator<Item = [f64; 2]>) -> Vec<Amount> {
    let amount = |(index, [value, scale]): (usize, [f64; 2])| {
        let phase = (index / accounts.len()) as Phase;
        Amount::new(accounts[index % accounts.len()].0, Some(phase), value).with_scale(scale.abs())
    };
    values.enumerate().map(amount).collect()
}
