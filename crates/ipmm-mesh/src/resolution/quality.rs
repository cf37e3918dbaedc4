//! The angles that a mesh has had, and the cells whose geometry excuses a small one.

use ipmm_delaunay::{Cell, Vertex};

use super::sizes::size_at_point;
use super::{Adaptation, Angle};
use crate::remesh::TUNING;
use crate::surface::Point;

/// How well [`Settings::min_angle`](crate::Settings::min_angle) has been kept, over all changes so far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// Of any cell, in degrees.
    pub least_angle: f64,
    /// The most cells at one time that were below `min_angle` where the geometry forces that: in a gap
    /// thinner than an edge, at a sharp feature, or at a small contact angle.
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

    /// Enters the cells that were noted, as they are now.
    pub(crate) fn update_record(&mut self) {
        let mut poor = std::mem::take(&mut self.resolution.record.poor);
        poor.sort_unstable();
        poor.dedup();
        let mut least = self.resolution.record.least;
        poor.retain(|&cell| {
            let angle = self.angle(cell).unwrap_or(Angle::RIGHT);
            least = least.min(angle);
            angle < self.least
        });
        let exempt = poor.iter().filter(|&&cell| self.is_exempt(cell)).count();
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

    fn has_thin_gap(&self, point: Point) -> bool {
        self.surface.sizes(point).gap < self.remesher.edge_length()
    }

    /// Whether a cell spans such a gap, in which no vertex may be.
    pub(super) fn is_in_thin_gap(&self, cell: Cell) -> bool {
        let mut points = self
            .bulk
            .triangulation()
            .cell_vertices(cell)
            .iter()
            .map(|&vertex| self.embedding.point(vertex));
        points.clone().all(|point| point.is_some())
            && points.any(|point| point.is_some_and(|point| self.has_thin_gap(point)))
    }

    fn is_exempt(&self, cell: Cell) -> bool {
        let is_excused = |&vertex: &Vertex| match self.embedding.point(vertex) {
            Some(point) => self.is_excused(point),
            None => self.is_at_sharp_wall(vertex),
        };
        self.bulk.triangulation().cell_vertices(cell).iter().any(is_excused)
    }

    /// Whether refining the interface at a point might never end.
    pub(crate) fn is_excused(&self, point: Point) -> bool {
        let (surface, length) = (self.surface, self.remesher.edge_length());
        let foot = self
            .bulk
            .wall()
            .and_then(|wall| Some((wall, wall.foot_within(surface.at(point), length)?)));
        let is_grazing = foot.is_some_and(|(wall, foot)| {
            let mut normals = surface
                .star(point)
                .iter()
                .map(|&facet| surface.normal_of(surface.facet(facet)).direction());
            normals.any(|normal| normal.dot(&foot.normal).abs() > TUNING.small_contact)
                || wall.edge_near(&foot, length).is_some()
        });
        self.has_thin_gap(point)
            || is_grazing
            || (surface.is_sharp(point) && !surface.is_on_rim(point))
    }

    /// A hull that is no wall takes no vertices, so all of it counts.
    fn is_at_sharp_wall(&self, vertex: Vertex) -> bool {
        let Some(wall) = self.bulk.wall() else {
            return self.bulk.triangulation().is_on_hull(vertex);
        };
        let reach = TUNING.on_wall * wall.bounds().diagonal();
        let foot =
            wall.foot_within(self.position(vertex), reach).filter(|_| !wall.outline().is_box);
        foot.is_some_and(|foot| wall.edge_near(&foot, reach).is_some())
    }
}
