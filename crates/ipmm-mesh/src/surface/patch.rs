//! Edits that may change the topology: replacing pieces of the surface, and adding to a sheet's free edge.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use ipmm_geometry::{Partition, Vector, area_normal};
use ipmm_shape::Phase;
use ipmm_shape::complex::{Complex, Phases};

use super::site::Site;
use super::{Event, Facet, Feature, Labelled, Patch, Point, Sides, Surface};

/// What must survive when facets go.
#[derive(Clone, Copy, Default)]
pub(crate) struct Kept {
    /// The volume that changes phase is to be given back.
    pub(crate) volume: bool,
    /// What a vanishing body holds goes to the nearest facet of its phase.
    pub(crate) content: bool,
}

/// Sorts facets that go and facets that come into patches.
pub(crate) fn group_patches<const D: usize>(
    complex: &Complex<D>,
    going: Vec<Facet>,
    coming: Vec<Labelled<D>>,
) -> Vec<Patch<D>> {
    let all = Patch { old: going, new: coming };
    let points = all.points(complex);
    let (rank, mut joined) =
        (|point| points.partition_point(|&other| other < point), Partition::new(points.len()));
    for facet in all.facets(complex).map(|facet| facet.points) {
        facet[1..].iter().for_each(|&other| joined.join(rank(facet[0]), rank(other)));
    }
    let mut patches: Vec<_> = points.iter().map(|_| Patch::default()).collect();
    all.old.iter().for_each(|&f| patches[joined.root(rank(complex.facet(f)[0]))].old.push(f));
    all.new.iter().for_each(|&new| patches[joined.root(rank(new.points[0]))].new.push(new));
    patches.retain(|patch| !patch.old.is_empty());
    patches
}

impl<const D: usize> Surface<D> {
    /// Whether the old facets of a patch faced each other across the outer phase when the step began.
    pub(super) fn was_around_outer_phase(&self, old: &[Facet]) -> bool {
        let facets = || old.iter().map(|&facet| self.facet(facet).map(|point| self.origin(point)));
        let centre = facets().flatten().sum::<Vector<D>>() / (D * old.len()) as f64;
        facets().map(|corners| area_normal(&corners).dot(&(corners[0] - centre))).sum::<f64>() < 0.0
    }

    /// Whether the step takes the old facets of a patch into the outer phase, on the whole.
    pub(super) fn moves_outwards(&self, old: &[Facet]) -> bool {
        let sweep = |facet: [Point; D]| {
            area_normal(&facet.map(|point| self.origin(point)))
                .dot(&facet.iter().map(|&point| self.way(point)).sum())
        };
        old.iter().map(|&facet| sweep(self.facet(facet))).sum::<f64>() > 0.0
    }

    /// A point of a patch that is on as many planes of the wall as any, so that cones from it need no facets along those.
    fn apex(&self, patch: &Patch<D>) -> Point {
        let rank = |&point: &Point| {
            let is_on_edge = self.feature(point) == Feature::Corner && !self.is_junction(point);
            Reverse(self.is_on_rim(point).then_some(is_on_edge))
        };
        patch.old.iter().flat_map(|&facet| self.facet(facet)).min_by_key(rank).unwrap_or_default()
    }

    /// The phases of which a patch would remove a whole region.
    pub(crate) fn regions_lost_by(&self, patch: &Patch<D>) -> Phases {
        let old: BTreeSet<_> = patch.old.iter().copied().collect();
        let around =
            patch.old.iter().flat_map(|&f| self.facet(f)).flat_map(|point| self.star(point));
        let staying = around.filter(|facet| !old.contains(facet)).map(|f| self.sides()[f.index()]);
        let kept: BTreeSet<_> =
            staying.chain(patch.new.iter().map(|new| new.sides)).flatten().collect();
        // Where a whole body goes, the phase around it loses these facets too, but encloses no volume with them. On the
        // wall both sides may enclose some, and the one that the step makes smaller is lost.
        let apex = self.apex(patch);
        let is_on_the_move = self.is_on_rim(apex) && self.way(apex) != Vector::<D>::zeros();
        let mut volumes = BTreeMap::<Phase, f64>::new();
        for Labelled { points, sides } in patch.old.iter().map(|&facet| self.labelled(facet)) {
            let corners = points.map(|point| self.origin(point));
            let depth = match is_on_the_move {
                true => -points.iter().map(|&point| self.way(point)).sum::<Vector<D>>(),
                false => corners[0] - self.origin(apex),
            };
            *volumes.entry(sides[0]).or_default() += area_normal(&corners).dot(&depth);
            *volumes.entry(sides[1]).or_default() -= area_normal(&corners).dot(&depth);
        }
        let is_lost = |&(phase, volume): &(Phase, f64)| {
            !kept.contains(&phase) && (volume > 0.0 || !kept.is_empty())
        };
        volumes.into_iter().filter(is_lost).map(|entry| entry.0).collect()
    }

    /// Returns the events that this makes.
    pub(crate) fn replace_patches(&mut self, patches: &[Patch<D>], kept: Kept) -> &[Event] {
        let (first_new, mut sites) = (self.facets().len(), Vec::new());
        for patch in patches {
            let mut site = Site::new(self, patch.points(self));
            self.exchange(&mut site, patch, kept);
            sites.push(site.finished(self));
        }
        self.record_events(sites, first_new, kept)
    }

