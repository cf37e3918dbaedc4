//! The interface, as users read it.

use ipmm_delaunay::Vertex;
use ipmm_geometry::{Vector, area_normal, precompiled, with_hoop_curvature};
use ipmm_shape::Phase;

use crate::Error;
use crate::embedding::Embedding;
use crate::surface::{Facet, Point, Surface};

/// The surface between the phases: oriented, and made of mesh facets. Its sheets are closed, or end on a wall, in
/// junctions or in free edges.
///
/// Points and facets are numbered from zero without gaps. Any change of the mesh may renumber
/// them; [`vertex`](Self::vertex) leads to an identity that lasts. A query panics if given
/// an index beyond the last, as a slice does.
#[derive(Clone, Debug)]
pub struct Interface<const D: usize> {
    pub(super) surface: Surface<D>,
    pub(super) embedding: Embedding<D>,
    /// The volume and its centre by the cells, while the wall bounds an inner phase.
    pub(super) enclosed: Option<(f64, [f64; D])>,
}

impl<const D: usize> Interface<D> {
    /// The positions of the points.
    pub fn points(&self) -> &[[f64; D]] {
        self.surface.points()
    }

    /// The facets as indices into [`points`](Self::points), oriented as in a [`Shape`](crate::Shape).
    pub fn facets(&self) -> &[[u32; D]] {
        self.surface.facets()
    }

    /// The inner and the outer phase of each facet.
    pub fn sides(&self) -> &[[Phase; 2]] {
        self.surface.sides()
    }

    /// The mesh vertex at a point.
    pub fn vertex(&self, point: usize) -> Vertex {
        self.embedding.vertex(Point::from_index(point)).expect("the point exists")
    }

    /// Whether a point is a corner or lies on a sharp edge, within a sheet.
    pub fn is_sharp(&self, point: usize) -> bool {
        self.surface.is_sharp(Point::from_index(point))
            && !(self.is_on_wall(point) || self.is_junction(point) || self.is_on_free_edge(point))
    }

    /// Whether three or more phases meet at a point.
    pub fn is_junction(&self, point: usize) -> bool {
        self.surface.is_junction(Point::from_index(point))
    }

    /// Whether three or more phases meet anywhere.
    pub fn has_junctions(&self) -> bool {
        self.surface.has_junctions()
    }

    /// Whether an [open sheet](crate::Shape::sheet) ends at a point, as a crack does at its tip.
    pub fn is_on_free_edge(&self, point: usize) -> bool {
        let point = Point::from_index(point);
        self.surface.is_two_sided(self.surface.star(point)[0])
            && self.surface.is_on_free_edge(point)
    }

    /// Whether the interface ends on the wall at a point.
    pub fn is_on_wall(&self, point: usize) -> bool {
        self.surface.is_on_rim(Point::from_index(point))
    }

    /// At each point the outward unit normal and the sum of the principal curvatures, which is
    /// `(D - 1) / r` on a sphere. At a junction, where each sheet has its own, they mean nothing.
    pub fn normals_and_curvature(&self) -> (Vec<[f64; D]>, Vec<f64>) {
        self.fit(self.points(), |point| self.is_sharp(point))
    }

    /// What [`normals_and_curvature`](Self::normals_and_curvature) would give with the points at
    /// other positions, as the stages of a time integrator need it.
    ///
    /// # Errors
    /// [`Error::WrongCount`] unless there is one position for each point.
    pub fn normals_and_curvature_at(
        &self,
        positions: &[[f64; D]],
    ) -> Result<(Vec<[f64; D]>, Vec<f64>), Error> {
        let (expected, found) = (self.points().len(), positions.len());
        if found != expected {
            return Err(Error::WrongCount { expected, found });
        }
        Ok(self.fit(positions, |point| self.is_sharp(point)))
    }

