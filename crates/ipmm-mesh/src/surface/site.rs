//! A place where the topology may change, and what its edits amount to.

use std::collections::BTreeSet;

use ipmm_shape::Phase;
use ipmm_shape::complex::{Complex, Phases};

use super::volume::Debts;
use super::{EventKind, Facet, Patch, Point, Sides, Surface, edges};

/// The surface at a site, before or after its edits.
#[derive(Default)]
struct Census {
    sheets: BTreeSet<Sides>,
    /// The phases at points of the wall.
    on_wall: BTreeSet<Phase>,
    has_junction: bool,
}

/// One or more patches that are replaced at the same points, and make at most one kind of event.
#[derive(Default)]
pub(crate) struct Site {
    /// The points whose surroundings tell what has happened.
    centre: Vec<Point>,
    /// The points of all patches, ascending once it is finished.
    points: Vec<Point>,
    before: Census,
    after: Census,
    old: Vec<Facet>,
    /// The old facets whose data no new facet has taken.
    orphans: Vec<Facet>,
    lost: Phases,
    euler_gain: i64,
    /// What a body that has vanished here was owed.
    debts: Debts,
}

/// How many solid bodies and how many cavities a site has joined to another, or parted from it.
#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub(super) solids: i64,
    pub(super) cavities: i64,
}

impl Census {
    fn of<const D: usize>(complex: &Complex<D>, points: &[Point]) -> Self {
        let live = || points.iter().copied().filter(|&point| complex.point_lives(point));
        let facets = live().flat_map(|point| complex.star(point));
        let on_wall = live().filter(|&point| complex.is_on_rim(point));
        Self {
            sheets: facets.map(|facet| complex.sides()[facet.index()]).collect(),
            on_wall: on_wall.flat_map(|point| complex.phases_at(point)).collect(),
            has_junction: live().any(|point| complex.is_junction(point)),
        }
    }

    fn has_rim(&self) -> bool {
        !self.on_wall.is_empty()
    }
}

/// A patch's share of the Euler characteristic, while so many `facets` of its own are in the complex.
fn euler<const D: usize>(complex: &Complex<D>, patch: &Patch<D>, facets: usize) -> i64 {
    let points = patch.points(complex).into_iter().filter(|&point| !complex.star(point).is_empty());
    let all_edges = patch.facets(complex).flat_map(|facet| edges(facet.points));
    let edges: BTreeSet<_> = all_edges.filter(|edge| complex.has_face(edge)).collect();
    (points.count() + if D == 3 { facets } else { 0 }) as i64 - edges.len() as i64
}

impl Site {
    pub(crate) fn new<const D: usize>(complex: &Complex<D>, centre: Vec<Point>) -> Self {
        Self { before: Census::of(complex, &centre), centre, ..Self::default() }
    }

    /// Takes in a point that an edit has added.
    pub(crate) fn widen(&mut self, point: Point) {
        self.centre.push(point);
    }

    pub(super) fn before_patch<const D: usize>(&mut self, surface: &Surface<D>, patch: &Patch<D>) {
        self.euler_gain -= euler(surface, patch, patch.old.len());
        self.points.extend(patch.points(surface));
        self.old.extend(&patch.old);
        if patch.new.is_empty() {
            self.orphans.extend(&patch.old);
        }
        if !patch.old.is_empty() {
            self.lost.extend(surface.regions_lost_by(patch));
        }
    }

    pub(super) fn after_patch<const D: usize>(&mut self, complex: &Complex<D>, patch: &Patch<D>) {
        self.euler_gain += euler(complex, patch, patch.new.len());
    }

    pub(super) fn leave(&mut self, debts: Debts) {
        self.debts = debts;
    }

    pub(super) fn take_debts(&mut self) -> Debts {
        std::mem::take(&mut self.debts)
    }

    #[must_use]
    pub(crate) fn finished<const D: usize>(mut self, complex: &Complex<D>) -> Self {
        self.points.sort_unstable();
        self.points.dedup();
        Self { after: Census::of(complex, &self.centre), ..self }
    }

    pub(crate) fn points(&self) -> &[Point] {
        &self.points
    }

    pub(super) fn orphans(&self) -> &[Facet] {
        &self.orphans
    }

    /// The phases of which a region has vanished here.
    pub(super) fn lost(&self) -> &[Phase] {
        &self.lost
    }

    pub(super) fn has_junction(&self) -> bool {
        self.before.has_junction || self.after.has_junction
    }

