//! The volumes that the pieces of a fluid interface are to sweep in a step.

use ipmm_geometry::Partition;

use crate::space::{Elements, Front};

/// By this share of an edge a step may shift a piece to give back volume.
const MAX_SHIFT: f64 = 0.01;
/// A sum over the cells is no more exact than this.
const ROUNDING: f64 = 1e-13;

/// By piece, whether it alone bounds some fluid that cannot pass the wall. Its volume is then known exactly.
pub(super) fn sealed_pieces<const D: usize>(
    elements: &Elements<D>,
    open_walls: &[usize],
) -> Vec<bool> {
    let mut regions = Partition::new(elements.pressures.len());
    for cell in &elements.cells {
        cell.pressures.iter().for_each(|&k| regions.join(cell.pressures[0] as usize, k as usize));
    }
    let mut region = |cell: usize| regions.root(elements.cells[cell].pressures[0] as usize);
    let mut borders: Vec<_> =
        open_walls.iter().map(|&wall| (region(elements.walls[wall].0.cell), None)).collect();
    for facet in &elements.interface {
        let piece = Some(elements.pieces[facet.points[0] as usize]);
        borders.extend([facet.inner.cell, facet.outer_cell].map(|cell| (region(cell), piece)));
    }
    borders.sort_unstable();
    borders.dedup();
    let mut is_sealed = vec![false; elements.points.len()];
    for border in borders.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, Some(piece))] = border {
            is_sealed[*piece] = true;
        }
    }
    is_sealed
}

/// Remeshing keeps each body's volume, except where it cuts one at the wall. So those at the wall get back what
/// the inner phases lack of `kept`. Returns the volume to keep from now on.
pub(super) fn give_back<const D: usize>(
    elements: &Elements<D>,
    front: &Front<D>,
    kept: f64,
    by_piece: &mut [f64],
) -> f64 {
    let inner = elements.cells.iter().filter(|cell| cell.phase != 0);
    let volume: f64 =
        inner.map(|cell| elements.geometry(cell, &elements.positions).measure()).sum();
    let contacts = front.by_piece(|_, point| f64::from(point.is_on_wall()));
    let mut areas = vec![0.0; by_piece.len()];
    for (facet, geometry) in elements.interface.iter().zip(&front.facets) {
        let piece = elements.pieces[facet.points[0] as usize];
        if contacts[piece] > 0.0 && elements.cells[facet.outer_cell].phase == 0 {
            areas[piece] += geometry.measure();
        }
    }
    let area: f64 = areas.iter().sum();
    if kept == 0.0 || area == 0.0 {
        return volume;
    } else if (kept - volume).abs() > ROUNDING * kept {
        let most = MAX_SHIFT * elements.edge_length();
        let shift = ((kept - volume) / area).clamp(-most, most);
        by_piece.iter_mut().zip(areas).for_each(|(swept, area)| *swept += shift * area);
    }
    kept
}
