//! Where the complex is no manifold: at junctions, free edges and contact lines.
//!
//! These are marked as sharp, so that a split, a collapse or a flip stays within its stratum (a sheet, a curve or a
//! corner) or goes towards a lower one.

use ipmm_geometry::{Direction, Vector, is_odd};
use smallvec::SmallVec;

use super::{Chain, Complex, Facet, Facets, Feature, Point, Points, Sides, edge};
use crate::{Phase, ShapeError};

pub type Phases = SmallVec<[Phase; 6]>;

/// The points that a facet has apart from its corner `k`.
pub(super) fn ridge_of<const D: usize>(facet: [Point; D], k: usize) -> Points {
    (1..D).map(|i| facet[(k + i) % D]).collect()
}

/// 1 or -1: the direction in which a facet runs along one of its ridges. Neighbours on a sheet differ in it.
pub(super) fn direction<const D: usize>(facet: [Point; D], ridge: &[Point]) -> i64 {
    let order = facet.map(|point| if ridge.contains(&point) { point.0 } else { u32::MAX });
    if is_odd(&order) { -1 } else { 1 }
}

impl<const D: usize> Complex<D> {
    /// The phases that meet at a point, ascending.
    pub fn phases_at(&self, point: Point) -> Phases {
        let mut phases = Phases::new();
        for phase in self.star(point).iter().flat_map(|&facet| self.sides[facet]) {
            if let Err(place) = phases.binary_search(&phase) {
                phases.insert(place, phase);
            }
        }
        phases
    }

    /// The two phases at a point that is no junction.
    #[inline]
    pub fn sides_at(&self, point: Point) -> Sides {
        self.sides[self.star(point)[0]]
    }

    /// Whether sheets between different phases meet at a point.
    #[inline]
    pub fn is_junction(&self, point: Point) -> bool {
        self.is_sharp(point) && self.has_several_sheets(point)
    }

    fn has_several_sheets(&self, point: Point) -> bool {
        self.star(point).iter().any(|&facet| self.sides[facet] != self.sides_at(point))
    }

    /// The mean unit normal of a phase's facets at a point, away from that phase.
    pub fn normal_out_of(&self, point: Point, phase: Phase) -> Vector<D> {
        let outwards = |&facet: &Facet| {
            let [inner, outer] = self.sides[facet].map(|own| f64::from(own == phase));
            self.normal_of(self.facet(facet)) * (inner - outer)
        };
        self.star(point).iter().map(outwards).sum::<Vector<D>>().direction()
    }

    /// Whether a facet has the same phase on both sides, as that of a crack has.
    #[inline]
    pub fn is_two_sided(&self, facet: Facet) -> bool {
        self.sides[facet][0] == self.sides[facet][1]
    }

    /// Whether a sheet ends at a point, away from the wall.
    pub fn is_on_free_edge(&self, point: Point) -> bool {
        self.is_sharp(point) && self.ridges_at(point).any(|ridge| self.is_free_edge(&ridge))
    }

    pub fn is_free_edge(&self, ridge: &[Point]) -> bool {
        self.is_end_of_sheet(ridge) && !ridge.iter().all(|&point| self.is_on_rim(point))
    }

    pub(super) fn is_end_of_sheet(&self, ridge: &[Point]) -> bool {
        let mut facets = self.facets_with(ridge);
        facets.next().is_some_and(|facet| self.is_two_sided(facet)) && facets.next().is_none()
    }

    /// The ridges that have a point, each once.
    pub fn ridges_at(&self, point: Point) -> impl Iterator<Item = Points> {
        let corners = self.star(point).iter().flat_map(|&facet| (0..D).map(move |k| (facet, k)));
        corners.filter(move |&(facet, k)| self.facet(facet)[k] != point).filter_map(|(facet, k)| {
            Some(ridge_of(self.facet(facet), k))
                .filter(|ridge| self.facets_with(ridge).next() == Some(facet))
        })
    }

    /// The sum of the chosen facets at a ridge.
    pub(super) fn chain_at(&self, ridge: &[Point], is_chosen: impl Fn(Facet) -> bool) -> Chain {
        let mut chain = Chain::default();
        for facet in self.facets_with(ridge).filter(|&facet| is_chosen(facet)) {
            chain.add(self.sides[facet], direction(self.facet(facet), ridge));
        }
        chain
    }

    /// Whether the facets at a ridge leave a phase open, so that the wall has to close it.
    pub fn is_open(&self, ridge: &[Point]) -> bool {
        !self.chain_at(ridge, |_| true).is_zero()
    }

    /// Whether the complex ends on the wall at a ridge.
    pub fn is_rim(&self, ridge: &[Point]) -> bool {
        ridge.iter().all(|&point| self.is_on_rim(point))
            && (self.is_open(ridge) || self.is_end_of_sheet(ridge))
    }

