//! An independent look at every invariant.

use std::collections::BTreeSet;
use std::fmt;

use ipmm_delaunay::{Cell, Facet};

use ipmm_geometry::precompiled;

use super::MovingMesh;
use crate::bulk::{Layer, State};
use crate::contact::is_pinched;
use crate::embedding::Embedded;
use crate::fields::BEHIND_WALL;
use crate::remesh::TUNING;
use crate::surface::{Bodies, Point, Points};

/// One broken invariant.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The triangulation is not a valid Delaunay triangulation.
    #[error(transparent)]
    Triangulation(ipmm_delaunay::Fault),
    /// At or beside this interface facet a phase is not enclosed, though there is no wall.
    #[error("the interface is not closed and oriented at its facet {0}")]
    OpenFacet(usize),
    /// The facets around this interface point do not form one fan, or at a junction some phase is in two pieces.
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
    /// Checks with exact predicates that the mesh is Delaunay, that the interface is made of its facets and
    /// is an oriented manifold but for junctions and edges, and that it is the border between the phases. This visits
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
        self.check_complex(&mut report.faults);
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

    fn check_complex(&self, faults: &mut Vec<Fault>) {
        let surface = &self.interface.surface;
        let reach = TUNING.on_wall * self.thresholds().edge_length();
        let is_on_wall = |point| {
            surface.is_on_rim(point)
                && surface.is_sharp(point)
                && self
                    .bulk
                    .wall()
                    .is_some_and(|wall| wall.foot_within(surface.at(point), reach).is_some())
        };
        for point in surface.live_points() {
            let Some(facet) = surface.star(point).first() else {
                faults.push(Fault::PinchedPoint(point.index()));
                continue;
            };
            let is_sound = |ridge: Points| {
                let is_closed =
                    || !surface.is_open(&ridge) || ridge.iter().all(|&end| is_on_wall(end));
                (surface.is_sharp(point) || !surface.is_singular(&ridge)) && is_closed()
            };
            let sheet =
                if surface.is_junction(point) { Ok(()) } else { surface.check_sheet_at(point) };
            let is_held_rightly = !surface.is_on_rim(point) || is_on_wall(point);
            if !is_held_rightly || !surface.ridges_at(point).all(is_sound) {
                faults.push(Fault::OpenFacet(facet.index()));
            } else if sheet.is_err() {
                faults.push(Fault::PinchedPoint(point.index()));
            }
        }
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
        let junctions = mesh.surface.live_points().filter(|&point| mesh.surface.is_junction(point));
        let domain = mesh.embedding.domain(mesh.surface, &self.bulk);
        let pinched = junctions.filter(|&point| is_pinched(domain, self.fields.phases(), point));
        faults.extend(pinched.map(|point| Fault::PinchedPoint(point.index())));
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
