//! The steps that a wall adds: trimming the surface, and making room for its rim.

use ipmm_geometry::{Bounds, Vector};

use super::transaction::Transaction;
use crate::Error;
use crate::bulk::{BackgroundVertex, Layer};
use crate::contact::Trimming;
use crate::remesh::TUNING;

impl<const D: usize> Transaction<'_, D> {
    /// Notes whether the surface, whose points have just gone `distance` at most, may have met the wall.
    pub(super) fn look_for_wall(&mut self, distance: f64) {
        let Some(wall) = self.bulk.wall() else { return };
        // Remeshing and rupture take a point less than an edge further.
        let reach =
            distance + self.remesher.edge_length().max(self.remesher.rupture_thickness(1.0));
        let bounds = Bounds::around(self.surface.points().iter().copied().map(Vector));
        self.wall_reach = wall.may_meet(bounds.grown(reach)).then_some(reach);
    }

    /// Keeps the surface within the wall, after it has gone the share `back` of its ways.
    pub(super) fn trim(&mut self, back: f64, ruptures: bool) {
        let books_volume = self.relabelling.keeps_volume && self.has_cell_data();
        let Self { surface, bulk, remesher, .. } = self;
        let (Some(wall), Some(reach)) = (bulk.wall(), self.wall_reach) else { return };
        let length = remesher.edge_length();
        let mut trimming = Trimming { surface, wall, length, reach, books_volume };
        if ruptures {
            trimming.rupture(|scale| remesher.rupture_thickness(scale));
        }
        if trimming.run(back) {
            remesher.collapse_short_edges(surface, bulk.background_mut());
            self.needs_round = true;
        }
    }

    /// Sets aside the vertices of the wall that the rim is about to run into.
    pub(super) fn clear_rim(&mut self) -> Result<(), Error> {
        let radius = TUNING.clearance_on_wall[0] * self.remesher.thresholds().clearance;
        for centre in self.surface.rim().map(|point| self.surface.at(point)) {
            self.bulk.hide_around(Layer::Wall, centre, radius, &|point| {
                (Vector(point) - centre).norm() < radius
            })?;
        }
        Ok(())
    }

    /// The same for a round of remeshing. Returns those that may come back.
    pub(super) fn cover_rim(&mut self) -> Result<Vec<BackgroundVertex>, Error> {
        let clearance = TUNING.clearance_on_wall[1] * self.remesher.thresholds().clearance;
        self.bulk.parts_mut(Layer::Wall).1.cover_rim(self.surface, clearance);
        self.bulk.hide_covered(Layer::Wall)
    }
}
