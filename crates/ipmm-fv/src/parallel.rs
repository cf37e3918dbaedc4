//! Loops in which each item is written by one thread, so no result depends on how many there are.

use ipmm_threads::{fill, for_each};

/// Items handed to a thread at a time: tens of microseconds of the cheapest loop.
const BLOCK: usize = 4096;
/// The same for listed items, which each cost ten times as much or more.
const LISTED_BLOCK: usize = 512;

fn is_serial(items: usize, block: usize) -> bool {
    items < 2 * block || ipmm_threads::count() == 1
}

/// Calls `work(first row, rows)` on blocks of rows of `width` items.
pub(crate) fn blocks<T: Send>(
    items: &mut [T],
    width: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    split(items, width, BLOCK, &work);
}

fn split<T: Send>(
    items: &mut [T],
    width: usize,
    block: usize,
    work: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    if is_serial(items.len() / width, block) {
        work(0, items);
    } else {
        for_each(items.chunks_mut(block * width).enumerate(), |(i, rows)| work(i * block, rows));
    }
}

/// Calls `work(index, item)` on every item.
pub(crate) fn each<T: Send>(items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    split(items, 1, BLOCK / 2, &|first, block| {
        block.iter_mut().enumerate().for_each(|(i, item)| work(first + i, item));
    });
}

/// Calls `work(index, item)` on the items whose indices are in the strictly ascending `list`.
pub(crate) fn each_listed<T: Send>(
    items: &mut [T],
    list: &[u32],
    work: impl Fn(usize, &mut T) + Sync,
) {
    listed(items, list, &|items, first, list| {
        list.iter().for_each(|&i| work(i as usize, &mut items[i as usize - first]));
    });
}

/// Arrays of one length: a slice, or a pair of such.
pub(crate) trait Columns: Sized + Send {
    fn split_at(self, row: usize) -> (Self, Self);
}

impl<T: Send> Columns for &mut [T] {
    fn split_at(self, row: usize) -> (Self, Self) {
        self.split_at_mut(row)
    }
}

impl<A: Columns, B: Columns> Columns for (A, B) {
    fn split_at(self, row: usize) -> (Self, Self) {
        let (a, b) = (self.0.split_at(row), self.1.split_at(row));
        ((a.0, b.0), (a.1, b.1))
    }
}

type ListedWork<'a, C> = dyn Fn(C, usize, &[u32]) + Sync + 'a;

/// Calls `work(rows, first row, part)` on parts of a strictly ascending `list` of rows.
pub(crate) fn listed<C: Columns>(columns: C, list: &[u32], work: &ListedWork<C>) {
    if is_serial(list.len(), LISTED_BLOCK) {
        return work(columns, 0, list);
    }
    let (mut tasks, mut rest) = (Vec::new(), columns);
    for part in list.chunks(LISTED_BLOCK).rev() {
        let first = part[0] as usize;
        let rows;
        (rest, rows) = rest.split_at(first);
        tasks.push((rows, first, part));
    }
    for_each(tasks.into_iter().rev(), |(rows, first, part)| work(rows, first, part));
}

/// `work` of each block of `0..count`, in order. The blocks do not depend on the threads.
pub(crate) fn map_blocks<T: Send>(
    count: usize,
    work: &(dyn Fn(std::ops::Range<usize>) -> T + Sync),
) -> Vec<T> {
    const SCAN_BLOCK: usize = 4 * BLOCK;
    let block = |i: usize| work(i * SCAN_BLOCK..count.min((i + 1) * SCAN_BLOCK));
    let mut results = Vec::new();
    fill(&mut results, count.div_ceil(SCAN_BLOCK), 1, block);
    results
}

pub(crate) fn copy(to: &mut [f64], from: &[f64]) {
    blocks(to, 1, |first, block| block.copy_from_slice(&from[first..first + block.len()]));
}

/// [`each_listed`] if there is a list, else [`each`].
pub(crate) fn each_of<T: Send>(
    items: &mut [T],
    list: Option<&[u32]>,
    work: impl Fn(usize, &mut T) + Sync,
) {
    match list {
        Some(list) => each_listed(items, list, work),
        None => each(items, work),
    }
}

/// `work` of each index below `count`, for work that costs as much as a listed item's.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut results = Vec::new();
    fill(&mut results, count, LISTED_BLOCK / 2, work);
    results
}
