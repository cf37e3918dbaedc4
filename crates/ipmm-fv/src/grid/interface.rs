//! The facets between phases, and their curvature.

use std::collections::BTreeMap;

use ipmm_geometry::{
    Direction, Vector, WallPlanes, direction, dot, hat_gradient, length, with_hoop_curvature,
};

use super::simplex::area_vector;
use super::{Grid, IndexSet, Side};
use crate::state::Arithmetic;
use crate::{Face, parallel};

/// Among obtuse triangles a vertex's Voronoi area can vanish. It counts as at least this share of
/// its barycentric area.
const LEAST_VORONOI_SHARE: f64 = 0.5;

#[derive(Clone, Copy)]
pub(crate) struct InterfaceFacet<const D: usize> {
    /// The facet from the cell of the higher phase.
    pub(crate) inner: Side,
    /// Indices into [`Interface::vertices`], facing outwards.
    pub(crate) points: [u32; D],
}

impl<const D: usize> InterfaceFacet<D> {
    pub(crate) fn gather<T: Copy>(&self, by_point: &[T]) -> [T; D] {
        self.points.map(|point| by_point[point as usize])
    }

    pub(crate) fn mean(&self, by_point: &[f64]) -> f64 {
        self.gather(by_point).iter().sum::<f64>() / D as f64
    }
}

#[derive(Default)]
pub(crate) struct Interface<const D: usize> {
    pub(crate) vertices: Vec<u32>,
    /// In the order of their inner sides' keys.
    pub(crate) facets: Vec<InterfaceFacet<D>>,
    /// By vertex, its place in `vertices`.
    points: Vec<Option<u32>>,
    /// The points on the boundary.
    contacts: BTreeMap<usize, Contact<D>>,
}

/// The planes of the boundary at a point, and the normals and tags of its facets there.
type Contact<const D: usize> = (WallPlanes<D>, Vec<([f64; D], i32)>);

/// The shape of one facet.
#[derive(Clone, Copy)]
pub(crate) struct FacetShape<const D: usize> {
    pub(crate) normal: [f64; D],
    pub(crate) area: f64,
    /// The derivative of the area by each corner's position.
    gradients: [[f64; D]; D],
    voronoi_areas: [f64; D],
}

impl<const D: usize> FacetShape<D> {
    pub(crate) fn new(corners: [[f64; D]; D]) -> Self {
        let area_vector = area_vector(&corners);
        let area = length(area_vector);
        let gradients: [[f64; D]; D] =
            std::array::from_fn(|i| (hat_gradient(&corners.map(Vector::from), i) * area).into());
        let voronoi_areas = std::array::from_fn(|i| {
            let edge_term = |j: usize| {
                let edge = corners[j].minus(corners[i]);
                -dot(gradients[i], gradients[j]) * dot(edge, edge)
            };
            (0..D).map(edge_term).sum::<f64>() / (2.0 * (D - 1) as f64 * area)
        });
        Self { normal: direction(area_vector), area, gradients, voronoi_areas }
    }

    /// The least height; in 2D the length.
    pub(crate) fn width(&self) -> f64 {
        self.area / self.gradients.iter().map(|&gradient| length(gradient)).fold(0.0, f64::max)
    }
}

impl<const D: usize> Interface<D> {
    /// The place of a vertex among those of the interface.
    #[inline(always)]
    pub(crate) fn point_at(&self, vertex: usize) -> Option<usize> {
        self.points.get(vertex).copied().flatten().map(|point| point as usize)
    }

    /// Takes the new `vertices`, and finds anew the facets of the `touched` cells, which are given
    /// as a set and as a list.
    pub(super) fn update(
        &mut self,
        grid: &Grid<D>,
        vertices: Vec<u32>,
        touched: &IndexSet,
        cells: &[u32],
    ) {
        let former = std::mem::replace(&mut self.vertices, vertices);
        former.iter().for_each(|&vertex| self.points[vertex as usize] = None);
        self.points.resize(grid.positions.len(), None);
        for (point, &vertex) in (0..).zip(&self.vertices) {
            self.points[vertex as usize] = Some(point);
        }
        let point_of =
            |vertex: usize| self.points[vertex].expect("both phases are at a facet's vertices");

        self.facets.retain(|facet| !touched.contains(facet.inner.cell()));
        if former != self.vertices {
            for facet in &mut self.facets {
                facet.points = facet.gather(&former).map(|vertex| point_of(vertex as usize));
            }
        }
        for cell in cells.iter().map(|&cell| cell as usize).filter(|&cell| grid.is_in_band(cell)) {
            for corner in 0..D + 1 {
                if grid.phases[grid.mirrors[cell][corner].cell()] < grid.phases[cell] {
                    let points = grid.vertices(cell).facet(corner).map(point_of);
                    self.facets.push(InterfaceFacet { inner: Side::new(cell, corner), points });
                }
            }
        }
        // Merges the two ascending runs.
        ipmm_geometry::sort_by_key(&mut self.facets, |facet| grid.side_key(facet.inner));
    }

