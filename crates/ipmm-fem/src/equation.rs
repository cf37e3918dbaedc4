//! What a step asks of an equation, and the terms that the two have in common.

use ipmm_geometry::{Matrix, Phase, Vector};

use crate::algebra::{Constraint, Saddle, Schur, Solution, Sparse};
use crate::space::{Cell, CellGeometry, Elements, Front, MAX_NODES, WallPoint, nodes, rule};
use crate::state::State;
use crate::{Error, Quantity};

/// Above this Péclet number of a cell, quadratic elements ripple.
const RESOLVED: f64 = 20.0;
/// The diffusivity that then damps the ripples, over the speed times the cell's size.
const RIPPLE_DAMPING: f64 = 0.05;

pub(crate) type WallFunction<B, const D: usize> = Box<dyn Fn(&WallPoint<D>) -> B + Send + Sync>;
pub(crate) type Source<T, const D: usize> = Box<dyn Fn([f64; D], f64, Phase) -> T + Send + Sync>;

/// An equation for a field of `W` components, whose solution moves the interface.
pub(crate) trait Equation<const D: usize, const W: usize>: Send + Sync {
    /// Whether the field is a velocity, and the dual unknowns are pressures. If not, they are by point.
    const IS_FLOW: bool;

    fn check(&self, elements: &Elements<D>) -> Result<(), Error>;

    /// The field is smoother on the side of the interface where this is greater.
    fn weight(&self, phase: Phase) -> f64;

    /// What the state has less than the user's field.
    fn offset(&self) -> f64 {
        0.0
    }

    /// A step that follows whatever the edges can resolve, in the phases that are there.
    fn safe_step(&self, elements: &Elements<D>) -> f64;

    /// The speed of each point along its normal, from the field alone.
    fn speeds(&self, elements: &Elements<D>, front: &Front<D>, values: &[[f64; W]]) -> Vec<f64>;

    /// The same from a stage's solution.
    fn solved_speeds(&self, stage: &Stage<D, W>, solution: &Solution<W>) -> Vec<f64>;

    fn system(&self, stage: &Stage<D, W>) -> Result<System<W>, Error>;

    fn schur(&self, stage: &Stage<D, W>, system: &System<W>) -> Schur;

    fn fields(&self, elements: &Elements<D>, state: &State<W>) -> Vec<Quantity>;

    fn totals(&self, elements: &Elements<D>, state: &State<W>, phase: Phase) -> Vec<Quantity>;
}

/// An implicit Euler step of length `tau` from `history`, on the mesh as it is predicted for `time`.
pub(crate) struct Stage<'a, const D: usize, const W: usize> {
    pub(crate) elements: &'a Elements<D>,
    /// Of the matrix from nodes to nodes.
    pub(crate) pattern: &'a Sparse<u8>,
    pub(crate) time: f64,
    pub(crate) tau: f64,
    /// By vertex.
    pub(crate) positions: &'a [Vector<D>],
    pub(crate) mesh_velocities: &'a [Vector<D>],
    pub(crate) front: &'a Front<'a, D>,
    /// By point. A greater speed would take it `tau` times the excess beyond the prediction.
    pub(crate) predicted_speeds: &'a [f64],
    pub(crate) history: &'a [[f64; W]],
    pub(crate) guess: &'a Solution<W>,
    /// Where the vertices were when the guess held, if it is the step's initial state.
    pub(crate) guessed_at: Option<&'a [Vector<D>]>,
}

pub(crate) struct System<const W: usize> {
    /// With its constraints.
    pub(crate) saddle: Saddle<W>,
    pub(crate) constraints: Vec<Option<Constraint<W>>>,

    /// The facets of the wall, by their place in its list, through which fluid may pass.
    pub(crate) open_walls: Vec<usize>,
    /// Those at which the pressure is given.
    pub(crate) outflows: Vec<usize>,
}

pub(crate) type CellMatrix<T> = [[T; MAX_NODES]; MAX_NODES];

/// The terms of one cell that treat all components alike.
pub(crate) struct Transport<const W: usize> {
    pub(crate) mass: CellMatrix<f64>,
    pub(crate) matrix: CellMatrix<f64>,
    pub(crate) load: [Vector<W>; MAX_NODES],
}

