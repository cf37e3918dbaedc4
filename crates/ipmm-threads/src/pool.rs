//! Two kinds of pool: a global one whose threads stay awake, and one that a program owns.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// How long a thread without work stays awake: longer than the serial parts of a large step.
const AWAKE: Duration = Duration::from_millis(50);
/// After that it naps, for this share of the time it has been idle.
const NAP_SHARE: f64 = 0.02;
const LONGEST_NAP: Duration = Duration::from_millis(20);

thread_local! {
    /// False on the threads of a [`Pool`].
    pub(crate) static MAY_SPIN: Cell<bool> = const { Cell::new(true) };
}

/// Why threads could not be started.
#[derive(Debug, thiserror::Error)]
#[error("the threads could not be started: {0}")]
pub struct Error(String);

/// Sets up rayon's global pool with `count` threads. Without a count it is that of
/// `RAYON_NUM_THREADS`, or else of the cores.
///
/// The calling thread is one of them, and should be the one that runs the simulation. The others
/// stay awake for 50 ms after their last work. Without this call rayon's usual pool gives the same
/// results, but gains less on short steps.
///
/// # Errors
/// If the global pool exists already, or the system refuses the threads.
pub fn start(count: Option<usize>) -> Result<(), Error> {
    let count = count_or_default(count);
    let stays_awake = Arc::new(OnceLock::new());
    let verdict = Arc::clone(&stays_awake);
    // The handler runs before a thread takes any job, so the endless loop cannot begin within one.
    let pool = ThreadPoolBuilder::new().num_threads(count).start_handler(move |_| {
        if *verdict.wait() {
            look_for_work();
        }
    });
    // A pool of the caller alone would leave the jobs of other threads undone.
    let pool = if count > 1 { pool.use_current_thread() } else { pool };
    let outcome = pool.build_global();
    // More threads than cores would keep each other from working.
    stays_awake.get_or_init(|| outcome.is_ok() && (2..=cores()).contains(&count));
    outcome.map_err(|cause| Error(cause.to_string()))
}

/// Threads that sleep whenever they wait, and end when the pool is dropped. That suits a library or
/// a shared machine, and gains less on short steps than [`start`].
///
/// ```
/// let pool = ipmm_threads::Pool::new(Some(3))?;
/// assert_eq!(pool.install(ipmm_threads::count), 3);
/// # Ok::<(), ipmm_threads::Error>(())
/// ```
#[derive(Debug)]
pub struct Pool(ThreadPool);

impl Pool {
    /// A pool of `count` threads, with the default of [`start`].
    ///
    /// # Errors
    /// If the system refuses the threads.
    pub fn new(count: Option<usize>) -> Result<Self, Error> {
        let pool = ThreadPoolBuilder::new().num_threads(count_or_default(count));
        let pool = pool.start_handler(|_| MAY_SPIN.set(false)).build();
        pool.map(Self).map_err(|cause| Error(cause.to_string()))
    }

    /// Does `work` on this pool, and all loops within it too.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.0.install(work)
    }
}

/// The number of threads in the current pool.
pub fn count() -> usize {
    rayon::current_num_threads()
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn count_or_default(count: Option<usize>) -> usize {
    let count = count.or_else(|| std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok());
    count.filter(|&count| count > 0).unwrap_or_else(cores)
}

fn look_for_work() -> ! {
    let mut last_work = Instant::now();
    loop {
        if work_or_pause() {
            last_work = Instant::now();
        } else if last_work.elapsed() > AWAKE {
            std::thread::sleep(last_work.elapsed().mul_f64(NAP_SHARE).min(LONGEST_NAP));
        }
    }
}

/// Does one pending job of the pool, or else lets other programs have the core if any wants it.
/// Says whether there was a job.
pub(crate) fn work_or_pause() -> bool {
    /// About a microsecond, during which a thread on the same core has it to itself.
    const PAUSES: usize = 64;
    let has_worked = rayon::yield_now() == Some(Yield::Executed);
    if !has_worked {
        (0..PAUSES).for_each(|_| std::hint::spin_loop());
        std::thread::yield_now();
    }
    has_worked
}
