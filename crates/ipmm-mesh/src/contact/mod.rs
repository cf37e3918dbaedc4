//! Where the interface comes close to itself or the wall, or crosses either, as values, and what to do about it.

mod caps;
mod crossings;
mod cuts;
mod films;
mod gaps;
mod inside;
mod junctions;
mod labels;
mod rim;
mod sheets;
#[cfg(test)]
mod tests;
mod walls;

pub(crate) use crossings::{crossing_pairs, find_crossings, untangle};
pub(crate) use films::{Film, find_films};
pub(crate) use gaps::{Apexes, Pinch, open_pinches};
pub(crate) use junctions::Rearrangement;
pub(crate) use labels::{Labels, Obstacle, is_inverted, is_pinched};
pub(crate) use rim::planes_at;
pub(crate) use walls::Trimming;