    /// Replaces one patch, as a part of what happens at a site.
    pub(crate) fn exchange(&mut self, site: &mut Site, patch: &Patch<D>, kept: Kept) {
        let (apex, first_new, mut points) =
            (self.apex(patch), self.facets().len(), patch.points(self));
        let mut debts = self.take_debts(&points);
        site.before_patch(self, patch);
        self.complex.replace_patch(patch);
        site.after_patch(self, patch);
        self.hand_on(&patch.old, first_new..self.facets().len(), &[]);
        points.retain(|&point| self.point_lives(point));
        self.touch(points.iter().copied());
        if kept.volume {
            debts.add(self.gains(apex, &patch.old, first_new..self.facets().len()));
        }
        if points.is_empty() && kept.volume {
            debts
                .add([(self.sides()[patch.old[0].index()], -self.body_defects()[self.body(apex)])]);
        }
        if points.is_empty() { site.leave(debts) } else { self.settle_on(&points, debts) }
    }

    /// Hands on what the edits at these sites have left without an owner, numbers the bodies anew, and returns the events.
    /// Facets from `first_new` on are those of the edits.
    pub(crate) fn record_events(
        &mut self,
        mut sites: Vec<Site>,
        first_new: usize,
        kept: Kept,
    ) -> &[Event] {
        if kept.content {
            sites.iter_mut().for_each(|site| self.bequeath(site));
        }
        let (bodies, events) = self.bodies.after(self, &sites, first_new);
        self.defects.regroup(&self.complex, &self.bodies, &bodies);
        let before = std::mem::replace(&mut self.bodies, bodies);
        self.bodies_before.get_or_insert(before);
        let first = self.events.len();
        self.events.extend(events);
        &self.events[first..]
    }

    fn nearest_facet(&self, to: &[Point], is_wanted: impl Fn(Sides) -> bool) -> Option<Facet> {
        let centre = self.centroid(to);
        let distance = |&facet: &Facet| (self.centroid(&self.facet(facet)) - centre).norm_squared();
        let alike = self.live_facets().filter(|facet| is_wanted(self.sides()[facet.index()]));
        alike.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    fn bequeath(&mut self, site: &mut Site) {
        let (points, mut debts) = (site.points().to_vec(), site.take_debts());
        if let Some(sides) = site.orphans().first().map(|facet| self.sides()[facet.index()]) {
            let alike = self.nearest_facet(&points, |own| own == sides);
            let beside = || self.nearest_facet(&points, |own| own.contains(&sides[0]));
            if let Some(nearest) = alike.or_else(beside) {
                // Only a new facet can take data, so that a rollback has nothing to restore.
                let (heir, first_new) = (self.facet(nearest), self.facets().len());
                self.complex.renew(nearest);
                self.hand_on(&[site.orphans(), &[nearest]].concat(), first_new..first_new + 1, &[]);
                self.link(points[0], heir);
                if alike.is_some() && !site.has_junction() {
                    return self.settle_on(&heir, debts);
                }
            }
        }
        // No sheet is like the one that is gone, so each phase settles for itself, at its nearest facet.
        let mut owed = debts.take_by_phase();
        owed.extend(
            site.lost().iter().map(|&phase| (phase, self.defects.take_owed(&points, phase))),
        );
        for (phase, volume) in owed {
            if let Some(heir) = self.link_to_heir(&points, phase) {
                self.defects.owe_to(heir, phase, volume);
            }
        }
    }

    /// Links some points to the nearest facet of a phase, and returns a point of that.
    pub(super) fn link_to_heir(&mut self, points: &[Point], phase: Phase) -> Option<Point> {
        let heir = self.facet(self.nearest_facet(points, |own| own.contains(&phase))?);
        self.link(points[0], heir);
        Some(heir[0])
    }

    fn link(&mut self, from: Point, heir: [Point; D]) {
        self.touch(heir);
        self.links.push([from, heir[0]]);
    }

    /// Pairs of points far apart whose cells must be in one stencil, as content goes between them.
    pub(crate) fn links(&self) -> &[[Point; 2]] {
        &self.links
    }

    /// Adds a point, with the sizes, the body and the motion of another, for a patch that is to follow.
    pub(crate) fn add_point_like(&mut self, model: Point, position: Vector<D>) -> Point {
        self.sizes.push(self.sizes[model]);
        self.inherit([model; 2]);
        self.complex.add_loose_point(position)
    }

    /// Adds facets to the free edges of sheets. They carry no data.
    pub(crate) fn attach(&mut self, facets: Vec<Labelled<D>>) -> &[Event] {
        let (first_new, patch) = (self.facets().len(), Patch { old: Vec::new(), new: facets });
        let mut site = Site::new(self, patch.points(self));
        site.before_patch(self, &patch);
        self.complex.replace_patch(&patch);
        site.after_patch(self, &patch);
        self.hand_on(&[], first_new..self.facets().len(), &[]);
        self.complex.mark_bends(&patch.points(self));
        self.record_events(vec![site.finished(self)], first_new, Kept::default())
    }

    pub(crate) fn set_corner(&mut self, point: Point, is_corner: bool) {
        self.complex.set_corner(point, is_corner);
    }

    pub(crate) fn smooth(&mut self, points: &[Point]) {
        self.complex.smooth(points);
    }
}
