//! The enclosed volume that edits have taken and not given back. It is reckoned for the positions at
//! the end of the step, where cell data is transferred.

use std::collections::BTreeMap;
use std::ops::Range;

use ipmm_geometry::{Vector, area_normal, revolution};
use ipmm_shape::Phase;
use ipmm_shape::complex::Complex;
use smallvec::SmallVec;

use super::{Bodies, Facet, Point, Points, Sides, Surface};

/// What inner phases have gained from outer ones, and what regions are owed, on the way from some points to others.
#[derive(Default)]
pub(super) struct Debts {
    gains: SmallVec<[(Sides, f64); 2]>,
    owed: Vec<(Phase, f64)>,
}

impl Debts {
    /// What each phase is owed, with repeats.
    pub(super) fn take_by_phase(&mut self) -> Vec<(Phase, f64)> {
        let gains = self
            .gains
            .drain(..)
            .flat_map(|([inner, outer], gained)| [(inner, -gained), (outer, gained)]);
        gains.chain(self.owed.drain(..)).collect()
    }

    pub(super) fn add(&mut self, gains: impl IntoIterator<Item = (Sides, f64)>) {
        for (sides, gained) in gains {
            match self.gains.iter_mut().find(|entry| entry.0 == sides) {
                Some(entry) => entry.1 += gained,
                None => self.gains.push((sides, gained)),
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct VolumeDefects {
    /// Within a transaction only.
    by_point: Vec<f64>,
    /// The points whose defect has changed since they were last taken, with repeats.
    changed: Vec<Point>,
    /// At a junction no one sheet can give volume back. This is what the region of a phase at or near a point is owed,
    /// within a transaction only.
    owed: BTreeMap<(Point, Phase), f64>,
    /// Zero for a body with junctions.
    by_body: Vec<f64>,
    by_body_before: Vec<f64>,
}

impl VolumeDefects {
    pub(super) fn new(points: usize, bodies: usize) -> Self {
        Self {
            by_point: vec![0.0; points],
            changed: Vec::new(),
            owed: BTreeMap::new(),
            by_body: vec![0.0; bodies],
            by_body_before: Vec::new(),
        }
    }

    pub(super) fn add_point(&mut self) {
        self.by_point.push(0.0);
    }

    pub(super) fn begin(&mut self) {
        self.by_body_before.clone_from(&self.by_body);
        self.owed.clear();
    }

    fn owe(&mut self, point: Point, [inner, outer]: Sides, gained: f64) {
        self.owe_to(point, inner, -gained);
        self.owe_to(point, outer, gained);
    }

    pub(super) fn owe_to(&mut self, point: Point, phase: Phase, volume: f64) {
        *self.owed.entry((point, phase)).or_default() += volume;
    }

    /// What the region of a phase at some points is owed, as it has vanished.
    pub(super) fn take_owed(&mut self, points: &[Point], phase: Phase) -> f64 {
        points.iter().filter_map(|&point| self.owed.remove(&(point, phase))).sum()
    }

    /// Each old body's defect goes to the largest of those that have its points now.
    pub(super) fn regroup<const D: usize>(
        &mut self,
        complex: &Complex<D>,
        old: &Bodies,
        new: &Bodies,
    ) {
        let (mut sizes, mut heirs) = (vec![0_usize; new.count()], vec![None; old.count()]);
        complex.live_points().for_each(|point| sizes[new.at(point)] += 1);
        for point in complex.live_points() {
            let heir = &mut heirs[old.at(point)];
            if heir.is_none_or(|heir| sizes[heir] < sizes[new.at(point)]) {
                *heir = Some(new.at(point));
            }
        }
        let before = std::mem::replace(&mut self.by_body, vec![0.0; new.count()]);
        // In the order of the points, as a mesh that was stored numbers its bodies anew.
        for body in complex.live_points().map(|point| old.at(point)) {
            if let Some(heir) = heirs[body].take().filter(|&heir| !new.has_junctions(heir)) {
                self.by_body[heir] += before[body];
            }
        }
    }

    /// The points' defects must have been pooled.
    pub(super) fn commit(&mut self, points: usize) {
        self.by_point.truncate(points);
    }

    pub(super) fn rollback(&mut self, points: usize) {
        self.by_point = vec![0.0; points];
        self.changed.clear();
        self.by_body.clone_from(&self.by_body_before);
    }
}

impl<const D: usize> Surface<D> {
    pub(crate) fn with_axisymmetry(self, is_axisymmetric: bool) -> Self {
        Self { is_axisymmetric, ..self }
    }

    #[inline]
    pub(crate) fn is_axisymmetric(&self) -> bool {
        D == 2 && self.is_axisymmetric
    }

    /// The factor of all measures, for a simplex with these corners.
    #[inline]
    pub(crate) fn revolution(&self, corners: &[Vector<D>]) -> f64 {
        revolution(self.is_axisymmetric, corners)
    }

    /// The signed volume of the cone from a point over a facet.
    fn cone(&self, apex: Point, facet: [Point; D]) -> f64 {
        if facet.contains(&apex) {
            return 0.0;
        }
        let corners = facet.map(|point| self.goal(point));
        area_normal(&corners).dot(&(corners[0] - self.goal(apex))) / D as f64
            * self.revolution(&[corners[0], corners[1], self.goal(apex)])
    }

    /// The gradient of the enclosed volume by a point that is no junction.
    pub(crate) fn volume_gradient(&self, point: Point) -> Vector<D> {
        let shares =
            self.star(point).iter().map(|&f| self.mean_gradient(f, point, Vector::zeros()));
        shares.sum()
    }

    /// What that volume gains if the point moves. That is linear, unless the surface is one of revolution.
    pub(crate) fn swept_volume(&self, point: Point, by: Vector<D>) -> f64 {
        self.star(point).iter().map(|&facet| by.dot(&self.mean_gradient(facet, point, by))).sum()
    }

    fn mean_gradient(&self, facet: Facet, point: Point, by: Vector<D>) -> Vector<D> {
        let corners = self.facet(facet).map(|p| self.goal(p));
        area_normal(&corners)
            * (self.revolution(&[corners[0], corners[1], self.goal(point) + by]) / D as f64)
    }

    /// No shift of a point that its coordinates can express would sweep less.
    pub(crate) fn least_volume(&self, point: Point) -> f64 {
        let gradients =
            self.star(point).iter().map(|&f| self.mean_gradient(f, point, Vector::zeros()));
        f64::EPSILON * self.at(point).amax() * gradients.map(|own| own.norm()).sum::<f64>()
    }

    /// By facet, how much its cone from `apex` adds to its inner phase: the new facets, and then less the old.
    pub(super) fn gains(
        &self,
        apex: Point,
        old: &[Facet],
        new: Range<usize>,
    ) -> impl Iterator<Item = (Sides, f64)> {
        let signed =
            new.map(|new| (Facet::from_index(new), 1.0)).chain(old.iter().map(|&old| (old, -1.0)));
        signed.map(move |(facet, sign)| {
            (self.sides()[facet.index()], sign * self.cone(apex, self.facet(facet)))
        })
    }

    /// Books, with the points around, what the facets from `first_new` on enclose more than the old ones.
    pub(super) fn book_exchange(
        &mut self,
        apex: Point,
        around: &[Point],
        old: &[Facet],
        first_new: usize,
    ) {
        let mut debts = Debts::default();
        debts.add(self.gains(apex, old, first_new..self.facets().len()));
        self.settle_on(around, debts);
    }

    /// Books, with its neighbours, what a point is about to sweep.
    pub(super) fn book_shift(&mut self, point: Point, by: Vector<D>) {
        let swept = |&facet: &Facet| {
            (self.sides()[facet.index()], by.dot(&self.mean_gradient(facet, point, by)))
        };
        let mut debts = Debts::default();
        debts.add(self.star(point).iter().map(swept));
        self.settle_on(&self.ring(point), debts);
    }

    /// Takes all that is booked at points which an edit is about to change.
    pub(super) fn take_debts(&mut self, points: &[Point]) -> Debts {
        let mut debts = Debts::default();
        for &point in points {
            let defect = self.take_defect(point);
            debts.add((defect != 0.0).then(|| (self.sides_at(point), -defect)));
            while let Some((&key, &volume)) =
                self.defects.owed.range((point, 0)..=(point, Phase::MAX)).next()
            {
                self.defects.owed.remove(&key);
                debts.owed.push((key.1, volume));
            }
        }
        debts
    }

    /// Books debts with live points. The shares of several sheets mean something only together, so they stay together.
    pub(super) fn settle_on(&mut self, points: &[Point], Debts { gains, owed }: Debts) {
        match gains[..] {
            [(sides, gained)] => self.book(points, sides, gained),
            _ => {
                gains.iter().for_each(|&(sides, gained)| self.defects.owe(points[0], sides, gained))
            }
        }
        for (phase, volume) in owed {
            self.defects.owe_to(points[0], phase, volume);
        }
    }

    /// Shares what a sheet's inner phase has gained among those of some points on it that are free to move, or else among all.
    pub(crate) fn book(&mut self, points: &[Point], sides: Sides, gained: f64) {
        if gained == 0.0 || sides[0] == sides[1] {
            return;
        }
        let is_on_sheet =
            |&point: &Point| !self.is_junction(point) && self.sides_at(point) == sides;
        let mut own: Points = points.iter().copied().filter(is_on_sheet).collect();
        if own.is_empty() {
            return self.defects.owe(points[0], sides, gained);
        } else if own.iter().any(|&point| !self.is_sharp(point)) {
            own.retain(|point| !self.is_sharp(*point));
        }
        for &point in &own {
            self.defects.by_point[point] -= gained / own.len() as f64;
        }
        self.defects.changed.extend(own);
    }

    /// Books a gain with a point that is no junction.
    pub(crate) fn book_at(&mut self, point: Point, gained: f64) {
        self.book(&[point], self.sides_at(point), gained);
    }

    /// Books a gain with the neighbours of a point that is no junction.
    pub(crate) fn book_around(&mut self, point: Point, gained: f64) {
        self.book(&self.ring(point), self.sides_at(point), gained);
    }

    /// What regions are owed, each at a point of its own. One that is not found within a few rings has vanished, and the
    /// nearest of its phase is its heir.
    pub(crate) fn take_owed(&mut self) -> Vec<(Point, Phase, f64)> {
        const RINGS: usize = 3;
        let mut placed = Vec::new();
        for ((point, phase), volume) in std::mem::take(&mut self.defects.owed) {
            if volume.abs() <= self.least_volume(point) {
                continue;
            }
            let wider =
                |ring: &Vec<Point>| Some(ring.iter().flat_map(|&own| self.ring(own)).collect());
            let mut near = std::iter::successors(Some(vec![point]), wider).take(RINGS).flatten();
            let own = near.find(|&own| self.phases_at(own).contains(&phase));
            drop(near);
            placed.extend(
                own.or_else(|| self.link_to_heir(&[point], phase)).map(|own| (own, phase, volume)),
            );
        }
        placed
    }

    pub(crate) fn take_defect(&mut self, point: Point) -> f64 {
        std::mem::take(&mut self.defects.by_point[point])
    }

    /// The points whose defect has changed since the last call, ascending. Each must be taken.
    pub(crate) fn take_points_with_defects(&mut self) -> Vec<Point> {
        let mut points = std::mem::take(&mut self.defects.changed);
        points.sort_unstable();
        points.dedup();
        points
    }

    /// Passes the defects of the points on to their bodies, or where those have junctions to their regions.
    pub(crate) fn pool_defects(&mut self) {
        let mut changed = std::mem::take(&mut self.defects.changed);
        for point in changed.drain(..) {
            let defect = self.take_defect(point);
            if self.point_lives(point) && defect != 0.0 {
                self.pool(point, self.sides_at(point), defect);
            }
        }
        self.defects.changed = changed;
    }

    #[inline]
    fn pool(&mut self, point: Point, sides: Sides, defect: f64) {
        match self.bodies.at(point) {
            body if self.bodies.has_junctions(body) => self.defects.owe(point, sides, -defect),
            body if sides[0] != sides[1] => self.defects.by_body[body] += defect,
            _ => {}
        }
    }

    /// Adds what each facet should have swept beyond its flat motion to its body's defect.
    pub(crate) fn add_defects(&mut self, by_facet: &[f64]) {
        let is_closed = |sides: &Sides| sides[0] != sides[1] && !self.has_junctions();
        if let (true, [only]) =
            (self.sides().first().is_some_and(is_closed), &mut self.defects.by_body[..])
        {
            return *only += by_facet.iter().sum::<f64>();
        }
        for (facet, &volume) in self.facets_from(0).zip(by_facet) {
            self.pool(self.facet(facet)[0], self.sides()[facet.index()], volume);
        }
    }

    pub(crate) fn body_defects(&self) -> &[f64] {
        &self.defects.by_body
    }

    pub(crate) fn body_defects_mut(&mut self) -> &mut [f64] {
        &mut self.defects.by_body
    }
}