    /// The ridges at a point that lie on the wall.
    pub fn rim_at(&self, point: Point) -> impl Iterator<Item = Points> {
        self.ridges_at(point).filter(|ridge| self.is_rim(ridge))
    }

    /// Whether some phase touches the wall at a point with more than one fan of facets.
    pub fn is_pinched_on_wall(&self, point: Point) -> bool {
        let chains: SmallVec<[_; 4]> =
            self.rim_at(point).map(|ridge| self.chain_at(&ridge, |_| true)).collect();
        let ends = |phase| chains.iter().filter(|chain| chain.contains(phase)).count();
        self.phases_at(point).into_iter().any(|phase| ends(phase) >= D)
    }

    /// Whether a ridge exists and is anything but the joint of two facets of one sheet.
    pub fn is_singular(&self, ridge: &[Point]) -> bool {
        let mut facets = self.facets_with(ridge);
        match [facets.next(), facets.next(), facets.next()] {
            [None, ..] => false,
            [Some(first), Some(second), None] => self.sides[first] != self.sides[second],
            _ => true,
        }
    }

    /// Whether the facets at a point form one fan.
    pub fn has_one_fan(&self, point: Point) -> bool {
        let star = self.star(point);
        let mut fan: Facets = star.iter().copied().take(1).collect();
        let mut next = 0;
        while let Some(&facet) = fan.get(next) {
            for k in (0..D).filter(|&k| self.facet(facet)[k] != point) {
                let other = self.across(facet, k).map(|found| found.0);
                fan.extend(other.filter(|other| !fan.contains(other)));
            }
            next += 1;
        }
        !star.is_empty() && fan.len() == star.len()
    }

    /// Checks that the complex is one oriented sheet at a point, which may end there.
    ///
    /// # Errors
    /// [`ShapeError::NonManifold`] and [`ShapeError::OneSided`].
    pub fn check_sheet_at(&self, point: Point) -> Result<(), ShapeError> {
        let place = || self.at(point).as_slice().to_vec();
        for ridge in self.ridges_at(point) {
            let directions = self.facets_with(&ridge).map(|f| direction(self.facet(f), &ridge));
            match directions.collect::<SmallVec<[_; 4]>>()[..] {
                [first, second] if first == second => {
                    return Err(ShapeError::OneSided { place: place() });
                }
                [_] | [_, _] => {}
                _ => return Err(ShapeError::NonManifold { place: place() }),
            }
        }
        self.has_one_fan(point)
            .then_some(())
            .ok_or_else(|| ShapeError::NonManifold { place: place() })
    }

    /// Marks the singular ridges at these points as sharp, and the open ones as on the wall.
    pub(super) fn mark_strata(&mut self, points: &[Point]) {
        let mut singular = Vec::new();
        for &point in points {
            let ridges: Vec<_> =
                self.ridges_at(point).filter(|ridge| self.is_singular(ridge)).collect();
            let is_held = |ridge: &Points| {
                self.is_open(ridge) || (self.is_on_rim(point) && self.is_end_of_sheet(ridge))
            };
            self.set_held(point, ridges.iter().any(is_held));
            singular.extend(self.has_several_sheets(point).then(|| Points::from_slice(&[point])));
            singular.extend(ridges);
        }
        self.mark_sharp(&singular);
    }

    /// Marks points, and edges with their ends.
    pub(super) fn mark_sharp(&mut self, faces: &[Points]) {
        for face in faces {
            face.iter().for_each(|&point| self.set_feature(point, Feature::Corner));
            if let [a, b] = face[..] {
                self.sharp_edges_mut().insert(edge(a, b));
            }
        }
        faces.iter().flatten().for_each(|&point| self.set_corner(point, false));
    }

    /// Pins a sharp point, or lets it go along its crease if it is on just one, which all of its phases share.
    pub fn set_corner(&mut self, point: Point, is_corner: bool) {
        let ends = self.crease_ends(point);
        let has_all_phases = |&end: &Point| {
            let is_there =
                |phase| self.facets_with(&[point, end]).any(|f| self.sides[f].contains(&phase));
            self.phases_at(point).into_iter().all(is_there)
                && (!self.is_on_rim(point) || self.is_rim(&[point, end]))
        };
        let is_free = !is_corner && ends.len() == 2 && ends.iter().all(has_all_phases);
        self.set_feature(point, if is_free { Feature::Crease } else { Feature::Corner });
    }

    /// The far ends of the sharp edges at a point.
    pub(super) fn crease_ends(&self, point: Point) -> Points {
        self.ring(point).into_iter().filter(|&end| self.is_sharp_edge(point, end)).collect()
    }
}
