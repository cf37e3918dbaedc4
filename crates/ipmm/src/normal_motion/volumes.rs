//! Keeping the volume of each phase, by a pressure in each that adds to the curvature.

use ipmm_geometry::{ConjugateGradients, Vector, area_normal, revolution};
use ipmm_mesh::{Interface, MovingMesh};

/// The share of what the phases lack that one solve may leave.
const TOLERANCE: f64 = 1e-10;
/// The shifts are far below an edge, so each round of Newton's method gains many digits.
const ROUNDS: usize = 3;

/// By phase.
pub(super) fn phase_volumes<const D: usize>(mesh: &MovingMesh<D>) -> Vec<f64> {
    let mut volumes = Vec::new();
    for cell in mesh.cells() {
        let phase = usize::from(mesh.phase(cell));
        volumes.resize(volumes.len().max(phase + 1), 0.0);
        volumes[phase] += mesh.cell_volume(cell);
    }
    volumes
}

/// The interface at some positions, as a means to change the volumes of the phases.
pub(super) struct Pressures<'a, const D: usize> {
    on: &'a Interface<D>,
    /// By facet and corner, the gradient of the inner phase's volume.
    gradients: Vec<[Vector<D>; D]>,
    phases: usize,
}

/// The velocity that a force gives a point.
pub(super) type Mobility<'a, const D: usize> = &'a dyn Fn(usize, Vector<D>) -> Vector<D>;

impl<'a, const D: usize> Pressures<'a, D> {
    pub(super) fn new(on: &'a Interface<D>, position: impl Fn(usize) -> Vector<D>) -> Self {
        let gradients = |facet: &[u32; D]| {
            let corners = facet.map(|point| position(point as usize));
            let weight = |own| revolution(on.is_axisymmetric(), &[corners[0], corners[1], own]);
            corners.map(|own| area_normal(&corners) * (weight(own) / D as f64))
        };
        let phases = on.sides().iter().map(|sides| usize::from(sides[0]) + 1).max().unwrap_or(0);
        Self { on, gradients: on.facets().iter().map(gradients).collect(), phases }
    }

    /// Each corner of each facet: its point, the facet's two phases, and its gradient.
    fn corners(&self) -> impl Iterator<Item = (usize, [usize; 2], Vector<D>)> {
        let facets = self.on.facets().iter().zip(self.on.sides()).zip(&self.gradients);
        facets.flat_map(|((points, sides), gradients)| {
            (0..D).map(|k| (points[k] as usize, sides.map(usize::from), gradients[k]))
        })
    }

    /// How fast each phase grows at these velocities.
    pub(super) fn growth(&self, velocities: &[Vector<D>]) -> Vec<f64> {
        let mut rates = vec![0.0; self.phases];
        for (point, [inner, outer], gradient) in self.corners() {
            let rate = gradient.dot(&velocities[point]);
            rates[inner] += rate;
            rates[outer] -= rate;
        }
        rates
    }

    fn velocities(&self, pressures: &[f64], mobility: Mobility<D>) -> Vec<Vector<D>> {
        let mut forces = vec![Vector::zeros(); self.on.points().len()];
        for (point, [inner, outer], gradient) in self.corners() {
            forces[point] += gradient * (pressures[inner] - pressures[outer]);
        }
        forces.into_iter().enumerate().map(|(point, force)| mobility(point, force)).collect()
    }

    /// Adds what it takes to the velocities for each phase to grow by `excess` less.
    pub(super) fn relieve(
        &self,
        velocities: &mut [Vector<D>],
        mut excess: Vec<f64>,
        mobility: Mobility<D>,
    ) {
        let mut areas = vec![0.0; self.phases];
        for (_, sides, gradient) in self.corners().filter(|corner| corner.1[0] != corner.1[1]) {
            sides.into_iter().for_each(|phase| areas[phase] += gradient.norm());
        }
        // No motion of the interface changes the sum.
        let (sum, area) = (0..self.phases)
            .filter(|&phase| areas[phase] > 0.0)
            .fold((0.0, 0.0), |(sum, area), phase| (sum + excess[phase], area + areas[phase]));
        excess.iter_mut().zip(&areas).for_each(|(own, share)| *own -= sum * share / area);
        let product = |pressures: &[f64], sums: &mut [f64]| {
            sums.copy_from_slice(&self.growth(&self.velocities(pressures, mobility)));
        };
        let (tolerance, max_iterations) = (TOLERANCE, 4 * self.phases);
        let system =
            ConjugateGradients { product: &product, diagonal: &areas, tolerance, max_iterations };
        // The books show what an unfinished solve leaves.
        let (Ok(pressures) | Err(pressures)) = system.solve(excess);
        velocities
            .iter_mut()
            .zip(self.velocities(&pressures, mobility))
            .for_each(|(own, by)| *own -= by);
    }
}

/// Changes the displacements of the points so that they take each phase from the volume that it has to the `wanted` one.
pub(super) fn restore<const D: usize>(
    mesh: &MovingMesh<D>,
    displacements: &mut [Vector<D>],
    wanted: &[f64],
    mobility: Mobility<D>,
) {
    let (on, volumes) = (mesh.interface(), phase_volumes(mesh));
    for _ in 0..ROUNDS {
        let at = |share: f64| {
            Pressures::new(on, |k| Vector::from(on.points()[k]) + displacements[k] * share)
        };
        // Simpson's rule is exact for the volume that flat facets sweep.
        let stages = [at(0.0), at(0.5), at(1.0)];
        let [first, middle, last] = stages.each_ref().map(|stage| stage.growth(displacements));
        let excess = |phase: usize| {
            let lack = wanted.get(phase).zip(volumes.get(phase)).map_or(0.0, |(a, b)| a - b);
            (first[phase] + 4.0 * middle[phase] + last[phase]) / 6.0 - lack
        };
        stages[2].relieve(displacements, (0..first.len()).map(excess).collect(), mobility);
    }
}
