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
    split(items, width, &work);
}

fn split<T: Send>(items: &mut [T], width: usize, work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    if is_serial(items.len() / width, BLOCK) {
        work(0, items);
    } else {
        for_each(items.chunks_mut(BLOCK * width).enumerate(), |(i, rows)| work(i * BLOCK, rows));
    }
}

/// Any number of arrays of one length.
pub(crate) trait Columns: Sized + Send {
    fn split_at(self, row: usize) -> (Self, Self);
}

impl<T: Send> Columns for &mut [T] {
    fn split_at(self, row: usize) -> (Self, Self) {
        self.split_at_mut(row)
    }
}

/// Rows of `.1` numbers each.
pub(crate) struct Rows<'a>(pub(crate) &'a mut [f64], pub(crate) usize);

impl Columns for Rows<'_> {
    fn split_at(self, row: usize) -> (Self, Self) {
        let (before, after) = self.0.split_at_mut(row * self.1);
        (Self(before, self.1), Self(after, self.1))
    }
}

impl Columns for () {
    fn split_at(self, _: usize) -> (Self, Self) {
        ((), ())
    }
}

impl<C: Columns> Columns for Option<C> {
    fn split_at(self, row: usize) -> (Self, Self) {
        self.map(|columns| columns.split_at(row)).unzip()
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
    in_parts(columns, list, &|_, end| end.saturating_sub(LISTED_BLOCK), work);
}

/// The rows of a tile. With more, fewer facets lie between tiles, but less fits the cache.
pub(crate) const TILE: usize = 2048;

/// The same, with each part in one tile: less than [`TILE`] rows from its first.
pub(crate) fn tiled<C: Columns>(columns: C, list: &[u32], work: &ListedWork<C>) {
    let start = |list: &[u32], end: usize| {
        let first = list[end - 1] / TILE as u32 * TILE as u32;
        list[..end].partition_point(|&row| row < first)
    };
    in_parts(columns, list, &start, work);
}

/// `start(list, end)` is where the part that ends there begins.
fn in_parts<C: Columns>(
    columns: C,
    list: &[u32],
    start: &dyn Fn(&[u32], usize) -> usize,
    work: &ListedWork<C>,
) {
    let (mut tasks, mut rest, mut end) = (Vec::new(), columns, list.len());
    while end > 0 {
        let part = &list[start(list, end)..end];
        let rows;
        (rest, rows) = rest.split_at(part[0] as usize);
        tasks.push((rows, part));
        end -= part.len();
    }
    let (tasks, work) =
        (tasks.into_iter().rev(), |(rows, part): (C, &[u32])| work(rows, part[0] as usize, part));
    if is_serial(list.len(), LISTED_BLOCK) { tasks.for_each(work) } else { for_each(tasks, work) }
}

/// `work` of each block of `0..count`, in order. The blocks do not depend on the threads.
pub(crate) fn map_blocks<T: Send>(
    count: usize,
    work: &(dyn Fn(std::ops::Range<usize>) -> T + Sync),
) -> Vec<T> {
    const SCAN_BLOCK: usize = 2 * BLOCK;
    let block = |i: usize| work(i * SCAN_BLOCK..count.min((i + 1) * SCAN_BLOCK));
    let mut results = Vec::new();
    fill(&mut results, count.div_ceil(SCAN_BLOCK), 1, block);
    results
}

/// Whether `longer` begins with the same bits.
pub(crate) fn are_identical(items: &[f64], longer: &[f64]) -> bool {
    let bits = |items| bytemuck::cast_slice::<f64, u64>(items);
    map_blocks(items.len(), &|range| bits(&items[range.clone()]) == bits(&longer[range]))
        .into_iter()
        .all(|is_same| is_same)
}

pub(crate) fn copy(to: &mut [f64], from: &[f64]) {
    blocks(to, 1, |first, block| block.copy_from_slice(&from[first..first + block.len()]));
}

/// `work` of each index below `count`, for work that costs as much as a listed item's.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut results = Vec::new();
    fill(&mut results, count, LISTED_BLOCK / 2, work);
    results
}
