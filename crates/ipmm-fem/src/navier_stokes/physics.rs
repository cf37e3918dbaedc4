//! The fields and forms of viscous flow, as the stepper sees them.

use ipmm_geometry::{Amount, Phase, Vector};

use super::bulk::{Buoyancy, Convection, GradDiv, Incompressibility, TransposedStress};
use super::tension::{self, SurfaceTension};
use super::void::OpenVoid;
use super::volume;
use super::walls::Walls;
use super::{ENERGY_REMOVED, INNER_VOLUME, NavierStokes, PRESSURE, VELOCITY, ViscousFluid};
use crate::block::Block;
use crate::control::{Change, convection_step};
use crate::error::Range;
use crate::field::{Field, Fields, Space};
use crate::forms::{Diffusion, Pointwise, RateOfChange};
use crate::physics::{Physics, check_materials, mean_velocity};
use crate::remap::Remap;
use crate::space::{Elements, Front, Rim};
use crate::stage::{Answer, Stage, Workspace};
use crate::state::State;
use crate::stepper::Outcome;
use crate::{Error, Quantity};

impl<const D: usize> NavierStokes<D> {
    /// The volume and the mass of each phase, from its volume.
    fn amounts(&self, volumes: &[f64]) -> Vec<Amount> {
        let both = |(phase, &volume): (Phase, &f64)| {
            [("volume", volume), ("mass", self.density(phase) * volume)]
                .map(|(name, value)| Amount::new(name, Some(phase), value))
        };
        (0..)
            .zip(volumes)
            .filter(|own| !self.fluids[usize::from(own.0)].is_void)
            .flat_map(both)
            .collect()
    }
}

impl<const D: usize> Physics<D> for NavierStokes<D> {
    fn check(&self, elements: &Elements<D>) -> Result<(), Error> {
        for fluid in &self.fluids {
            Range::POSITIVE.check("density", fluid.density)?;
            Range::POSITIVE.check("viscosity", fluid.viscosity)?;
        }
        Range::NON_NEGATIVE.check("surface_tension", self.surface_tension)?;
        Range::ANGLE.check("contact_angle", self.contact_angle)?;
        Range::FINITE.check("gravity", self.gravity.norm())?;
        if elements.is_axisymmetric {
            Range("along the axis", |across| across == 0.0).check("gravity", self.gravity[1])?;
        }
        check_materials(elements, self.fluids.len())
    }

    fn fields(&self, elements: &Elements<D>) -> Fields<D> {
        let pressure = Field::zeros(PRESSURE, Space::BrokenLinear, 1, elements);
        Fields(vec![
            Field::zeros(VELOCITY, Space::Quadratic, D, elements),
            // An outflow then has the hydrostatic pressure of phase 0.
            Field { offset_slope: self.gravity * self.reference_density(), ..pressure },
            Field::zeros(INNER_VOLUME, Space::Global, 1, elements),
            Field::zeros(ENERGY_REMOVED, Space::Global, 1, elements),
        ])
    }

    fn components(&self) -> usize {
        D
    }

    fn keeps_volumes(&self) -> bool {
        true
    }

    fn weight(&self, phase: Phase) -> f64 {
        self.density(phase)
    }

