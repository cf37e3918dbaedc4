//! For each node, the weights that evaluate there the linear function that best fits the averages
//! of the cells around it.

use ipmm_geometry::{Matrix, dot};

use crate::grid::{Grid, Side};
use crate::parallel;
use crate::state::Arithmetic;

/// A node's value is an extrapolation where its cells lie to one side. This bounds the square of
/// how much that amplifies noise; a half disk of three cells has 8, a half ball 3.
const MAX_AMPLIFICATION: f64 = 16.0;
/// Relative to the squared size of the stencil, the ridge that only keeps the fit regular.
const FAINT_RIDGE: f64 = 1e-9;
/// The one that keeps the amplification within its bound, at the cost of some of the slope.
const FIRM_RIDGE: f64 = 0.25 / MAX_AMPLIFICATION;

#[derive(Clone, Copy)]
pub(super) struct Weighted {
    pub(super) cell: u32,
    pub(super) weight: f32,
}

#[derive(Default)]
pub(super) struct Weights<const D: usize> {
    pub(super) centroids: Vec<[f64; D]>,
    pub(super) by_node: Vec<Vec<Weighted>>,
}

impl<const D: usize> Weights<D> {
    pub(super) fn find_centroids(&mut self, grid: &Grid<D>, cells: &[u32]) {
        self.centroids.resize(grid.slots(), [0.0; D]);
        parallel::each_listed(&mut self.centroids, cells, |cell, out| {
            if grid.phases[cell].is_some() {
                *out = grid.centroid(cell);
            }
        });
    }

    /// Renews the weights of the nodes of `cells`, which must include the band.
    pub(super) fn fit(&mut self, grid: &Grid<D>, cells: &[u32]) {
        self.find_centroids(grid, cells);
        self.by_node.resize_with(grid.stars.len(), Vec::new);
        let centroids = &self.centroids[..];
        parallel::each_listed(&mut self.by_node, &grid.nodes_of(cells), |node, stencil| {
            let (star, origin) = (&grid.stars[node], grid.positions[node / 2]);
            stencil.clear();
            stencil.extend(star.iter().map(|&cell| Weighted { cell, weight: 0.0 }));
            if weigh(stencil, centroids, origin, FAINT_RIDGE) {
                return;
            }
            // Only on the interface: those nodes are renewed whenever anything near them changes.
            if !grid.stars[node ^ 1].is_empty() {
                let far_side = |&cell: &u32| {
                    let corner = (0..D).find(|&k| grid.nodes[cell as usize][k] as usize == node);
                    Side::new(cell as usize, corner.unwrap_or(D))
                };
                let beyond = star.iter().map(far_side).filter(|&side| grid.is_interior(side));
                stencil.extend(
                    beyond.map(|side| Weighted {
                        cell: grid.mirror(side).cell() as u32,
                        weight: 0.0,
                    }),
                );
                if weigh(stencil, centroids, origin, FAINT_RIDGE) {
                    return;
                }
            }
            weigh(stencil, centroids, origin, FIRM_RIDGE);
        });
    }
}

/// Sets the weights, and says whether their amplification is within bounds.
fn weigh<const D: usize>(
    stencil: &mut [Weighted],
    centroids: &[[f64; D]],
    origin: [f64; D],
    ridge: f64,
) -> bool {
    let share = 1.0 / stencil.len() as f64;
    let (mut sum, mut spread) = ([0.0; D], Matrix::ZERO);
    for entry in stencil.iter() {
        let offset = centroids[entry.cell as usize].minus(origin);
        sum = sum.plus(offset);
        spread.add_square(offset, 1.0);
    }
    let size = spread.trace();
    spread.add_square(sum, -share);
    let (slope, centre) = (spread.solve_damped(ridge * size, sum), origin.plus_times(sum, share));
    for entry in stencil {
        let lever = dot(slope, centroids[entry.cell as usize].minus(centre));
        entry.weight = (share * (1.0 - lever)) as f32;
    }
    // A singular fit has no slope, although its cells lie to one side.
    let amplification = dot(slope, sum) * share;
    amplification <= MAX_AMPLIFICATION && amplification >= 0.5 * dot(sum, sum) * share / size
}
