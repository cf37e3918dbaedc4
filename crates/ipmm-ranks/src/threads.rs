//! Ranks within one process, which test all but MPI itself.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::{Communicator, Ranks};

struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<f64>>>,
    from: Mutex<Vec<Receiver<Vec<f64>>>>,
}

impl Communicator for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        self.to.len()
    }

    fn all_to_all(&self, outgoing: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        const GONE: &str = "every rank takes part";
        self.to.iter().zip(outgoing).for_each(|(to, list)| to.send(list).expect(GONE));
        self.from.lock().expect(GONE).iter().map(|from| from.recv().expect(GONE)).collect()
    }
}

/// Does `work` on `count` threads, each of them a rank.
pub fn in_threads<T: Send>(count: usize, work: impl Fn(&Ranks) -> T + Sync) -> Vec<T> {
    let mut from: Vec<Vec<_>> = (0..count).map(|_| Vec::new()).collect();
    let connect = |receivers: &mut Vec<_>| {
        let (sender, receiver) = channel();
        receivers.push(receiver);
        sender
    };
    let to: Vec<Vec<_>> = (0..count).map(|_| from.iter_mut().map(connect).collect()).collect();
    std::thread::scope(|scope| {
        let start = |(rank, (to, from))| {
            let (channels, work) = (Channels { rank, to, from: Mutex::new(from) }, &work);
            scope.spawn(move || Ranks::install(channels, work))
        };
        let threads: Vec<_> = to.into_iter().zip(from).enumerate().map(start).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
