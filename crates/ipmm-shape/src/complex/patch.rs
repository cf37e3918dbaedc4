//! Exchanging a piece of the surface for any other with the same rim, and dropping sharp features.

use super::{Complex, Facet, Feature, Point, Points, edge, edges};

impl<const D: usize> Complex<D> {
    /// Appends the new facets in their order, which may leave the surface open.
    /// Points that are left without any die, and sharp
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
        for &point in &points {
            if self.star(point).is_empty() {
                self.kill_point(point);
            }
        }
        self.mark_rim(&points);
    }

    /// Whether the surface ends at a point. Such points and the edges between them are sharp.
    #[inline]
    pub fn is_on_rim(&self, point: Point) -> bool {
        self.is_sharp(point) && self.rim_at(point).next().is_some()
    }

    /// The ridges at a point that have one facet only.
    pub fn rim_at(&self, point: Point) -> impl Iterator<Item = Points> {
        let sides = self.star(point).iter().flat_map(|&facet| (0..D).map(move |k| (facet, k)));
        let open = sides.filter(move |&(facet, k)| {
            self.facet(facet)[k] != point && self.across(facet, k).is_none()
        });
        open.map(|(facet, k)| (1..D).map(|i| self.facet(facet)[(k + i) % D]).collect())
    }

    fn mark_rim(&mut self, points: &[Point]) {
        let ridges: Vec<_> = points.iter().flat_map(|&point| self.rim_at(point)).collect();
        for ridge in &ridges {
            ridge.iter().for_each(|&point| self.set_feature(point, Feature::Corner));
            if let [a, b] = ridge[..] {
                self.sharp_edges_mut().insert(edge(a, b));
            }
        }
        ridges.iter().flatten().for_each(|&point| self.set_corner(point, false));
    }

    /// Pins a sharp point, or lets it go along its crease if it is on just one.
    pub fn set_corner(&mut self, point: Point, is_corner: bool) {
        let is_free = !is_corner && self.crease_count(point) == 2;
        self.set_feature(point, if is_free { Feature::Crease } else { Feature::Corner });
    }

    fn crease_count(&self, point: Point) -> usize {
        self.ring(point).into_iter().filter(|&end| self.is_sharp_edge(point, end)).count()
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
            match self.crease_count(point) {
                0 => self.set_feature(point, Feature::Smooth),
                2 => {}
                _ => self.set_feature(point, Feature::Corner),
            }
        }
    }
}
