//! The points where a front ends on the wall.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::sync::Arc;

use ipmm_fv::Face;
use ipmm_geometry::{
    Direction, Vector, WallPlanes, area_normal, corners_of, hat_gradient, with_hoop_curvature,
};
use ipmm_mesh::{Facet, Interface, MovingMesh};

use crate::Error;

type AngleRule<const D: usize> = dyn Fn(&Face<D>) -> f64 + Send + Sync;

/// The contact angle all over the wall, in radians.
#[derive(Clone)]
pub(super) enum ContactAngles<const D: usize> {
    Uniform(f64),
    ByRule(Arc<AngleRule<D>>),
}

impl<const D: usize> Default for ContactAngles<D> {
    fn default() -> Self {
        Self::Uniform(FRAC_PI_2)
    }
}

impl<const D: usize> fmt::Debug for ContactAngles<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uniform(angle) => angle.fmt(f),
            Self::ByRule(_) => f.write_str("ByRule"),
        }
    }
}

impl<const D: usize> ContactAngles<D> {
    /// The mean over the facets of the wall at a point of the interface.
    fn cosine_at(&self, mesh: &MovingMesh<D>, point: usize, time: f64) -> Result<f64, Error> {
        let rule = match self {
            Self::Uniform(angle) => return Ok(libm::cos(*angle)),
            Self::ByRule(rule) => rule,
        };
        let (triangulation, vertex) = (mesh.triangulation(), mesh.interface().vertex(point));
        let (position, mut cells, mut cosines) =
            (triangulation.position(vertex), Vec::new(), Vec::new());
        triangulation.star(vertex, &mut cells);
        cells.retain(|&cell| mesh.contains_cell(cell));
        for facet in
            cells.into_iter().flat_map(|cell| (0..=D).map(move |opposite| Facet { cell, opposite }))
        {
            let vertices = triangulation.facet_vertices(facet);
            if vertices.contains(&vertex) && !mesh.contains_cell(triangulation.mirror(facet).cell) {
                let normal = area_normal(&vertices.map(|own| triangulation.position(own).into()));
                let mut face = Face::new(position, normal.direction().into());
                (face.tag, face.time) = (mesh.wall_tag(facet), time);
                match rule(&face) {
                    angle @ 0.0..=PI => cosines.push(libm::cos(angle)),
                    angle => {
                        return Err(Error::ContactAngle { time, place: position.to_vec(), angle });
                    }
                }
            }
        }
        // The order of a star is not kept over a restart.
        ipmm_geometry::sort_by(&mut cosines, f64::total_cmp);
        Ok(cosines.iter().sum::<f64>() / cosines.len().max(1) as f64)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Contacts<const D: usize> {
    /// By point.
    pub(super) planes: BTreeMap<usize, WallPlanes<D>>,
    /// The cosine of the contact angle, by point.
    pub(super) cosines: BTreeMap<usize, f64>,
    /// The points of their facets.
    near: BTreeSet<usize>,
}

impl<const D: usize> Contacts<D> {
    pub(super) fn new(
        mesh: &MovingMesh<D>,
        angles: &ContactAngles<D>,
        time: f64,
    ) -> Result<Self, Error> {
        let on = mesh.interface();
        let planes: BTreeMap<_, _> = (0..on.points().len())
            .filter_map(|point| Some((point, mesh.wall_planes(point)?)))
            .collect();
        let cosine = |&point: &usize| Ok((point, angles.cosine_at(mesh, point, time)?));
        let cosines = planes.keys().map(cosine).collect::<Result<_, Error>>()?;
        let facets = on
            .facets()
            .iter()
            .take_while(|_| !planes.is_empty())
            .map(|facet| facet.map(|point| point as usize));
        let near = facets
            .filter(|facet| facet.iter().any(|point| planes.contains_key(point)))
            .flatten()
            .collect();
        Ok(Self { planes, cosines, near })
    }

    pub(super) fn is_near(&self, point: usize) -> bool {
        self.near.contains(&point)
    }

    /// Gives these points the curvature that Young's law concentrates in them, which is large until the
    /// angle is right.
    pub(super) fn bend(
        &self,
        on: &Interface<D>,
        positions: &[[f64; D]],
        normals: &[[f64; D]],
        curvatures: &mut [f64],
    ) {
        let mut sums = BTreeMap::<usize, (Vector<D>, f64)>::new();
        for facet in on.facets().iter().filter(|_| !self.planes.is_empty()) {
            for own in (0..D).filter(|&k| self.planes.contains_key(&(facet[k] as usize))) {
                let corners = corners_of(positions, facet);
                let (measure, sum) = (
                    area_normal(&corners).norm(),
                    sums.entry(facet[own] as usize).or_insert((Vector::zeros(), 0.0)),
                );
                *sum = (sum.0 + hat_gradient(&corners, own) * measure, sum.1 + measure / D as f64);
            }
        }
        for (point, (gradient, share)) in sums {
            // The axis is no wall: a smooth body meets it at a right angle.
            let cosine = if on.is_axisymmetric() && positions[point][1] == 0.0 {
                0.0
            } else {
                self.cosines[&point]
            };
            curvatures[point] =
                self.planes[&point].tension(gradient, Vector::from(normals[point]), cosine) / share;
            if on.is_axisymmetric() {
                curvatures[point] =
                    with_hoop_curvature(curvatures[point], normals[point], positions[point]);
            }
        }
    }
}