    /// The phases of each of its events: one for each region that has vanished among junctions, and else all that take part.
    pub(super) fn phases(&self) -> impl Iterator<Item = Vec<Phase>> {
        let ascending = |phases: BTreeSet<&Phase>| phases.into_iter().copied().collect::<Vec<_>>();
        let lost = ascending(self.lost.iter().collect());
        match lost[..] {
            [] => vec![ascending(self.before.sheets.union(&self.after.sheets).flatten().collect())],
            _ if self.has_junction() => lost.into_iter().map(|phase| vec![phase]).collect(),
            _ => vec![lost],
        }
        .into_iter()
    }

    /// What has happened, if all of a body is gone.
    pub(super) fn ending<const D: usize>(
        &self,
        surface: &Surface<D>,
        was_cavity: bool,
    ) -> EventKind {
        let is_on_wall = self.before.has_rim() && !self.has_junction();
        let is_hole = if is_on_wall {
            surface.moves_outwards(&self.old) && self.before.on_wall.contains(&0)
        } else {
            was_cavity
        };
        if is_hole { EventKind::HoleCloses } else { EventKind::Vanish }
    }

    /// What has happened, from the bodies that the edits have joined and parted, and the Euler characteristic.
    pub(super) fn kinds<const D: usize>(
        &self,
        surface: &Surface<D>,
        joined: Count,
        parted: Count,
    ) -> Vec<EventKind> {
        let [has_merged, has_split] =
            [joined, parted].map(|count| count.solids + count.cavities > 0);
        if self.has_junction() || self.before.sheets != self.after.sheets {
            return self.kind_at_junction(has_merged || has_split).into_iter().collect();
        } else if self.before.has_rim() || self.after.has_rim() {
            return self.kinds_at_wall(surface, has_merged, has_split);
        }
        // A closed surface has χ = 2 (pieces - tunnels).
        let more_pieces = parted.solids + parted.cavities - joined.solids - joined.cavities;
        let more_tunnels = if D == 3 { more_pieces - self.euler_gain / 2 } else { 0 };
        let has_lost_hole = joined.cavities > 0 || more_tunnels < 0;
        let fills = has_lost_hole && surface.was_around_outer_phase(&self.old);
        let is_sheet_closed = self.old.is_empty() && !has_merged && self.euler_gain != 0;
        happened([
            (EventKind::Merge, joined.solids > 0 || is_sheet_closed),
            (EventKind::PinchOff, parted.solids > 0 || (has_lost_hole && !fills)),
            (EventKind::HoleOpens, parted.cavities > 0 || more_tunnels > 0),
            (EventKind::HoleCloses, fills),
        ])
    }

    fn kind_at_junction(&self, has_changed_bodies: bool) -> Option<EventKind> {
        let Self { before, after, .. } = self;
        if !self.lost.is_empty() {
            Some(EventKind::Vanish)
        } else if !before.has_junction {
            Some(EventKind::Touch)
        } else if !after.has_junction && !after.has_rim() {
            Some(EventKind::Part)
        } else if before.sheets == after.sheets && before.on_wall != after.on_wall {
            let has_more = after.on_wall.len() > before.on_wall.len();
            Some(if has_more { EventKind::ReachesWall } else { EventKind::LeavesWall })
        } else {
            (before.sheets != after.sheets || self.euler_gain != 0 || has_changed_bodies)
                .then_some(EventKind::Swap)
        }
    }

    fn kinds_at_wall<const D: usize>(
        &self,
        surface: &Surface<D>,
        has_merged: bool,
        has_split: bool,
    ) -> Vec<EventKind> {
        let is_on_axis = |&point: &Point| {
            surface.point_lives(point) && surface.is_axisymmetric() && surface.at(point)[1] == 0.0
        };
        let had_rim = self.before.has_rim();
        if !had_rim && self.points.iter().any(is_on_axis) {
            // The axis is no wall: a neck has parted there, or a ring has closed.
            return vec![if has_split { EventKind::PinchOff } else { EventKind::HoleCloses }];
        } else if !had_rim && has_split && !surface.moves_outwards(&self.old) {
            // The inner phase has thinned to nothing against the wall, as a neck does on a plane of symmetry.
            return vec![EventKind::PinchOff];
        }
        let has_changed = !has_merged && !has_split && self.euler_gain != 0;
        let has_left = has_changed && (!self.after.has_rim() || (D == 3 && self.euler_gain > 0));
        happened([
            (EventKind::Merge, has_merged),
            (EventKind::PinchOff, has_split && had_rim),
            (EventKind::ReachesWall, !had_rim || (has_changed && !has_left)),
            (EventKind::LeavesWall, has_left && had_rim),
        ])
    }
}

fn happened(kinds: [(EventKind, bool); 4]) -> Vec<EventKind> {
    kinds.into_iter().filter_map(|(kind, has_happened)| has_happened.then_some(kind)).collect()
}
