//! The edge split.
//!
//! ```text
//!      /\            /|\
//!   a /__\ b  →   a /_|_\ b
//!     \  /          \ | /
//!      \/            \|/
//! ```

use ipmm_geometry::Vector;

use super::{Complex, Facets, Feature, Labelled, Point, edge, exchanged};

impl<const D: usize> Complex<D> {
    /// Halves every facet on an edge, with a new point at `position`, and returns that point. The
    /// halves are appended in pairs, in the order of [`facets_with`](Self::facets_with).
    pub fn split(&mut self, [a, b]: [Point; 2], position: Vector<D>) -> Point {
        let is_sharp = self.is_sharp_edge(a, b);
        let middle =
            self.add_point(position, if is_sharp { Feature::Crease } else { Feature::Smooth });
        if is_sharp {
            self.set_held(middle, self.is_rim(&[a, b]));
            let edges = self.sharp_edges_mut();
            edges.remove(&edge(a, b));
            edges.extend([edge(a, middle), edge(middle, b)]);
        }
        for facet in self.facets_with(&[a, b]).collect::<Facets>() {
            let Labelled { points, sides } = self.labelled(facet);
            let half = |end| Labelled { points: exchanged(points, end, middle), sides };
            self.replace(&[facet], &[a, b].map(half));
        }
        middle
    }
}
