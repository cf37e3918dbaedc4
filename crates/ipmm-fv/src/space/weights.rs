//! For each node, the weights that evaluate there the linear function that best fits the averages
//! of the cells around it.

use ipmm_geometry::{NormalEquations, dot};

use crate::grid::{Grid, Side, Slots};
use crate::parallel;
use crate::state::Arithmetic;

/// A node's value is an extrapolation where its cells lie to one side. This bounds the square of
/// how much that amplifies noise; a half disk of three cells has 8, a half ball 3.
const MAX_AMPLIFICATION: f64 = 16.0;
/// Relative to the squared size of the stencil, the ridge that only keeps the fit regular.
const FAINT_RIDGE: f64 = 1e-9;
/// The one that keeps the amplification within its bound, at the cost of some of the slope.
const FIRM_RIDGE: f64 = 0.25 / MAX_AMPLIFICATION;

/// By [row of a node](Grid::row), one for each cell of its star, and where those are too few for each cell [`beyond`].
#[derive(Default)]
pub(super) struct Weights(Vec<Box<[f32]>>);

/// The cells of a node's phase across the far facets of its star.
pub(super) fn beyond<const D: usize>(grid: &Grid<D>, node: usize) -> impl Iterator<Item = usize> {
    let far_side = move |&cell: &u32| {
        Side::new(cell as usize, grid.nodes[cell as usize].place_of(node as u32).unwrap_or(D))
    };
    let sides = grid.stars[node].iter().map(far_side);
    sides.filter(|&side| grid.is_interior(side)).map(|side| grid.mirror(side).cell())
}

impl Weights {
    #[inline(always)]
    pub(super) fn in_row(&self, row: usize) -> &[f32] {
        &self.0[row]
    }

    /// Renews the weights of the nodes of `cells`, which must include the band.
    pub(super) fn fit<const D: usize>(&mut self, grid: &Grid<D>, cells: &[u32]) {
        self.0.fit(grid.row_count(), Box::default());
        parallel::listed(&mut self.0[..], &grid.rows_of(cells), &|all, first, rows| {
            let mut offsets = Vec::new();
            for (row, node) in rows.iter().map(|&row| (row as usize, grid.node_in(row as usize))) {
                let centre = |cell: usize| {
                    if grid.is_axisymmetric() {
                        grid.centre_of(&grid.corners(cell))
                    } else {
                        grid.centroid(cell)
                    }
                };
                let offset = |cell: usize| centre(cell).minus(grid.positions[node / 2]);
                let weights = &mut all[row - first];
                offsets.clear();
                offsets.extend(grid.stars[node].iter().map(|&cell| offset(cell as usize)));
                if weigh(weights, &offsets, FAINT_RIDGE) {
                    continue;
                }
                // Only on the interface: those nodes are renewed whenever anything near them changes.
                if !grid.stars[node ^ 1].is_empty() {
                    offsets.extend(beyond(grid, node).map(offset));
                    if weigh(weights, &offsets, FAINT_RIDGE) {
                        continue;
                    }
                }
                weigh(weights, &offsets, FIRM_RIDGE);
            }
        });
    }
}

/// Sets the weights of cells at `offsets` from the node, and says whether their amplification is within bounds.
fn weigh<const D: usize>(weights: &mut Box<[f32]>, offsets: &[[f64; D]], ridge: f64) -> bool {
    let share = 1.0 / offsets.len() as f64;
    let (mut sum, mut spread) = ([0.0; D], NormalEquations::default());
    for &offset in offsets {
        sum = sum.plus(offset);
        spread.add(offset, 1.0);
    }
    let size = spread.trace();
    spread.add(sum, -share);
    let slope = spread.solve(ridge * size, sum);
    let amplification = dot(slope, sum) * share;
    if weights.len() != offsets.len() {
        *weights = vec![0.0; offsets.len()].into();
    }
    for (weight, &offset) in weights.iter_mut().zip(offsets) {
        *weight = (share * (1.0 + amplification - dot(slope, offset))) as f32;
    }
    // A singular fit has no slope, although its cells lie to one side.
    amplification <= MAX_AMPLIFICATION && amplification >= 0.5 * dot(sum, sum) * share / size
}
