//! Incompressible flow of viscous fluids, with quadratic velocities and linear pressures that jump at the interface.

mod boundary;
mod bulk;
mod schur;

use std::fmt;

use ipmm_geometry::{Phase, Vector, outer};

pub use self::boundary::FlowBoundary;
use crate::algebra::{Saddle, Schur, Solution, Sparse};
use crate::equation::{
    Equation, Source, Stage, System, WallFunction, cell_means, check_materials, mean_velocity,
    phase_integral,
};
use crate::error::Range;
use crate::space::{Elements, Front, WallPoint, rule};
use crate::state::State;
use crate::{Error, Quantity};

/// How far a point's speed is the flow's at that point, and not the mean around it. Both keep volume.
/// With this share the error of second order in the frequency of capillary waves cancels.
const POINTWISE: f64 = 0.75;

/// A Newtonian fluid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViscousFluid {
    density: f64,
    viscosity: f64,
}

impl ViscousFluid {
    /// The viscosity is the dynamic one. Both must be above zero.
    pub fn new(density: f64, viscosity: f64) -> Self {
        Self { density, viscosity }
    }
}

/// The incompressible Navier-Stokes equations, with a fluid for each phase.
pub struct NavierStokes<const D: usize> {
    fluids: Vec<ViscousFluid>,
    surface_tension: f64,
    contact_angle: f64,
    gravity: Vector<D>,
    boundary: WallFunction<FlowBoundary<D>, D>,
    source: Option<Source<[f64; D], D>>,
}

impl<const D: usize> fmt::Debug for NavierStokes<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NavierStokes").field("fluids", &self.fluids).finish_non_exhaustive()
    }
}

impl<const D: usize> NavierStokes<D> {
    /// By phase. There are no forces at first, and all walls are without slip.
    pub fn new(fluids: impl IntoIterator<Item = ViscousFluid>) -> Self {
        Self {
            fluids: fluids.into_iter().collect(),
            surface_tension: 0.0,
            contact_angle: std::f64::consts::FRAC_PI_2,
            gravity: Vector::zeros(),
            boundary: Box::new(|_| FlowBoundary::NoSlip),
            source: None,
        }
    }

    /// That of all interfaces.
    #[must_use]
    pub fn with_surface_tension(self, surface_tension: f64) -> Self {
        Self { surface_tension, ..self }
    }

    /// In radians, through the higher phase. It is a right angle at first.
    #[must_use]
    pub fn with_contact_angle(self, contact_angle: f64) -> Self {
        Self { contact_angle, ..self }
    }

    /// An acceleration.
    #[must_use]
    pub fn with_gravity(self, gravity: [f64; D]) -> Self {
        Self { gravity: Vector::from(gravity), ..self }
    }

    /// The condition at each point of the wall. The axis of an axisymmetric mesh needs none.
    #[must_use]
    pub fn with_boundary(
        self,
        boundary: impl Fn(&WallPoint<D>) -> FlowBoundary<D> + Send + Sync + 'static,
    ) -> Self {
        Self { boundary: Box::new(boundary), ..self }
    }

    /// A force per volume, from the position, the time and the phase.
    #[must_use]
    pub fn with_source(
        self,
        source: impl Fn([f64; D], f64, Phase) -> [f64; D] + Send + Sync + 'static,
    ) -> Self {
        Self { source: Some(Box::new(source)), ..self }
    }

    fn fluid(&self, elements: &Elements<D>, cell: usize) -> ViscousFluid {
        self.fluids[usize::from(elements.cells[cell].phase)]
    }
}

/// From the velocity to the points' speeds.
fn trace<const D: usize>(
    elements: &Elements<D>,
    front: &Front<D>,
    pointwise: f64,
) -> Sparse<Vector<D>> {
    front.trace(|facet, k, j, integral| {
        let geometry = &front.facets[facet];
        let own = if j == k { geometry.share(k) } else { 0.0 };
        let to_point = if j < D { own - geometry.mass(k, j) } else { 0.0 };
        let sweep = front.points[elements.interface[facet].points[k] as usize].sweep;
        geometry.normal * ((integral + pointwise * to_point) / sweep)
    })
}

