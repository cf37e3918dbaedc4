//! Keeping the heat, and the range of the temperature.

use ipmm_geometry::{Amount, Vector};

use super::stefan::Stefan;
use super::{Heat, RANGE, TEMPERATURE};
use crate::algebra::Constraint;
use crate::field::Fields;
use crate::physics::Physics;
use crate::remap::Bernstein;
use crate::space::{Elements, Front};

/// By this share of their range Bernstein's coefficients may leave it. Those of a smooth temperature that touches its
/// bound do so by the square of an edge, and should be left alone.
const SLACK: f64 = 0.005;

impl<const D: usize> Heat<D> {
    /// The heat above the melting temperature, less the latent heat that the solid has given up.
    pub(super) fn heat(&self, elements: &Elements<D>, fields: &Fields<D>) -> Amount {
        let integrals = elements
            .integrals::<1, 3>(fields.rows(TEMPERATURE), |own| [own[0], own[0].abs(), 1.0].into());
        // A solid within a solid has frozen twice.
        let mut depths: Vec<_> = (0..integrals.len()).map(|phase| phase.min(1)).collect();
        let mut borders: Vec<_> = (elements.interface.iter())
            .map(|facet| {
                [facet.inner.cell, facet.outer_cell]
                    .map(|cell| usize::from(elements.cells[cell].phase))
            })
            .collect();
        borders.dedup();
        ipmm_geometry::sort_by_key(&mut borders, |border| border[0]);
        borders.into_iter().for_each(|[solid, melt]| depths[solid] = depths[melt] + 1);
        let (mut heat, mut scale) = (0.0, 0.0);
        for ((integral, depth), conductor) in integrals.iter().zip(depths).zip(&self.conductors) {
            let latent = depth as f64 * self.latent_heat * integral[2];
            heat += conductor.heat_capacity * integral[0] - latent;
            scale += conductor.heat_capacity * integral[1] + latent;
        }
        Amount::new("heat", None, heat).with_scale(scale)
    }

    /// The temperatures at the front's points, as far as its curvature accounts for them.
    pub(super) fn front_temperatures(
        &self,
        elements: &Elements<D>,
        fields: &Fields<D>,
    ) -> Vec<f64> {
        let (front, values) = (
            Front::new(elements, &elements.positions, &self.rim(elements, 0.0)),
            &fields.get(TEMPERATURE).values,
        );
        let wanted = Stefan::new(self, &front).map_or(Vec::new(), |stefan| stefan.temperatures);
        let pairs = wanted.into_iter().zip(&elements.points);
        pairs
            .map(|(wanted, &vertex)| {
                values[vertex as usize].max(wanted.min(0.0)).min(wanted.max(0.0))
            })
            .collect()
    }

    /// Takes temperatures, as they are stored, into the range.
    pub(super) fn widen_range(
        &self,
        fields: &mut Fields<D>,
        temperatures: &mut dyn Iterator<Item = f64>,
    ) {
        let mut range = [0, 1].map(|end| fields.get(RANGE).values[end]);
        if range == [0.0; 2] {
            range = hull(
                [f64::INFINITY, f64::NEG_INFINITY],
                fields.get(TEMPERATURE).values.iter().copied(),
            );
            range = range.map(|end| end + self.melting_temperature);
        }
        *fields.values_mut(RANGE) =
            hull(range, temperatures.map(|own| own + self.melting_temperature)).into();
    }

    /// Brings the temperature into its range, and adds some heat: near the `places`, or without any on the front.
    pub(super) fn limit_and_add(
        &self,
        elements: &Elements<D>,
        fields: &mut Fields<D>,
        constraints: &[Option<Constraint<1>>],
        (heat, places): (f64, &[[f64; D]]),
    ) {
        let values = &fields.get(TEMPERATURE).values;
        let ([low, high], slack) = match self.source.is_some() || !self.terms.is_empty() {
            // Sources may take the temperature anywhere.
            true => (hull([0.0; 2], values.iter().copied()), 1.0),
            false => {
                ([0, 1].map(|end| fields.get(RANGE).values[end] - self.melting_temperature), SLACK)
            }
        };
        let range = [low - slack * (high - low), high + slack * (high - low)];
        let mut bernstein =
            Bernstein::new(elements, values, range, &|phase| self.capacity(phase), &|node| {
                constraints[node].is_some()
            });
        bernstein.limit();
        let nearest = |&place: &[f64; D]| {
            let distance =
                |&vertex: &usize| (elements.positions[vertex] - Vector::from(place)).norm_squared();
            (0..elements.positions.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let nodes: Vec<_> = match places {
            [] => elements
                .interface
                .iter()
                .flat_map(|facet| &facet.inner.nodes[..crate::space::nodes(D - 1)])
                .map(|&node| node as usize)
                .collect(),
            _ => places.iter().filter_map(nearest).collect(),
        };
        bernstein.deposit(heat, &nodes);
        *fields.values_mut(TEMPERATURE) = bernstein.into_values();
    }
}

fn hull(range: [f64; 2], values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold(range, |[low, high], value| [low.min(value), high.max(value)])
}
