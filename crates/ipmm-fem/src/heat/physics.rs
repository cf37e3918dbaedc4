//! The fields and forms of heat conduction, as the stepper sees them.

use ipmm_geometry::{Amount, Phase, Vector};

use super::stefan::Stefan;
use super::{HEAT_RESTORED, Heat, HeatBoundary, LATENT_HEAT, RANGE, TEMPERATURE};
use crate::algebra::{Constraint, Saddle, Schur, Sparse};
use crate::block::{Block, in_cell, share_reactions};
use crate::control::Change;
use crate::error::Range;
use crate::field::{Field, Fields, Space};
use crate::forms::{Diffusion, Pointwise, RateOfChange};
use crate::physics::{Physics, check_materials, mean_velocity};
use crate::remap::Remap;
use crate::space::{Elements, Front, Rim, WallPoint};
use crate::stage::{Answer, Stage, Workspace};
use crate::state::State;
use crate::stepper::Outcome;
use crate::{Error, Quantity};

/// In this share of a safe step heat spreads over a sixteenth of an edge.
const INSTANT: f64 = 1.0 / 64.0;

/// The temperatures that the wall has at one time.
struct Walls {
    /// By node.
    constraints: Vec<Option<Constraint<1>>>,
    /// By facet, whether it has a temperature.
    are_held: Vec<bool>,
}

impl Walls {
    fn temperatures(&self) -> impl Iterator<Item = f64> {
        self.constraints.iter().flatten().map(|constraint| constraint.value[0])
    }
}

impl<const D: usize> Heat<D> {
    fn walls(
        &self,
        elements: &Elements<D>,
        positions: &[Vector<D>],
        time: f64,
    ) -> Result<Walls, Error> {
        let mut walls = Walls {
            constraints: vec![None; elements.node_count()],
            are_held: vec![false; elements.walls.len()],
        };
        // The axis has no area.
        let has_area =
            |&index: &usize| elements.facet(&elements.walls[index].0, positions).measure() > 0.0;
        for index in (0..elements.walls.len()).filter(has_area) {
            for (node, point) in
                WallPoint::at_nodes(elements, positions, &elements.walls[index], time)
            {
                let HeatBoundary::Temperature(temperature) = (self.boundary)(&point) else {
                    continue;
                };
                if !temperature.is_finite() {
                    return Err(Error::NotFinite { place: point.position.to_vec() });
                }
                walls.constraints[node] =
                    Some(Constraint::fixed([temperature - self.melting_temperature]));
                walls.are_held[index] = true;
            }
        }
        Ok(walls)
    }
}

fn schur(saddle: &Saddle<1>) -> Schur {
    let local = saddle.dual_diagonal();
    let own = Sparse::from_rows([local.len(); 2], |point, row| row.add(point, 3.0 * local[point]));
    Schur { diagonal: vec![0.0; local.len()], matrix: own.plus(&saddle.c) }
}

impl<const D: usize> Physics<D> for Heat<D> {
    fn check(&self, elements: &Elements<D>) -> Result<(), Error> {
        for conductor in &self.conductors {
            Range::POSITIVE.check("conductivity", conductor.conductivity)?;
            Range::POSITIVE.check("heat_capacity", conductor.heat_capacity)?;
        }
        Range::POSITIVE.check("latent_heat", self.latent_heat)?;
        Range::FINITE.check("melting_temperature", self.melting_temperature)?;
        Range::ANGLE.check("contact_angle", self.contact_angle)?;
        check_materials(elements, self.conductors.len())
    }

    fn fields(&self, elements: &Elements<D>) -> Fields<D> {
        Fields(vec![
            Field {
                offset: self.melting_temperature,
                ..Field::zeros(TEMPERATURE, Space::Quadratic, 1, elements)
            },
            Field::zeros(LATENT_HEAT, Space::Interface, 1, elements),
            Field::zeros(RANGE, Space::Global, 2, elements),
            Field::zeros(HEAT_RESTORED, Space::Global, 1, elements),
        ])
    }

