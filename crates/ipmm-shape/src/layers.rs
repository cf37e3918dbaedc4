//! Bodies that touch and overlap, where later ones cover earlier ones.
//!
//! A body that meets no other keeps its facets. The others are not cut against each other, which would have to cope
//! with surfaces that nearly coincide. Instead their visible points and those of their intersections are
//! triangulated, each cell takes the phase at its centroid, and the borders are read off.

use ipmm_delaunay::Triangulation;
use ipmm_geometry::{
    Bounds, BoxTree, Direction, Vector, area_normal, centroid, corners_of, distance_to_simplex,
};

use crate::complex::{Point, Sides, edges};
use crate::error::{check_dimension, check_phase};
use crate::labelled::borders;
use crate::{Phase, PhaseFinder, Shape, ShapeError, crossing_pairs};

/// Points of different bodies keep this share of their shortest edge apart, so that no facet is a splinter.
const SPACING: f64 = 0.45;
/// A point within this share of its edge of another surface lies on it, but for the error of the chords.
const ON_SURFACE: f64 = 0.05;
/// Facets whose normals agree beyond this cosine (10°) are two meshes of one surface, and have no intersection.
const PARALLEL: f64 = 0.985;

/// A point that has been put in the plane of a facet is within this share of an edge of it.
const ROUNDING: f64 = 1e-9;

/// Which points give way to which: the later in this list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Corner,
    /// Where a sharp edge passes through another surface.
    Piercing,
    Crease,
    Intersection,
    Smooth,
}

struct Sample<const D: usize> {
    place: Vector<D>,
    rank: Rank,
    /// The body, or the later of two that intersect.
    layer: usize,
    length: f64,
}

struct Layers<'a, const D: usize> {
    bodies: &'a [(Shape<D>, Phase)],
    finders: Vec<PhaseFinder<'a, D>>,
    boxes: BoxTree<D>,
}

impl<const D: usize> Shape<D> {
    /// Bodies with their phases, which may touch, overlap and lie in one another. Later ones cover earlier ones, and
    /// what none covers is phase 0. Where bodies meet, details below their edge length are lost. In 2D and 3D.
    ///
    /// ```
    /// use ipmm_shape::Shape;
    ///
    /// let square = |x: f64| Shape::cuboid([x, 0.0], [x + 1.0, 1.0], 0.25);
    /// let both = Shape::layered(&[(square(0.0)?, 1), (square(0.5)?, 2)])?;
    /// assert!((both.volume() - 1.5).abs() < 1e-12);
    /// assert!(both.sides().contains(&[2, 1]));
    /// # Ok::<(), ipmm_shape::ShapeError>(())
    /// ```
    ///
    /// # Errors
    /// If a phase is above 32767, or a body is no [manifold](Self::is_manifold).
    pub fn layered(bodies: &[(Self, Phase)]) -> Result<Self, ShapeError> {
        check_dimension(D)?;
        let (mut all, mut owners) = (Self::empty(), Vec::new());
        for (layer, (body, phase)) in bodies.iter().enumerate() {
            check_phase(usize::from(*phase))?;
            if let (Some(point), false) = (body.points.first(), body.is_manifold()) {
                return Err(ShapeError::NonManifold { place: point.to_vec() });
            }
            all = all.appended(body.clone());
            owners.resize(all.facets.len(), layer);
        }
        let every: Vec<_> = (0..all.facets.len() as u32).collect();
        let pairs = crossing_pairs(&all.points, &all.facets, &every, &mut every.iter().copied());
        let mut meets = vec![false; bodies.len()];
        pairs.as_flattened().iter().for_each(|&facet| meets[owners[facet as usize]] = true);

        let layers = Layers::new(bodies);
        let mut shape = Self::empty();
        for layer in (0..bodies.len()).filter(|&layer| !meets[layer]) {
            shape = shape.appended(layers.visible_part(layer));
        }
        if !pairs.is_empty() {
            let mut samples = intersections(&all, &owners, &pairs);
            let meeting = (0..bodies.len()).filter(|&layer| meets[layer]);
            meeting.for_each(|layer| layers.sample(layer, &meets, &mut samples));
            shape = shape.appended(layers.borders_among(&thinned(samples), &meets)?);
        }
        Ok(Self { has_own_phases: true, ..shape })
    }

