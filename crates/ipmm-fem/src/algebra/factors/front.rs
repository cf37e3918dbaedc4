//! A dense frontal matrix, its partial LDLᵀ factorisation, and the substitutions with that.
//!
//! Rows are stored in strips of [`LANES`], and a strip column by column, so that every loop runs over whole SIMD
//! vectors. Each sum has a fixed order and no fused operation, so all processors give the same bits.

use ipmm_geometry::with_simd;

pub(super) const LANES: usize = 8;
/// So many columns are updated together, which hides the latency of their sums.
const COLUMNS: usize = 4;

/// One column of one strip.
pub(super) type Lanes = [f64; LANES];

/// The lower triangle of a symmetric matrix. A strip has the columns up to its last row.
#[derive(Default)]
pub(super) struct Front {
    size: usize,
    strips: Vec<Lanes>,
    /// For each pivot, its value times the entries of `L` in the rows of the columns that are being updated.
    weights: Vec<[f64; COLUMNS]>,
}

fn strip_start(strip: usize) -> usize {
    LANES * strip * (strip + 1) / 2
}

/// The place of a row's first entry among all numbers of a front. Its further entries are [`LANES`] apart.
fn row_start(row: usize) -> usize {
    LANES * strip_start(row / LANES) + row % LANES
}

#[inline(always)]
fn subtract_multiple(sum: &mut Lanes, lanes: &Lanes, factor: f64) {
    for lane in 0..LANES {
        sum[lane] -= lanes[lane] * factor;
    }
}

impl Front {
    /// Becomes the zero matrix of a size.
    pub(super) fn reset(&mut self, size: usize) {
        self.size = size;
        self.strips.clear();
        self.strips.resize(strip_start(size.div_ceil(LANES)), [0.0; LANES]);
    }

    #[inline]
    pub(super) fn add(&mut self, row: usize, column: usize, value: f64) {
        self.strips.as_flattened_mut()[row_start(row) + LANES * column] += value;
    }

    /// Adds a child's [Schur complement](Self::schur_complement), whose rows are these `places`, ascending.
    pub(super) fn extend_add(&mut self, places: &[usize], mut update: &[f64]) {
        for (i, &place) in places.iter().enumerate() {
            let (row, values) = (&mut self.strips.as_flattened_mut()[row_start(place)..], update);
            update = &values[i + 1..];
            places[..=i].iter().zip(values).for_each(|(&j, value)| row[LANES * j] += value);
        }
    }

    /// The lower triangle behind the pivots, row by row.
    pub(super) fn schur_complement(&self, pivots: usize) -> Vec<f64> {
        let rest = self.size - pivots;
        let mut update = Vec::with_capacity(rest * (rest + 1) / 2);
        for row in pivots..self.size {
            let strip = &self.strips[strip_start(row / LANES)..][pivots..=row];
            update.extend(strip.iter().map(|lanes| lanes[row % LANES]));
        }
        update
    }

    /// Eliminates the first columns, one for each place in `diagonal`, which gets `D`. Their part of `L` is appended
    /// to `panels` strip by strip, with zeros on and above the diagonal.
    pub(super) fn eliminate(&mut self, diagonal: &mut [f64], panels: &mut Vec<Lanes>) {
        let (pivots, strips) = (diagonal.len(), self.size.div_ceil(LANES));
        self.weights.resize(pivots, [0.0; COLUMNS]);
        with_simd(
            #[inline(always)]
            || {
                for first in (0..self.size).step_by(COLUMNS) {
                    self.update_columns(first, &diagonal[..first.min(pivots)]);
                    for pivot in first..pivots.min(first + COLUMNS) {
                        diagonal[pivot] = self.divide_column(pivot, first + COLUMNS);
                    }
                }
            },
        );
        for strip in 0..strips {
            let (end, columns) = (panels.len() + pivots, pivots.min(LANES * (strip + 1)));
            panels.extend_from_slice(&self.strips[strip_start(strip)..][..columns]);
            panels.resize(end, [0.0; LANES]);
        }
    }

    /// Applies the finished pivots to the [`COLUMNS`] columns from `first`.
    #[inline(always)]
    fn update_columns(&mut self, first: usize, diagonal: &[f64]) {
        let (own, weights) = (first / LANES, &mut self.weights[..diagonal.len()]);
        let rows = self.strips[strip_start(own)..].iter().zip(diagonal);
        for (weights, (lanes, pivot)) in weights.iter_mut().zip(rows) {
            for k in 0..COLUMNS {
                weights[k] = lanes[(first + k) % LANES] * pivot;
            }
        }
        for strip in own..self.size.div_ceil(LANES) {
            let (done, rest) = self.strips[strip_start(strip)..].split_at_mut(first);
            let columns: &mut [Lanes; COLUMNS] =
                rest.first_chunk_mut().expect("it divides a strip");
            let mut sums = *columns;
            for (lanes, weights) in done.iter().zip(&*weights) {
                for k in 0..COLUMNS {
                    subtract_multiple(&mut sums[k], lanes, weights[k]);
                }
            }
            *columns = sums;
        }
    }

    /// Turns an updated column into one of `L`, applies it to the columns up to `end`, and gives its pivot.
    #[inline(always)]
    fn divide_column(&mut self, column: usize, end: usize) -> f64 {
        let (own, lane) = (column / LANES, column % LANES);
        let head = &mut self.strips[strip_start(own) + column];
        let (weights, reciprocal) = (*head, head[lane].recip());
        head[..=lane].fill(0.0);
        for strip in own..self.size.div_ceil(LANES) {
            let columns = &mut self.strips[strip_start(strip)..][column..end];
            let mut scaled = columns[0];
            scaled.iter_mut().for_each(|entry| *entry *= reciprocal);
            columns[0] = scaled;
            for (later, &weight) in columns[1..].iter_mut().zip(&weights[lane + 1..]) {
                subtract_multiple(later, &scaled, weight);
            }
        }
        weights[lane]
    }
}

/// Forward substitution with a panel of [`Front::eliminate`]. `x` has a value for each row of the front.
#[inline(always)]
pub(super) fn substitute_forwards(panel: &[Lanes], pivots: usize, x: &mut [Lanes]) {
    for strip in 0..x.len() {
        let (columns, mut sum) = (&panel[strip * pivots..][..pivots], x[strip]);
        let (known, own) = columns.split_at(pivots.min(LANES * strip));
        for (lanes, &value) in known.iter().zip(x.as_flattened()) {
            subtract_multiple(&mut sum, lanes, value);
        }
        for lane in 0..LANES.min(own.len()) {
            let value = sum[lane];
            subtract_multiple(&mut sum, &own[lane], value);
        }
        x[strip] = sum;
    }
}

/// Backward substitution with the transposed panel.
#[inline(always)]
pub(super) fn substitute_backwards(panel: &[Lanes], pivots: usize, x: &mut [Lanes]) {
    for pivot in (0..pivots).rev() {
        let mut sum = [0.0; LANES];
        for strip in (pivot / LANES..x.len()).rev() {
            let (lanes, known) = (&panel[strip * pivots + pivot], &x[strip]);
            for lane in 0..LANES {
                sum[lane] += lanes[lane] * known[lane];
            }
        }
        x.as_flattened_mut()[pivot] -=
            ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
    }
}
