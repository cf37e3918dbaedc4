//! Connectivity of a list of facets: neighbours, bodies, winding and the manifold checks.

use ipmm_geometry::{Partition, is_odd};

use super::ShapeError;
use super::error::{check_finite, place_of};

/// A facet and the position in it of the vertex opposite a ridge.
pub(super) type Ridge = (u32, usize);

pub(super) fn check_indices<const D: usize>(
    points: &[[f64; D]],
    indices: &[u32],
) -> Result<(), ShapeError> {
    indices.iter().try_for_each(|&index| match points.get(index as usize) {
        Some(point) => check_finite(point),
        None => Err(ShapeError::MissingPoint { index, count: points.len() }),
    })
}

pub(super) fn drop_unused_points<const D: usize>(
    points: &mut Vec<[f64; D]>,
    facets: &mut [[u32; D]],
) {
    let mut is_used = vec![false; points.len()];
    facets.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
    let (mut numbers, mut count) = (vec![0; points.len()], 0);
    for old in (0..points.len()).filter(|&old| is_used[old]) {
        (points[count], numbers[old]) = (points[old], count as u32);
        count += 1;
    }
    points.truncate(count);
    facets.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
}

/// The vertices sorted, and whether that took an odd permutation.
pub(super) fn sorted_with_parity<const D: usize>(mut vertices: [u32; D]) -> ([u32; D], bool) {
    let parity = is_odd(&vertices);
    vertices.sort_unstable();
    (vertices, parity)
}

/// The sorted vertices of a ridge followed by a filler, and the direction in which the facet
/// runs along it.
fn ridge_key<const D: usize>(mut facet: [u32; D], opposite: usize) -> ([u32; D], bool) {
    facet[opposite] = u32::MAX;
    sorted_with_parity(facet)
}

/// For each facet and each of its vertices, the ridge opposite as the neighbour sees it.
pub(super) fn neighbours<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
) -> Result<Vec<[Ridge; D]>, ShapeError> {
    let mut ridges = Vec::with_capacity(D * facets.len());
    for (index, &facet) in facets.iter().enumerate() {
        ridges.extend((0..D).map(|i| (ridge_key(facet, i).0, (index as u32, i))));
    }
    ridges.sort_unstable();
    let mut neighbours = vec![[(0, 0); D]; facets.len()];
    let mut free = Vec::new();
    for group in ridges.chunk_by(|a, b| a.0 == b.0) {
        match *group {
            [(key, _)] => free.push(key),
            [(_, a), (_, b)] => {
                neighbours[a.0 as usize][a.1] = b;
                neighbours[b.0 as usize][b.1] = a;
            }
            _ => {
                let place = place_of(points, &group[0].0[..D - 1]);
                return Err(ShapeError::NonManifold { place });
            }
        }
    }
    match free.first() {
        Some(key) => {
            Err(ShapeError::Open { place: place_of(points, &key[..D - 1]), count: free.len() })
        }
        None => Ok(neighbours),
    }
}

/// Checks for a closed manifold, winds each body's facets alike, and returns them body by body.
pub(super) fn orient_bodies<const D: usize>(
    points: &[[f64; D]],
    facets: &mut [[u32; D]],
) -> Result<Vec<Vec<u32>>, ShapeError> {
    let neighbours = neighbours(points, facets)?;
    check_vertex_fans(points, facets, &neighbours)?;
    let mut reversed = vec![None; facets.len()];
    let mut bodies = Vec::new();
    for seed in 0..facets.len() {
        if reversed[seed].is_some() {
            continue;
        }
        reversed[seed] = Some(false);
        let mut body = vec![seed as u32];
        let mut done = 0;
        while let Some(facet) = body.get(done).map(|&facet| facet as usize) {
            done += 1;
            for (i, &(other, j)) in neighbours[facet].iter().enumerate() {
                let clash = ridge_key(facets[facet], i).1 == ridge_key(facets[other as usize], j).1;
                let wanted = reversed[facet].map(|own| own != clash);
                if reversed[other as usize].is_none() {
                    reversed[other as usize] = wanted;
                    body.push(other);
                } else if reversed[other as usize] != wanted {
                    return Err(ShapeError::OneSided { place: place_of(points, &facets[facet]) });
                }
            }
        }
        bodies.push(body);
    }
    for (facet, reversed) in facets.iter_mut().zip(reversed) {
        if reversed == Some(true) {
            facet.swap(0, 1);
        }
    }
    Ok(bodies)
}

/// The facets around a vertex must hang together through ridges, or the surface is pinched there.
fn check_vertex_fans<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
    neighbours: &[[Ridge; D]],
) -> Result<(), ShapeError> {
    let mut fans = Partition::new(D * facets.len());
    for (index, facet) in facets.iter().enumerate() {
        for &(other, _) in &neighbours[index] {
            for (j, vertex) in facets[other as usize].iter().enumerate() {
                if let Some(i) = facet.iter().position(|v| v == vertex) {
                    fans.join(D * index + i, D * other as usize + j);
                }
            }
        }
    }
    let mut fan_of = vec![None; points.len()];
    for (corner, &vertex) in facets.as_flattened().iter().enumerate() {
        let fan = fans.root(corner);
        if *fan_of[vertex as usize].get_or_insert(fan) != fan {
            return Err(ShapeError::NonManifold { place: place_of(points, &[vertex]) });
        }
    }
    Ok(())
}

/// The facets around each vertex.
pub(super) struct Stars {
    starts: Vec<u32>,
    facets: Vec<u32>,
}

impl Stars {
    pub(super) fn new<const D: usize>(vertex_count: usize, facets: &[[u32; D]]) -> Self {
        let mut starts = vec![0; vertex_count + 1];
        for &vertex in facets.as_flattened() {
            starts[vertex as usize] += 1;
        }
        for vertex in 0..vertex_count {
            starts[vertex + 1] += starts[vertex];
        }
        let mut around = vec![0; D * facets.len()];
        for (corner, &vertex) in facets.as_flattened().iter().enumerate().rev() {
            starts[vertex as usize] -= 1;
            around[starts[vertex as usize] as usize] = (corner / D) as u32;
        }
        Self { starts, facets: around }
    }

    pub(super) fn of(&self, vertex: usize) -> &[u32] {
        &self.facets[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }
}
