//! One implicit stage of a step: what its forms may look at, and what its equation answers.

use ipmm_geometry::Vector;

use crate::algebra::Factors;
use crate::algebra::Sparse;
use crate::field::Fields;
use crate::space::{Elements, Front, Rim, Side, WallPoint};

/// A vertex keeps this share of its distance from the axis in a stage. Beyond the axis its rings would have no volume.
const LEAST_RADIUS: f64 = 0.2;

/// The straight lines along which the vertices move, from the start of the step to the end of a stage.
#[derive(Clone, Copy)]
pub(crate) struct Path<'a, const D: usize> {
    /// By vertex.
    pub(crate) velocities: &'a [Vector<D>],
    pub(crate) duration: f64,
}

impl<const D: usize> Path<'_, D> {
    pub(crate) fn ends(&self, elements: &Elements<D>) -> Vec<Vector<D>> {
        let pairs = elements.positions.iter().zip(self.velocities);
        let end = |(start, velocity): (&Vector<D>, &Vector<D>)| {
            let mut end = start + velocity * self.duration;
            if elements.is_axisymmetric {
                end[1] = end[1].max(LEAST_RADIUS * start[1]);
            }
            end
        };
        pairs.map(end).collect()
    }
}

/// The first stage, as the second needs it.
#[derive(Clone, Copy)]
pub(crate) struct Earlier<'a, const D: usize> {
    pub(crate) fields: &'a Fields<D>,
    pub(crate) path: Path<'a, D>,
    /// Its weight in the whole step.
    pub(crate) weight: f64,
}

/// A linear system on the mesh as it is predicted for `time`.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a, const D: usize> {
    /// With the vertices where the step began.
    pub(crate) elements: &'a Elements<D>,
    pub(crate) time: f64,
    /// The times whose boundary values, with these weights, the stage adds to those at its own, each less that.
    pub(crate) boundary_corrections: &'a [(f64, f64)],
    /// The stage's own share of the step, as a time.
    pub(crate) tau: f64,
    pub(crate) path: Path<'a, D>,
    /// Where the path ends, by vertex.
    pub(crate) positions: &'a [Vector<D>],
    pub(crate) front: &'a Front<'a, D>,
    pub(crate) rim: &'a Rim<D>,
    /// By point. A greater speed would take it `tau` times the excess beyond the prediction.
    pub(crate) predicted_speeds: &'a [f64],
    /// The solution at the start of the step.
    pub(crate) start: &'a Fields<D>,
    /// What is not linear is linearised about this.
    pub(crate) guess: &'a Fields<D>,
    pub(crate) earlier: Option<Earlier<'a, D>>,
}

/// What the stages of a step can share.
#[derive(Default)]
pub(crate) struct Workspace {
    /// The entries of the matrices from nodes to nodes, and from nodes to multipliers.
    pub(crate) patterns: Option<[Sparse<u8>; 2]>,
    pub(crate) factors: Option<Factors>,
    pub(crate) iterations: usize,
}

pub(crate) struct Answer<const D: usize> {
    pub(crate) fields: Fields<D>,
    /// By point, along its normal.
    pub(crate) speeds: Vec<f64>,
    /// For each facet of the wall, the equation's [loads](crate::physics::Physics::loads).
    pub(crate) loads: Vec<f64>,
    /// What each of the equation's accounts gains in unit time.
    pub(crate) gains: Vec<f64>,
    /// The facets of the wall, by their places in its list, through which fluid passes freely.
    pub(crate) outflows: Vec<usize>,
    /// Whether a wall or a source may feed energy in.
    pub(crate) is_driven: bool,
}

impl<const D: usize> WallPoint<D> {
    /// Those at the nodes of a facet of the wall, each with its node.
    pub(crate) fn at_nodes<'a>(
        elements: &'a Elements<D>,
        positions: &'a [Vector<D>],
        (side, tag): &'a (Side<D>, i32),
        time: f64,
    ) -> impl Iterator<Item = (usize, Self)> + 'a {
        let normal = elements.facet(side, positions).normal.into();
        side.nodes[..crate::space::nodes(D - 1)].iter().map(move |&node| {
            let position = elements.at_node(positions, node as usize).into();
            (node as usize, Self { position, normal, tag: *tag, time })
        })
    }
}
