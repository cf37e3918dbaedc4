//! Sparse LDLᵀ factors without pivoting, by the multifrontal method (Duff and Reid 1983) in the order of
//! approximate minimum degree (Amestoy, Davis and Duff 1996).

mod front;
mod tree;

use ipmm_geometry::{Matrix, with_simd};

use self::front::{Front, LANES, Lanes, substitute_backwards, substitute_forwards};
use self::tree::{Supernode, Tree};
use super::Sparse;
use crate::Error;

/// The share by which a diagonal is pushed away from zero. The factors need no pivoting then, and exist
/// where pressure is known up to a constant. They only precondition, so no result is changed.
pub(super) const REGULARISATION: f64 = 1e-9;
pub(super) const BREAKDOWN: Error = Error::NotConverged { iterations: 0, excess: f64::INFINITY };

pub(crate) struct Factors {
    /// The matrix's columns, in the order of their elimination.
    order: Vec<u32>,
    tree: Tree,
    /// The columns of `L`, supernode by supernode.
    panels: Vec<Lanes>,
    diagonal: Vec<f64>,
}

/// An upper triangle, column by column.
pub(super) struct Upper {
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Upper {
    pub(super) fn of_symmetric_part<const W: usize>(matrix: &Sparse<Matrix<W>>) -> Self {
        let mut upper = Self { starts: vec![0], rows: Vec::new(), values: Vec::new() };
        let mut blocks = Vec::new();
        for i in 0..matrix.height() {
            let mean = |(j, &block): (usize, &Matrix<W>)| {
                let mut sum = matrix.get(j, i).transpose();
                sum += block;
                (j, sum * 0.5)
            };
            blocks.clear();
            blocks.extend(matrix.row(i).take_while(|entry| entry.0 <= i).map(mean));
            for k in 0..W {
                let entries = blocks
                    .iter()
                    .flat_map(|(j, block)| (0..W).map(move |l| (W * j + l, block[(k, l)])));
                let diagonal = blocks.last().map_or(0.0, |last| last.1[(k, k)]);
                upper.push(entries, diagonal * (1.0 + REGULARISATION));
            }
        }
        upper
    }

    /// Adds a column. Of the entries, which ascend, it takes those above the diagonal.
    pub(super) fn push(&mut self, entries: impl Iterator<Item = (usize, f64)>, diagonal: f64) {
        let column = self.starts.len() - 1;
        let above = entries.filter(|entry| entry.0 < column);
        above.chain([(column, diagonal)]).for_each(|(row, value)| {
            self.rows.push(row as u32);
            self.values.push(value);
        });
        self.starts.push(self.rows.len() as u32);
    }

    /// The same triangle with rows and columns in an order. Its rows are the columns of the lower triangle, unsorted.
    fn permuted(&self, order: &[u32]) -> Sparse<f64> {
        let mut place = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&column, k)| place[column as usize] = k);
        let place = &place;
        let entries = self.starts.windows(2).zip(place).flat_map(|(range, &j)| {
            (range[0] as usize..range[1] as usize).map(move |k| {
                let i: u32 = place[self.rows[k] as usize];
                (i.min(j), i.max(j), self.values[k])
            })
        });
        Sparse::by_row([order.len(); 2], entries)
    }
}

impl Factors {
    /// The first columns of `upper` are the blocks of `graph`. Each further one is eliminated after its block in `hosts`.
    pub(super) fn new<const W: usize>(
        upper: &Upper,
        graph: &Sparse<Matrix<W>>,
        hosts: &[u32],
    ) -> Result<Self, Error> {
        Self::of_blocks(upper, graph.pattern(), W, hosts)
    }

    fn of_blocks(
        upper: &Upper,
        [starts, neighbours]: [&[u32]; 2],
        width: usize,
        hosts: &[u32],
    ) -> Result<Self, Error> {
        let blocks = starts.len() - 1;
        let (block_order, ..) = amd::order(blocks as u32, starts, neighbours, &Default::default())
            .map_err(|_| BREAKDOWN)?;
        let guests: Vec<_> = hosts.iter().zip(0..).map(|(&host, k)| (host, k, 0_u8)).collect();
        let guests = Sparse::from_entries([blocks, hosts.len()], &guests);
        let (mut order, mut groups) = (Vec::new(), vec![0]);
        for block in block_order.into_iter().map(|block| block as usize) {
            order.extend((width * block..width * (block + 1)).map(|column| column as u32));
            order.extend(guests.row(block).map(|(guest, _)| (width * blocks + guest) as u32));
            groups.push(order.len());
        }
        let lower = upper.permuted(&order);
        let (tree, diagonal) = (Tree::new(&lower, &groups), vec![0.0; order.len()]);
        let mut factors = Self { order, tree, panels: Vec::new(), diagonal };
        factors.eliminate(&lower);
        if factors.diagonal.iter().all(|pivot| pivot.is_normal()) {
            Ok(factors)
        } else {
            Err(BREAKDOWN)
        }
    }