    /// The facets for which `sides` gives two different phases, with their points and features.
    fn relabelled(&self, mut sides: impl FnMut(usize) -> Sides) -> Self {
        let (mut part, mut numbers) = (Self::empty(), vec![None; self.points.len()]);
        let labelled = |facet| crate::complex::Labelled::new(self.facets[facet], sides(facet));
        for facet in (0..self.facets.len()).map(labelled) {
            if facet.sides[0] != facet.sides[1] {
                facet.points.iter().for_each(|&point| numbers[point as usize] = Some(0));
                part.facets.push(facet.points);
                part.sides.push(facet.sides);
            }
        }
        for (number, &point) in numbers.iter_mut().zip(&self.points).filter(|own| own.0.is_some()) {
            *number = Some(part.points.len() as u32);
            part.points.push(point);
        }
        let new = |point: u32| numbers[point as usize];
        part.facets.as_flattened_mut().iter_mut().for_each(|own| *own = new(*own).unwrap_or(0));
        part.corners.extend(self.corners.iter().filter_map(|&point| new(point)));
        part.sharp_edges
            .extend(self.sharp_edges.iter().filter_map(|&[a, b]| Some([new(a)?, new(b)?])));
        part.details
            .extend(self.details.iter().filter_map(|&(point, size)| Some((new(point)?, size))));
        part
    }
}

impl<'a, const D: usize> Layers<'a, D> {
    fn new(bodies: &'a [(Shape<D>, Phase)]) -> Self {
        let shapes = || bodies.iter().map(|body| &body.0);
        let bounds =
            |shape: &Shape<D>| Bounds::around(shape.points.iter().copied().map(Vector::from));
        let finders = shapes().map(|s| PhaseFinder::new(&s.points, &s.facets, &s.sides)).collect();
        Self { bodies, finders, boxes: BoxTree::new(shapes().map(bounds)) }
    }

    /// Whether a phase of a body's own shape is solid. At even depths there are cavities.
    fn is_solid(&self, layer: usize, phase: Phase) -> bool {
        if self.bodies[layer].0.has_own_phases { phase != 0 } else { phase % 2 == 1 }
    }

    fn holds(&self, layer: usize, place: Vector<D>) -> bool {
        self.is_solid(layer, self.finders[layer].phase_at(place.into(), &|_| true))
    }

    /// The last of the chosen bodies that holds a place.
    fn top(&self, place: Vector<D>, is_chosen: impl Fn(usize) -> bool) -> Option<usize> {
        let near = self.boxes.meeting(Bounds::around([place]));
        near.filter(|&layer| is_chosen(layer) && self.holds(layer, place)).max()
    }

    fn phase_of(&self, layer: Option<usize>) -> Phase {
        layer.map_or(0, |layer| self.bodies[layer].1)
    }

    /// What can be seen of a body that meets no other.
    fn visible_part(&self, layer: usize) -> Shape<D> {
        let body = &self.bodies[layer].0;
        body.relabelled(|facet| {
            let around =
                self.top(body.points[body.facets[facet][0] as usize].into(), |k| k != layer);
            let top = |own| around.max(self.is_solid(layer, own).then_some(layer));
            body.sides[facet].map(|own| self.phase_of(top(own)))
        })
    }

    /// Adds the points of a body that no later one covers. A smooth point next to a later one counts as covered.
    fn sample(&self, layer: usize, meets: &[bool], samples: &mut Vec<Sample<D>>) {
        let body = &self.bodies[layer].0;
        let (lengths, are_sharp) = (body.shortest_edges(), body.sharp_vertices());
        for (point, place) in body.points.iter().copied().map(Vector::from).enumerate() {
            let (length, rank) = match body.corners.binary_search(&(point as u32)) {
                Ok(_) => (lengths[point], Rank::Corner),
                Err(_) => {
                    (lengths[point], if are_sharp[point] { Rank::Crease } else { Rank::Smooth })
                }
            };
            let is_within = |other: usize, reach: f64| {
                let mut near = self.finders[other].facets_near(place, reach);
                near.any(|facet| distance_to_simplex(place, &facet) < reach)
            };
            let covers = |other: usize| match rank {
                Rank::Smooth => is_within(other, SPACING * length) || self.holds(other, place),
                _ => !is_within(other, ON_SURFACE * length) && self.holds(other, place),
            };
            let mut near = self.boxes.meeting(Bounds::around([place]).grown(length));
            if !near.any(|other| other > layer && meets[other] && covers(other)) {
                samples.push(Sample { place, rank, layer, length });
            }
        }
    }

