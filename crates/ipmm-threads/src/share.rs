//! Loops and pairs of jobs. Each task is done once, so no result depends on the threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::count;
use crate::pool::{MAY_SPIN, work_or_pause};

/// How long a thread waits awake for the others. Beyond that, waking up costs little in comparison.
const AWAKE: Duration = Duration::from_millis(10);

/// Does two jobs, at once if there is a second thread. The caller does the first.
pub fn join<T>(first: impl FnOnce() -> T, second: impl FnOnce() + Send) -> T {
    let (mut first, second, mut result) = (Some(first), Mutex::new(Some(second)), None);
    let mut own = || result = first.take().map(|first| first());
    with_helpers(1, &mut own, &|| locked(&second, Option::take).into_iter().for_each(|job| job()));
    result.expect("the first job has been done")
}

/// Calls `work` on each task, in any order and on any thread.
pub fn for_each<I>(tasks: I, work: impl Fn(I::Item) + Sync)
where
    I: ExactSizeIterator + DoubleEndedIterator + Send,
{
    let helpers = tasks.len().min(count()).saturating_sub(1);
    let tasks = Mutex::new(tasks);
    // From both ends, so that from loop to loop the data tend to stay in one thread's cache.
    let take = |next: fn(&mut I) -> Option<I::Item>| {
        std::iter::from_fn(|| locked(&tasks, next)).for_each(&work);
    };
    with_helpers(helpers, &mut || take(I::next), &|| take(I::next_back));
}

/// Replaces the contents of `buffer` by `item` of each index below `length`. A thread takes
/// `per_task` of them at a time, and fewer than twice as many are not shared.
pub fn fill<T: Send>(
    buffer: &mut Vec<T>,
    length: usize,
    per_task: usize,
    item: impl Fn(usize) -> T + Sync,
) {
    let extend =
        |part: &mut Vec<T>, indices: std::ops::Range<usize>| part.extend(indices.map(&item));
    let per_task = per_task.max(1);
    buffer.clear();
    if length / 2 < per_task || count() == 1 {
        return extend(buffer, 0..length);
    }
    let mut parts: Vec<_> = (0..length.div_ceil(per_task)).map(|_| Vec::new()).collect();
    for_each(parts.iter_mut().enumerate(), |(task, part)| {
        extend(part, task * per_task..length.min((task + 1) * per_task));
    });
    buffer.reserve(length);
    parts.iter_mut().for_each(|part| buffer.append(part));
}

fn locked<T, R>(shared: &Mutex<T>, action: impl FnOnce(&mut T) -> R) -> R {
    action(&mut shared.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Calls `own` on this thread, and `other` as often as there are `helpers` on any.
fn with_helpers(helpers: usize, own: &mut dyn FnMut(), other: &(dyn Fn() + Sync)) {
    if helpers == 0 || count() == 1 {
        own();
        return (0..helpers).for_each(|_| other());
    }
    let pending = AtomicUsize::new(helpers);
    rayon::in_place_scope(|scope| {
        for _ in 0..helpers {
            scope.spawn(|_| {
                other();
                pending.fetch_sub(1, Ordering::Relaxed);
            });
        }
        own();
        // Only to stay awake: the scope does the real waiting, and passes on panics.
        let start = Instant::now();
        while MAY_SPIN.get() && pending.load(Ordering::Relaxed) > 0 && start.elapsed() < AWAKE {
            work_or_pause();
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_pools(test: impl Fn() + Sync) {
        test();
        for threads in [1, 2, 5] {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(&test);
        }
    }

    #[test]
    fn fill_gives_each_item_in_order() {
        in_pools(|| {
            let mut buffer = vec![7];
            for (length, per_task) in [(0, 4), (7, 4), (8, 4), (1001, 10), (9, 0), (9, usize::MAX)]
            {
                fill(&mut buffer, length, per_task, |index| 3 * index);
                assert!(buffer.iter().copied().eq((0..length).map(|index| 3 * index)));
            }
        });
    }

    #[test]
    fn nested_jobs_are_each_done_once() {
        in_pools(|| {
            let mut rows = [[0; 2]; 50];
            for_each(rows.iter_mut(), |[a, b]| join(|| *a += 1, || *b += 2));
            assert_eq!(rows, [[1, 2]; 50]);
        });
    }

    /// A thread that waits awake never gives up its core of its own accord, however busy the machine is.
    #[test]
    #[cfg(target_os = "linux")]
    fn an_owned_pool_waits_asleep() {
        let sleeps = || -> Option<u64> {
            let status = std::fs::read_to_string("/proc/thread-self/status").ok()?;
            status
                .lines()
                .find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"))?
                .trim()
                .parse()
                .ok()
        };
        let wait = || {
            let has_begun = std::sync::Barrier::new(2);
            let helper = || {
                has_begun.wait();
                std::thread::sleep(AWAKE / 2);
            };
            let before = join(|| (has_begun.wait(), sleeps()).1, helper)?;
            Some(sleeps()? - before)
        };
        let has_slept = || (0..1000).any(|_| wait().is_none_or(|sleeps| sleeps > 0));
        assert!(crate::Pool::new(Some(2)).unwrap().install(has_slept));
    }

    #[test]
    fn a_panic_in_a_job_reaches_the_caller() {
        in_pools(|| assert!(std::panic::catch_unwind(|| join(|| (), || panic!("job"))).is_err()));
    }
}
