//! Loops in which each item is written by one thread, so no result depends on how many there are.

use rayon::prelude::*;

/// Items handed to a thread at a time: tens of microseconds of the cheapest loop.
const BLOCK: usize = 4096;
/// The same for listed items, which each cost ten times as much or more.
const LISTED_BLOCK: usize = 512;

fn is_serial(items: usize, block: usize) -> bool {
    items <= block || rayon::current_num_threads() == 1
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
        items.par_chunks_mut(block * width).enumerate().for_each(|(i, rows)| work(i * block, rows));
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
    halve(items, 0, list, &|items, first, list| {
        list.iter().for_each(|&i| work(i as usize, &mut items[i as usize - first]));
    });
}

type ListedWork<'a, T> = dyn Fn(&mut [T], usize, &[u32]) + Sync + 'a;

fn halve<T: Send>(items: &mut [T], first: usize, list: &[u32], work: &ListedWork<T>) {
    if is_serial(list.len(), LISTED_BLOCK) {
        return work(items, first, list);
    }
    let (early, late) = list.split_at(list.len() / 2);
    let middle = late[0] as usize;
    let (low, high) = items.split_at_mut(middle - first);
    rayon::join(|| halve(low, first, early, work), || halve(high, middle, late, work));
}

/// `work` of each block of `0..count`, in order. The blocks do not depend on the threads.
pub(crate) fn map_blocks<T: Send>(
    count: usize,
    work: &(dyn Fn(std::ops::Range<usize>) -> T + Sync),
) -> Vec<T> {
    const SCAN_BLOCK: usize = 4 * BLOCK;
    let block = |i: usize| work(i * SCAN_BLOCK..count.min((i + 1) * SCAN_BLOCK));
    let blocks = 0..count.div_ceil(SCAN_BLOCK);
    if is_serial(count, SCAN_BLOCK) {
        blocks.map(block).collect()
    } else {
        collect(blocks.end, 1, &block)
    }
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
    if is_serial(count, LISTED_BLOCK) {
        return (0..count).map(work).collect();
    }
    collect(count, LISTED_BLOCK / 2, &work)
}

fn collect<T: Send>(count: usize, block: usize, work: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(block).map(work).collect()
}