    /// For `ipmm`, and no stable API: the same with other points taken for sharp.
    #[doc(hidden)]
    pub fn fit(
        &self,
        positions: &[[f64; D]],
        is_sharp: impl Fn(usize) -> bool,
    ) -> (Vec<[f64; D]>, Vec<f64>) {
        let fit = precompiled!(
            ipmm_shape::normals_and_curvature,
            fn(&[[f64; D]], &[[u32; D]], &[bool]) -> (Vec<[f64; D]>, Vec<f64>)
        );
        let (mut normals, mut curvatures) = fit(
            positions,
            self.facets(),
            &(0..positions.len()).map(|k| is_sharp(k) || self.is_junction(k)).collect::<Vec<_>>(),
        );
        for point in (0..positions.len()).filter(|_| self.surface.is_axisymmetric()) {
            if positions[point][1] == 0.0 {
                normals[point] =
                    std::array::from_fn(|k| if k == 0 { normals[point][0].signum() } else { 0.0 });
            }
            curvatures[point] =
                with_hoop_curvature(curvatures[point], normals[point], positions[point]);
        }
        (normals, curvatures)
    }

    /// For `ipmm`, and no stable API: as in the mesh's settings.
    #[doc(hidden)]
    pub fn is_axisymmetric(&self) -> bool {
        self.surface.is_axisymmetric()
    }

    /// The outward normal of a facet, as long as the facet's measure.
    pub fn area_normal(&self, facet: usize) -> [f64; D] {
        self.surface.normal_of(self.surface.facet(Facet::from_index(facet))).into()
    }

    /// The total length, area or hyperarea.
    pub fn measure(&self) -> f64 {
        self.measures().sum()
    }

    pub(super) fn measures(&self) -> impl Iterator<Item = f64> {
        let facets = self
            .surface
            .facets_from(0)
            .map(|facet| self.surface.corners(self.surface.facet(facet)));
        facets.map(|corners| area_normal(&corners).norm() * self.surface.revolution(&corners))
    }

    /// The volume of all phases but the outside.
    pub fn volume(&self) -> f64 {
        let of_cones = || self.cones().fold(0.0, |sum, cone| sum + cone.0) / D as f64;
        self.enclosed.map_or_else(of_cones, |enclosed| enclosed.0)
    }

    /// From the first point over each facet: `D` times its share of that volume, and the facet's corners.
    fn cones(&self) -> impl Iterator<Item = (f64, [Vector<D>; D])> {
        let apex = self.points().first().copied().map_or(Vector::zeros(), Vector::from);
        self.surface.facets_from(0).zip(self.sides()).map(move |(facet, &[inner, outer])| {
            let corners = self.surface.corners(self.surface.facet(facet));
            let weight = (f64::from(inner != 0) - f64::from(outer != 0))
                * self.surface.revolution(&[corners[0], corners[1], apex]);
            (weight * area_normal(&corners).dot(&(corners[0] - apex)), corners)
        })
    }

    /// The centre of that volume; NaN if there is none.
    pub fn volume_centroid(&self) -> [f64; D] {
        if let Some((_, centre)) = self.enclosed {
            return centre;
        }
        let Some(&apex) = self.points().first() else { return [f64::NAN; D] };
        let (moment, volume) =
            self.cones().fold((Vector::zeros(), 0.0), |(moment, volume), (cone, corners)| {
                (
                    moment
                        + (corners.iter().sum::<Vector<D>>() - Vector::from(apex) * D as f64)
                            * cone,
                    volume + cone,
                )
            });
        (Vector::from(apex) + moment / (volume * (D + 1) as f64)).into()
    }

    /// The connected piece that a point is on, below [`body_count`](Self::body_count).
    #[doc(hidden)]
    pub fn body_index(&self, point: usize) -> usize {
        self.surface.body(Point::from_index(point))
    }

    /// The id of the connected piece that a point is on. It lasts until an [`Event`](crate::Event)
    /// involves that piece, and is never used again. At the start the pieces count from zero.
    pub fn body_id(&self, point: usize) -> u64 {
        self.surface.bodies().id(self.body_index(point))
    }

    /// The number of connected pieces. The wall of a cavity is one of its own.
    pub fn body_count(&self) -> usize {
        self.surface.bodies().count()
    }

    /// The attached data per unit measure, [`data_width`](Self::data_width) numbers a facet.
    pub fn data(&self) -> Vec<f64> {
        let rows = self.surface.data().amounts().chunks_exact(self.data_width().max(1));
        rows.zip(self.measures())
            .flat_map(|(amounts, measure)| amounts.iter().map(move |amount| amount / measure))
            .collect()
    }

    /// How many numbers are attached to each facet.
    pub fn data_width(&self) -> usize {
        self.surface.data().width()
    }
}