    /// The borders of the bodies that meet, on these points.
    fn borders_among(&self, samples: &[Sample<D>], meets: &[bool]) -> Result<Shape<D>, ShapeError> {
        // Far corners give the cells outside the bodies a shape, and so a centroid that is clearly outside.
        let bounds = Bounds::around(samples.iter().map(|sample| sample.place));
        let Bounds { min, max } = bounds.grown(bounds.diagonal());
        let corner =
            |set: usize| std::array::from_fn(|k| if set >> k & 1 == 0 { min[k] } else { max[k] });
        let mut points: Vec<[f64; D]> = samples.iter().map(|sample| sample.place.into()).collect();
        points.extend((0..1 << D).map(corner));
        let (mesh, vertices) = Triangulation::from_points(&points)
            .map_err(|_| ShapeError::NotFinite { place: max.as_slice().to_vec() })?;
        let mut numbers = vec![0; mesh.vertex_slots()];
        vertices.iter().zip(0..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        let corners = mesh.cells().flat_map(|cell| mesh.cell_vertices(cell));
        let cells: Vec<u32> = corners.map(|vertex| numbers[vertex.index()]).collect();
        let mean = |simplex: &[u32]| {
            simplex.iter().map(|&k| Vector::from(points[k as usize])).sum::<Vector<D>>()
                / simplex.len() as f64
        };
        // Each cell is labelled with its body and not with a phase, as one that meets no other may lie around it.
        let label = |cell: &[u32]| match cell.iter().all(|&point| (point as usize) < samples.len())
        {
            true => {
                self.top(mean(cell), |layer| meets[layer]).map_or(0, |layer| layer as Phase + 1)
            }
            false => 0,
        };
        check_phase(self.bodies.len())?;
        let labels: Vec<_> = cells.chunks_exact(D + 1).map(label).collect();
        let phases = |(facet, labels): ([u32; D], Sides)| {
            let around = self.top(mean(&facet), |layer| !meets[layer]);
            (
                facet,
                labels.map(|label| self.phase_of(around.max(usize::from(label).checked_sub(1)))),
            )
        };
        let facets = borders(&points, &cells, &labels, None)?.into_iter().map(phases);
        let facets: Vec<_> = facets.filter(|(_, sides)| sides[0] != sides[1]).collect();
        let mut used: Vec<_> = facets.iter().flat_map(|facet| facet.0).collect();
        used.sort_unstable();
        used.dedup();
        let may_be_sharp = |point: Point| samples[used[point.index()] as usize].rank < Rank::Smooth;
        Ok(Shape::labelled(points, facets)?.with_creases(Shape::<D>::SHARP_ANGLE, &may_be_sharp))
    }
}

/// The places where an edge of one body passes through a facet of another.
fn intersections<const D: usize>(
    all: &Shape<D>,
    owners: &[usize],
    pairs: &[[u32; 2]],
) -> Vec<Sample<D>> {
    let (lengths, mut samples) = (all.shortest_edges(), Vec::new());
    let corners = |facet: usize| corners_of(&all.points, &all.facets[facet]);
    let normal = |facet: usize| area_normal(&corners(facet)).direction();
    let both_ways = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
    for [own, other] in both_ways.map(|pair| pair.map(|facet| facet as usize)) {
        let (plane, origin) = (normal(other), centroid(&corners(other)));
        let points = all.facets[own].iter().chain(&all.facets[other]);
        let length = points.map(|&point| lengths[point as usize]).fold(f64::MAX, f64::min);
        for edge in edges(all.facets[own]).filter(|_| normal(own).dot(&plane).abs() < PARALLEL) {
            let ends = edge.map(|end| Vector::from(all.points[end as usize]));
            let [from, to] = ends.map(|end| (end - origin).dot(&plane));
            let place = ends[0] + (ends[1] - ends[0]) * (from / (from - to));
            let is_through = from * to <= 0.0 && from != to;
            if is_through && distance_to_simplex(place, &corners(other)) < ROUNDING * length {
                let is_sharp = D == 2 || all.sharp_edges.binary_search(&edge).is_ok();
                let rank = if is_sharp { Rank::Piercing } else { Rank::Intersection };
                samples.push(Sample { place, rank, layer: owners[own].max(owners[other]), length });
            }
        }
    }
    samples
}

/// Drops the samples that are too near to one that goes before them.
fn thinned<const D: usize>(mut samples: Vec<Sample<D>>) -> Vec<Sample<D>> {
    ipmm_geometry::sort_by(&mut samples, |a, b| a.rank.cmp(&b.rank).then(b.layer.cmp(&a.layer)));
    let tree = BoxTree::new(samples.iter().map(|sample| Bounds::around([sample.place])));
    let mut are_kept = vec![false; samples.len()];
    for (k, &Sample { place, length, .. }) in samples.iter().enumerate() {
        let mut near = tree.meeting(Bounds::around([place]).grown(SPACING * length));
        are_kept[k] = !near.any(|other| {
            are_kept[other] && (samples[other].place - place).norm() < SPACING * length
        });
    }
    samples
        .into_iter()
        .zip(are_kept)
        .filter_map(|(sample, is_kept)| is_kept.then_some(sample))
        .collect()
}
