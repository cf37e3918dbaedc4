//! The processes that share a run. It is for ipmm's own crates, which pin its version, and has no stable API.
//!
//! ```
//! let sums = ipmm_ranks::in_threads(3, |ranks| {
//!     ranks.all_gather(&[ranks.rank() as f64]).concat().iter().sum::<f64>()
//! });
//! assert_eq!(sums, [3.0; 3]);
//! ```
//!
//! Messages are lists of `f64`, which hold indices exactly. Every operation is collective: all ranks
//! call it, in the same order.

mod ranks;
mod threads;

pub use self::ranks::{Communicator, Ranks, Traffic, as_numbers, as_text};
pub use self::threads::in_threads;
