//! Which contact lines move in a step, and at which angle.
//!
//! Hysteresis and pinning at an edge (Gibbs) are one rule. A point is held unless a force would take it on over the dry
//! wall at the advancing angle, or back over the wet one at the receding angle.

use std::f64::consts::{FRAC_PI_2, PI};

use ipmm_geometry::Vector;

use super::boundary::SLIDING;
use super::{FlowBoundary, NavierStokes};
use crate::Error;
use crate::error::Range;
use crate::space::{Contact, Elements, Front, Rim, WallPoint};

impl<const D: usize> NavierStokes<D> {
    /// The receding and the advancing angle.
    pub(super) fn angles(&self, point: &WallPoint<D>) -> [f64; 2] {
        match (&self.contact_angles, (self.boundary)(point)) {
            (_, FlowBoundary::Symmetry) => [FRAC_PI_2; 2],
            (Some(angles), _) => angles(point),
            (None, _) => [self.contact_angle; 2],
        }
    }

    pub(super) fn check_angles(&self, point: &WallPoint<D>) -> Result<(), Error> {
        let [receding, advancing] = self.angles(point);
        if !(receding + advancing).is_finite() {
            return Err(Error::NotFinite { place: point.position.to_vec() });
        }
        let range = Range("at least 0 and at most π", |angle| (0.0..=PI).contains(&angle));
        range.check("contact_angle", receding).and(range.check("contact_angle", advancing))?;
        Range::NON_NEGATIVE.check("advancing_angle - receding_angle", advancing - receding)
    }

    /// What a facet that is no solid wall does to a contact line. Where fluid is fed, the line stays between the phases.
    fn opening(&self, elements: &Elements<D>, wall: usize, time: f64) -> Option<Contact> {
        let (point, has_area) = (
            WallPoint::in_middle(elements, wall, time),
            elements.facet(&elements.walls[wall].0, &elements.positions).measure() > 0.0,
        );
        let inflow = match has_area.then(|| (self.boundary)(&point))? {
            FlowBoundary::Outflow | FlowBoundary::Pressure(_) => return Some(Contact::Free),
            FlowBoundary::FlowRate { rate, .. } => rate,
            FlowBoundary::Velocity(velocity) => {
                let speed = -Vector::from(velocity).dot(&point.normal.into());
                Some(speed).filter(|speed| speed.abs() > SLIDING * Vector::from(velocity).norm())?
            }
            _ => return None,
        };
        Some(if inflow >= 0.0 { Contact::Held } else { Contact::Free })
    }

    pub(super) fn wetting(&self, elements: &Elements<D>, time: f64) -> Rim<D> {
        let (mut rim, mut undecided) =
            (Rim::new(elements, time, &|point| self.angles(point)), Vec::new());
        rim.can_pin = self.surface_tension > 0.0;
        for ridge in &rim.ridges {
            let openings = ridge.walls.map(|wall| self.opening(elements, wall, time));
            for &point in &ridge.points {
                for contact in openings.into_iter().flatten() {
                    rim.contacts[point] =
                        if rim.contacts[point] == Contact::Held { Contact::Held } else { contact };
                }
                let has_range = ridge
                    .wall_points(elements, time)
                    .iter()
                    .map(|point| self.angles(point))
                    .any(|own| own[0] < own[1]);
                undecided
                    .extend((rim.can_pin && (has_range || ridge.is_on_edge())).then_some(point));
            }
        }
        undecided.retain(|&point| rim.contacts[point] == Contact::Sliding);
        if undecided.is_empty() {
            return rim;
        }
        let [back, on] = [Contact::Receding, Contact::Advancing].map(|contact| {
            undecided.iter().for_each(|&point| rim.contacts[point] = contact);
            Front::new(elements, &elements.positions, &rim)
        });
        for point in undecided {
            // A face that the interface has folded over cannot take it.
            let push = |front: &Front<D>| {
                let own = &front.points[point];
                let is_in_front = own.volume_gradient.dot(&own.wetted_gradient) > 0.0;
                if is_in_front {
                    own.force(front.curvature_beside(point)).dot(&own.wetted_gradient)
                } else {
                    0.0
                }
            };
            rim.contacts[point] = match (-push(&back), push(&on)) {
                (back, on) if on > back.max(0.0) => Contact::Advancing,
                (back, _) if back > 0.0 => Contact::Receding,
                _ => Contact::Held,
            };
        }
        rim
    }
}
