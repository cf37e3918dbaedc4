//! Judges whether a remeshed surface is still the shape that it came from.

use ipmm_geometry::{Partition, Vector, area_normal, corners_of};

use crate::error::place_of;
use crate::{Shape, ShapeError, cone_volume, crossing};

/// Leaves the motion its share of 1% for a whole run.
const VOLUME_TOLERANCE: f64 = 0.007;
/// The distance first allowed from the original, relative to a body's volume over its area. That is
/// enough where convex and concave parts cancel, as on a pipe.
const FIRST_TOLERANCE: f64 = 0.2;
/// The next, which meets the volume tolerance on a convex body.
const SECOND_TOLERANCE: f64 = 0.022;
/// The distance allowed from the original in any case, relative to the edge length.
const LOOSEST_TOLERANCE: f64 = 0.1;

pub(super) enum Verdict<const D: usize> {
    Faithful(Shape<D>),
    /// These facets cross others and need refining.
    Crossing(Vec<usize>),
    /// A volume or the nesting is off near this facet, and tolerances have been tightened.
    Tightened(usize),
}

impl<const D: usize> Verdict<D> {
    /// The shape, or the error of giving up on it.
    pub(super) fn into_shape(
        self,
        points: &[[f64; D]],
        facets: &[[u32; D]],
    ) -> Result<Shape<D>, ShapeError> {
        let facet = match self {
            Self::Faithful(shape) => return Ok(shape),
            Self::Crossing(facets) => facets[0],
            Self::Tightened(facet) => facet,
        };
        Err(ShapeError::RemeshingFailed { place: place_of(points, &facets[facet]) })
    }
}

pub(super) struct Fidelity<const D: usize> {
    /// Per original facet.
    body_of: Vec<usize>,
    bodies: Vec<Body<D>>,
}

struct Body<const D: usize> {
    apex: Vector<D>,
    phases: [usize; 2],
    volume: f64,
    area: f64,
    tolerance: f64,
}

impl<const D: usize> Fidelity<D> {
    pub(super) fn new(original: &Shape<D>, edge_length: f64) -> Self {
        let mut connected = Partition::new(original.points.len());
        for facet in &original.facets {
            facet.iter().for_each(|&vertex| connected.join(facet[0] as usize, vertex as usize));
        }
        let mut numbers = vec![None; original.points.len()];
        let (mut body_of, mut bodies) = (Vec::new(), Vec::new());
        for (facet, sides) in original.facets.iter().zip(&original.sides) {
            let corners = corners_of(&original.points, facet);
            let number = *numbers[connected.root(facet[0] as usize)].get_or_insert_with(|| {
                let (apex, phases) = (corners[0], sides.map(usize::from));
                bodies.push(Body { apex, phases, volume: 0.0, area: 0.0, tolerance: 0.0 });
                bodies.len() - 1
            });
            let body = &mut bodies[number];
            body.volume += cone_volume(&body.apex, &corners);
            body.area += area_normal(&corners).norm();
            body_of.push(number);
        }
        for body in &mut bodies {
            let by_volume = FIRST_TOLERANCE * body.volume / body.area;
            body.tolerance = by_volume.min(LOOSEST_TOLERANCE * edge_length);
        }
        Self { body_of, bodies }
    }

    /// How far the new surface may stray from the body of an original facet.
    pub(super) fn tolerance(&self, origin: u32) -> f64 {
        self.bodies[self.body_of[origin as usize]].tolerance
    }

    pub(super) fn tighten(&mut self, factor: f64) {
        self.bodies.iter_mut().for_each(|body| body.tolerance *= factor);
    }

    /// `origins` names an original facet of the same body for each facet. All points must be used.
    pub(super) fn judge(
        &mut self,
        points: &[[f64; D]],
        facets: &[[u32; D]],
        origins: &[u32],
    ) -> Result<Verdict<D>, ShapeError> {
        let shape = match Shape::new(points.to_vec(), facets.to_vec()) {
            Err(ShapeError::SelfCrossing { .. }) => {
                return Ok(Verdict::Crossing(crossing::crossing_facets(points, facets)));
            }
            result => result?,
        };
        let body_of = |facet: usize| self.body_of[origins[facet] as usize];
        let mut volumes = vec![0.0; self.bodies.len()];
        let mut excess = vec![0.0; self.bodies.len()];
        for (index, facet) in shape.facets.iter().enumerate() {
            let body = body_of(index);
            volumes[body] += cone_volume(&self.bodies[body].apex, &corners_of(points, facet));
            if shape.sides[index].map(usize::from) != self.bodies[body].phases {
                excess.fill(2.0);
            }
        }
        self.add_volume_excess(&volumes, &mut excess);
        let Some(faulty) = (0..facets.len()).find(|&facet| excess[body_of(facet)] > 1.0) else {
            return Ok(Verdict::Faithful(shape));
        };
        for (body, excess) in self.bodies.iter_mut().zip(excess).filter(|(_, excess)| *excess > 1.0)
        {
            let second = SECOND_TOLERANCE * body.volume / body.area;
            let scaled = body.tolerance * (0.9 / excess).clamp(0.25, 0.8);
            body.tolerance = if body.tolerance > 1.25 * second { second } else { scaled };
        }
        Ok(Verdict::Tightened(faulty))
    }

    /// Raises each body's entry to its volume error over the tolerance, or that of a phase on it.
    fn add_volume_excess(&self, volumes: &[f64], excess: &mut [f64]) {
        let deepest = self.bodies.iter().map(|body| body.phases[0]).max().unwrap_or_default();
        let mut phases = vec![[0.0; 2]; deepest + 1];
        for (body, &volume) in self.bodies.iter().zip(volumes) {
            for (phase, sign) in body.phases.into_iter().zip([1.0, -1.0]) {
                phases[phase][0] += sign * body.volume;
                phases[phase][1] += sign * volume;
            }
        }
        for (index, body) in self.bodies.iter().enumerate() {
            let [inner, outer] = body.phases.map(|phase| phases[phase]);
            for [old, new] in [[body.volume, volumes[index]], inner, outer] {
                excess[index] = excess[index].max((new / old - 1.0).abs() / VOLUME_TOLERANCE);
            }
        }
    }
}
