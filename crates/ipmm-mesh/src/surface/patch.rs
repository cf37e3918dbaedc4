//! Replacing pieces of the surface by the border of relabelled cells.

use std::collections::BTreeSet;

use ipmm_geometry::{Partition, Vector, area_normal};
use ipmm_shape::complex::Complex;

use super::{Event, Facet, Point, Surface, edges};

/// Facets that go, and others that come. All are connected by their points.
#[derive(Default)]
pub(crate) struct Patch<const D: usize> {
    pub(crate) old: Vec<Facet>,
    pub(crate) new: Vec<[Point; D]>,
}

/// The surface at a patch, before or after its exchange.
#[derive(Clone, Copy)]
pub(super) struct Census {
    /// The patch's share of the Euler characteristic.
    pub(super) euler: i64,
    pub(super) has_rim: bool,
}

impl<const D: usize> Patch<D> {
    /// Sorts facets that go and facets that come into patches.
    pub(crate) fn group(
        complex: &Complex<D>,
        going: Vec<Facet>,
        coming: Vec<[Point; D]>,
    ) -> Vec<Self> {
        let all = Self { old: going, new: coming };
        let points = all.points(complex);
        let (rank, mut joined) =
            (|point| points.partition_point(|&other| other < point), Partition::new(points.len()));
        for facet in all.facets(complex) {
            facet[1..].iter().for_each(|&other| joined.join(rank(facet[0]), rank(other)));
        }
        let mut patches: Vec<_> = points.iter().map(|_| Self::default()).collect();
        all.old.iter().for_each(|&f| patches[joined.root(rank(complex.facet(f)[0]))].old.push(f));
        all.new.iter().for_each(|&facet| patches[joined.root(rank(facet[0]))].new.push(facet));
        patches.retain(|patch| !patch.old.is_empty());
        patches
    }

    fn facets(&self, complex: &Complex<D>) -> impl Iterator<Item = [Point; D]> {
        self.old.iter().map(|&facet| complex.facet(facet)).chain(self.new.iter().copied())
    }

    /// `facets` of its own are in the surface.
    fn census(&self, complex: &Complex<D>, facets: usize) -> Census {
        let mut points = self.points(complex);
        points.retain(|&point| complex.point_lives(point));
        let edges: BTreeSet<_> =
            self.facets(complex).flat_map(edges).filter(|edge| complex.has_face(edge)).collect();
        let faces = if D == 3 { facets } else { 0 };
        let euler = (points.len() + faces) as i64 - edges.len() as i64;
        Census { euler, has_rim: points.iter().any(|&point| complex.is_on_rim(point)) }
    }

    /// Ascending.
    pub(super) fn points(&self, complex: &Complex<D>) -> Vec<Point> {
        let mut points: Vec<_> = self.facets(complex).flatten().collect();
        points.sort_unstable();
        points.dedup();
        points
    }
}

impl<const D: usize> Surface<D> {
    /// The enclosed volume that a patch adds.
    fn volume_gained_by(&self, patch: &Patch<D>) -> f64 {
        let apex = self.facet(patch.old[0])[0];
        let new = patch.new.iter().map(|&facet| self.cone(apex, facet));
        let old = patch.old.iter().map(|&facet| self.cone(apex, self.facet(facet)));
        new.sum::<f64>() - old.sum::<f64>()
    }

    /// Whether the old facets of a patch faced each other across the outer phase when the step began.
    pub(super) fn was_around_outer_phase(&self, patch: &Patch<D>) -> bool {
        let facets =
            || patch.old.iter().map(|&facet| self.facet(facet).map(|point| self.origin(point)));
        let centre = facets().flatten().sum::<Vector<D>>() / (D * patch.old.len()) as f64;
        facets().map(|corners| area_normal(&corners).dot(&(corners[0] - centre))).sum::<f64>() < 0.0
    }

    /// Whether the step takes the old facets of a patch into the outer phase, on the whole.
    pub(super) fn moves_outwards(&self, patch: &Patch<D>) -> bool {
        let sweep = |facet: [Point; D]| {
            area_normal(&facet.map(|point| self.origin(point)))
                .dot(&facet.iter().map(|&point| self.way(point)).sum())
        };
        patch.old.iter().map(|&facet| sweep(self.facet(facet))).sum::<f64>() > 0.0
    }

    /// Returns the events that this makes. If `books_volume`, what the patches add is to be given back.
    /// If `hands_on`, what a vanishing body holds goes to the nearest facet between the same phases.
    pub(crate) fn replace_patches(
        &mut self,
        patches: &[Patch<D>],
        books_volume: bool,
        hands_on: bool,
    ) -> &[Event] {
        self.pool_defects();
        let (mut vanished, mut censuses, first_of_all) =
            (Vec::new(), Vec::new(), self.facets().len());
        for patch in patches {
            let (apex, first_new) = (self.facet(patch.old[0])[0], self.facets().len());
            let gained = if books_volume { self.volume_gained_by(patch) } else { 0.0 };
            let before = patch.census(self, patch.old.len());
            self.complex.replace_patch(&patch.old, &patch.new);
            censuses.push([before, patch.census(self, patch.new.len())]);
            self.hand_on(apex, &patch.old, first_new..self.facets().len(), &[]);
            let mut heirs = patch.points(self);
            heirs.retain(|&point| self.point_lives(point));
            self.touch(heirs.iter().copied());
            if patch.new.is_empty() {
                let defect = if books_volume { self.body_defects()[self.body(apex)] } else { 0.0 };
                vanished.push((patch, gained - defect));
            } else {
                self.book(&heirs, gained);
            }
        }
        for (patch, gained) in vanished.into_iter().filter(|_| hands_on) {
            self.bequeath(patch, gained);
        }
        let (bodies, events) = self.bodies.after(self, patches, &censuses, first_of_all);
        self.defects.regroup(&self.complex, &self.bodies, &bodies);
        let before = std::mem::replace(&mut self.bodies, bodies);
        self.bodies_before.get_or_insert(before);
        let first = self.events.len();
        self.events.extend(events);
        &self.events[first..]
    }

    fn bequeath(&mut self, patch: &Patch<D>, gained: f64) {
        let (points, sides) = (patch.points(self), self.sides[patch.old[0]]);
        let centre = self.centroid(&points);
        let distance = |&facet: &Facet| (self.centroid(&self.facet(facet)) - centre).norm_squared();
        let alike = self.live_facets().filter(|&facet| self.sides[facet] == sides);
        let Some(nearest) = alike.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
            return;
        };
        // Only a new facet can take data, so that a rollback has nothing to restore.
        let (heir, first_new) = (self.facet(nearest), self.facets().len());
        self.complex.renew(nearest);
        let old = [&patch.old[..], &[nearest]].concat();
        self.hand_on(heir[0], &old, first_new..first_new + 1, &[]);
        self.book(&heir, gained);
        self.touch(heir);
        self.links.push([points[0], heir[0]]);
    }

    /// Pairs of points far apart whose cells must be in one stencil, as content goes between them.
    pub(crate) fn links(&self) -> &[[Point; 2]] {
        &self.links
    }

    pub(crate) fn set_corner(&mut self, point: Point, is_corner: bool) {
        self.complex.set_corner(point, is_corner);
    }

    pub(crate) fn smooth(&mut self, points: &[Point]) {
        self.complex.smooth(points);
    }
}
