//! Ranks that are MPI processes.

use ipmm_ranks::{Communicator, Ranks, as_numbers};
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, CommunicatorCollectives, Destination, Source};
use mpi::{Count, Threading};

/// What Rust gives a process that panics.
const PANIC: i32 = 101;

struct World;

impl Communicator for World {
    fn rank(&self) -> usize {
        SimpleCommunicator::world().rank() as usize
    }

    fn count(&self) -> usize {
        SimpleCommunicator::world().size() as usize
    }

    fn all_to_all(&self, outgoing: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let world = SimpleCommunicator::world();
        let sent: Vec<_> = outgoing.iter().map(|list| to_count(list.len())).collect();
        let mut counts = vec![0; sent.len()];
        world.all_to_all_into(&sent[..], &mut counts[..]);
        // Few ranks are neighbours, and so no list need be copied.
        let mut incoming: Vec<_> = counts.iter().map(|&count| vec![0.0; count as usize]).collect();
        mpi::request::scope(|scope| {
            let receipts = (0..).zip(&mut incoming).filter(|(_, list)| !list.is_empty());
            let receipts: Vec<_> = receipts
                .map(|(rank, list)| {
                    world.process_at_rank(rank).immediate_receive_into(scope, &mut list[..])
                })
                .collect();
            for (rank, list) in (0..).zip(&outgoing).filter(|(_, list)| !list.is_empty()) {
                world.process_at_rank(rank).send(&list[..]);
            }
            receipts.into_iter().for_each(|receipt| receipt.wait_without_status());
        });
        incoming
    }

    fn all_gather(&self, own: &[f64]) -> Vec<Vec<f64>> {
        let (world, mut counts) = (SimpleCommunicator::world(), vec![0; self.count()]);
        world.all_gather_into(&to_count(own.len()), &mut counts[..]);
        let start = |end: &mut usize, &count: &Count| {
            Some(to_count(std::mem::replace(end, *end + count as usize)))
        };
        let starts: Vec<_> = counts.iter().scan(0, start).collect();
        let mut numbers = vec![0.0; counts.iter().map(|&count| count as usize).sum()];
        world.all_gather_varcount_into(
            own,
            &mut PartitionMut::new(&mut numbers[..], &counts[..], &starts[..]),
        );
        starts
            .iter()
            .zip(counts)
            .map(|(&start, count)| numbers[start as usize..][..count as usize].to_vec())
            .collect()
    }

    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn release_memory(&self) {
        crate::allocator::return_free_pages();
    }
}

fn to_count(length: usize) -> Count {
    Count::try_from(length).expect("a message is a part of a mesh of under 2^30 cells")
}

/// Starts MPI, does `work` with its ranks installed, and ends it. `work` also gets the number of ranks that may
/// run on this one's cores. A panic ends all ranks. Gives `None` if MPI cannot be used with threads, or has been started before.
pub(crate) fn with_mpi<T>(work: impl FnOnce(&Ranks, usize) -> T) -> Option<T> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    crate::allocator::return_large_blocks();
    let (_universe, threading) = mpi::initialize_with_threading(Threading::Serialized)?;
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        SimpleCommunicator::world().abort(PANIC)
    }));
    (threading >= Threading::Serialized).then(|| {
        Ranks::install(World, |ranks| {
            let own: Vec<_> = as_numbers(&cores()).collect();
            work(ranks, ranks.all_gather(&own).iter().filter(|&other| *other == own).count())
        })
    })
}

/// The machine and, where the system tells, the cores that the launcher has bound this process to.
fn cores() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let allowed = status.lines().find(|line| line.starts_with("Cpus_allowed_list"));
    mpi::environment::processor_name().unwrap_or_default() + allowed.unwrap_or_default()
}