    fn loads(&self) -> &'static [(&'static str, usize)] {
        &[("force", D), ("pressure", 1), ("flow_rate", 1)]
    }

    fn rim(&self, elements: &Elements<D>, time: f64) -> Rim<D> {
        self.wetting(elements, time)
    }

    fn solve(&self, stage: &Stage<D>, workspace: &mut Workspace) -> Result<Answer<D>, Error> {
        for ridge in stage.rim.ridges.iter().filter(|_| self.contact_angles.is_some()) {
            ridge
                .wall_points(stage.elements, stage.rim.time)
                .iter()
                .try_for_each(|point| self.check_angles(point))?;
        }
        let (elements, walls) = (
            stage.elements,
            Walls::new(
                self,
                stage.elements,
                stage.positions,
                (stage.time, stage.boundary_corrections),
            )?,
        );
        let void = OpenVoid(self.open_void(elements));
        let material =
            |phase: Phase| [self.density(phase), self.fluids[usize::from(phase)].viscosity];
        let added = Pointwise {
            field: VELOCITY,
            terms: self.source.iter().chain(&self.terms).map(|term| &**term).collect(),
        };
        let block = Block {
            unknown: VELOCITY,
            multiplier: PRESSURE,
            forms: &[
                &RateOfChange { field: VELOCITY, capacity: &|phase| self.density(phase) },
                &Convection(self),
                &Diffusion { material: &material, carrier: Some(VELOCITY) },
                &TransposedStress(self),
                &Incompressibility,
                &GradDiv(self),
                &Buoyancy(self),
                &added,
                &SurfaceTension(self),
                &walls,
                &void,
            ],
            constraints: &walls.constraints,
            schur: &|_| self.cahouet_chabard(stage, &walls.outflows(), void),
        };
        let (mut fields, reactions) = block.solve(stage, workspace)?;
        void.pressures(elements).for_each(|row| fields.values_mut(PRESSURE)[row] = 0.0);
        if walls.outflows().is_empty() && void.0.is_none() {
            let pressures = fields.values_mut(PRESSURE);
            let mean = pressures.iter().sum::<f64>() / pressures.len() as f64;
            pressures.iter_mut().for_each(|pressure| *pressure -= mean);
        }
        let (loads, mut gains) =
            (walls.loads(stage, &fields, reactions), vec![0.0; elements.region_phases.len()]);
        walls.check_phases(stage, &loads)?;
        for ((side, _), row) in elements.walls.iter().zip(loads.chunks(D + 2)) {
            gains[elements.region(side.cell)] += row[D + 1];
        }
        let (speeds, is_driven) = (
            self.speeds(stage.front, &fields),
            walls.are_driving() || !added.terms.is_empty() || self.contact_angles.is_some(),
        );
        Ok(Answer { fields, speeds, loads, gains, outflows: walls.outflows(), is_driven })
    }

    fn speeds(&self, front: &Front<D>, fields: &Fields<D>) -> Vec<f64> {
        tension::speeds(front, fields.rows(VELOCITY))
    }

    fn velocities(&self, front: &Front<D>, speeds: &[f64]) -> Vec<Vector<D>> {
        front.drifting_velocities(speeds)
    }

    fn correct_volumes(
        &self,
        front: &Front<D>,
        last: &mut Answer<D>,
        growths: &mut [f64],
        by_piece: &mut [f64],
    ) {
        let (elements, kept) = (front.elements, &mut last.fields.values_mut(INNER_VOLUME)[0]);
        let may_leave = last
            .outflows
            .iter()
            .any(|&wall| elements.cells[elements.walls[wall].0.cell].phase != 0);
        let void = self.open_void(elements);
        // The inner phases then keep no volume of their own.
        let is_void_inside = void.is_some_and(|void| elements.region_phases[void] != 0);
        *kept = if may_leave || is_void_inside {
            0.0
        } else {
            volume::give_back(front, *kept, growths)
        };
        volume::match_gains(front, growths, (void, &last.outflows), by_piece);
    }

    fn lacking_volumes(
        &self,
        start: &State<D>,
        outcome: &Outcome<D>,
        new: &Elements<D>,
    ) -> Option<Vec<f64>> {
        volume::lacking(&start.elements, self.open_void(&start.elements), outcome, new)
    }

    fn safe_step(&self, elements: &Elements<D>) -> f64 {
        let fluids = || elements.cells.iter().map(|cell| &self.fluids[usize::from(cell.phase)]);
        let most = |of: fn(&ViscousFluid) -> f64| fluids().map(of).fold(0.0, f64::max);
        let length = elements.edge_length();
        let (density, viscosity) = (most(|fluid| fluid.density), most(|fluid| fluid.viscosity));
        // The times of the shortest wave, which either inertia or viscosity slows.
        let stiffness =
            self.surface_tension / length + 0.5 * density * self.gravity.norm() * length;
        if stiffness > 0.0 {
            ((density / stiffness).sqrt() * length).max(viscosity / stiffness)
        } else {
            length * length / most(|fluid| fluid.viscosity / fluid.density)
        }
    }

    fn transport_step(&self, elements: &Elements<D>, fields: &Fields<D>) -> f64 {
        convection_step(elements, fields.rows(VELOCITY))
    }

    fn changes(
        &self,
        front: &Front<D>,
        stages: [&Answer<D>; 2],
        interval: f64,
        crossing: f64,
    ) -> [Change; 2] {
        let velocities = stages.map(|stage| stage.fields.rows::<D>(VELOCITY));
        let change =
            Change::of_field(front.elements, &|phase| self.density(phase), velocities, interval);
        [change.beside(crossing), Change::default()]
    }

    fn remap(
        &self,
        start: &State<D>,
        outcome: &Outcome<D>,
        remap: &Remap<D>,
        _: &[[f64; D]],
    ) -> Fields<D> {
        let (elements, mut fields) = (remap.new, remap.interpolate(&outcome.fields));
        // The next stage reports a condition that is not finite.
        if let Ok(walls) = Walls::new(self, elements, &elements.positions, (outcome.time, &[])) {
            let velocities = fields.values_mut(VELOCITY).as_chunks_mut().0;
            remap.project(
                outcome.fields.rows(VELOCITY),
                velocities,
                &|phase| self.density(phase),
                &walls.constraints,
            );
        }
        if !outcome.is_driven {
            let removed = self.remove_gain((&start.elements, &start.fields), elements, &mut fields);
            fields.values_mut(ENERGY_REMOVED)[0] += removed;
        }
        if outcome.dt == 0.0 {
            // Whoever has edited the mesh may have changed the volume.
            fields.values_mut(INNER_VOLUME)[0] = 0.0;
        }
        fields
    }

    fn holdings(&self, state: &State<D>) -> Vec<Amount> {
        self.amounts(&state.elements.phase_volumes())
    }

    fn name_gains(&self, elements: &Elements<D>, gains: &[f64]) -> Vec<Amount> {
        self.amounts(&elements.by_phase(gains))
    }

    fn totals(&self, State { elements, fields, .. }: &State<D>, phase: Phase) -> Vec<Quantity> {
        let volume = elements.phase_volumes().get(usize::from(phase)).copied().unwrap_or(0.0);
        let integrals = elements.integrals(fields.rows::<D>(VELOCITY), |velocity| velocity);
        vec![mean_velocity(
            elements,
            volume,
            integrals.get(usize::from(phase)).copied().unwrap_or(Vector::zeros()),
        )]
    }

    fn kinetic_energy(&self, state: &State<D>) -> Option<f64> {
        Some(self.kinetic(&state.elements, &state.fields))
    }
}
