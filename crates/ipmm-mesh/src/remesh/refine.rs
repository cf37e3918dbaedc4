//! Splitting long edges.

use std::collections::BinaryHeap;

use super::midpoint::curved_midpoint;
use super::{Remesher, scale_of};
use crate::Error;
use crate::surface::{Point, Surface, edges};

impl<const D: usize> Remesher<D> {
    /// Longest first, which keeps the angles from shrinking.
    pub(crate) fn split_long_edges(&self, surface: &mut Surface<D>) -> Result<(), Error> {
        let first_new = surface.facets().len();
        let (mut unseen, mut long) = (0, BinaryHeap::new());
        loop {
            for facet in surface.facets_from(unseen).filter(|&facet| surface.facet_lives(facet)) {
                let found =
                    edges(surface.facet(facet)).filter(|&edge| self.is_too_long(surface, edge));
                long.extend(found.map(|edge| (surface.length(edge).to_bits(), edge)));
            }
            unseen = surface.facets().len();
            let Some((_, edge)) = long.pop() else { break };
            if surface.has_face(&edge) {
                self.split_edge(surface, edge, true)?;
            }
        }
        self.flip_towards_delaunay(surface, first_new);
        Ok(())
    }

    #[inline]
    pub(super) fn is_too_long(&self, surface: &Surface<D>, [a, b]: [Point; 2]) -> bool {
        let limit = self.thresholds.max_edge * scale_of(surface, [a, b]);
        (surface.at(a) - surface.at(b)).norm_squared() > limit * limit
    }

    pub(crate) fn split_edge(
        &self,
        surface: &mut Surface<D>,
        edge: [Point; 2],
        may_curve: bool,
    ) -> Result<Point, Error> {
        if surface.points().len() >= self.settings.max_points {
            return Err(Error::TooManyPoints { limit: self.settings.max_points });
        }
        let position = match self.settings.curved && may_curve {
            true => curved_midpoint(surface, edge),
            false => surface.centroid(&edge),
        };
        let first_new = surface.facets().len();
        let middle = surface.split(edge, position);
        self.flip_among_slivers(surface, first_new);
        Ok(middle)
    }
}
