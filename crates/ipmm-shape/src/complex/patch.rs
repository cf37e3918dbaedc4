//! Exchanging a piece of the surface for any other with the same rim, and dropping sharp features.

use super::{Complex, Facet, Feature, Point, Points, edge, edges};

impl<const D: usize> Complex<D> {
    /// Appends the new facets in their order. Points that are left without any die, and sharp
    /// features that the new facets no longer have are dropped.
    pub fn replace_patch(&mut self, old: &[Facet], new: &[[Point; D]]) {
        let mut points: Vec<Point> = old.iter().flat_map(|&facet| self.facet(facet)).collect();
        points.sort_unstable();
        points.dedup();
        self.replace(old, new);
        let old_edges = old.iter().flat_map(|&facet| edges(self.facet(facet)));
        let lost: Vec<_> = old_edges
            .filter(|&[a, b]| self.is_sharp_edge(a, b) && !self.has_face(&[a, b]))
            .collect();
        self.unmark(&points, &lost);
        for point in points {
            if self.star(point).is_empty() {
                self.kill_point(point);
            }
        }
    }

    /// Replaces a facet by a new one with the same points.
    pub fn renew(&mut self, facet: Facet) {
        self.replace(&[facet], &[self.facet(facet)]);
    }

    /// Makes points smooth, and with them their sharp edges.
    pub fn smooth(&mut self, points: &[Point]) {
        let spokes = |&point: &Point| self.ring(point).into_iter().map(move |end| edge(point, end));
        let lost: Vec<_> =
            points.iter().flat_map(spokes).filter(|&[a, b]| self.is_sharp_edge(a, b)).collect();
        self.unmark(points, &lost);
    }

    /// The points and the edges' ends keep what their other sharp edges make them.
    fn unmark(&mut self, points: &[Point], lost: &[[Point; 2]]) {
        lost.iter().for_each(|edge| _ = self.sharp_edges_mut().remove(edge));
        for &point in points.iter().chain(lost.as_flattened()) {
            let creases: Points = self
                .ring(point)
                .into_iter()
                .filter(|&end| self.is_sharp_edge(point, end))
                .collect();
            match creases.len() {
                0 => self.set_feature(point, Feature::Smooth),
                2 => {}
                _ => self.set_feature(point, Feature::Corner),
            }
        }
    }
}
