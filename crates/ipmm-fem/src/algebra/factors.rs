//! The LDLᵀ factors of a matrix's symmetric part, by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use ipmm_geometry::Matrix;

use super::Sparse;
use crate::Error;

/// The share by which a diagonal is pushed away from zero. The factors need no pivoting then, and exist
/// where pressure is known up to a constant. They only precondition, so no result is changed.
pub(super) const REGULARISATION: f64 = 1e-9;
const BREAKDOWN: Error = Error::NotConverged { iterations: 0, excess: f64::INFINITY };

pub(crate) struct Factors {
    symbolic: SymbolicCholesky<u32>,
    values: Vec<f64>,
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
                let mut sum = matrix.get(j, i).transposed();
                sum += block;
                (j, sum * 0.5)
            };
            blocks.clear();
            blocks.extend(matrix.row(i).take_while(|entry| entry.0 <= i).map(mean));
            for k in 0..W {
                let entries = blocks
                    .iter()
                    .flat_map(|(j, block)| (0..W).map(move |l| (W * j + l, block.0[k][l])));
                let diagonal = blocks.last().map_or(0.0, |last| last.1.0[k][k]);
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
}

impl Factors {
    /// Its first columns are the blocks of `graph`. Each further one is eliminated after its block in `hosts`.
    pub(super) fn new<const W: usize>(
        upper: &Upper,
        graph: &Sparse<Matrix<W>>,
        hosts: &[u32],
    ) -> Result<Self, Error> {
        let (blocks, mut order) = (graph.height(), Vec::new());
        let guests: Vec<_> = hosts.iter().zip(0..).map(|(&host, k)| (host, k, 0_u8)).collect();
        let guests = Sparse::from_entries([blocks, hosts.len()], &guests);
        for block in minimum_degree_order(graph.pattern())?.into_iter().map(|block| block as usize)
        {
            let after = guests.row(block).map(|(guest, _)| W * blocks + guest);
            order.extend((W * block..W * (block + 1)).chain(after).map(|column| column as u32));
        }
        Self::in_order(upper, &order)
    }

    fn in_order(upper: &Upper, order: &[u32]) -> Result<Self, Error> {
        let (size, mut inverse) = (order.len(), vec![0; order.len()]);
        order.iter().zip(0..).for_each(|(&column, place)| inverse[column as usize] = place);
        let pattern =
            SymbolicSparseColMatRef::new_checked(size, size, &upper.starts, None, &upper.rows);
        let ordering = SymmetricOrdering::Custom(PermRef::new_checked(order, &inverse, size));
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, ordering, Default::default())
                .map_err(|_| BREAKDOWN)?;
        let mut values = vec![0.0; symbolic.len_val()];
        let scratch = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        symbolic
            .factorize_numeric_ldlt(
                &mut values,
                SparseColMatRef::new(pattern, &upper.values),
                Side::Upper,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut MemBuffer::new(scratch)),
                Default::default(),
            )
            .map_err(|_| BREAKDOWN)?;
        Ok(Self { symbolic, values })
    }

    pub(super) fn solve(&self, x: &mut [f64]) {
        let (size, scratch) = (x.len(), self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(x, size, 1),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
    }
}

fn minimum_degree_order([starts, rows]: [&[u32]; 2]) -> Result<Vec<u32>, Error> {
    let size = starts.len() - 1;
    let (mut order, mut inverse) = (vec![0; size], vec![0; size]);
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, starts, None, rows);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(size, rows.len()));
    amd::order(&mut order, &mut inverse, pattern, Default::default(), MemStack::new(&mut scratch))
        .map_err(|_| BREAKDOWN)?;
    Ok(order)
}
