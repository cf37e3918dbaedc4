//! Running under `mpirun`.

use std::ffi::OsString;

use crate::terminal::remark;

/// The variables with the number of ranks and with this one's: Open MPI's, MPICH's, and Slurm's with PMIx.
const VARIABLES: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
    ["PMI_SIZE", "PMI_RANK"],
    ["SLURM_STEP_NUM_TASKS", "PMIX_RANK"],
];

/// What the launcher has told this process.
struct Launch {
    /// The number of copies.
    count: usize,
    /// This one's number.
    rank: usize,
}

impl Launch {
    /// `None` for a process that is alone.
    fn find() -> Option<Self> {
        let number = |name: &str| std::env::var(name).ok()?.parse().ok();
        let launch = VARIABLES
            .iter()
            .find_map(|[count, rank]| Some(Self { count: number(count)?, rank: number(rank)? }));
        launch.filter(|launch| launch.count > 1)
    }
}

/// Does `work` together with the processes that a launcher has started with the same arguments, or else alone, and
/// gives the exit code. `work` gets the number of ranks on this one's cores.
///
/// Nothing is refused here: the variables may be inherited, and the lock of a folder stops runs that would collide.
pub(crate) fn on_ranks(arguments: &[OsString], work: impl FnOnce(usize) -> u8) -> u8 {
    let Some(Launch { count, rank }) = Launch::find() else { return work(1) };
    let mut work = Some(work);
    let mut work = |sharers| work.take().map_or(0, |work| work(sharers));
    join(count, arguments, &mut work).unwrap_or_else(|(cause, sharers)| {
        remark(format_args!(
            "warning: this is task {rank} of {count}, but {cause}, so it runs on its own\n  \
             help: in a sweep, give each task its own --out, and --independent to say so"
        ));
        work(sharers)
    })
}

/// The exit code; or why the tasks are no team, and how many share this one's cores.
type Joined = Result<u8, (&'static str, usize)>;

#[cfg(not(feature = "mpi"))]
fn join(_: usize, _: &[OsString], _: &mut dyn FnMut(usize) -> u8) -> Joined {
    Err(("this ipmm was built without `--features mpi`", 1))
}

#[cfg(feature = "mpi")]
fn join(count: usize, arguments: &[OsString], work: &mut dyn FnMut(usize) -> u8) -> Joined {
    const FOREIGN: &str = "the MPI library of this ipmm cannot join tasks of that launcher";
    // Ranks on unlike machines may have unlike numbers of threads.
    let is_threads = |k: usize| {
        arguments[k].to_string_lossy().starts_with("--threads") || arguments[k - 1] == "--threads"
    };
    let words: Vec<_> =
        (1..arguments.len()).filter(|&k| !is_threads(k)).map(|k| &arguments[k]).collect();
    let command = format!("{words:?} in {:?}", std::env::current_dir().ok());
    let outcome = crate::mpi::with_mpi(|ranks, sharers| {
        let own: Vec<_> = ipmm_ranks::as_numbers(&command).collect();
        if ranks.count() != count {
            Err((FOREIGN, 1))
        } else if ranks.all_gather(&own).iter().any(|other| *other != own) {
            Err(("the tasks differ in their arguments or working folders", sharers))
        } else {
            Ok(work(sharers))
        }
    });
    outcome.unwrap_or(Err((FOREIGN, 1)))
}

/// The threads for each of several ranks on the same cores, unless the environment says.
pub(crate) fn share_of_cores(sharers: usize) -> Option<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (sharers > 1 && std::env::var_os("RAYON_NUM_THREADS").is_none())
        .then_some((cores / sharers).max(1))
}