    fn components(&self) -> usize {
        1
    }

    fn weight(&self, phase: Phase) -> f64 {
        self.conductivity(phase)
    }

    fn loads(&self) -> &'static [(&'static str, usize)] {
        &[("heat_flow", 1)]
    }

    fn begin(&self, elements: &Elements<D>, fields: &mut Fields<D>) {
        self.widen_range(fields, &mut std::iter::empty());
        self.limit_and_add(elements, fields, &vec![None; elements.node_count()], (0.0, &[]));
    }

    fn rim(&self, elements: &Elements<D>, time: f64) -> Rim<D> {
        let is_mirror = |point: &WallPoint<D>| (self.boundary)(point) == HeatBoundary::Symmetry;
        Rim::new(elements, time, &|point| {
            [if is_mirror(point) { std::f64::consts::FRAC_PI_2 } else { self.contact_angle }; 2]
        })
    }

    fn solve(&self, stage: &Stage<D>, workspace: &mut Workspace) -> Result<Answer<D>, Error> {
        let &Stage { elements, positions, .. } = stage;
        let (walls, stefan) =
            (self.walls(elements, positions, stage.time)?, Stefan::new(self, stage.front)?);
        let added = Pointwise {
            field: TEMPERATURE,
            terms: self.source.iter().chain(&self.terms).map(|term| &**term).collect(),
        };
        let block = Block {
            unknown: TEMPERATURE,
            multiplier: LATENT_HEAT,
            forms: &[
                &RateOfChange { field: TEMPERATURE, capacity: &|phase| self.capacity(phase) },
                &Diffusion {
                    material: &|phase| [self.capacity(phase), self.conductivity(phase)],
                    carrier: None,
                },
                &added,
                &stefan,
            ],
            constraints: &walls.constraints,
            schur: &schur,
        };
        let (mut fields, reactions) = block.solve(stage, workspace)?;
        let flows =
            share_reactions(stage, reactions, &|wall| walls.are_held[wall], &|side, facet, q| {
                let cell = &elements.cells[side.cell];
                let gradient = fields.get(TEMPERATURE).gradient(
                    cell,
                    &elements.geometry(cell, positions),
                    in_cell(side, q),
                    0,
                );
                [self.conductivity(cell.phase) * gradient.dot(&facet.normal)].into()
            });
        let loads: Vec<_> = flows.iter().map(|flow| flow[0]).collect();
        let gains = vec![loads.iter().sum::<f64>() + added.supply(stage, &fields)?[0]];
        self.widen_range(&mut fields, &mut walls.temperatures());
        let speeds = stefan.speeds().times(&fields.get(LATENT_HEAT).values);
        Ok(Answer { fields, speeds, loads, gains, outflows: Vec::new(), is_driven: true })
    }

    fn speeds(&self, front: &Front<D>, fields: &Fields<D>) -> Vec<f64> {
        // The next stage reports a capillary length that is out of range.
        Stefan::new(self, front)
            .map_or(vec![0.0; front.points.len()], |stefan| stefan.estimated_speeds(fields))
    }

    fn velocities(&self, front: &Front<D>, speeds: &[f64]) -> Vec<Vector<D>> {
        front.velocities(speeds)
    }

    fn safe_step(&self, elements: &Elements<D>) -> f64 {
        let diffusivities = elements
            .cells
            .iter()
            .map(|cell| self.conductivity(cell.phase) / self.capacity(cell.phase));
        0.25 * elements.edge_length().powi(2) / diffusivities.fold(0.0, f64::max)
    }

    fn instant(&self, elements: &Elements<D>) -> f64 {
        INSTANT * self.safe_step(elements)
    }

    fn changes(
        &self,
        front: &Front<D>,
        stages: [&Answer<D>; 2],
        interval: f64,
        crossing: f64,
    ) -> [Change; 2] {
        let temperatures = stages.map(|stage| stage.fields.rows::<1>(TEMPERATURE));
        let [before, now] = stages.map(|stage| &stage.speeds);
        let speeds = (0..now.len())
            .map(|k| (front.points[k].sweep, Vector::from([before[k]]), Vector::from([now[k]])));
        [
            Change::of_field(
                front.elements,
                &|phase| self.conductivity(phase),
                temperatures,
                interval,
            ),
            Change::of(speeds, interval, false).beside(crossing),
        ]
    }

    fn remap(
        &self,
        start: &State<D>,
        outcome: &Outcome<D>,
        remap: &Remap<D>,
        events: &[[f64; D]],
    ) -> Fields<D> {
        let (elements, mut fields) = (remap.new, remap.interpolate(&outcome.fields));
        // The next stage reports a condition that is not finite.
        let Ok(walls) = self.walls(elements, &elements.positions, outcome.time) else {
            return fields;
        };
        let temperatures = fields.values_mut(TEMPERATURE).as_chunks_mut().0;
        remap.project(
            outcome.fields.rows(TEMPERATURE),
            temperatures,
            &|phase| self.capacity(phase),
            &walls.constraints,
        );
        // What remeshing has frozen or melted, as at an event, must give or take its latent heat.
        let wanted =
            self.heat(&start.elements, &start.fields).value + outcome.gains.iter().sum::<f64>();
        let lacking = wanted - self.heat(elements, &fields).value;
        self.widen_range(&mut fields, &mut walls.temperatures());
        let (known, mut tried) = (fields.get(RANGE).values.clone(), Vec::new());
        // The front widens the range, and limiting may in turn change the front's temperature.
        for heat in [lacking, 0.0, 0.0] {
            let on_front = self.front_temperatures(elements, &fields);
            fields.values_mut(RANGE).clone_from(&known);
            self.widen_range(&mut fields, &mut on_front.into_iter());
            if std::mem::replace(&mut tried, fields.get(RANGE).values.clone()) != tried {
                self.limit_and_add(elements, &mut fields, &walls.constraints, (heat, events));
            }
        }
        if events.is_empty() {
            fields.values_mut(HEAT_RESTORED)[0] += lacking.abs();
        }
        fields
    }

    fn holdings(&self, state: &State<D>) -> Vec<Amount> {
        vec![self.heat(&state.elements, &state.fields)]
    }

    fn name_gains(&self, _: &Elements<D>, gains: &[f64]) -> Vec<Amount> {
        gains.iter().map(|&gain| Amount::new("heat", None, gain)).collect()
    }

    fn totals(&self, State { elements, fields, .. }: &State<D>, phase: Phase) -> Vec<Quantity> {
        let integrals =
            elements.integrals::<1, 2>(fields.rows(TEMPERATURE), |own| [own[0], 1.0].into());
        let [excess, volume] =
            integrals.get(usize::from(phase)).map_or([0.0; 2], |&own| own.into());
        let own = elements.cells.iter().filter(|cell| cell.phase == phase);
        let moments = own
            .map(|cell| elements.geometry(cell, &elements.positions))
            .map(|cell| cell.centre() * cell.measure());
        let centre = moments.sum::<Vector<D>>() / volume.max(f64::MIN_POSITIVE);

        let front = Front::new(elements, &elements.positions, &self.rim(elements, 0.0));
        let (speeds, mut shift) = (self.speeds(&front, fields), Vector::zeros());
        for (facet, geometry) in elements.interface.iter().zip(&front.facets) {
            let [inner, outer] = [facet.inner.cell, facet.outer_cell]
                .map(|cell| f64::from(elements.cells[cell].phase == phase));
            for k in 0..D {
                let gain = (inner - outer) * geometry.share(k) * speeds[facet.points[k] as usize];
                shift += (elements.positions[facet.inner.nodes[k] as usize] - centre) * gain;
            }
        }
        vec![
            mean_velocity(elements, volume, shift),
            Quantity::new("heat", 1, vec![self.capacity(phase) * excess]),
        ]
    }
}
