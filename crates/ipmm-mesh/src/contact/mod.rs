//! Where the interface comes close to itself or crosses itself, as values, and what to do about it.

mod crossings;
mod gaps;
mod sheets;
#[cfg(test)]
mod tests;

pub(crate) use crossings::{find_crossings, untangle};
pub(crate) use gaps::{Apexes, Pinch, open_pinches};
