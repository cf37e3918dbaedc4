//! Sharing out the vertices, and finding the halo around a rank's. Every rank does both on the whole mesh.

use ipmm_geometry::Simplex;

use crate::CellMesh;
use crate::grid::{Layout, NOBODY, Nearness, vertices_of};

/// How much a cut across a shorter side counts against it, beside the greater share of the vertices.
const LONG_CUT: f64 = 0.1;

/// The slots with a cell, and its vertices.
pub(super) fn cells<const D: usize>(
    mesh: &impl CellMesh<D>,
) -> impl Iterator<Item = (usize, Simplex<usize, D>)> {
    (0..mesh.cell_slots())
        .filter(|&cell| mesh.phase(cell).is_some())
        .map(|cell| (cell, vertices_of(mesh, cell)))
}

/// By vertex, whether it is in the domain, and then whether on the interface.
pub(super) fn find_interface<const D: usize>(mesh: &impl CellMesh<D>) -> Vec<Option<bool>> {
    let mut seen = Vec::new();
    for (cell, vertices) in cells(mesh) {
        seen.resize(seen.len().max(vertices.fold(Ord::max) + 1), None);
        for &vertex in vertices.iter() {
            let (first, is_mixed) = seen[vertex].get_or_insert((mesh.phase(cell), false));
            *is_mixed |= *first != mesh.phase(cell);
        }
    }
    seen.into_iter().map(|seen| Some(seen?.1)).collect()
}

/// The layout of one of `count` ranks. `costs` are those of the cells that go with each vertex.
pub(super) fn lay_out<const D: usize>(
    mesh: &impl CellMesh<D>,
    (interface, costs): (&[Option<bool>], &[u32]),
    [rank, count]: [usize; 2],
    reach: u32,
) -> Layout {
    let mut vertices: Vec<_> =
        (0..interface.len() as u32).filter(|&v| interface[v as usize].is_some()).collect();
    let mut owners = vec![NOBODY; interface.len()];
    bisect(
        &|vertex| mesh.position(vertex as usize),
        costs,
        &mut vertices,
        0..count as u32,
        &mut owners,
    );
    let is_own: Vec<_> = owners.iter().map(|&owner| owner as usize == rank).collect();
    let mut nearness = halo(mesh, interface, &is_own, reach);
    // A rank that owns nothing still needs a cell, to learn from it what kind of problem this is.
    if let Some(&first) = vertices.first().filter(|_| !is_own.contains(&true)) {
        nearness[first as usize] = Nearness::Rim;
    }
    Layout::new(mesh, owners, nearness)
}

/// Recursive coordinate bisection (Berger and Bokhari, 1987) by cost. Of the axes it takes the one that best shares
/// the vertices too, since those are what takes memory.
fn bisect<const D: usize>(
    position: &impl Fn(u32) -> [f64; D],
    costs: &[u32],
    vertices: &mut [u32],
    ranks: std::ops::Range<u32>,
    owners: &mut [u32],
) {
    if ranks.len() == 1 || vertices.is_empty() {
        return vertices.iter().for_each(|&vertex| owners[vertex as usize] = ranks.start);
    }
    let middle = ranks.start.midpoint(ranks.end);
    let share = f64::from(middle - ranks.start) / ranks.len() as f64;
    let cost = |&vertex: &u32| f64::from(costs[vertex as usize]);
    let (wanted, count) = (share * vertices.iter().map(cost).sum::<f64>(), vertices.len() as f64);
    // Gives the length of the first part, and the extent.
    let mut cut = |axis: usize| {
        // The next axes part the vertices of a lattice plane.
        let order = |vertex| std::array::from_fn::<_, D, _>(|k| position(vertex)[(axis + k) % D]);
        vertices.sort_unstable_by(|&a, &b| order(a).partial_cmp(&order(b)).unwrap_or(a.cmp(&b)));
        let sums = vertices
            .iter()
            .scan(0.0, |sum, vertex| Some(std::mem::replace(sum, *sum + cost(vertex))));
        (
            sums.take_while(|&before| before < wanted).count(),
            order(vertices[vertices.len() - 1])[0] - order(vertices[0])[0],
        )
    };
    let cuts: [_; D] = std::array::from_fn(&mut cut);
    let longest = cuts.iter().fold(f64::MIN_POSITIVE, |longest, cut| cut.1.max(longest));
    let penalty = |&axis: &usize| {
        let (first, extent) = (cuts[axis].0 as f64 / count, cuts[axis].1);
        (first / share).max((1.0 - first) / (1.0 - share)) + LONG_CUT * longest / extent
    };
    let (length, _) = cut((0..D).min_by(|a, b| penalty(a).total_cmp(&penalty(b))).unwrap_or(0));
    let (first, second) = vertices.split_at_mut(length);
    bisect(position, costs, first, ranks.start..middle, owners);
    bisect(position, costs, second, middle..ranks.end, owners);
}

/// The vertices within `reach` of the rank's own are near. An edge counts as two, but as one if it ends in
/// the band, where cells are merged and one result depends on more others.
fn halo<const D: usize>(
    mesh: &impl CellMesh<D>,
    interface: &[Option<bool>],
    is_own: &[bool],
    reach: u32,
) -> Vec<Nearness> {
    let mut lengths = vec![2; is_own.len()];
    for (_, vertices) in
        cells(mesh).filter(|(_, vertices)| vertices.iter().any(|&v| interface[v] == Some(true)))
    {
        vertices.iter().for_each(|&vertex| lengths[vertex] = 1u8);
    }
    let mut distances: Vec<_> =
        is_own.iter().map(|&is_own| if is_own { 0 } else { u32::MAX }).collect();
    let nearest = |distances: &[u32], vertices: Simplex<usize, D>| {
        Simplex::<_, D>::from_fn(|k| distances[vertices[k]]).fold(Ord::min)
    };
    for _ in 0..reach {
        let mut has_changed = false;
        for (_, vertices) in cells(mesh) {
            let from = nearest(&distances, vertices);
            for &vertex in vertices.iter().filter(|_| from < reach) {
                let distance = from + u32::from(lengths[vertex]);
                has_changed |= distance < distances[vertex];
                distances[vertex] = distances[vertex].min(distance);
            }
        }
        if !has_changed {
            break;
        }
    }
    let class = |&distance: &u32| match distance {
        0 => Nearness::Own,
        _ if distance <= reach => Nearness::Near,
        _ => Nearness::Far,
    };
    let mut nearness: Vec<_> = distances.iter().map(class).collect();
    for (_, vertices) in cells(mesh).filter(|&(_, vertices)| nearest(&distances, vertices) <= reach)
    {
        vertices.iter().for_each(|&vertex| nearness[vertex] = nearness[vertex].min(Nearness::Rim));
    }
    nearness
}

#[test]
fn costs_and_vertices_are_both_shared_where_an_axis_allows() {
    // A strip of 40 by 30, whose left quarter costs six times as much.
    let position = |vertex: u32| [vertex % 40, vertex / 40].map(f64::from);
    let costs: Vec<_> = (0..1200).map(|vertex| if vertex % 40 < 10 { 6 } else { 1 }).collect();
    for count in [2, 3] {
        let mut owners = [NOBODY; 1200];
        bisect(&position, &costs, &mut Vec::from_iter(0..1200), 0..count, &mut owners);
        for rank in 0..count {
            let own = || owners.iter().zip(&costs).filter(|entry| *entry.0 == rank);
            assert_eq!(own().map(|entry| entry.1).sum::<u32>(), 2700 / count);
            assert_eq!(own().count() as u32, 1200 / count);
        }
    }
}
