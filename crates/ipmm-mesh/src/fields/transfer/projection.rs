//! The L² projection.

use ipmm_geometry::{Bounds, BoxTree};

use super::overlap::Knife;
use super::{Stencil, Transfer};

/// The L² projection by exact overlap: each new cell gets the mean of the old data over it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Projection;

/// New cells per parallel task; fewer do not pay for handing them out.
const TASK: usize = 128;

impl<const D: usize> Transfer<D> for Projection {
    fn transfer(&self, stencil: &Stencil<D>, values: &mut [f64]) {
        let width = stencil.width;
        let first = stencil.old_values(0);
        if stencil.values.chunks_exact(width).all(|row| row == first) {
            values.chunks_exact_mut(width).for_each(|row| row.copy_from_slice(first));
        } else {
            let tree = BoxTree::new(stencil.old.corners.chunks_exact(D + 1).map(bounds));
            let project = |(task, rows): (usize, &mut [f64])| {
                let mut weights = Vec::new();
                for (index, row) in rows.chunks_exact_mut(width).enumerate() {
                    find_overlaps(stencil, &tree, task * TASK + index, &mut weights);
                    stencil.blend(weights.iter().copied(), row);
                }
            };
            ipmm_threads::for_each(values.chunks_mut(TASK * width).enumerate(), project);
        }
        stencil.conserve(values);
    }
}

fn bounds<const D: usize>(corners: &[[f64; D]]) -> Bounds<D> {
    Bounds::around(corners.iter().map(|&corner| corner.into()))
}

/// The old cells that overlap a new one, each with the volume shared.
fn find_overlaps<const D: usize>(
    stencil: &Stencil<D>,
    tree: &BoxTree<D>,
    new: usize,
    weights: &mut Vec<(usize, f64)>,
) {
    let (corners, volumes) = (stencil.new.corners(new), &stencil.old.volumes);
    let (bounds, knife) = (bounds(corners), Knife::new(corners));
    // Other cells cover the space of an inverted one twice.
    let shared =
        |old: usize| (old, volumes[old].max(0.0) * knife.share_of(stencil.old.corners(old)));
    weights.clear();
    weights.extend(tree.meeting(bounds).map(shared).filter(|entry| entry.1 > 0.0));
    // A cell in space that this phase has gained takes the mean of those nearby.
    for reach in [0.0, bounds.diagonal(), f64::INFINITY] {
        if weights.is_empty() {
            weights.extend(tree.meeting(bounds.grown(reach)).map(|old| (old, volumes[old].abs())));
        }
    }
}
