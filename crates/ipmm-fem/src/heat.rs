//! Heat conduction, with a front at which the phases turn into each other.
//!
//! The temperature is quadratic. A linear multiplier holds it to the front's, and is the latent heat that is set free there.

use std::fmt;

use ipmm_geometry::{Direction, Matrix, Phase, Vector};

use crate::algebra::{Constraint, Saddle, Schur, Solution, Sparse};
use crate::equation::{
    Equation, Source, Stage, System, Transport, WallFunction, cell_means, check_materials,
    mean_velocity, phase_integral,
};
use crate::error::Range;
use crate::space::{Elements, Front, MAX_NODES, WallPoint, nodes};
use crate::state::State;
use crate::{Error, Quantity};

/// A material that conducts heat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conductor {
    conductivity: f64,
    heat_capacity: f64,
}

impl Conductor {
    /// The heat capacity is per volume. Both must be above zero.
    pub fn new(conductivity: f64, heat_capacity: f64) -> Self {
        Self { conductivity, heat_capacity }
    }
}

/// What heat does at the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum HeatBoundary {
    /// None passes, as through a plane of symmetry.
    Insulated,
    /// The wall has this temperature.
    Temperature(f64),
}

/// The Stefan problem. At each front the higher phase is the solid.
pub struct Heat<const D: usize> {
    conductors: Vec<Conductor>,
    latent_heat: f64,
    melting_temperature: f64,
    capillary_length: Box<dyn Fn([f64; D]) -> f64 + Send + Sync>,
    contact_angle: f64,
    boundary: WallFunction<HeatBoundary, D>,
    source: Option<Source<f64, D>>,
}

impl<const D: usize> fmt::Debug for Heat<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Heat").field("conductors", &self.conductors).finish_non_exhaustive()
    }
}

impl<const D: usize> Heat<D> {
    /// With a material for each phase, and the latent heat per volume. All walls are insulated at first.
    pub fn new(
        conductors: impl IntoIterator<Item = Conductor>,
        latent_heat: f64,
        melting_temperature: f64,
    ) -> Self {
        Self {
            conductors: conductors.into_iter().collect(),
            latent_heat,
            melting_temperature,
            capillary_length: Box::new(|_| 0.0),
            contact_angle: std::f64::consts::FRAC_PI_2,
            boundary: Box::new(|_| HeatBoundary::Insulated),
            source: None,
        }
    }

    /// The Gibbs-Thomson effect: a front is colder by this function of its normal, times its curvature, times
    /// the latent heat over the heat capacity of phase 0.
    #[must_use]
    pub fn with_capillary_length(
        self,
        length: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { capillary_length: Box::new(length), ..self }
    }

    /// In radians, through the solid. It is a right angle at first, and acts through the capillary length.
    #[must_use]
    pub fn with_contact_angle(self, contact_angle: f64) -> Self {
        Self { contact_angle, ..self }
    }

    /// The condition at each point of the wall. The axis of an axisymmetric mesh needs none.
    #[must_use]
    pub fn with_boundary(
        self,
        boundary: impl Fn(&WallPoint<D>) -> HeatBoundary + Send + Sync + 'static,
    ) -> Self {
        Self { boundary: Box::new(boundary), ..self }
    }

    /// Heat per volume and time, from the position, the time and the phase.
    #[must_use]
    pub fn with_source(
        self,
        source: impl Fn([f64; D], f64, Phase) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { source: Some(Box::new(source)), ..self }
    }

    /// The undercooling of a front of unit curvature.
    fn gibbs_thomson(&self, normal: Vector<D>) -> Result<f64, Error> {
        let length = (self.capillary_length)(normal.into());
        Range("0 or more in every direction", |length| length >= 0.0)
            .check("capillary_length", length)?;
        Ok(length * self.latent_heat / self.conductors[0].heat_capacity)
    }

    /// For the solid and the melt at a facet, the conductivity and the temperature's slope along the normal at each corner.
    fn slopes(
        &self,
        elements: &Elements<D>,
        front: &Front<D>,
        values: &[[f64; 1]],
        index: usize,
    ) -> [(f64, [f64; D]); 2] {
        let facet = &elements.interface[index];
        [facet.inner.cell, facet.outer_cell].map(|cell| {
            let cell = &elements.cells[cell];
            let gradients = elements.geometry(cell, &elements.positions).gradients();
            let slope = |k: usize| {
                let corner = cell.corner(facet.inner.nodes[k]);
                let terms =
                    (0..nodes(D)).map(|j| gradients[j][corner] * values[cell.nodes[j] as usize][0]);
                terms.sum::<Vector<D>>().dot(&front.facets[index].normal)
            };
            (self.conductors[usize::from(cell.phase)].conductivity, std::array::from_fn(slope))
        })
    }

