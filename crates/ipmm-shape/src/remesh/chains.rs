//! Joins edges into curves that run from corner to corner.

use ipmm_geometry::Vector;

use crate::topology::Stars;

/// A path through vertices. A loop ends on the vertex where it starts.
pub(super) struct Chain {
    pub(super) vertices: Vec<u32>,
    pub(super) edges: Vec<u32>,
}

/// Every vertex that is not among the sorted `corners` must have two edges or none.
pub(super) fn chains(vertex_count: usize, edges: &[[u32; 2]], corners: &[u32]) -> Vec<Chain> {
    let stars = Stars::new(vertex_count, edges);
    let mut taken = vec![false; edges.len()];
    let mut chains = Vec::new();
    let starts = corners.iter().copied().chain(0..vertex_count as u32);
    for (start, &first) in starts.flat_map(|v| stars.of(v as usize).iter().map(move |e| (v, e))) {
        let mut chain = Chain { vertices: vec![start], edges: Vec::new() };
        let (mut vertex, mut next) = (start, Some(first));
        while let Some(edge) = next.filter(|&edge| !taken[edge as usize]) {
            taken[edge as usize] = true;
            let [a, b] = edges[edge as usize];
            vertex ^= a ^ b;
            chain.vertices.push(vertex);
            chain.edges.push(edge);
            let onwards = stars.of(vertex as usize).iter().copied().find(|&other| other != edge);
            next = onwards.filter(|_| corners.binary_search(&vertex).is_err());
        }
        if !chain.edges.is_empty() {
            chains.push(chain);
        }
    }
    chains
}

pub(super) fn nearest_on_segment<const D: usize>(
    [a, b]: [Vector<D>; 2],
    point: &Vector<D>,
) -> Vector<D> {
    let share = (point - a).dot(&(b - a)) / (b - a).norm_squared();
    if share > 0.0 { a + (b - a) * share.min(1.0) } else { a }
}
