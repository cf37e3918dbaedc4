//! Running under `mpirun`.

use ipmm_case::Error;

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

/// Does `work` as one of the ranks that a launcher has started, or alone, and gives the exit code. `work` gets the
/// number of ranks on this one's cores.
pub(crate) fn on_ranks(work: impl FnOnce(usize) -> u8) -> u8 {
    let Some(Launch { count, rank }) = Launch::find() else { return work(1) };
    #[cfg(feature = "mpi")]
    let (code, cause, remedy) = (
        crate::mpi::with_mpi(|ranks, sharers| (ranks.count() == count).then(|| work(sharers)))
            .flatten(),
        "its MPI library cannot join them",
        "start it with the launcher of the library that it was built with",
    );
    #[cfg(not(feature = "mpi"))]
    let (code, cause, remedy) =
        (None, "it was built without MPI", "build it with `--features mpi`, or start one copy");
    if let Some(code) = code {
        return code;
    }
    let error =
        Error::usage(format_args!("this ipmm has been started as {count} ranks, but {cause}"))
            .help(remedy);
    if rank == 0 { crate::conclude(Err(error)) } else { 0 }
}

/// The threads for each of several ranks on the same cores, unless the environment says.
pub(crate) fn share_of_cores(sharers: usize) -> Option<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (sharers > 1 && std::env::var_os("RAYON_NUM_THREADS").is_none())
        .then_some((cores / sharers).max(1))
}
