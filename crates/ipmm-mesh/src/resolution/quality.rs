//! The angles that a mesh has had.

use std::collections::HashSet;

use ipmm_delaunay::Cell;

use super::sizes::size_at_point;
use super::{Adaptation, Angle};

/// How well [`Settings::min_angle`](crate::Settings::min_angle) has been kept, over all changes so far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// Of any cell, in degrees.
    pub least_angle: f64,
    /// The most cells at one time that were below `min_angle` where the geometry forces that: within an
    /// edge of a gap thinner than an edge, of a sharp feature, or of a small contact angle.
    pub exempt_cells: usize,
    /// The same for cells without such a reason, whose repair has failed.
    pub missed_cells: usize,
}

impl<const D: usize> Adaptation<'_, D> {
    /// The same as [`angle`](Self::angle), and notes the cell if it may count in the record.
    #[inline]
    pub(crate) fn measure(&mut self, cell: Cell) -> Option<Angle> {
        let angle = self.angle(cell)?;
        let record = &mut self.resolution.record;
        if (angle < self.least || angle < record.least)
            && self.remesher.settings().min_angle.is_some()
        {
            record.poor.push(cell);
        }
        Some(angle)
    }

    /// Takes these for all cells.
    pub(crate) fn list_anew(&mut self, cells: &[Cell]) {
        let is_poor = |cell: &Cell| self.angle(*cell).is_some_and(|angle| angle < self.least);
        self.resolution.record.poor = cells.iter().copied().filter(is_poor).collect();
    }

    /// Enters the cells that were noted, as they are now. Those `given_up` were exempt when they were tried.
    pub(crate) fn update_record(&mut self, given_up: &HashSet<Cell>) {
        let mut poor = std::mem::take(&mut self.resolution.record.poor);
        poor.sort_unstable();
        poor.dedup();
        let mut least = self.resolution.record.least;
        poor.retain(|&cell| {
            let angle = self.angle(cell).unwrap_or(Angle::RIGHT);
            least = least.min(angle);
            angle < self.least
        });
        let exempt =
            poor.iter().filter(|&&cell| given_up.contains(&cell) || self.is_exempt(cell)).count();
        let record = &mut self.resolution.record;
        record.counts = [record.counts[0].max(exempt), record.counts[1].max(poor.len() - exempt)];
        (record.least, record.poor) = (least, poor);
    }

    /// The least size at the points of the interface that a cell has, and at most the clearance.
    pub(super) fn least_size(&self, cell: Cell) -> f64 {
        let points = self
            .bulk
            .triangulation()
            .cell_vertices(cell)
            .iter()
            .filter_map(|&vertex| self.embedding.point(vertex));
        points
            .map(|point| size_at_point(self.surface, point, self.remesher.edge_length()))
            .fold(self.remesher.thresholds().clearance, f64::min)
    }
}
