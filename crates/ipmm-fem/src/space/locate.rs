//! Finding the old cell from which a node of a new mesh takes its value.

use ipmm_geometry::{Bounds, BoxTree, Phase, Vector};

use super::Elements;
use super::basis::{Barycentric, MAX_NODES, basis};
use super::cell::CellGeometry;

/// A point so little outside a cell, in barycentric coordinates, is in it but for rounding.
const INSIDE: f64 = 1e-9;
/// A cell's polynomial is trusted up to here. Remeshing shifts the interface by far less.
const REACH: f64 = 0.3;

pub(crate) struct Locator<const D: usize> {
    /// Those that the step has not crushed, with their numbers and phases.
    cells: Vec<(usize, Phase, CellGeometry<D>)>,
    tree: BoxTree<D>,
    length: f64,
}

pub(crate) struct Place {
    pub(crate) cell: usize,
    pub(crate) at: Barycentric,
    pub(crate) basis: [f64; MAX_NODES],
}

impl<const D: usize> Locator<D> {
    pub(crate) fn new(elements: &Elements<D>, positions: &[Vector<D>]) -> Self {
        let all = elements.cells.iter().enumerate();
        let mut cells: Vec<_> =
            all.map(|(k, cell)| (k, cell.phase, elements.geometry(cell, positions))).collect();
        let is_sound = |cell: &(_, _, CellGeometry<D>)| cell.2.signed_volume == cell.2.volume;
        if cells.iter().any(is_sound) {
            cells.retain(is_sound);
        }
        let tree =
            BoxTree::new(cells.iter().map(|cell| Bounds::around(cell.2.corners.iter().copied())));
        Self { cells, tree, length: elements.edge_length() }
    }

    /// In a cell of this phase or just outside one, so as not to reach across the kink. Where the phase has
    /// not been, in any.
    pub(crate) fn find(&self, position: Vector<D>, phase: Phase) -> Place {
        let (mut margin, mut best) = (0.0, None::<(f64, usize, Barycentric)>);
        loop {
            for candidate in self.tree.meeting(Bounds::around([position]).grown(margin)) {
                let (cell, own, geometry) = &self.cells[candidate];
                let (offset, mut at) = (position - geometry.corners.apex, [1.0, 0.0, 0.0, 0.0]);
                (0..=D).for_each(|k| at[k] += geometry.slopes[k].dot(&offset));
                let outside = -at.into_iter().fold(0.0, f64::min);
                let score = if *own == phase { outside } else { outside + REACH };
                if best.is_none_or(|best| score < best.0) {
                    best = Some((score, *cell, at));
                }
                if score < INSIDE {
                    break;
                }
            }
            match best {
                Some((score, cell, at)) if score < INSIDE || margin > 0.0 => {
                    let at = within_reach(at);
                    return Place { cell, at, basis: basis(D, at) };
                }
                _ => margin = (4.0 * margin).max(0.5 * REACH * self.length),
            }
        }
    }
}

fn within_reach(at: Barycentric) -> Barycentric {
    if at.iter().all(|&share| share >= -REACH) {
        return at;
    }
    let at = at.map(|share| share.max(0.0));
    at.map(|share| share / at.iter().sum::<f64>())
}
