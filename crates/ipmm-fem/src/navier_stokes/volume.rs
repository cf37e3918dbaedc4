//! Keeping the volume of each connected region of a fluid, but for what flows through the wall.
//!
//! Each piece of the interface parts two regions. So what the regions lack can be handed from one to the next by shifts
//! of whole pieces, until it reaches one that is free to take it.

use std::collections::BTreeMap;

use ipmm_geometry::Partition;

use crate::remap::Remap;
use crate::space::{Elements, Front, Rim};
use crate::stepper::Outcome;

/// By this share of an edge a step may shift a piece to give back what earlier ones have lost.
const MAX_SHIFT: f64 = 0.01;
/// A sum over the cells is no more exact than this.
const ROUNDING: f64 = 1e-12;

/// The region that takes what the others leave: without a void, the largest at an outflow, or else of phase 0.
fn free_region<const D: usize>(
    elements: &Elements<D>,
    volumes: &[f64],
    outflows: &[usize],
) -> usize {
    let mut is_open = vec![false; volumes.len()];
    outflows.iter().for_each(|&wall| is_open[elements.region(elements.walls[wall].0.cell)] = true);
    let rank = |region: usize| (is_open[region], elements.region_phases[region] == 0);
    (0..volumes.len())
        .max_by(|&a, &b| rank(a).cmp(&rank(b)).then(volumes[a].total_cmp(&volumes[b])))
        .unwrap_or(0)
}

/// For each piece by its first point, its inner and its outer region.
fn sides<const D: usize>(elements: &Elements<D>) -> BTreeMap<usize, [usize; 2]> {
    let mut sides = BTreeMap::new();
    for facet in &elements.interface {
        let regions = || [facet.inner.cell, facet.outer_cell].map(|cell| elements.region(cell));
        sides.entry(elements.pieces[facet.points[0] as usize]).or_insert_with(regions);
    }
    sides
}

/// Adds to the volumes that the pieces sweep, so that each group of regions but the `free` one gets what it `lacks`.
/// Pieces between the same two groups shift alike.
fn hand_over<const D: usize>(
    front: &Front<D>,
    group: &dyn Fn(usize) -> usize,
    free: usize,
    mut lacks: Vec<f64>,
    by_piece: &mut [f64],
) {
    let (areas, mut borders) =
        (front.by_piece(|_, point| point.sweep), vec![BTreeMap::<_, Vec<_>>::new(); lacks.len()]);
    for (piece, regions) in sides(front.elements) {
        let [inner, outer] = regions.map(group);
        borders[inner].entry(outer).or_default().push((piece, 1.0));
        borders[outer].entry(inner).or_default().push((piece, -1.0));
    }
    // A spanning tree from the free group, and one for each part of the domain that it does not reach.
    let (mut givers, mut order) = (vec![None; lacks.len()], Vec::new());
    for root in [free].into_iter().chain(0..lacks.len()) {
        let mut next = order.len();
        order.extend(givers[root].is_none().then_some(root));
        givers[root].get_or_insert(root);
        while let Some(&own) = order.get(next) {
            for &other in borders[own].keys() {
                order.extend(givers[other].is_none().then_some(other));
                givers[other].get_or_insert(own);
            }
            next += 1;
        }
    }
    for own in order.into_iter().rev() {
        let Some(giver) = givers[own].filter(|&giver| giver != own) else { continue };
        let area: f64 = borders[own][&giver].iter().map(|&(piece, _)| areas[piece]).sum();
        borders[own][&giver].iter().for_each(|&(piece, sign)| {
            by_piece[piece] += sign * lacks[own] * (areas[piece] / area)
        });
        lacks[giver] += lacks[own];
    }
}

/// Makes the volumes that the pieces sweep in a step add up to each region's gain.
pub(super) fn match_gains<const D: usize>(
    front: &Front<D>,
    gains: &[f64],
    (void, outflows): (Option<usize>, &[usize]),
    by_piece: &mut [f64],
) {
    let (elements, mut lacks) = (front.elements, gains.to_vec());
    for (piece, [inner, outer]) in sides(elements) {
        lacks[inner] -= by_piece[piece];
        lacks[outer] += by_piece[piece];
    }
    hand_over(
        front,
        &|region| region,
        void.unwrap_or_else(|| free_region(elements, &elements.region_volumes(), outflows)),
        lacks,
        by_piece,
    );
}

