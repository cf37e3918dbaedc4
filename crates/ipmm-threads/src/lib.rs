//! The threads that share a step.
//!
//! ```
//! ipmm_threads::start(Some(2))?;
//! assert_eq!(ipmm_threads::count(), 2);
//! # let mut squares = Vec::new();
//! # ipmm_threads::fill(&mut squares, 1000, 100, |index| index * index);
//! # assert_eq!(squares[999], 998_001);
//! # Ok::<(), ipmm_threads::Error>(())
//! ```
//!
//! A step alternates between serial parts and loops of about a millisecond. Rayon's threads sleep
//! whenever they wait, and waking one can take as long as such a loop. So these loops run in the
//! current rayon pool but wait awake, and [`start`] sets up a pool that does so between them too.
//! On a [`Pool`] nothing waits awake.

mod pool;
mod share;

pub use pool::{Error, Pool, count, start};
// For ipmm's own crates, which pin this one's version.
#[doc(hidden)]
pub use share::{fill, for_each, join};