impl<const D: usize> Equation<D, D> for NavierStokes<D> {
    const IS_FLOW: bool = true;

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

    fn weight(&self, phase: Phase) -> f64 {
        self.fluids.get(usize::from(phase)).map_or(0.0, |fluid| fluid.density)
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

    fn speeds(&self, elements: &Elements<D>, front: &Front<D>, values: &[[f64; D]]) -> Vec<f64> {
        let [means, mut speeds] =
            [0.0, POINTWISE].map(|share| trace(elements, front, share).dots(values));
        // By the means a body's centroid moves at its fluid's mean velocity, and that is to stay so.
        let excess =
            front.fit_translations(|k, point| point.volume_gradient * (speeds[k] - means[k]));
        for ((speed, point), &piece) in speeds.iter_mut().zip(&front.points).zip(&elements.pieces) {
            *speed -= point.speed(excess[piece]);
        }
        speeds
    }

    fn solved_speeds(&self, stage: &Stage<D, D>, solution: &Solution<D>) -> Vec<f64> {
        self.speeds(stage.elements, stage.front, &solution.primal)
    }

    fn system(&self, stage: &Stage<D, D>) -> Result<System<D>, Error> {
        let Stage { elements, front, tau, .. } = *stage;
        let (speeds, pressures) = (trace(elements, front, POINTWISE), elements.pressures.len());
        let stiffness = front.stiffness(|index| {
            let facet = &elements.interface[index];
            let [inner, outer] =
                [facet.inner.cell, facet.outer_cell].map(|cell| self.fluid(elements, cell));
            let buoyancy =
                (outer.density - inner.density) * self.gravity.dot(&front.facets[index].normal);
            [tau * self.surface_tension, tau * buoyancy.max(0.0)]
        });
        let restoring =
            speeds.transposed().product(&stiffness.product(&speeds, |k, w| w * k), outer);
        let mut saddle = Saddle {
            a: restoring.on_pattern(stage.pattern),
            b: elements.pattern(pressures, |cell| &cell.pressures).map(|_| Vector::zeros()),
            c: Sparse::from_entries([pressures; 2], &[]),
            f: vec![[0.0; D]; elements.node_count()],
            g: vec![0.0; pressures],
        };
        let mut forces = stiffness.times(stage.predicted_speeds);
        for (force, tension) in
            forces.iter_mut().zip(front.drifting_tensions(libm::cos(self.contact_angle)))
        {
            *force -= self.surface_tension * tension;
        }
        speeds.add_transposed(1.0, &forces, &mut saddle.f);
        self.add_cells(stage, &mut saddle)?;
        self.with_walls(stage, saddle)
    }

    fn schur(&self, stage: &Stage<D, D>, system: &System<D>) -> Schur {
        self.cahouet_chabard(stage, &system.outflows)
    }

    fn fields(&self, elements: &Elements<D>, state: &State<D>) -> Vec<Quantity> {
        let velocities = cell_means(elements, &state.values)
            .into_iter()
            .flat_map(|cell| <[f64; D]>::from(cell.1));
        let pressures = elements.cells.iter().map(|cell| {
            let geometry = elements.geometry(cell, &elements.positions);
            let at_corner = |k: usize| {
                let hydrostatic = self.fluids[0].density * self.gravity.dot(&geometry.corners[k]);
                state.pressures[cell.pressures[k] as usize] + hydrostatic
            };
            let terms = rule(D).iter().map(|q| {
                q.weight
                    * geometry.turn(q.at)
                    * (0..=D).map(|k| q.at[k] * at_corner(k)).sum::<f64>()
            });
            terms.sum::<f64>() * geometry.volume / geometry.measure()
        });
        vec![
            Quantity::new("velocity", D, velocities.collect()),
            Quantity::new("pressure", 1, pressures.collect()),
        ]
    }

    fn totals(&self, elements: &Elements<D>, state: &State<D>, phase: Phase) -> Vec<Quantity> {
        let (volume, integral) = phase_integral(elements, &state.values, phase);
        vec![mean_velocity(elements, volume, integral)]
    }
}
