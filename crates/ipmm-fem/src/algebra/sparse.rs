//! Compressed rows whose entries are numbers, vectors or small blocks.

use std::ops::{AddAssign, Range};

use ipmm_geometry::{Matrix, Vector};
use num_traits::Zero;

pub(crate) trait Entry: Copy + Zero + AddAssign + Send + Sync {}
impl<T: Copy + Zero + AddAssign + Send + Sync> Entry for T {}

/// The columns of a row ascend.
#[derive(Clone, Debug)]
pub(crate) struct Sparse<T> {
    starts: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<T>,
    width: usize,
}

/// A row that is being summed up.
pub(crate) struct Row<T> {
    sums: Vec<T>,
    is_used: Vec<bool>,
    used: Vec<u32>,
}

impl<T: Entry> Row<T> {
    #[inline]
    pub(crate) fn add(&mut self, column: usize, value: T) {
        if !std::mem::replace(&mut self.is_used[column], true) {
            self.used.push(column as u32);
        }
        self.sums[column] += value;
    }
}

impl<T: Entry> Sparse<T> {
    pub(crate) fn from_rows(
        [height, width]: [usize; 2],
        mut fill: impl FnMut(usize, &mut Row<T>),
    ) -> Self {
        let mut row =
            Row { sums: vec![T::zero(); width], is_used: vec![false; width], used: Vec::new() };
        let mut matrix = Self { starts: vec![0], columns: Vec::new(), values: Vec::new(), width };
        for index in 0..height {
            fill(index, &mut row);
            row.used.sort_unstable();
            for column in row.used.drain(..) {
                row.is_used[column as usize] = false;
                matrix.columns.push(column);
                matrix.values.push(std::mem::replace(&mut row.sums[column as usize], T::zero()));
            }
            matrix.starts.push(matrix.columns.len() as u32);
        }
        matrix
    }

    /// Entries at one place add up.
    pub(crate) fn from_entries(shape: [usize; 2], entries: &[(u32, u32, T)]) -> Self {
        let loose = Self::by_row(shape, entries.iter().copied());
        Self::from_rows(shape, |index, row| loose.row(index).for_each(|(j, &a)| row.add(j, a)))
    }

    /// Keeps the order within each row, so that entries cannot be looked up unless they came in order.
    pub(crate) fn by_row(
        [height, width]: [usize; 2],
        entries: impl Iterator<Item = (u32, u32, T)> + Clone,
    ) -> Self {
        let mut starts = vec![0; height + 1];
        entries.clone().for_each(|entry| starts[entry.0 as usize + 1] += 1);
        (0..height).for_each(|row| starts[row + 1] += starts[row]);
        let (count, mut next) = (starts[height] as usize, starts.clone());
        let (mut columns, mut values) = (vec![0; count], vec![T::zero(); count]);
        entries.for_each(|(row, column, value)| {
            let place = next[row as usize] as usize;
            (columns[place], values[place]) = (column, value);
            next[row as usize] += 1;
        });
        Self { starts, columns, values, width }
    }

    pub(crate) fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn pattern(&self) -> [&[u32]; 2] {
        [&self.starts, &self.columns]
    }