    /// The temperature that each point has times its sweep: `temperatures - stiffness × speeds`.
    fn front_temperature(&self, stage: &Stage<D, 1>) -> Result<(Sparse<f64>, Vec<f64>), Error> {
        /// Gauss's rule on the arc between two normals.
        const SHARES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
        let Stage { elements, front, tau, .. } = *stage;
        let (mut facets, mut by_point) = (Vec::new(), vec![[0.0; 2]; front.points.len()]);
        for (index, (facet, geometry)) in elements.interface.iter().zip(&front.facets).enumerate() {
            let [solid, melt] = self.slopes(elements, front, &stage.guess.primal, index);
            let flux =
                |(conductivity, slopes): (f64, [f64; D])| conductivity * slopes.iter().sum::<f64>();
            let slope = (flux(solid) + flux(melt)) / (D as f64 * (solid.0 + melt.0));
            facets.push([self.gibbs_thomson(geometry.normal)?, slope]);
            // A point stands for all the normals between its facets'.
            for (point, share) in
                facet.points.iter().flat_map(|&point| SHARES.map(|share| (point as usize, share)))
            {
                let normal = front.points[point].way.direction().lerp(&geometry.normal, share);
                by_point[point][0] += self.gibbs_thomson(normal.direction())?;
                by_point[point][1] += 1.0;
            }
        }
        let tensions: Vec<_> =
            front.points.iter().map(|point| point.tension(libm::cos(self.contact_angle))).collect();
        // A front that advances into warmer melt is held back. In colder melt all ripples grow, and the shortest
        // fastest. So where capillarity is too weak to stop those of the mesh's scale, a term of fourth order does.
        let length = elements.edge_length();
        let bending = front.stiffness(|k| {
            [(-facets[k][1] * length * length - facets[k][0]).max(0.0) * length * length, 0.0]
        });
        let per_area = Sparse::from_rows([tensions.len(); 2], |k, row| {
            row.add(k, front.points[k].sweep.recip())
        });
        let bending = bending.product(&per_area, |a, b| a * b);
        let stiffness = front.stiffness(|k| [tau * facets[k][0], tau * facets[k][1].max(0.0)]);
        let stiffness =
            stiffness.plus(&bending.product(&front.stiffness(|_| [tau, 0.0]), |a, b| a * b));
        let mut temperatures = stiffness.times(stage.predicted_speeds);
        for (k, ripple) in bending.times(&tensions).into_iter().enumerate() {
            temperatures[k] -= by_point[k][0] / by_point[k][1] * tensions[k] + ripple;
        }
        Ok((stiffness, temperatures))
    }

    fn add_cells(&self, stage: &Stage<D, 1>, saddle: &mut Saddle<1>) -> Result<(), Error> {
        for cell in &stage.elements.cells {
            let Conductor { conductivity, heat_capacity } =
                self.conductors[usize::from(cell.phase)];
            let source = |at: Vector<D>| {
                Vector::from([self
                    .source
                    .as_ref()
                    .map_or(0.0, |source| source(at.into(), stage.time, cell.phase))])
            };
            let (geometry, at_rest) =
                (stage.elements.geometry(cell, stage.positions), [Vector::zeros(); MAX_NODES]);
            let Transport { matrix, load, .. } = stage.transport(
                cell,
                &geometry,
                [heat_capacity, conductivity],
                &at_rest,
                source,
            )?;
            for (i, &row) in cell.nodes[..nodes(D)].iter().enumerate() {
                saddle.f[row as usize][0] += load[i][0];
                (0..nodes(D)).for_each(|j| {
                    saddle.a.add(row, cell.nodes[j], Matrix::from_element(matrix[i][j]))
                });
            }
        }
        Ok(())
    }
}

/// From a linear function on the front to its mean around each point. A point moves by that of the latent
/// heat, and not by its value there, which would feed ripples of the mesh's scale.
fn means<const D: usize>(elements: &Elements<D>, front: &Front<D>) -> Sparse<f64> {
    let mut entries = Vec::new();
    for (facet, geometry) in elements.interface.iter().zip(&front.facets) {
        for (k, l) in (0..D * D).map(|both| (both / D, both % D)) {
            let sweep = front.points[facet.points[k] as usize].sweep;
            entries.push((facet.points[k], facet.points[l], geometry.mass(k, l) / sweep));
        }
    }
    Sparse::from_entries([front.points.len(); 2], &entries)
}

impl<const D: usize> Equation<D, 1> for Heat<D> {
    const IS_FLOW: bool = false;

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

    fn weight(&self, phase: Phase) -> f64 {
        self.conductors.get(usize::from(phase)).map_or(0.0, |conductor| conductor.conductivity)
    }

    fn offset(&self) -> f64 {
        self.melting_temperature
    }

