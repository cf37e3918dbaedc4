//! Remeshing in 2D: even steps along each curve, halved where they stray from it.

use ipmm_geometry::Vector;

use super::chains::{Chain, chains, nearest_on_segment};
use super::fidelity::{Fidelity, Verdict};
use crate::error::check_facet_count;
use crate::{Shape, ShapeError};

/// Each round halves what crosses or tightens the tolerance, so this reaches rounding noise.
const ROUNDS: usize = 48;
/// A step that cuts a bend by more than this share of its length turns by over 23°.
const GREATEST_BULGE: f64 = 0.05;
/// Steps shorter than this share of the wanted length are not halved for their bulge alone.
const FINEST_BEND: f64 = 1.0 / 8.0;

pub(super) fn resample<const D: usize>(
    shape: &Shape<D>,
    edge_length: f64,
) -> Result<Shape<D>, ShapeError> {
    let edges: Vec<_> = shape.facets.iter().map(|facet| [facet[0], facet[1]]).collect();
    let chains = chains(shape.points.len(), &edges, &shape.corners);
    let mut curves: Vec<_> =
        chains.into_iter().map(|c| Curve::new(shape, c, edge_length)).collect();
    let mut fidelity = Fidelity::new(shape, edge_length);
    let mut round = 0;
    loop {
        for curve in &mut curves {
            curve.refine(fidelity.tolerance(curve.chain.edges[0]), FINEST_BEND * edge_length);
        }
        check_facet_count(curves.iter().map(|curve| curve.stations.len() as f64).sum())?;
        let outline = Outline::through(shape, &curves);
        let verdict = fidelity.judge(&outline.points, &outline.facets, &outline.origins)?;
        round += 1;
        match verdict {
            Verdict::Crossing(facets) if round < ROUNDS => {
                let mut crosses = vec![false; outline.facets.len()];
                facets.into_iter().for_each(|facet| crosses[facet] = true);
                let mut crosses = crosses.into_iter();
                for curve in &mut curves {
                    curve.halve_steps(|_, _| crosses.next() == Some(true));
                }
            }
            Verdict::Tightened(_) if round < ROUNDS => {}
            verdict => {
                let resampled = verdict.into_shape(&outline.points, &outline.facets)?;
                return Ok(Shape {
                    corners: (0..shape.corners.len() as u32).collect(),
                    ..resampled
                });
            }
        }
    }
}

struct Curve<const D: usize> {
    chain: Chain,
    points: Vec<Vector<D>>,
    /// The distance along the curve of each of its points.
    arcs: Vec<f64>,
    /// The distances at which the new vertices stand, both ends included.
    stations: Vec<f64>,
}

impl<const D: usize> Curve<D> {
    fn new(shape: &Shape<D>, chain: Chain, edge_length: f64) -> Self {
        let points: Vec<Vector<D>> =
            chain.vertices.iter().map(|&vertex| shape.points[vertex as usize].into()).collect();
        let mut arcs = vec![0.0];
        for (i, pair) in points.windows(2).enumerate() {
            arcs.push(arcs[i] + (pair[1] - pair[0]).norm());
        }
        let length = arcs[arcs.len() - 1];
        let fewest = if chain.vertices.first() == chain.vertices.last() { 3.0 } else { 1.0 };
        let steps = (length / edge_length).round().max(fewest);
        let stations = (0..=steps as u32).map(|step| f64::from(step) / steps * length).collect();
        Self { chain, points, arcs, stations }
    }

    fn at(&self, arc: f64) -> Vector<D> {
        let end = self.arcs.partition_point(|&other| other < arc);
        if self.arcs[end] == arc {
            return self.points[end];
        }
        let share = (arc - self.arcs[end - 1]) / (self.arcs[end] - self.arcs[end - 1]);
        self.points[end - 1] + (self.points[end] - self.points[end - 1]) * share
    }

    /// How far the curve strays from the chord between two stations.
    fn bulge(&self, step: [f64; 2]) -> f64 {
        let chord = step.map(|arc| self.at(arc));
        let [from, to] = step.map(|arc| self.arcs.partition_point(|&other| other < arc));
        let distance = |point: &Vector<D>| (nearest_on_segment(chord, point) - point).norm();
        self.points[from..to].iter().map(distance).fold(0.0, f64::max)
    }

    fn refine(&mut self, tolerance: f64, finest: f64) {
        let strays = |curve: &Self, [from, to]: [f64; 2]| {
            curve.bulge([from, to]) > tolerance.min(GREATEST_BULGE * finest.max(to - from))
        };
        for _ in 0..ROUNDS {
            if !self.halve_steps(strays) {
                break;
            }
        }
    }

    /// Returns whether any step was halved.
    fn halve_steps(&mut self, mut wanted: impl FnMut(&Self, [f64; 2]) -> bool) -> bool {
        let mut stations = vec![0.0];
        for pair in self.stations.windows(2) {
            if wanted(self, [pair[0], pair[1]]) {
                stations.push(self.middle([pair[0], pair[1]]));
            }
            stations.push(pair[1]);
        }
        let grown = stations.len() > self.stations.len();
        self.stations = stations;
        grown
    }

    /// The middle of a step, or an original vertex near it, which removes a bend for good.
    fn middle(&self, [from, to]: [f64; 2]) -> f64 {
        let middle = from.midpoint(to);
        let after = self.arcs.partition_point(|&arc| arc < middle).max(1);
        let [low, high] = [self.arcs[after - 1], self.arcs[after]];
        let nearest = if middle - low < high - middle { low } else { high };
        if (nearest - middle).abs() < 0.25 * (to - from) { nearest } else { middle }
    }
}

/// The polygons through all stations, with the corners as the first points.
struct Outline<const D: usize> {
    points: Vec<[f64; D]>,
    facets: Vec<[u32; D]>,
    origins: Vec<u32>,
}

impl<const D: usize> Outline<D> {
    fn through(shape: &Shape<D>, curves: &[Curve<D>]) -> Self {
        let mut points: Vec<_> = shape.corners.iter().map(|&v| shape.points[v as usize]).collect();
        let (mut facets, mut origins) = (Vec::new(), Vec::new());
        for curve in curves {
            let mut add = |arc: f64| {
                points.push(curve.at(arc).into());
                points.len() - 1
            };
            let corner = |i: usize| shape.corners.binary_search(&curve.chain.vertices[i]);
            let mut path = vec![corner(0).unwrap_or_else(|_| add(0.0))];
            path.extend(curve.stations[1..curve.stations.len() - 1].iter().map(|&arc| add(arc)));
            path.push(corner(curve.chain.edges.len()).unwrap_or(path[0]));
            facets.extend(path.windows(2).map(|pair| std::array::from_fn(|i| pair[i] as u32)));
            origins.resize(facets.len(), curve.chain.edges[0]);
        }
        Self { points, facets, origins }
    }
}