/// What the pieces on a new mesh must sweep to undo what remeshing has done to the volumes, if it has done anything.
///
/// Regions that have merged or parted share one account. One that is gone leaves its volume to the nearest of its phase,
/// unless it was at an outflow.
pub(super) fn lacking<const D: usize>(
    old: &Elements<D>,
    void: Option<usize>,
    outcome: &Outcome<D>,
    new: &Elements<D>,
) -> Option<Vec<f64>> {
    let (mut wanted, found) = (old.region_volumes(), new.region_volumes());
    let free = void.unwrap_or_else(|| free_region(old, &wanted, &outcome.outflows));
    wanted.iter_mut().zip(&outcome.growths).for_each(|(volume, gain)| *volume += gain);
    let is_close = |wanted: f64, found: f64| (wanted - found).abs() <= ROUNDING * found;
    let [before, after] = [(old, &wanted), (new, &found)].map(|(elements, volumes)| {
        let mut regions: Vec<_> = (0..volumes.len()).collect();
        ipmm_geometry::sort_by(&mut regions, |&a, &b| {
            elements.region_phases[a]
                .cmp(&elements.region_phases[b])
                .then(volumes[a].total_cmp(&volumes[b]))
        });
        regions
    });
    let is_kept = |(&a, &b): (&usize, &usize)| {
        old.region_phases[a] == new.region_phases[b] && (a == free || is_close(wanted[a], found[b]))
    };
    if new.interface.is_empty()
        || (before.len() == after.len() && before.iter().zip(&after).all(is_kept))
    {
        return None;
    }

    // The new regions come first, so each group that has any is named by one.
    let (first_old, mut groups) = (found.len(), Partition::new(found.len() + wanted.len()));
    for [from, to] in Remap::new(old, &outcome.positions, new, true).overlapping_regions() {
        groups.join(to, first_old + from);
    }
    for cell in 0..old.cells.len() {
        let (region, place) =
            (old.region(cell), outcome.positions[old.cells[cell].nodes[0] as usize]);
        let has_left =
            || outcome.outflows.iter().any(|&wall| old.region(old.walls[wall].0.cell) == region);
        if groups.root(first_old + region) >= first_old && !has_left() {
            let distance = |&other: &usize| {
                (new.positions[new.cells[other].nodes[0] as usize] - place).norm_squared()
            };
            let heirs = (0..new.cells.len())
                .filter(|&other| new.cells[other].phase == old.cells[cell].phase);
            heirs
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .inspect(|&heir| groups.join(new.region(heir), first_old + region));
        }
    }
    let groups: Vec<_> = (0..first_old + wanted.len()).map(|region| groups.root(region)).collect();
    let (mut totals, free) = (vec![[0.0; 2]; groups.len()], groups[first_old + free]);
    found
        .iter()
        .chain(&wanted)
        .enumerate()
        .for_each(|(k, volume)| totals[groups[k]][usize::from(k < first_old)] += volume);
    let lack = |(group, &[wanted, found]): (usize, &[f64; 2])| {
        if group == free || group >= first_old || wanted <= 0.0 || is_close(wanted, found) {
            0.0
        } else {
            wanted - found
        }
    };
    let (lacks, mut by_piece): (Vec<_>, _) =
        (totals.iter().enumerate().map(lack).collect(), vec![0.0; new.points.len()]);
    hand_over(
        &Front::new(new, &new.positions, &Rim::new(new, 0.0, &|_| [0.0; 2])),
        &|region| groups[region],
        free,
        lacks,
        &mut by_piece,
    );
    by_piece.iter().any(|&volume| volume != 0.0).then_some(by_piece)
}

/// Adds what was still [lacking] after the last step, or was never asked for, to the gains: the regions that end on the
/// wall, where remeshing cuts them, get what the inner phases lack of `kept`. Returns the volume to keep from now on.
pub(super) fn give_back<const D: usize>(front: &Front<D>, kept: f64, gains: &mut [f64]) -> f64 {
    let (elements, contacts) =
        (front.elements, front.by_piece(|_, point| f64::from(point.is_on_wall())));
    let [volume, gain] = [elements.phase_volumes(), elements.by_phase(gains)]
        .map(|all| all[1..].iter().sum::<f64>());
    let mut pieces = sides(elements);
    pieces
        .retain(|&piece, [_, outer]| contacts[piece] > 0.0 && elements.region_phases[*outer] == 0);
    if kept == 0.0 || pieces.is_empty() {
        return volume + gain;
    } else if (kept - volume).abs() > 2.0 * ROUNDING * kept {
        let (areas, most) =
            (front.by_piece(|_, point| point.sweep), MAX_SHIFT * elements.edge_length());
        let shift = ((kept - volume) / pieces.keys().map(|&piece| areas[piece]).sum::<f64>())
            .clamp(-most, most);
        for (piece, [inner, outer]) in pieces {
            gains[inner] += shift * areas[piece];
            gains[outer] -= shift * areas[piece];
        }
    }
    kept + gain
}
