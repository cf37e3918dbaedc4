//! The volume between the wall and the facets that are cut off next to it.

use ipmm_geometry::{Vector, WallPlanes, area_normal, centroid};

use super::walls::Trimming;
use crate::remesh::TUNING;
use crate::surface::{Facet, Point, edges};

impl<const D: usize> Trimming<'_, D> {
    /// Books what the inner phases gain if a patch is cut off. What the motion has taken through the wall has left the
    /// domain, but what an edit has is owed.
    pub(super) fn book_film_under(&mut self, patch: &[Facet]) {
        let least = if self.back > 0.0 { 0.0 } else { f64::MIN };
        let apex = self.apex_on_edge(patch);
        for &facet in patch {
            let wedge =
                |apex| self.cone_under(facet, patch, apex) - self.prism_under(facet, f64::MIN);
            let gained = self.prism_under(facet, least) + apex.map_or(0.0, wedge);
            let facet = self.surface.labelled(facet);
            self.surface.book(&facet.points, facet.sides, gained);
        }
    }

    /// The prism between a facet and the nearest plane of the wall, with no height below `least`.
    fn prism_under(&self, facet: Facet, least: f64) -> f64 {
        let corners = self.surface.corners(self.surface.facet(facet));
        let foot = self.wall.foot(centroid(&corners));
        let heights = corners.map(|corner| (foot.point - corner).dot(&foot.normal).max(least));
        area_normal(&corners).dot(&foot.normal) * heights.iter().sum::<f64>() / D as f64
            * self.surface.revolution(&corners)
    }

    /// Prisms leave out the wedge where a patch spans flat faces of the wall. Cones from a point on all of them do not.
    fn apex_on_edge(&self, patch: &[Facet]) -> Option<Vector<D>> {
        let points = patch.iter().flat_map(|&facet| self.surface.facet(facet));
        let feet: Vec<_> = points.map(|point| self.wall.foot(self.surface.at(point))).collect();
        let (from, mut planes, mut heights) =
            (feet.first()?.point, WallPlanes::default(), [0.0; D]);
        for foot in &feet {
            heights[planes.add(foot.normal)] = foot.normal.dot(&(foot.point - from));
        }
        let (apex, rounding) = (from + planes.reaching(heights), TUNING.on_wall * self.length);
        let are_flat =
            feet.iter().all(|foot| foot.normal.dot(&(foot.point - apex)).abs() < rounding);
        (planes.normals().count() > 1 && are_flat).then_some(apex)
    }

    /// The cone to a facet of a patch, less those to the triangles with which the new rim is about to be bent.
    fn cone_under(&self, facet: Facet, patch: &[Facet], apex: Vector<D>) -> f64 {
        let cone = |corners: [Vector<D>; D]| {
            area_normal(&corners).dot(&(apex - corners[0])) / D as f64
                * self.surface.revolution(&[corners[0], corners[1], apex])
        };
        let points = self.surface.facet(facet);
        let bend = |edge: [Point; 2]| {
            let staying = self.surface.facets_with(&edge).find(|other| !patch.contains(other))?;
            let place = self.find_bend(edge, staying)?;
            Some(cone(
                points.map(|own| if edge.contains(&own) { self.surface.at(own) } else { place }),
            ))
        };
        cone(self.surface.corners(points)) - edges(points).filter_map(bend).sum::<f64>()
    }
}
