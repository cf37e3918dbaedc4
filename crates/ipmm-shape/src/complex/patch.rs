//! Exchanging a piece of the complex for any other, and dropping sharp features.

use ipmm_geometry::Direction;

use super::strata::ridge_of;
use super::{Complex, Facet, Feature, Labelled, Point, edge, edges};
use crate::Shape;

/// Facets that go, and others that come. All are connected by their points.
#[derive(Clone, Debug, Default)]
pub struct Patch<const D: usize> {
    pub old: Vec<Facet>,
    pub new: Vec<Labelled<D>>,
}

impl<const D: usize> Patch<D> {
    /// The old facets, and then the new.
    pub fn facets(&self, complex: &Complex<D>) -> impl Iterator<Item = Labelled<D>> {
        self.old.iter().map(|&facet| complex.labelled(facet)).chain(self.new.iter().copied())
    }

    /// The points of all its facets, ascending.
    pub fn points(&self, complex: &Complex<D>) -> Vec<Point> {
        let mut points: Vec<_> = self.facets(complex).flat_map(|facet| facet.points).collect();
        points.sort_unstable();
        points.dedup();
        points
    }
}

impl<const D: usize> Complex<D> {
    /// Appends the new facets in their order. Where that leaves the complex open, it ends on the wall. Points that
    /// are left without a facet die, and sharp features that the new facets no longer have are dropped.
    pub fn replace_patch(&mut self, patch: &Patch<D>) {
        let mut points = patch.points(self);
        let mut sharp: Vec<_> = (patch.facets(self).flat_map(|facet| edges(facet.points)))
            .filter(|&[a, b]| self.is_sharp_edge(a, b))
            .map(|edge| (edge, self.is_singular(&edge)))
            .collect();
        self.replace(&patch.old, &patch.new);
        sharp.retain(|(edge, was_singular)| {
            !self.has_face(edge) || (*was_singular && !self.is_singular(edge))
        });
        self.unmark(&points, &sharp.into_iter().map(|entry| entry.0).collect::<Vec<_>>());
        for point in points.extract_if(.., |point| self.star(*point).is_empty()).collect::<Vec<_>>()
        {
            self.kill_point(point);
        }
        // A sheet within one phase encloses nothing, so only the loss of a facet tells that the wall has cut it.
        let ridges = (patch.old.iter())
            .flat_map(|&facet| (0..D).map(move |k| (facet, k)))
            .map(|(facet, k)| ridge_of(self.facet(facet), k));
        let cut: Vec<_> = ridges.filter(|ridge| self.is_end_of_sheet(ridge)).flatten().collect();
        cut.into_iter().for_each(|point| self.set_held(point, true));
        self.mark_strata(&points);
    }

    /// Makes the joints of a sheet at these points sharp where it bends by more than [`Shape::SHARP_ANGLE`].
    pub fn mark_bends(&mut self, points: &[Point]) {
        let ridges = points.iter().flat_map(|&point| self.ridges_at(point));
        let bent: Vec<_> =
            ridges.filter(|ridge| self.is_bent(ridge, Shape::<D>::SHARP_ANGLE)).collect();
        self.mark_sharp(&bent);
    }

    /// Whether two facets of one sheet meet at a ridge, with normals that differ by more than `angle`.
    pub(crate) fn is_bent(&self, ridge: &[Point], angle: f64) -> bool {
        let mut normals = self.facets_with(ridge).map(|facet| self.normal_of(self.facet(facet)));
        !self.is_singular(ridge)
            && normals.next().zip(normals.next()).is_some_and(|(a, b)| a.angle_to(&b) > angle)
    }

    /// Replaces a facet by a new one with the same points.
    pub fn renew(&mut self, facet: Facet) {
        self.replace(&[facet], &[self.labelled(facet)]);
    }

    /// Makes points smooth, and with them their sharp edges, but for what is singular.
    pub fn smooth(&mut self, points: &[Point]) {
        let spokes = |&point: &Point| self.ring(point).into_iter().map(move |end| edge(point, end));
        let lost: Vec<_> = (points.iter().flat_map(spokes))
            .filter(|&[a, b]| self.is_sharp_edge(a, b) && !self.is_singular(&[a, b]))
            .collect();
        self.unmark(points, &lost);
        let mut changed = [points, lost.as_flattened()].concat();
        changed.sort_unstable();
        changed.dedup();
        self.mark_strata(&changed);
    }

    /// The points and the edges' ends keep what their other sharp edges make them.
    fn unmark(&mut self, points: &[Point], lost: &[[Point; 2]]) {
        lost.iter().for_each(|edge| _ = self.sharp_edges_mut().remove(edge));
        for &point in points.iter().chain(lost.as_flattened()) {
            match self.crease_ends(point).len() {
                0 => self.set_feature(point, Feature::Smooth),
                2 => {}
                _ => self.set_feature(point, Feature::Corner),
            }
        }
    }
}