    fn eliminate(&mut self, lower: &Sparse<f64>) {
        let Self { tree, panels, diagonal, .. } = self;
        panels.reserve_exact(tree.supernodes.iter().map(|node| panel_length(tree, node)).sum());
        // For each column, the rows and Schur complements of the fronts whose first row it is.
        let mut waiting: Vec<Vec<(&[u32], Vec<f64>)>> = vec![Vec::new(); diagonal.len()];
        let (mut front, mut place, mut places) =
            (Front::default(), vec![0; diagonal.len()], Vec::new());
        for supernode in &tree.supernodes {
            let (pivots, rows) = (supernode.pivots.clone(), tree.rows(supernode));
            let all = pivots.clone().chain(rows.iter().map(|&row| row as usize));
            all.enumerate().for_each(|(k, row)| place[row] = k);
            front.reset(pivots.len() + rows.len());
            for column in pivots.clone() {
                lower
                    .row(column)
                    .for_each(|(row, &value)| front.add(place[row], place[column], value));
                for (rows, update) in std::mem::take(&mut waiting[column]) {
                    places.clear();
                    places.extend(rows.iter().map(|&row| place[row as usize]));
                    front.extend_add(&places, &update);
                }
            }
            front.eliminate(&mut diagonal[pivots.clone()], panels);
            if let Some(&first) = rows.first() {
                waiting[first as usize].push((rows, front.schur_complement(pivots.len())));
            }
        }
    }

    /// Replaces a right-hand side by the solution.
    pub(super) fn solve(&self, right: &mut [f64]) {
        let mut x: Vec<_> = self.order.iter().map(|&column| right[column as usize]).collect();
        with_simd(
            #[inline(always)]
            || {
                let (mut local, mut start) = (Vec::new(), 0);
                for supernode in &self.tree.supernodes {
                    let (pivots, rows) = (supernode.pivots.clone(), self.tree.rows(supernode));
                    gather(&x, supernode, rows, &mut local);
                    substitute_forwards(&self.panels[start..], pivots.len(), &mut local);
                    let (own, below) = local.as_flattened().split_at(pivots.len());
                    for (column, value) in pivots.zip(own) {
                        x[column] = value / self.diagonal[column];
                    }
                    rows.iter().zip(below).for_each(|(&row, &value)| x[row as usize] = value);
                    start += panel_length(&self.tree, supernode);
                }
                for supernode in self.tree.supernodes.iter().rev() {
                    start -= panel_length(&self.tree, supernode);
                    let pivots = supernode.pivots.len();
                    gather(&x, supernode, self.tree.rows(supernode), &mut local);
                    substitute_backwards(&self.panels[start..], pivots, &mut local);
                    x[supernode.pivots.clone()].copy_from_slice(&local.as_flattened()[..pivots]);
                }
            },
        );
        self.order.iter().zip(x).for_each(|(&column, value)| right[column as usize] = value);
    }
}

#[inline(always)]
fn panel_length(tree: &Tree, supernode: &Supernode) -> usize {
    supernode.pivots.len() * (supernode.pivots.len() + tree.rows(supernode).len()).div_ceil(LANES)
}

/// Fills `local` with the values of `x` at the rows of a front, and zeros.
#[inline(always)]
fn gather(x: &[f64], supernode: &Supernode, rows: &[u32], local: &mut Vec<Lanes>) {
    local.clear();
    local.resize((supernode.pivots.len() + rows.len()).div_ceil(LANES), [0.0; LANES]);
    let (own, below) = local.as_flattened_mut().split_at_mut(supernode.pivots.len());
    own.copy_from_slice(&x[supernode.pivots.clone()]);
    below.iter_mut().zip(rows).for_each(|(value, &row)| *value = x[row as usize]);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A grid's Laplacian with two coupled unknowns at each node, and a constraint at every third.
    fn saddle(side: usize, shift: f64) -> (Upper, Sparse<Matrix<2>>, Vec<u32>) {
        let neighbours = move |i: usize| {
            let near =
                move |j: &usize| (i % side).abs_diff(j % side) + (i / side).abs_diff(j / side) == 1;
            (0..side * side).filter(near)
        };
        let matrix = Sparse::from_rows([side * side; 2], |i, row| {
            row.add(i, Matrix::<2>::new(4.0, 1.0, 1.0, 5.0) * shift);
            neighbours(i).for_each(|j| row.add(j, Matrix::<2>::new(-1.0, 0.1, 0.1, -0.5) * shift));
        });
        let mut upper = Upper::of_symmetric_part(&matrix);
        let hosts: Vec<_> = (0..(side * side) as u32).step_by(3).collect();
        for &host in &hosts {
            let nodes = neighbours(host as usize).chain([host as usize]);
            upper.push(nodes.map(|j| (2 * j + j % 2, 1.0 + (j % 5) as f64)), -0.01);
        }
        (upper, matrix, hosts)
    }

    #[test]
    fn a_known_solution_comes_back_for_fronts_of_every_size() {
        for side in [1, 2, 3, 5, 8, 13, 30] {
            let (upper, matrix, hosts) = saddle(side, 1.0);
            let exact: Vec<_> =
                (0..upper.starts.len() - 1).map(|i| (i * i % 17) as f64 - 8.0).collect();
            let mut x = vec![0.0; exact.len()];
            for (j, range) in upper.starts.windows(2).enumerate() {
                for k in range[0] as usize..range[1] as usize {
                    let (i, value) = (upper.rows[k] as usize, upper.values[k]);
                    x[i] += value * exact[j];
                    x[j] += if i == j { 0.0 } else { value * exact[i] };
                }
            }
            Factors::new(&upper, &matrix, &hosts).unwrap().solve(&mut x);
            let error = x.iter().zip(&exact).map(|(x, exact)| (x - exact).abs()).sum::<f64>();
            assert!(error < 1e-11 * exact.len() as f64, "{error} on a side of {side}");
        }
    }

    #[test]
    fn a_pivot_that_is_zero_or_no_number_is_an_error() {
        for shift in [0.0, f64::NAN] {
            let (upper, matrix, hosts) = saddle(4, shift);
            assert!(Factors::new(&upper, &matrix, &hosts).is_err());
        }
    }
}
