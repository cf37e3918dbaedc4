//! Finding the old cell from which a point of a new mesh takes its value.

use std::sync::OnceLock;

use ipmm_geometry::{Bounds, BoxTree, Phase, Vector};

use crate::space::{Barycentric, CellGeometry, Elements};

/// A point so little outside a cell, in barycentric coordinates, is in it but for rounding.
const INSIDE: f64 = 1e-9;
/// A point so little beyond the border of its phase needs no search for a nearer cell.
const NEAR: f64 = 0.05;
/// A cell's polynomial is trusted up to here. Remeshing shifts the interface by far less.
const REACH: f64 = 0.3;
/// A walk of more steps has a poor start, or goes in circles among crushed cells.
const LONGEST_WALK: usize = 16;

pub(super) struct Locator<'a, const D: usize> {
    elements: &'a Elements<D>,
    cells: Vec<CellGeometry<D>>,
    /// Whether the phases are materials that do not turn into each other.
    keeps_phases: bool,
    /// The cells that the step has not crushed, in a tree of their boxes, and the first margin of a search.
    index: OnceLock<(Vec<usize>, BoxTree<D>, f64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) cell: usize,
    pub(super) at: Barycentric,
}

fn is_sound<const D: usize>(cell: &CellGeometry<D>) -> bool {
    cell.signed_volume == cell.volume
}

impl<'a, const D: usize> Locator<'a, D> {
    pub(super) fn new(
        elements: &'a Elements<D>,
        positions: &[Vector<D>],
        keeps_phases: bool,
    ) -> Self {
        let cells = elements.cells.iter().map(|cell| elements.geometry(cell, positions)).collect();
        Self { elements, cells, keeps_phases, index: OnceLock::new() }
    }

    /// In a cell of this phase or just outside one, so as not to reach across the kink. Where the phase has
    /// not been, in any, but a material takes the nearest of its own: water must not get the speed of the air that it replaces.
    /// The search begins with a walk from the cell `near`.
    pub(super) fn find(&self, position: Vector<D>, phase: Phase, near: Option<usize>) -> Place {
        near.and_then(|cell| self.walk(position, phase, cell))
            .unwrap_or_else(|| self.search(position, phase))
    }

    fn walk(&self, position: Vector<D>, phase: Phase, mut cell: usize) -> Option<Place> {
        let is_usable =
            |&cell: &usize| self.elements.cells[cell].phase == phase && is_sound(&self.cells[cell]);
        for _ in 0..LONGEST_WALK {
            let at = self.cells[Some(cell).filter(is_usable)?].coordinates(position);
            let corner = (1..=D).fold(0, |least, k| if at[k] < at[least] { k } else { least });
            match self.elements.cells[cell].neighbour(corner).filter(is_usable) {
                Some(next) if at[corner] < -INSIDE => cell = next,
                _ => return (at[corner] > -NEAR).then_some(Place { cell, at }),
            }
        }
        None
    }

    fn search(&self, position: Vector<D>, phase: Phase) -> Place {
        let (sound, tree, first_margin) = self.index.get_or_init(|| {
            let any = self.cells.iter().any(is_sound);
            let sound: Vec<_> =
                (0..self.cells.len()).filter(|&cell| !any || is_sound(&self.cells[cell])).collect();
            let boxes =
                sound.iter().map(|&cell| Bounds::around(self.cells[cell].corners.iter().copied()));
            let tree = BoxTree::new(boxes);
            (sound, tree, 0.5 * REACH * self.elements.edge_length())
        });
        let is_own = |&cell: &usize| self.elements.cells[cell].phase == phase;
        let is_choosy = self.keeps_phases && sound.iter().any(is_own);
        let (mut margin, mut best) = (0.0, None::<(f64, Place)>);
        loop {
            let cells = tree.meeting(Bounds::around([position]).grown(margin)).map(|k| sound[k]);
            for cell in cells.filter(|cell| !is_choosy || is_own(cell)) {
                let at = self.cells[cell].coordinates(position);
                let outside = -at.into_iter().fold(0.0, f64::min);
                let score = if is_own(&cell) { outside } else { outside + REACH };
                if best.is_none_or(|best| score < best.0) {
                    best = Some((score, Place { cell, at }));
                }
                if score < INSIDE {
                    break;
                }
            }
            match best {
                Some((score, place)) if score < INSIDE || margin > 0.0 => {
                    return Place { at: within_reach(place.at), ..place };
                }
                _ => margin = (4.0 * margin).max(*first_margin),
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