    fn safe_step(&self, elements: &Elements<D>) -> f64 {
        let conductors =
            elements.cells.iter().map(|cell| &self.conductors[usize::from(cell.phase)]);
        let diffusivity = conductors.map(|own| own.conductivity / own.heat_capacity);
        let length = elements.edge_length();
        0.25 * length * length / diffusivity.fold(0.0, f64::max)
    }

    fn speeds(&self, elements: &Elements<D>, front: &Front<D>, values: &[[f64; 1]]) -> Vec<f64> {
        let mut speeds = vec![0.0; front.points.len()];
        for (index, facet) in elements.interface.iter().enumerate() {
            let [solid, melt] = self.slopes(elements, front, values, index);
            for (k, l) in (0..D * D).map(|both| (both / D, both % D)) {
                let (point, heat) =
                    (facet.points[k] as usize, solid.0 * solid.1[l] - melt.0 * melt.1[l]);
                speeds[point] += front.facets[index].mass(k, l) * heat
                    / (self.latent_heat * front.points[point].sweep);
            }
        }
        speeds
    }

    fn solved_speeds(&self, stage: &Stage<D, 1>, solution: &Solution<1>) -> Vec<f64> {
        means(stage.elements, stage.front)
            .map(|mean| -mean / self.latent_heat)
            .times(&solution.dual)
    }

    fn system(&self, stage: &Stage<D, 1>) -> Result<System<1>, Error> {
        let Stage { elements, front, .. } = *stage;
        let means = means(elements, front);
        let (stiffness, temperatures) = self.front_temperature(stage)?;
        let (spread, speeds) = (means.transposed(), means.map(|mean| -mean / self.latent_heat));
        let mut saddle = Saddle {
            a: stage.pattern.map(|_| Matrix::zeros()),
            b: front.trace(|_, _, _, integral| Vector::from([integral])),
            c: spread.product(&stiffness.product(&speeds, |a, b| a * b), |a, b| -a * b),
            f: vec![[0.0]; elements.node_count()],
            g: spread.times(&temperatures),
        };
        self.add_cells(stage, &mut saddle)?;
        let mut constraints = vec![None; elements.node_count()];
        stage.visit_wall(|_, node, area, point| {
            if area > 0.0
                && let HeatBoundary::Temperature(temperature) = (self.boundary)(point)
            {
                constraints[node] =
                    Some(Constraint::fixed([temperature - self.melting_temperature]));
            }
            constraints[node]
        })?;
        saddle.constrain(&constraints);
        let (open_walls, outflows) = Default::default();
        Ok(System { saddle, constraints, open_walls, outflows })
    }

    fn schur(&self, _: &Stage<D, 1>, system: &System<1>) -> Schur {
        let local = system.saddle.dual_diagonal();
        let own =
            Sparse::from_rows([local.len(); 2], |point, row| row.add(point, 3.0 * local[point]));
        Schur { diagonal: vec![0.0; local.len()], matrix: own.plus(&system.saddle.c) }
    }

    fn fields(&self, elements: &Elements<D>, state: &State<1>) -> Vec<Quantity> {
        let means = cell_means(elements, &state.values).into_iter();
        vec![Quantity::new(
            "temperature",
            1,
            means.map(|cell| cell.1[0] + self.melting_temperature).collect(),
        )]
    }

    fn totals(&self, elements: &Elements<D>, state: &State<1>, phase: Phase) -> Vec<Quantity> {
        let (volume, excess) = phase_integral(elements, &state.values, phase);
        let own = elements.cells.iter().filter(|cell| cell.phase == phase);
        let geometries = own.map(|cell| elements.geometry(cell, &elements.positions));
        let moments =
            geometries.map(|cell| ipmm_geometry::centroid(&cell.corners) * cell.measure());
        let centre = moments.sum::<Vector<D>>() / volume.max(f64::MIN_POSITIVE);

        let front = Front::new(elements, &elements.positions);
        let (speeds, mut shift) = (self.speeds(elements, &front, &state.values), Vector::zeros());
        for (facet, geometry) in elements.interface.iter().zip(&front.facets) {
            let [inner, outer] = [facet.inner.cell, facet.outer_cell]
                .map(|cell| f64::from(elements.cells[cell].phase == phase));
            for k in 0..D {
                let gain = (inner - outer) * geometry.share(k) * speeds[facet.points[k] as usize];
                shift += (elements.positions[facet.inner.nodes[k] as usize] - centre) * gain;
            }
        }
        let capacity = self.conductors.get(usize::from(phase)).map_or(0.0, |own| own.heat_capacity);
        vec![
            mean_velocity(elements, volume, shift),
            Quantity::new("heat", 1, vec![capacity * excess[0]]),
        ]
    }
}
