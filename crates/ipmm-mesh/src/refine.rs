//! The paper's algorithm "Refine Interface".

use std::collections::BinaryHeap;

use crate::interface::edges;
use crate::{Error, MovingMesh};

impl<const D: usize> MovingMesh<D> {
    /// Splits the interface edges that are too long. [`move_interface`](Self::move_interface) does
    /// so by itself.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    pub fn refine_interface(&mut self) -> Result<(), Error> {
        self.remesh(Self::split_long_edges)
    }

    /// Longest first, which keeps the angles from shrinking.
    pub(crate) fn split_long_edges(&mut self) -> Result<(), Error> {
        let first_new = self.interface.facets.len();
        let (mut unseen, mut long) = (0, BinaryHeap::new());
        loop {
            for facet in unseen..self.interface.facets.len() as u32 {
                if self.interface.facet_lives(facet) {
                    let found = edges(self.interface.facet(facet)).filter(|&e| self.is_too_long(e));
                    long.extend(found.map(|edge| (self.interface.length(edge).to_bits(), edge)));
                }
            }
            unseen = self.interface.facets.len() as u32;
            let Some((_, edge)) = long.pop() else { break };
            if self.interface.facets_with(&edge).next().is_some() {
                self.split_edge(edge, true)?;
            }
        }
        self.interface.flip_towards_delaunay(first_new, self.max_shift());
        Ok(())
    }

    #[inline]
    pub(crate) fn is_too_long(&self, [a, b]: [u32; 2]) -> bool {
        let limit = self.thresholds.max_edge * self.scale_of([a, b]);
        (self.interface.at(a) - self.interface.at(b)).norm_squared() > limit * limit
    }

    pub(crate) fn split_edge(&mut self, edge: [u32; 2], may_curve: bool) -> Result<u32, Error> {
        if self.interface.points.len() >= self.settings.max_points {
            return Err(Error::TooManyPoints { limit: self.settings.max_points });
        }
        let position = match self.settings.curved && may_curve {
            true => self.interface.curved_midpoint(edge),
            false => self.interface.centroid(&edge),
        };
        let first_new = self.interface.facets.len();
        let middle = self.interface.split(edge, position);
        self.flip_at_once(first_new);
        Ok(middle)
    }
}
