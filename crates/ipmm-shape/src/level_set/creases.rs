//! Restores the edges and corners that `min`, `max` and `abs` give a level set and that sampling
//! cuts off, by intersecting tangent planes (after Kobbelt, Botsch, Schwanecke and Seidel, 2001).

use std::collections::BTreeMap;

use ipmm_geometry::{Matrix, Vector, area_normal, centroid, corners_of, solve};

use super::{Function, folds, uphill, zero_near};
use crate::Shape;
use crate::complex::{Complex, edge, edges};

/// The step of a numerical gradient, in spacings: far below any facet, far above rounding.
const GRADIENT_STEP: f64 = 1e-6;
/// How often, and by what share of the way, the tangent planes move closer to where they meet. At
/// a crease their normals stay apart; at a smooth bend they come together.
const APPROACHES: usize = 4;
const APPROACH: f64 = 0.7;
/// A crease or corner further than this many spacings from the samples is not believed.
const REACH: f64 = 6.0;

struct Sharpener<'a, const D: usize> {
    function: Function<'a, D>,
    spacing: f64,
    points: Vec<[f64; D]>,
    facets: Vec<[u32; D]>,
    sharp_edges: Vec<[u32; 2]>,
}

/// The sampled shape with its creases, unless it has none or they do not make a valid surface.
pub(super) fn sharpened<const D: usize>(
    sampled: &Shape<D>,
    function: Function<D>,
    spacing: f64,
) -> Option<Shape<D>> {
    let (points, facets, sharp_edges) = (sampled.points.clone(), Vec::new(), Vec::new());
    let mut sharpener = Sharpener { function, spacing, points, facets, sharp_edges };
    let creases = sharpener.add_crease_points(sampled);
    if creases.is_empty() {
        return None;
    }
    for (&(mut facet), [inner, _]) in sampled.facets.iter().zip(&sampled.sides) {
        // Every other level of nesting bounds a cavity, whose facets face downhill.
        if inner % 2 == 0 {
            facet.swap(0, 1);
        }
        sharpener.divide(facet, &creases);
    }
    let (points, facets) = (sharpener.points.clone(), sharpener.facets.clone());
    let (sides, sharp_edges) = (vec![[1, 0]; facets.len()], sharpener.sharp_edges.clone());
    let corners = if D == 2 { creases.into_values().collect() } else { Vec::new() };
    let draft = Shape {
        has_own_phases: false,
        is_complex: false,
        points,
        facets,
        sides,
        corners,
        sharp_edges,
        details: Vec::new(),
    };
    let mut surface = Complex::of(&draft);
    folds::collapse_folds(&mut surface, spacing, |position| sharpener.normal(position));
    let shape = Shape::new(surface.points().to_vec(), surface.facets().to_vec()).ok()?;
    let mut shape = shape.with_marks_of(&surface);
    if D == 3 {
        shape.corners = shape.find_corners(Shape::<D>::SHARP_ANGLE);
    }
    Some(shape)
}

impl<const D: usize> Sharpener<'_, D> {
    fn at(&self, point: u32) -> Vector<D> {
        self.points[point as usize].into()
    }

    fn add(&mut self, position: Vector<D>) -> u32 {
        self.points.push(position.into());
        self.points.len() as u32 - 1
    }

    fn normal(&self, position: Vector<D>) -> Vector<D> {
        uphill(self.function, position, GRADIENT_STEP * self.spacing)
    }

    /// Returns the new point on each edge that runs across a crease.
    fn add_crease_points(&mut self, sampled: &Shape<D>) -> BTreeMap<[u32; 2], u32> {
        let normals: Vec<_> =
            sampled.points.iter().map(|&point| self.normal(point.into())).collect();
        let mut creases = BTreeMap::new();
        for ends in sampled.facets.iter().flat_map(|&facet| edges(facet)) {
            let [first, second] = ends.map(|end| normals[end as usize]);
            if !are_apart(&[first, second]) || creases.contains_key(&ends) {
                continue;
            }
            // Seen along the bisector, the point stays on its edge, so no facet turns over.
            let [a, b] = ends.map(|end| self.at(end));
            let across = area_normal(&std::array::from_fn(|i| [a, b, a + first + second][i]));
            if let Some(position) = self.meeting_point(vec![a, b], across.normalize()) {
                creases.insert(ends, self.add(position));
            }
        }
        creases
    }

    /// Where the faces through some samples meet. If they are fewer than `D`, the point is sought
    /// in the plane through the first with the normal `across`.
    fn meeting_point(&self, mut samples: Vec<Vector<D>>, across: Vector<D>) -> Option<Vector<D>> {
        let origin = samples[0];
        let mut meeting = origin;
        for _ in 0..APPROACHES {
            let normals: Vec<_> = samples.iter().map(|&sample| self.normal(sample)).collect();
            let planes = Matrix::from_fn(|i, k| normals.get(i).unwrap_or(&across)[k]);
            let offset = |i: usize| samples.get(i).map_or(0.0, |at| normals[i].dot(&(at - origin)));
            meeting = origin + solve(planes, Vector::from_fn(|k, _| offset(k)))?;
            if !(are_apart(&normals) && (meeting - origin).norm() < REACH * self.spacing) {
                return None;
            }
            for (sample, normal) in samples.iter_mut().zip(&normals) {
                let way = (meeting - *sample) * APPROACH;
                let closer = zero_near(self.function, *sample + way, normal * (0.5 * way.norm()));
                let is_on_own_face = |at: &Vector<D>| {
                    let there = self.normal(*at);
                    normals.iter().all(|other| there.dot(other) <= there.dot(normal))
                };
                *sample = closer.filter(is_on_own_face).unwrap_or(*sample);
            }
        }
        Some(meeting)
    }

    /// Adds the pieces of a facet between its crease points, and a corner if there are three.
    fn divide(&mut self, facet: [u32; D], creases: &BTreeMap<[u32; 2], u32>) {
        let cuts: Vec<_> = edges(facet).filter_map(|ends| creases.get_key_value(&ends)).collect();
        if cuts.len() == 3 {
            let samples = corners_of(&self.points, &facet);
            let position = self.meeting_point(samples.to_vec(), Vector::zeros());
            let tip = self.add(position.unwrap_or(centroid(&samples)));
            for [a, b] in (0..D).map(|i| [facet[i], facet[(i + 1) % D]]) {
                let cut = creases[&edge(a, b)];
                let pieces = [[a, cut, tip], [cut, b, tip]];
                self.facets.extend(pieces.map(|piece| std::array::from_fn(|i| piece[i])));
                self.sharp_edges.push([cut, tip]);
            }
            return;
        }
        let mut pieces = vec![facet];
        for &(ends, &cut) in &cuts {
            let has_edge = |piece: &[u32; D]| ends.iter().all(|end| piece.contains(end));
            if let Some(whole) = pieces.iter().position(has_edge).map(|i| pieces.swap_remove(i)) {
                pieces.extend(ends.map(|end| whole.map(|p| if p == end { cut } else { p })));
            }
        }
        self.facets.extend(pieces);
        if let [(_, &a), (_, &b)] = cuts[..] {
            self.sharp_edges.push([a, b]);
        }
    }
}

fn are_apart<const D: usize>(normals: &[Vector<D>]) -> bool {
    let least = libm::cos(Shape::<D>::SHARP_ANGLE);
    (0..normals.len()).all(|i| normals[..i].iter().all(|other| other.dot(&normals[i]) < least))
}
