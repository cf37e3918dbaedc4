//! Splitting long edges.

use std::collections::BinaryHeap;

use super::midpoint::curved_midpoint;
use super::{Remesher, TUNING, scale_of};
use crate::Error;
use crate::surface::{Point, Surface, edges};

impl<const D: usize> Remesher<D> {
    /// Longest first, which keeps the angles from shrinking.
    pub(crate) fn split_long_edges(
        &self,
        surface: &mut Surface<D>,
        may_curve: bool,
    ) -> Result<(), Error> {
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
                self.split_edge(surface, edge, may_curve)?;
            }
        }
        self.flip_towards_delaunay(surface, first_new);
        Ok(())
    }

    /// Makes sharp points smooth. First it refines around them, while the faces are known to be apart.
    pub(crate) fn open_corners(
        &self,
        surface: &mut Surface<D>,
        points: &[Point],
    ) -> Result<(), Error> {
        let (mut points, first_new) = (points.to_vec(), surface.points().len());
        if self.settings.adaptive {
            points.iter().for_each(|&point| {
                surface.sizes_mut(point).scale = TUNING.finest[usize::from(D > 2)]
            });
            self.split_long_edges(surface, true)?;
        }
        let (mut done, mut is_listed) = (0, vec![false; surface.points().len() - first_new]);
        while let Some(&point) = points.get(done) {
            let new = surface
                .ring(point)
                .into_iter()
                .filter(|&other| other.index() >= first_new && surface.is_sharp_edge(point, other));
            points.extend(new.filter(|other| {
                !std::mem::replace(&mut is_listed[other.index() - first_new], true)
            }));
            done += 1;
        }
        surface.smooth(&points);
        Ok(())
    }

    /// Splits an edge, and first any longer ones of the facets on it. Cutting each facet at its
    /// longest edge keeps its angles from shrinking (Rivara, 1984). The halves are needed for a while.
    pub(crate) fn bisect(
        &self,
        surface: &mut Surface<D>,
        edge: [Point; 2],
        may_curve: bool,
    ) -> Result<(), Error> {
        let mut path = vec![edge];
        while let Some(&edge) = path.last() {
            let length = surface.length(edge);
            let longer = (surface.facets_with(&edge))
                .map(|facet| surface.longest_edge(surface.facet(facet)))
                .find(|&other| surface.length(other) > TUNING.longer * length);
            if let Some(longer) = longer {
                path.push(longer);
                continue;
            }
            path.pop();
            if surface.has_face(&edge) {
                for point in [edge[0], edge[1], self.split_edge(surface, edge, may_curve)?] {
                    let sizes = surface.sizes_mut(point);
                    sizes.needed = sizes.needed.min(0.25 * length);
                }
            }
        }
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
