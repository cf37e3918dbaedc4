//! A global pool whose threads stay awake while a simulation runs.

use std::time::{Duration, Instant};

use rayon::{ThreadPoolBuilder, Yield};

/// How long a thread without work stays awake: longer than the serial parts of a large step.
const VIGIL: Duration = Duration::from_millis(50);
/// After that it naps, for this share of the time it has been idle.
const NAP_SHARE: f64 = 0.02;
const LONGEST_NAP: Duration = Duration::from_millis(20);

/// Why [`start`] failed.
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
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let count = count.or_else(|| std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok());
    let count = count.filter(|&count| count > 0).unwrap_or(cores);
    let pool = ThreadPoolBuilder::new().num_threads(count);
    // A pool of the caller alone would leave the jobs of other threads undone.
    let pool = if count > 1 { pool.use_current_thread() } else { pool };
    pool.build_global().map_err(|cause| Error(cause.to_string()))?;
    // More threads than cores would keep each other from working.
    if (2..=cores).contains(&count) {
        rayon::spawn_broadcast(|thread| {
            if thread.index() > 0 {
                look_for_work();
            }
        });
    }
    Ok(())
}

/// The number of threads in the current pool.
pub fn count() -> usize {
    rayon::current_num_threads()
}

fn look_for_work() -> ! {
    let mut last_work = Instant::now();
    loop {
        if work_or_pause() {
            last_work = Instant::now();
        } else if last_work.elapsed() > VIGIL {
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