    pub(super) fn find_contacts(&mut self, grid: &Grid<D>) {
        self.contacts.clear();
        let in_band = grid.boundary.iter().filter(|entry| grid.is_in_band(entry.0.cell()));
        let mut sides: Vec<_> = in_band.copied().collect();
        ipmm_geometry::sort_by_key(&mut sides, |&(side, _)| grid.side_key(side));
        for (side, tag) in sides {
            let normal = Vector::from(grid.swept_facet(side, 0.0).face(0.0).normal);
            for point in grid
                .vertices(side.cell())
                .facet(side.corner())
                .into_iter()
                .filter_map(|v| self.points[v])
            {
                let (planes, facets) = self.contacts.entry(point as usize).or_default();
                planes.add(normal);
                facets.push((normal.into(), tag));
            }
        }
    }

    /// Turns the velocities of the points on the boundary along it, and keeps the interface's own speed.
    pub(crate) fn slide_contacts(&self, positions: &[[f64; D]], velocities: &mut [[f64; D]]) {
        if self.contacts.is_empty() {
            return;
        }
        let mut normals = vec![Vector::zeros(); positions.len()];
        for facet in &self.facets {
            let normal = Vector::from(area_vector(&facet.gather(positions)));
            facet.points.iter().for_each(|&point| normals[point as usize] += normal);
        }
        for (&point, (planes, _)) in &self.contacts {
            let (velocity, normal) = (Vector::from(velocities[point]), normals[point].direction());
            let along = planes.along(velocity);
            velocities[point] =
                (along + planes.advance(normal) * (velocity - along).dot(&normal)).into();
        }
    }

    /// Each facet's shape and each point's curvature, with the points at `positions`. On the boundary
    /// the curvature holds the pull towards the contact angle, which `angle` gives for each facet of the boundary.
    ///
    /// The curvature is the area's gradient over the Voronoi area (the cotangent formula of Meyer,
    /// Desbrun, Schröder and Barr), which is right for any triangles with their corners on a sphere.
    /// Every stage needs it, and the fit of `ipmm-shape` takes over ten times as long. The price:
    /// on an ellipsoid its worst vertex stays 4% off under refinement, where the fit converges.
    pub(crate) fn measure(
        &self,
        positions: &[[f64; D]],
        angle: &dyn Fn(&Face<D>) -> f64,
        is_axisymmetric: bool,
    ) -> (Vec<FacetShape<D>>, Vec<f64>) {
        let shapes =
            parallel::map(self.facets.len(), |f| FacetShape::new(self.facets[f].gather(positions)));

        let mut sums = vec![([0.0; D], [0.0; D], 0.0, 0.0); positions.len()];
        for (facet, shape) in self.facets.iter().zip(&shapes).filter(|(_, shape)| shape.area > 0.0)
        {
            for i in 0..D {
                let (normal, gradient, voronoi, barycentric) = &mut sums[facet.points[i] as usize];
                // The curvature around the axis needs a normal that is exact on a circle.
                *normal = normal.plus_times(
                    shape.normal,
                    if is_axisymmetric { shape.area.recip() } else { shape.area },
                );
                *gradient = gradient.plus(shape.gradients[i]);
                *voronoi += shape.voronoi_areas[i];
                *barycentric += shape.area / D as f64;
            }
        }
        let curvature = |(point, (normal, gradient, voronoi, barycentric)): (
            usize,
            ([f64; D], [f64; D], f64, f64),
        )| {
            let area = voronoi.max(LEAST_VORONOI_SHARE * barycentric);
            // The axis is no wall: a smooth body meets it at a right angle.
            let is_on_axis = is_axisymmetric && positions[point][1] == 0.0;
            let tension = match self.contacts.get(&point) {
                Some(_) if is_on_axis => gradient[0] * normal[0].signum(),
                Some((planes, facets)) => {
                    let face =
                        |&(normal, tag): &_| Face { tag, ..Face::new(positions[point], normal) };
                    let cosines = facets.iter().map(|facet| libm::cos(angle(&face(facet))));
                    let wetting = cosines.sum::<f64>() / facets.len() as f64;
                    planes.tension(Vector::from(gradient), Vector::from(direction(normal)), wetting)
                }
                None => dot(gradient, direction(normal)),
            };
            let planar = if area > 0.0 { tension / area } else { 0.0 };
            if is_axisymmetric {
                with_hoop_curvature(planar, direction(normal), positions[point])
            } else {
                planar
            }
        };
        (shapes, sums.into_iter().enumerate().map(curvature).collect())
    }
}
