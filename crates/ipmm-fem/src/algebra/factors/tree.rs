//! The symbolic part of a factorisation: which columns are eliminated together, and which rows they reach.

use std::ops::Range;

use crate::algebra::Sparse;

/// A supernode takes in its parent if that adds at most so many explicit zeros. They cost less than a further front.
const MOST_ZEROS: usize = 32;

/// Consecutive columns that share their rows below the diagonal.
pub(super) struct Supernode {
    pub(super) pivots: Range<usize>,
    /// Where the rows below the pivots are in [`Tree::rows`].
    rows: Range<usize>,
}

/// The supernodes in the order of their elimination. The parent of each is the one that has its first row as a pivot.
pub(super) struct Tree {
    pub(super) supernodes: Vec<Supernode>,
    rows: Vec<u32>,
}

impl Tree {
    /// Row `j` of `lower` is the matrix's column `j` from the diagonal down. The columns from one of `starts` to the
    /// next are treated as one, which makes this cheap beside the numbers.
    pub(super) fn new(lower: &Sparse<f64>, starts: &[usize]) -> Self {
        let (count, columns) = (starts.len() - 1, |group: usize| starts[group]..starts[group + 1]);
        let mut group_of = vec![0; lower.height()];
        (0..count).for_each(|group| group_of[columns(group)].fill(group));
        let mut tree = Self { supernodes: Vec::new(), rows: Vec::new() };
        // What the children of each group leave to it, as groups.
        let mut inherited = vec![Vec::new(); count];
        let (mut seen_by, mut reached) = (vec![usize::MAX; count], Vec::new());
        for group in 0..count {
            reached.clear();
            let mut reach = |other: usize| {
                if other > group && std::mem::replace(&mut seen_by[other], group) != group {
                    reached.push(other as u32);
                }
            };
            std::mem::take(&mut inherited[group]).into_iter().for_each(|g: u32| reach(g as usize));
            columns(group).for_each(|j| lower.row(j).for_each(|(i, _)| reach(group_of[i])));
            reached.sort_unstable();
            if let [parent, rest @ ..] = &reached[..] {
                inherited[*parent as usize].extend_from_slice(rest);
            }
            tree.push(columns(group), reached.iter().map(|&other| columns(other as usize)));
        }
        tree
    }

    fn push(&mut self, mut pivots: Range<usize>, rows: impl Iterator<Item = Range<usize>> + Clone) {
        let size = pivots.len() + rows.clone().map(|rows| rows.len()).sum::<usize>();
        let joins = |last: &mut Supernode| {
            self.rows[last.rows.clone()].first() == Some(&(pivots.start as u32))
                && (size - last.rows.len()) * last.pivots.len() <= MOST_ZEROS
        };
        if let Some(child) = self.supernodes.pop_if(joins) {
            pivots.start = child.pivots.start;
            self.rows.truncate(child.rows.start);
        }
        let start = self.rows.len();
        rows.for_each(|rows| self.rows.extend(rows.start as u32..rows.end as u32));
        self.supernodes.push(Supernode { pivots, rows: start..self.rows.len() });
    }

    /// The rows below a supernode's pivots, ascending.
    #[inline(always)]
    pub(super) fn rows(&self, supernode: &Supernode) -> &[u32] {
        &self.rows[supernode.rows.clone()]
    }
}
