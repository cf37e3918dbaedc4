//! The edge split.

use super::{Feature, Indices, Interface, Node, edge, exchanged};
use crate::geometry::Vector;

impl<const D: usize> Interface<D> {
    /// Halves every facet on an edge, with a new point at `position`, and returns that point.
    pub(crate) fn split(&mut self, [a, b]: [u32; 2], position: Vector<D>) -> u32 {
        let (first, second) = (*self.node(a), *self.node(b));
        let sharp = self.is_sharp_edge(a, b);
        let middle = self.add_point(
            position,
            Node {
                feature: if sharp { Feature::Crease } else { Feature::Smooth },
                scale: 0.5 * (first.scale + second.scale),
                detail: first
                    .detail
                    .midpoint(second.detail)
                    .min(2.0 * first.detail.min(second.detail)),
                vertex: None,
                owed: 0.0,
                needed: f64::MAX,
                ..if first.gap < second.gap { first } else { second }
            },
        );
        if !self.motions.is_empty() {
            self.motions.push(0.5 * (self.motion(a) + self.motion(b)));
        }
        if sharp {
            let edges = self.sharp_edges_mut();
            edges.remove(&edge(a, b));
            edges.extend([edge(a, middle), edge(middle, b)]);
        }
        let old: Indices = self.facets_with(&[a, b]).collect();
        let mut debtors = self.points_of(&old);
        debtors.push(middle);
        let mut gained = 0.0;
        for facet in old {
            let halves = [a, b].map(|end| (exchanged(self.facet(facet), end, middle), None));
            gained += self.replace(a, &[facet], &halves);
        }
        self.book(&debtors, gained);
        middle
    }
}