    #[inline]
    fn places(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, &T)> + Clone {
        let columns = self.columns[self.places(row)].iter();
        columns.map(|&column| column as usize).zip(&self.values[self.places(row)])
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> impl Iterator<Item = (usize, &mut T)> {
        let places = self.places(row);
        self.columns[places.clone()].iter().map(|&j| j as usize).zip(&mut self.values[places])
    }

    #[inline]
    fn place(&self, row: usize, column: usize) -> Option<usize> {
        let found = self.columns[self.places(row)].binary_search(&(column as u32));
        Some(self.starts[row] as usize + found.ok()?)
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> T {
        self.place(row, column).map_or_else(T::zero, |place| self.values[place])
    }

    #[inline]
    pub(crate) fn add(&mut self, row: u32, column: u32, value: T) {
        let place = self.place(row as usize, column as usize).expect("the pattern has that entry");
        self.values[place] += value;
    }

    pub(crate) fn map<U>(&self, f: impl Fn(&T) -> U) -> Sparse<U> {
        let (starts, columns) = (self.starts.clone(), self.columns.clone());
        Sparse { starts, columns, values: self.values.iter().map(f).collect(), width: self.width }
    }

    /// The entries themselves stay as they are.
    pub(crate) fn transposed(&self) -> Self {
        let entries = (0..self.height())
            .flat_map(|i| self.row(i).map(move |(j, &value)| (j as u32, i as u32, value)));
        Self::by_row([self.width, self.height()], entries)
    }

    pub(crate) fn product<U: Entry, V: Entry>(
        &self,
        other: &Sparse<U>,
        times: impl Fn(T, U) -> V,
    ) -> Sparse<V> {
        Sparse::from_rows([self.height(), other.width], |i, row| {
            for (k, &a) in self.row(i) {
                other.row(k).for_each(|(j, &b)| row.add(j, times(a, b)));
            }
        })
    }

    /// Adds a matrix that has few entries, which need not lie in this one's pattern.
    pub(crate) fn add_matrix(&mut self, other: &Self) {
        let mut sum = Self::empty([0, self.width]);
        sum.columns.reserve(self.columns.len() + other.columns.len());
        sum.values.reserve(self.columns.len() + other.columns.len());
        for i in 0..self.height() {
            let mut rest = self.places(i);
            for (column, &value) in other.row(i) {
                let before =
                    self.columns[rest.clone()].partition_point(|&own| (own as usize) < column);
                sum.extend_from(self, rest.start..rest.start + before);
                rest.start += before;
                let is_shared = !rest.is_empty() && self.columns[rest.start] as usize == column;
                sum.columns.push(column as u32);
                sum.values.push(if is_shared { self.values[rest.start] + value } else { value });
                rest.start += usize::from(is_shared);
            }
            sum.extend_from(self, rest);
            sum.starts.push(sum.columns.len() as u32);
        }
        *self = sum;
    }

    fn extend_from(&mut self, other: &Self, places: Range<usize>) {
        self.columns.extend_from_slice(&other.columns[places.clone()]);
        self.values.extend_from_slice(&other.values[places]);
    }

    pub(crate) fn empty([height, width]: [usize; 2]) -> Self {
        Self { starts: vec![0; height + 1], columns: Vec::new(), values: Vec::new(), width }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self::from_rows([self.height(), self.width], |i, row| {
            self.row(i).chain(other.row(i)).for_each(|(j, &a)| row.add(j, a));
        })
    }
}

impl Sparse<f64> {
    pub(crate) fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..self.height()).map(|i| self.row(i).map(|(j, a)| a * x[j]).sum()).collect()
    }
}

impl<const W: usize> Sparse<Vector<W>> {
    pub(crate) fn dots(&self, x: &[[f64; W]]) -> Vec<f64> {
        let row = |i| self.row(i).map(|(j, a)| a.dot(&Vector::from(x[j]))).sum();
        (0..self.height()).map(row).collect()
    }

    /// Adds the transposed matrix times `factor` times `x` to `sum`.
    pub(crate) fn add_transposed(&self, factor: f64, x: &[f64], sum: &mut [[f64; W]]) {
        for (i, x) in x.iter().enumerate() {
            self.row(i)
                .for_each(|(j, a)| sum[j] = (Vector::from(sum[j]) + a * (factor * x)).into());
        }
    }
}

impl<const W: usize> Sparse<Matrix<W>> {
    pub(crate) fn times(&self, x: &[[f64; W]]) -> Vec<[f64; W]> {
        const ROWS_PER_TASK: usize = 4096;
        let mut product = Vec::new();
        ipmm_threads::fill(&mut product, self.height(), ROWS_PER_TASK, |i| {
            dot(self.row(i), x).into()
        });
        product
    }
}

#[inline(always)]
pub(super) fn dot<'a, const W: usize>(
    entries: impl Iterator<Item = (usize, &'a Matrix<W>)>,
    x: &[[f64; W]],
) -> Vector<W> {
    entries.fold(Vector::zeros(), |sum, (j, block)| sum + block * Vector::from(x[j]))
}

#[test]
fn products_and_sums_are_those_of_dense_matrices() {
    let entries = |seed: u32, [height, width]: [u32; 2]| -> Vec<_> {
        (0..20).map(|k| ((k * k + seed) % height, (k * seed) % width, f64::from(k))).collect()
    };
    let (left, right) = (entries(3, [5, 7]), entries(5, [4, 7]));
    let dense = |entries: &[(u32, u32, f64)], i: usize, j: usize| -> f64 {
        entries.iter().filter(|e| (e.0 as usize, e.1 as usize) == (i, j)).map(|e| e.2).sum()
    };
    let right_transposed = Sparse::from_entries([4, 7], &right).transposed();
    let product = Sparse::from_entries([5, 7], &left).product(&right_transposed, |a, b| a * b);
    for (i, j) in (0..20).map(|k| (k / 4, k % 4)) {
        let exact: f64 = (0..7).map(|k| dense(&left, i, k) * dense(&right, j, k)).sum();
        assert_eq!(product.plus(&product).get(i, j), 2.0 * exact);
        let mut sum = Sparse::from_entries([5, 4], &[(1, 2, 0.5), (4, 0, 0.5)]);
        let own = sum.get(i, j);
        sum.add_matrix(&product);
        assert_eq!(sum.get(i, j), exact + own);
    }
}