impl<const D: usize, const W: usize> Stage<'_, D, W> {
    /// `capacity (∂u/∂t + velocity·∇u) - div(conductivity ∇u) = source`, on nodes that move with the mesh.
    #[inline(always)]
    pub(crate) fn transport(
        &self,
        cell: &Cell<D>,
        geometry: &CellGeometry<D>,
        [capacity, conductivity]: [f64; 2],
        velocities: &[Vector<D>; MAX_NODES],
        source: impl Fn(Vector<D>) -> Vector<W>,
    ) -> Result<Transport<W>, Error> {
        let n = nodes(D);
        let (mut mass, mut matrix) = ([[0.0; MAX_NODES]; MAX_NODES], [[0.0; MAX_NODES]; MAX_NODES]);
        let (gradients, mut load) = (geometry.gradients(), [Vector::zeros(); MAX_NODES]);
        let (cell_nodes, mut fastest) = (&cell.nodes, 0.0_f64);
        // A guess that has merely moved with the nodes has a divergence of the order of the step.
        let earlier = self.guessed_at.map(|positions| self.elements.geometry(cell, positions));
        let earlier_gradients = earlier.as_ref().map(CellGeometry::gradients);
        for q in rule(D) {
            let (share, position) = (q.weight * geometry.turn(q.at), geometry.position(q.at));
            let fluid: Vector<D> = (0..n).map(|j| velocities[j] * q.basis[j]).sum();
            let mesh: Vector<D> =
                (0..=D).map(|k| self.mesh_velocities[cell_nodes[k] as usize] * q.at[k]).sum();
            let (mut along, mut divergence) = ([0.0; MAX_NODES], 0.0);
            for j in 0..n {
                let gradient: Vector<D> = (0..=D).map(|k| gradients[j][k] * q.at[k]).sum();
                along[j] = gradient.dot(&(fluid - mesh));
                let gradient = earlier_gradients
                    .as_ref()
                    .map_or(gradient, |earlier| (0..=D).map(|k| earlier[j][k] * q.at[k]).sum());
                divergence += gradient.dot(&velocities[j]);
            }
            if self.elements.is_axisymmetric {
                divergence += fluid[1] / earlier.as_ref().unwrap_or(geometry).position(q.at)[1];
            }
            fastest = fastest.max((fluid - mesh).norm_squared());
            let force = source(position);
            if !force.norm_squared().is_finite() {
                return Err(Error::NotFinite { place: position.as_slice().to_vec() });
            }
            for i in 0..n {
                let weight = share * geometry.volume * capacity * q.basis[i];
                load[i] += force * (share * geometry.signed_volume * q.basis[i]);
                for j in 0..n {
                    mass[i][j] += weight * q.basis[j];
                    // With half the divergence, which is only weakly zero, convection makes no energy.
                    matrix[i][j] += weight * (along[j] + 0.5 * divergence * q.basis[j]);
                }
            }
        }
        // This acts on the gradient less its mean, so the order stays two.
        let convection = capacity * fastest.sqrt() * geometry.size();
        let damping = RIPPLE_DAMPING * (convection - RESOLVED * conductivity).max(0.0);
        let (moments, rate) = (geometry.moments(&gradients), self.tau.recip());
        let integrals = moments.map(|moment| moment.iter().sum::<Vector<D>>());
        let of_means = damping / geometry.measure();
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            let diffusion: f64 = (0..=D).map(|k| gradients[i][k].dot(&moments[j][k])).sum();
            matrix[i][j] += rate * mass[i][j] + (conductivity + damping) * diffusion
                - of_means * integrals[i].dot(&integrals[j]);
            load[i] += Vector::from(self.history[cell_nodes[j] as usize]) * (rate * mass[i][j]);
        }
        Ok(Transport { mass, matrix, load })
    }

    /// Visits each node of each facet of the wall, with the facet's place in the list and its area.
    pub(crate) fn visit_wall(
        &self,
        mut visit: impl FnMut(usize, usize, f64, &WallPoint<D>) -> Option<Constraint<W>>,
    ) -> Result<(), Error> {
        let Self { elements, positions, time, .. } = *self;
        for (index, (side, tag)) in elements.walls.iter().enumerate() {
            let facet = elements.facet(side, positions);
            for node in side.nodes[..nodes(D - 1)].iter().map(|&node| node as usize) {
                let position = elements.at_node(positions, node).into();
                let point = WallPoint { position, normal: facet.normal.into(), tag: *tag, time };
                if visit(index, node, facet.measure(), &point)
                    .is_some_and(|c| !c.value.norm_squared().is_finite())
                {
                    return Err(Error::NotFinite { place: position.to_vec() });
                }
            }
        }
        Ok(())
    }
}

impl<const W: usize> Constraint<W> {
    pub(crate) fn fixed(value: [f64; W]) -> Self {
        Self { free: Matrix::zeros(), value: Vector::from(value) }
    }
}

/// The measure of each cell, and the mean of the field over it.
pub(crate) fn cell_means<const D: usize, const W: usize>(
    elements: &Elements<D>,
    values: &[[f64; W]],
) -> Vec<(f64, Vector<W>)> {
    let mean = |cell| {
        let (geometry, mut sum) = (elements.geometry(cell, &elements.positions), Vector::zeros());
        for q in rule(D) {
            let at_point =
                (0..nodes(D)).map(|j| Vector::from(values[cell.nodes[j] as usize]) * q.basis[j]);
            sum += at_point.sum::<Vector<W>>() * (q.weight * geometry.turn(q.at));
        }
        (geometry.measure(), sum * (geometry.volume / geometry.measure()))
    };
    elements.cells.iter().map(mean).collect()
}

/// The volume of a phase, and the integral of the field over it.
pub(crate) fn phase_integral<const D: usize, const W: usize>(
    elements: &Elements<D>,
    values: &[[f64; W]],
    phase: Phase,
) -> (f64, Vector<W>) {
    let cells = elements.cells.iter().zip(cell_means(elements, values));
    let own = cells.filter(|(cell, _)| cell.phase == phase);
    own.fold((0.0, Vector::zeros()), |(volume, sum), (_, (own, mean))| {
        (volume + own, sum + mean * own)
    })
}

/// A phase's mean velocity from its integral. Around an axis it has no radial part, and without volume it is zero.
pub(crate) fn mean_velocity<const D: usize>(
    elements: &Elements<D>,
    volume: f64,
    mut integral: Vector<D>,
) -> Quantity {
    if elements.is_axisymmetric {
        integral[1] = 0.0;
    }
    Quantity::new("velocity", D, (integral / volume.max(f64::MIN_POSITIVE)).as_slice().to_vec())
}

pub(crate) fn check_materials<const D: usize>(
    elements: &Elements<D>,
    count: usize,
) -> Result<(), Error> {
    let lacking = elements.cells.iter().find(|cell| usize::from(cell.phase) >= count);
    lacking.map_or(Ok(()), |cell| Err(Error::NoMaterial(cell.phase)))
}
