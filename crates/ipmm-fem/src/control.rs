//! The length of the next step. Nothing limits it for stability, so all of this is for accuracy.

use ipmm_geometry::{Phase, Vector};

use crate::space::{Elements, Front, nodes};

/// The share of its size by which the solution may change in a step, at a Courant number of one. An
/// oscillation then takes 30 steps a period, and its frequency is off by 0.2%.
const CHANGE: f64 = 0.2;
/// That size is the largest of late, and so much of it is remembered a step later.
const MEMORY: f64 = 0.97;
/// A change pauses at each extreme, so the step must not follow it at once.
const GROWTH: f64 = 1.25;
/// Motion by less than this share of an edge a step is not worth following closely.
const STILL: f64 = 1e-5;
/// Changes below this share of the solution are the linear solver's.
const NOISE: f64 = 1e-5;
/// By this share an edge of the interface may stretch or turn in a step, at a Courant number of one.
const STRAIN: f64 = 0.6;
/// Edges count as at least this share of the mean for that, as remeshing is about to take shorter ones.
const SHORT: f64 = 0.5;
/// So many cells fluid may cross in such a step. Convection is implicit, but no preconditioner likes more.
const CELLS: f64 = 4.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Control {
    pub(crate) step: f64,
    /// The sizes of the field and of the interface's speeds, lately.
    sizes: [f64; 2],
}

/// Root mean squares of a quantity at the end of a step.
#[derive(Clone, Copy, Default)]
pub(crate) struct Change {
    size: f64,
    /// Of its rate of change.
    rate: f64,
    /// The size below which it does not matter.
    negligible: f64,
}

impl Change {
    /// From weighted pairs of values that are `interval` apart. If it `is_relative`, a constant does not count for its size.
    pub(crate) fn of<const W: usize>(
        samples: impl Iterator<Item = (f64, Vector<W>, Vector<W>)> + Clone,
        interval: f64,
        is_relative: bool,
    ) -> Self {
        let total = samples.clone().map(|sample| sample.0).sum::<f64>().max(f64::MIN_POSITIVE);
        let mean = samples.clone().map(|(weight, _, now)| now * weight).sum::<Vector<W>>() / total;
        let base = if is_relative { mean } else { Vector::zeros() };
        let norm = |of: &dyn Fn(Vector<W>, Vector<W>) -> Vector<W>| {
            let terms = samples.clone().map(|(w, before, now)| w * of(before, now).norm_squared());
            (terms.sum::<f64>() / total).sqrt()
        };
        let (size, change) = (norm(&|_, now| now - base), norm(&|before, now| now - before));
        Self { size, rate: change / interval, negligible: NOISE * mean.norm() / CHANGE }
    }

    /// Of a quadratic field, whose phases count by a weight. A constant does not count for its size.
    pub(crate) fn of_field<const D: usize, const W: usize>(
        elements: &Elements<D>,
        weight: &dyn Fn(Phase) -> f64,
        [before, now]: [&[[f64; W]]; 2],
        interval: f64,
    ) -> Self {
        let mut weights = vec![0.0; elements.node_count()];
        for cell in &elements.cells {
            let own = elements.geometry(cell, &elements.positions).measure() * weight(cell.phase);
            cell.nodes[..nodes(D)].iter().for_each(|&node| weights[node as usize] += own);
        }
        let samples = (0..weights.len()).map(|k| (weights[k], before[k].into(), now[k].into()));
        Self::of::<W>(samples, interval, true)
    }

    /// For a velocity, given the one that crosses an edge in a step.
    pub(crate) fn beside(self, crossing: f64) -> Self {
        Self { negligible: self.negligible.max(STILL * crossing), ..self }
    }
}

impl Control {
    pub(crate) const WIDTH: usize = 3;

    pub(crate) fn read(row: &[f64]) -> Self {
        Self { step: row[0], sizes: [row[1], row[2]] }
    }

    pub(crate) fn to_row(self) -> [f64; Self::WIDTH] {
        [self.step, self.sizes[0], self.sizes[1]]
    }

    /// After a step of `dt`, which the caller may have cut short.
    pub(crate) fn after(mut self, dt: f64, changes: [Change; 2], courant: f64) -> Self {
        self.step = (GROWTH * dt).max(self.step.min(2.0 * dt));
        for (size, change) in self.sizes.iter_mut().zip(changes) {
            *size = (MEMORY * *size).max(change.size);
            if change.rate > 0.0 {
                self.step =
                    self.step.min(CHANGE * courant * size.max(change.negligible) / change.rate);
            }
        }
        self
    }
}

/// The longest step at a Courant number of one, by the velocities of the interface's points.
pub(crate) fn longest_step<const D: usize>(front: &Front<D>, velocities: &[Vector<D>]) -> f64 {
    let elements = front.elements;
    let (length, mut rate) = (elements.edge_length(), 0.0_f64);
    for (point, &velocity) in front.points.iter().zip(velocities) {
        rate = rate.max(point.speed(velocity).abs() / length);
    }
    for facet in &elements.interface {
        for ends in (0..D).map(|k| [k, (k + 1) % D]) {
            let [from, to] = ends.map(|k| elements.positions[facet.inner.nodes[k] as usize]);
            let [here, there] = ends.map(|k| velocities[facet.points[k] as usize]);
            rate =
                rate.max((here - there).norm() / (STRAIN * (to - from).norm().max(SHORT * length)));
        }
    }
    rate.recip()
}

/// The longest step at a Courant number of one, by the velocity of a fluid at the nodes.
pub(crate) fn convection_step<const D: usize>(
    elements: &Elements<D>,
    velocities: &[[f64; D]],
) -> f64 {
    let (length, mut rate) = (elements.edge_length(), 0.0_f64);
    for cell in &elements.cells {
        let size = elements.geometry(cell, &elements.positions).size().max(SHORT * length);
        let speeds =
            cell.nodes[..=D].iter().map(|&node| Vector::from(velocities[node as usize]).norm());
        rate = rate.max(speeds.fold(0.0, f64::max) / (CELLS * size));
    }
    rate.recip()
}
