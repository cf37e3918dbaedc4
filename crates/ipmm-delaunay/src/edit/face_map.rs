//! Pairs up the two sides of facets, given their vertices.

use crate::handles::{Link, Vertex};

/// Knuth's multiplier for hashing: 2³² over the golden ratio.
pub(crate) const GOLDEN: u32 = 0x9e37_79b9;

#[derive(Clone, Default)]
pub(crate) struct FaceMap<const D: usize> {
    /// Open addressing; the length is a power of two.
    buckets: Vec<([Vertex; D], Link<D>)>,
}

impl<const D: usize> FaceMap<D> {
    /// Empties the map and makes room for this many different facets.
    pub(crate) fn reset(&mut self, facets: usize) {
        self.buckets.clear();
        let empty = ([Vertex::INFINITE; D], Link::NONE);
        self.buckets.resize((2 * facets + 1).next_power_of_two(), empty);
    }

    /// The side filed under these vertices. If there is none yet, files `side`.
    #[inline]
    pub(crate) fn meet(&mut self, mut vertices: [Vertex; D], side: Link<D>) -> Option<Link<D>> {
        sort(&mut vertices);
        let hash = vertices.iter().fold(0, |hash: u32, v| (hash ^ v.0).wrapping_mul(GOLDEN));
        let mut bucket = ((u64::from(hash) * self.buckets.len() as u64) >> 32) as usize;
        loop {
            let entry = &mut self.buckets[bucket];
            if entry.1 == Link::NONE {
                *entry = (vertices, side);
                return None;
            } else if entry.0 == vertices {
                return Some(entry.1);
            }
            bucket = (bucket + 1) & (self.buckets.len() - 1);
        }
    }
}

/// Sorts without branches, and tells whether that took an odd permutation.
#[inline(always)]
pub(crate) fn sort<const D: usize>(vertices: &mut [Vertex; D]) -> bool {
    let mut is_odd = false;
    for end in (1..D).rev() {
        for k in 0..end {
            let (a, b) = (vertices[k].0, vertices[k + 1].0);
            is_odd ^= a > b;
            (vertices[k].0, vertices[k + 1].0) = (a.min(b), a.max(b));
        }
    }
    is_odd
}
