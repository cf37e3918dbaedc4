//! The transfer of cell data from old cells to new ones.

mod gather;
mod overlap;
mod projection;

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Vector, revolution};
use ipmm_shape::Phase;

pub(super) use gather::Gatherer;
pub(crate) use gather::OldPositions;
pub use projection::Projection;

/// A way to give new cells their data.
pub trait Transfer<const D: usize>: Send + Sync {
    /// Fills `values`, one row for each new cell of the stencil.
    fn transfer(&self, stencil: &Stencil<D>, values: &mut [f64]);

    /// For `ipmm`, and no stable API: called once before the stencils with all their cells, each with
    /// whether it is new and with its vertices. It may fill in the `data` of the old ones.
    #[doc(hidden)]
    fn prepare(
        &self,
        _cells: &mut dyn Iterator<Item = (Cell, bool, &[Vertex])>,
        _data: &mut [f64],
    ) {
    }
}

/// Some simplices with their volumes.
#[derive(Clone, Debug, Default)]
pub struct Simplices<const D: usize> {
    corners: Vec<[f64; D]>,
    vertices: Vec<Vertex>,
    volumes: Vec<f64>,
}

impl<const D: usize> Simplices<D> {
    /// The `D + 1` corners of one of them.
    #[inline]
    pub fn corners(&self, index: usize) -> &[[f64; D]] {
        &self.corners[index * (D + 1)..][..D + 1]
    }

    /// The vertices at those corners.
    #[inline]
    pub fn vertices(&self, index: usize) -> &[Vertex] {
        &self.vertices[index * (D + 1)..][..D + 1]
    }

    /// The signed volume of each. That of an old cell is negative if the motion turned it over.
    pub fn volumes(&self) -> &[f64] {
        &self.volumes
    }
}

/// A connected region of one phase that was remeshed, with at least one old and one new cell. Both
/// sets cover the same space, except where the interface itself was remeshed.
#[derive(Clone, Debug, Default)]
pub struct Stencil<const D: usize> {
    old: Simplices<D>,
    new: Simplices<D>,
    values: Vec<f64>,
    width: usize,
    phase: Phase,
    is_axisymmetric: bool,
}

impl<const D: usize> Stencil<D> {
    /// The phase of all its cells.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The cells before remeshing.
    pub fn old_cells(&self) -> &Simplices<D> {
        &self.old
    }

    /// The cells after remeshing.
    pub fn new_cells(&self) -> &Simplices<D> {
        &self.new
    }

    /// The data of one old cell.
    #[inline]
    pub fn old_values(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    /// How many numbers each cell holds.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Corrects new values so that their integrals are the old ones. Where there is room, they stay
    /// within the range of the old values.
    pub fn conserve(&self, values: &mut [f64]) {
        let volume: f64 = self.new.volumes.iter().sum();
        let lost = self.lost_volume();
        if volume <= 0.0 {
            return;
        }
        for k in 0..self.width {
            let old = || self.values[k..].iter().step_by(self.width).copied();
            let (min, max) = old().fold((f64::MAX, f64::MIN), |(a, b), x| (a.min(x), b.max(x)));
            // Relative to a value of the stencil, so that a constant state has no defect at all.
            let base = min.max(0.0).min(max);
            let integral = |values: &[f64], volumes: &[f64]| -> f64 {
                let column = values[k..].iter().step_by(self.width);
                column.zip(volumes).map(|(value, volume)| (value - base) * volume).sum()
            };
            let held = integral(values, &self.new.volumes);
            let defect = integral(&self.values, &self.old.volumes) - held + base * lost;
            if defect == 0.0 {
                continue;
            }
            let bound = if defect > 0.0 { max } else { min };
            let room = (bound - base) * volume - held;
            let fits = room / defect >= 1.0;
            for value in values[k..].iter_mut().step_by(self.width) {
                *value = match fits {
                    true => *value + (bound - *value) * (defect / room),
                    false => bound + (defect - room) / volume,
                };
            }
        }
    }

    /// The old volume less the new, or zero if that is only the rounding of coordinates.
    fn lost_volume(&self) -> f64 {
        let lost = self.old.volumes.iter().sum::<f64>() - self.new.volumes.iter().sum::<f64>();
        let rounding = self.new.corners.chunks_exact(D + 1).map(|corners| {
            let largest = |f: &dyn Fn(&[f64; D], usize) -> f64| {
                corners.iter().flat_map(|p| (0..D).map(move |k| f(p, k).abs())).fold(0.0, f64::max)
            };
            let size = largest(&|p, k| p[k] - corners[0][k]);
            f64::EPSILON
                * largest(&|p, k| p[k]).max(size)
                * size.powi(D as i32 - 1)
                * revolution(self.is_axisymmetric, &[Vector::from([largest(&|p, _| p[1]); D])])
        });
        if lost.abs() <= 2.0 * rounding.sum::<f64>() { 0.0 } else { lost }
    }

    /// The mean of the old data, weighted so that it lies within their range.
    fn mean(&self, row: &mut [f64]) {
        let weights = self.old.volumes.iter().map(|volume| volume.abs());
        self.blend(weights.enumerate(), row);
    }

    /// A convex combination of old rows, which is exact where they are equal.
    fn blend(&self, weights: impl Iterator<Item = (usize, f64)> + Clone, row: &mut [f64]) {
        let total: f64 = weights.clone().map(|entry| entry.1).sum();
        let heaviest = weights.clone().max_by(|a, b| a.1.total_cmp(&b.1));
        let base = self.old_values(heaviest.map_or(0, |entry| entry.0));
        row.copy_from_slice(base);
        for (index, weight) in weights.filter(|entry| entry.1 > 0.0) {
            for k in 0..self.width {
                row[k] += (self.old_values(index)[k] - base[k]) * (weight / total);
            }
        }
    }
}

/// The paper's local averaging: every new cell gets the mean of its stencil. Quick and diffusive.
#[derive(Clone, Copy, Debug, Default)]
pub struct Average;

impl<const D: usize> Transfer<D> for Average {
    fn transfer(&self, stencil: &Stencil<D>, values: &mut [f64]) {
        let (first, rest) = values.split_at_mut(stencil.width);
        stencil.mean(first);
        rest.chunks_exact_mut(stencil.width).for_each(|row| row.copy_from_slice(first));
        stencil.conserve(values);
    }
}
