//! An independent look at every invariant.

use std::collections::BTreeSet;
use std::fmt;

use ipmm_delaunay::{Cell, Facet};

use ipmm_geometry::{is_odd, precompiled};

use super::MovingMesh;
use crate::bulk::{Layer, State};
use crate::embedding::Embedded;
use crate::fields::BEHIND_WALL;
use crate::remesh::TUNING;
use crate::surface::{Bodies, Facets, Point, Points};

/// One broken invariant.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The triangulation is not a valid Delaunay triangulation.
    #[error(transparent)]
    Triangulation(ipmm_delaunay::Fault),
    /// A ridge of this interface facet has no partner and is not on the wall, has several, or one of another orientation.
    #[error("the interface is not closed and oriented at its facet {0}")]
    OpenFacet(usize),
    /// The facets around this interface point do not form one fan.
    #[error("the interface is pinched at its point {0}")]
    PinchedPoint(usize),
    /// This interface point is not where its vertex is.
    #[error("point {0} of the interface is not at its vertex")]
    StrayPoint(usize),
    /// This interface facet is not a facet of the mesh.
    #[error("facet {0} of the interface is missing from the mesh")]
    MissingFacet(usize),
    /// The phase of this cell contradicts a neighbour's or the interface's.
    #[error("cell {} has the wrong phase", .0.index())]
    WrongPhase(Cell),
    /// The data of this cell is NaN or infinite.
    #[error("the data of cell {} is not finite", .0.index())]
    NotFinite(Cell),
    /// The background vertex at this position is neither in the mesh nor set aside.
    #[error("the background vertex at {0:?} is lost")]
    LostBackground(Vec<f64>),
    /// The id of the body at this interface point is not what the events so far have made it.
    #[error("the body at point {0} of the interface has changed without an event")]
    UnreportedEvent(usize),
}

/// What [`MovingMesh::validate`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The broken invariants. Checks that build on a failed one are left out.
    pub faults: Vec<Fault>,
    /// The number of connected pieces of the interface.
    pub bodies: usize,
    /// The Euler characteristic of the interface.
    pub euler_characteristic: i64,
    /// The number of changes of topology so far. The two figures above change only when this does.
    pub events: usize,
}

impl Report {
    /// Whether every invariant holds.
    pub fn is_valid(&self) -> bool {
        self.faults.is_empty()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.faults[..] {
            [] => write!(formatter, "valid"),
            [only] => write!(formatter, "{only}"),
            [first, rest @ ..] => write!(formatter, "{first} (and {} more)", rest.len()),
        }
    }
}

impl<const D: usize> MovingMesh<D> {
    /// Checks with exact predicates that the mesh is Delaunay, that the interface is a closed,
    /// oriented manifold of its facets, and that it is the border between the phases. This visits
    /// the whole mesh.
    pub fn validate(&self) -> Report {
        precompiled!(MovingMesh::report, fn(&MovingMesh<D>) -> Report)(self)
    }

