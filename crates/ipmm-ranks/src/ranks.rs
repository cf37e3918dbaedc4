//! The narrow trait, and what is built on it.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// A way to pass messages.
pub trait Communicator: Send + Sync {
    /// This one's number, from zero.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn count(&self) -> usize;

    /// Sends a list to each rank, and gives the list from each.
    fn all_to_all(&self, outgoing: Vec<Vec<f64>>) -> Vec<Vec<f64>>;

    /// Sends the same list to all.
    fn all_gather(&self, own: &[f64]) -> Vec<Vec<f64>> {
        self.all_to_all(vec![own.to_vec(); self.count()])
    }

    /// Told when much has been freed, which other ranks on the machine could use.
    fn release_memory(&self) {}
}

struct Alone;

impl Communicator for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn count(&self) -> usize {
        1
    }

    fn all_to_all(&self, outgoing: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        outgoing
    }
}

/// The ranks of a run, as one of them sees them. The default is one process.
#[derive(Clone)]
pub struct Ranks {
    communicator: Arc<dyn Communicator>,
    traffic: Arc<Mutex<Traffic>>,
}

/// What a rank has received.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    /// The number of collective operations.
    pub operations: u64,
    /// The bytes that all ranks got alike.
    pub gathered: u64,
    /// Those for this one alone.
    pub exchanged: u64,
    /// With the wait for the slowest rank.
    pub seconds: f64,
}

thread_local! {
    static CURRENT: RefCell<Ranks> = RefCell::default();
}

impl Default for Ranks {
    fn default() -> Self {
        Self::new(Alone)
    }
}

impl Ranks {
    fn new(communicator: impl Communicator + 'static) -> Self {
        Self { communicator: Arc::new(communicator), traffic: Arc::default() }
    }

    /// This one's number, from zero.
    pub fn rank(&self) -> usize {
        self.communicator.rank()
    }

    /// The number of ranks.
    pub fn count(&self) -> usize {
        self.communicator.count()
    }

    /// Sends a list to each rank, and gives the list from each.
    pub fn all_to_all(&self, outgoing: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        self.counted(|traffic| &mut traffic.exchanged, || self.communicator.all_to_all(outgoing))
    }

    /// Sends the same list to all.
    pub fn all_gather(&self, own: &[f64]) -> Vec<Vec<f64>> {
        self.counted(|traffic| &mut traffic.gathered, || self.communicator.all_gather(own))
    }

    /// See [`Communicator::release_memory`].
    pub fn release_memory(&self) {
        self.communicator.release_memory();
    }

    fn counted(
        &self,
        bytes: fn(&mut Traffic) -> &mut u64,
        operation: impl FnOnce() -> Vec<Vec<f64>>,
    ) -> Vec<Vec<f64>> {
        let (start, incoming) = (Instant::now(), operation());
        let mut traffic = self.traffic.lock().expect("nothing panics with the lock");
        *bytes(&mut traffic) +=
            incoming.iter().map(|list| size_of_val(&list[..]) as u64).sum::<u64>();
        traffic.operations += 1;
        traffic.seconds += start.elapsed().as_secs_f64();
        incoming
    }

    /// Does some work, and adds its traffic to `sum`.
    pub fn measure<T>(&self, sum: &mut Traffic, work: impl FnOnce() -> T) -> T {
        let traffic = || self.traffic.lock().expect("nothing panics with the lock");
        *traffic() = *sum;
        let result = work();
        *sum = *traffic();
        result
    }

    /// Those that were installed on this thread.
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Makes the ranks of a communicator [current](Self::current) for some work.
    pub fn install<T>(
        communicator: impl Communicator + 'static,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        /// Also in a panic, so that the communicator is dropped and nobody waits for it.
        struct Restore(Ranks);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.clone());
            }
        }
        let ranks = Self::new(communicator);
        let _restore = Restore(CURRENT.replace(ranks.clone()));
        work(&ranks)
    }

    /// Whether there is no other.
    pub fn is_alone(&self) -> bool {
        self.count() == 1
    }

    /// Whether this is the one that speaks for all.
    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// Whether something holds on any rank.
    pub fn any(&self, holds: bool) -> bool {
        self.all_gather(&[holds.into()]).concat().contains(&1.0)
    }

    /// The text of the lowest rank that has one.
    pub fn first_text(&self, text: Option<&str>) -> Option<String> {
        let own =
            text.map_or(Vec::new(), |text| [0.0].into_iter().chain(as_numbers(text)).collect());
        self.all_gather(&own).iter().find_map(|numbers| Some(as_text(numbers.split_first()?.1)))
    }

    /// Hands the rows of all ranks to `take` on the first, a batch at a time, so that no rank holds them twice.
    pub fn send_to_first(
        &self,
        width: usize,
        mut numbers: impl Iterator<Item = f64>,
        mut take: impl FnMut(&[f64]),
    ) {
        const ROWS: usize = 1 << 16;
        let batch = ROWS.div_ceil(self.count()) * width;
        loop {
            let mut outgoing = vec![Vec::new(); self.count()];
            outgoing[0].extend(numbers.by_ref().take(batch));
            if !self.any(!outgoing[0].is_empty()) {
                return;
            }
            self.all_to_all(outgoing)
                .iter()
                .flat_map(|rows| rows.chunks_exact(width))
                .for_each(&mut take);
        }
    }
}

/// A text for a message.
pub fn as_numbers(text: &str) -> impl Iterator<Item = f64> {
    text.bytes().map(f64::from)
}

/// The reverse of [`as_numbers`].
pub fn as_text(numbers: &[f64]) -> String {
    String::from_utf8_lossy(&Vec::from_iter(numbers.iter().map(|&byte| byte as u8))).into_owned()
}

#[test]
fn rows_and_texts_arrive_whole() {
    let found = crate::in_threads(3, |ranks| {
        let rows = (0..50_000 * ranks.rank()).flat_map(|row| [row as f64, 1.0]);
        let mut sums = [0.0; 2];
        ranks.send_to_first(2, rows, |row| (0..2).for_each(|k| sums[k] += row[k]));
        (sums, ranks.first_text([None, Some("größer"), Some("")][ranks.rank()]))
    });
    let sums = [(49_999.0 * 50_000.0 + 99_999.0 * 100_000.0) / 2.0, 150_000.0];
    assert_eq!(found, [sums, [0.0; 2], [0.0; 2]].map(|sums| (sums, Some("größer".to_owned()))));
}