    fn embedded(&self) -> Embedded<'_, D> {
        self.interface.embedding.of(&self.interface.surface, self.triangulation())
    }

    fn report(&self) -> Report {
        let mut report = Report::default();
        let kernel = self.triangulation().validate();
        if !kernel.is_valid() {
            report.faults.extend(kernel.faults.into_iter().map(Fault::Triangulation));
            return report;
        }
        self.check_manifold(&mut report.faults);
        self.check_embedding(&mut report.faults);
        if report.is_valid() {
            self.check_cells(&mut report.faults);
            report.bodies = self.check_bodies(&mut report.faults);
            report.events = self.events().len();
            report.euler_characteristic = self.euler_characteristic();
        }
        report
    }

    /// Each connected piece must have one id of its own, which no event has ended. Returns their number.
    fn check_bodies(&self, faults: &mut Vec<Fault>) -> usize {
        let found = Bodies::of(&self.interface.surface);
        let mut taken: BTreeSet<_> =
            self.events().iter().flat_map(|event| event.before.iter().copied()).collect();
        let mut ids = vec![None; found.count()];
        let fault = (0..self.interface.points().len()).find(|&point| {
            let id = self.interface.body_id(point);
            ids[found.at(Point::from_index(point))]
                .replace(id)
                .map_or_else(|| !taken.insert(id), |known| known != id)
        });
        faults.extend(fault.map(Fault::UnreportedEvent));
        found.count()
    }

    fn check_manifold(&self, faults: &mut Vec<Fault>) {
        let surface = &self.interface.surface;
        let reach = TUNING.on_wall * self.thresholds().edge_length();
        let is_on_wall = |point| {
            surface.has_met_wall()
                && surface.is_sharp(point)
                && self
                    .bulk
                    .wall()
                    .is_some_and(|wall| wall.foot_within(surface.at(point), reach).is_some())
        };
        for facet in surface.live_facets() {
            let points = surface.facet(facet);
            let closed = (0..D).all(|k| {
                let ridge: Points = points.into_iter().filter(|&p| p != points[k]).collect();
                let Some((other, far)) = surface.across(facet, k) else {
                    return ridge.iter().all(|&point| is_on_wall(point));
                };
                // A neighbour of the same orientation is an odd permutation of this with `far` in.
                let mut mirrored = points;
                mirrored[k] = far;
                let places = surface.facet(other).map(|p| mirrored.iter().position(|&q| q == p));
                is_odd(&places)
                    && surface.facets_with(&ridge).count() == 2
                    && surface.sides()[other.index()] == surface.sides()[facet.index()]
            });
            if !closed {
                faults.push(Fault::OpenFacet(facet.index()));
            }
        }
        let pinched = surface.live_points().filter(|&point| !self.has_one_fan(point));
        faults.extend(pinched.map(|point| Fault::PinchedPoint(point.index())));
    }

    fn has_one_fan(&self, point: Point) -> bool {
        let star = self.interface.surface.star(point);
        let mut fan: Facets = star.iter().copied().take(1).collect();
        let mut next = 0;
        while let Some(&facet) = fan.get(next) {
            for k in (0..D).filter(|&k| self.interface.surface.facet(facet)[k] != point) {
                let other = self.interface.surface.across(facet, k).map(|found| found.0);
                fan.extend(other.filter(|other| !fan.contains(other)));
            }
            next += 1;
        }
        !star.is_empty() && fan.len() == star.len()
    }

    fn check_embedding(&self, faults: &mut Vec<Fault>) {
        let triangulation = self.triangulation();
        let is_at = |vertex, position: &[f64; D]| {
            triangulation.id(vertex).is_some() && triangulation.position(vertex) == *position
        };
        for (point, position) in self.interface.points().iter().enumerate() {
            let vertex = self.interface.vertex(point);
            if !is_at(vertex, position) || self.interface_index(vertex) != Some(point) {
                faults.push(Fault::StrayPoint(point));
            }
        }
        let layers = [Layer::Inner, Layer::Wall].map(|layer| self.bulk.layer(layer));
        for (state, position) in
            layers.iter().flat_map(|layer| layer.states().iter().zip(layer.points()))
        {
            if matches!(*state, State::Present(vertex) if !is_at(vertex, position)) {
                faults.push(Fault::LostBackground(position.to_vec()));
            }
        }
        if faults.is_empty() {
            let mesh @ Embedded { embedding, surface, .. } = self.embedded();
            let is_mapped = |&facet: &_| {
                embedding
                    .inner_side(facet)
                    .is_some_and(|side| mesh.find(surface.facet(facet)) == Some(side))
            };
            faults.extend(
                surface
                    .live_facets()
                    .filter(|facet| !is_mapped(facet))
                    .map(|facet| Fault::MissingFacet(facet.index())),
            );
        }
    }

    fn check_cells(&self, faults: &mut Vec<Fault>) {
        let mesh = self.embedded();
        for cell in self.cells() {
            let consistent = (0..=D).all(|opposite| {
                let side = Facet { cell, opposite };
                let beyond = self.phase(self.triangulation().mirror(side).cell);
                self.phase(cell)
                    == match mesh.facet_at(side) {
                        Some(facet) => mesh.phase_beside(facet, side),
                        None if beyond == BEHIND_WALL => self.phase(cell),
                        None => beyond,
                    }
            });
            if !consistent {
                faults.push(Fault::WrongPhase(cell));
            }
            if self.cell_values(cell).iter().any(|value| !value.is_finite()) {
                faults.push(Fault::NotFinite(cell));
            }
        }
    }

    /// Each face counts at the first facet that has it.
    fn euler_characteristic(&self) -> i64 {
        let mut sum = 0;
        for facet in self.interface.surface.live_facets() {
            let points = self.interface.surface.facet(facet);
            for subset in 1..1_u32 << D {
                let face: Points =
                    (0..D).filter(|k| subset >> k & 1 == 1).map(|k| points[k]).collect();
                if self.interface.surface.facets_with(&face).next() == Some(facet) {
                    sum += if face.len() % 2 == 1 { 1 } else { -1 };
                }
            }
        }
        sum
    }
}
