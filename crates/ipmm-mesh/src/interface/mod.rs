//! The interface as an oriented complex with its own connectivity. Nothing here knows the bulk
//! mesh, which has to conform to it only at the end of a step.

mod build;
mod collapse;
mod contact;
mod edit;
mod flip;
mod midpoint;
mod queries;
mod split;
mod survey;
mod volume;
mod wrinkles;

use std::collections::BTreeSet;

use ipmm_delaunay::Vertex;
use smallvec::SmallVec;

use crate::geometry::Vector;
use crate::shape::normals_and_curvature;
use crate::{Error, Phase};
pub(crate) use contact::MIN_GAP;
use edit::Edits;
pub(crate) use survey::Survey;

/// A short list of points or facets, by index.
pub(crate) type Indices = SmallVec<[u32; 12]>;

/// The surface between the phases: closed, oriented, and made of mesh facets.
///
/// Points and facets are numbered from zero without gaps. Any change of the mesh may renumber
/// them; [`vertex`](Self::vertex) leads to an identity that lasts. A query panics if given
/// an index beyond the last, as a slice does.
#[derive(Clone, Debug)]
pub struct Interface<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    pub(crate) nodes: Vec<Node>,
    /// The way of each point in the current step; empty if nothing moves.
    pub(crate) motions: Vec<Vector<D>>,
    /// The share of that way that is still ahead.
    pub(crate) remaining: f64,
    /// The facets at each point, ascending, so that sums over them do not depend on history.
    stars: Vec<SmallVec<[u32; 8]>>,
    pub(crate) facets: Vec<[u32; D]>,
    pub(crate) sides: Vec<[Phase; 2]>,
    facet_lives: Vec<bool>,
    pub(crate) sharp_edges: BTreeSet<[u32; 2]>,
    /// Attached data times measure, `width` numbers a facet, so that motion alone conserves it.
    pub(crate) amounts: Vec<f64>,
    pub(crate) width: usize,
    /// By body, the volume that it has lost and is yet to get back.
    pub(crate) debts: Vec<f64>,
    pub(crate) edits: Edits<D>,
}

/// What the interface remembers about a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// `None` until the bulk mesh has caught up with a split.
    pub(crate) vertex: Option<Vertex>,
    pub(crate) feature: Feature,
    pub(crate) lives: bool,
    /// Which connected piece of the interface it belongs to.
    pub(crate) body: u32,
    /// The enclosed volume that remeshing took here in this step and has not given back.
    pub(crate) owed: f64,
    /// The wanted edge length, as a fraction of the nominal one.
    pub(crate) scale: f64,
    /// Edges longer than this are needed to stay conforming and must not collapse.
    pub(crate) needed: f64,
    /// The edge length that resolves a small feature of the initial shape here, or `f64::MAX`.
    pub(crate) detail: f64,
    /// The distance to the opposite sheet, where one is near.
    pub(crate) gap: f64,
    /// Whether that sheet is on the inner side.
    pub(crate) gap_is_inside: bool,
}

/// How much freedom remeshing has at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Feature {
    Smooth,
    /// On exactly two sharp edges.
    Crease,
    Corner,
}

impl Node {
    pub(crate) const PLAIN: Self = Self {
        vertex: None,
        feature: Feature::Smooth,
        lives: true,
        body: 0,
        owed: 0.0,
        scale: 1.0,
        needed: f64::MAX,
        detail: f64::MAX,
        gap: f64::MAX,
        gap_is_inside: false,
    };
}

impl<const D: usize> Interface<D> {
    /// The positions of the points.
    pub fn points(&self) -> &[[f64; D]] {
        &self.points
    }

    /// The facets as indices into [`points`](Self::points), oriented as in a [`Shape`](crate::Shape).
    pub fn facets(&self) -> &[[u32; D]] {
        &self.facets
    }

    /// The inner and the outer phase of each facet.
    pub fn sides(&self) -> &[[Phase; 2]] {
        &self.sides
    }

    /// The mesh vertex at a point.
    pub fn vertex(&self, point: usize) -> Vertex {
        self.nodes[point].vertex.unwrap_or(Vertex::INFINITE)
    }

    /// Whether a point is a corner or lies on a sharp edge.
    pub fn is_sharp(&self, point: usize) -> bool {
        self.nodes[point].feature != Feature::Smooth
    }

    /// At each point the outward unit normal and the sum of the principal curvatures, which is
    /// `(D - 1) / r` on a sphere.
    pub fn normals_and_curvature(&self) -> (Vec<[f64; D]>, Vec<f64>) {
        normals_and_curvature(&self.points, &self.facets, &self.sharp_points())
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
        Ok(normals_and_curvature(positions, self.facets(), &self.sharp_points()))
    }

    fn sharp_points(&self) -> Vec<bool> {
        (0..self.points.len()).map(|point| self.is_sharp(point)).collect()
    }

    /// The outward normal of a facet, as long as the facet's measure.
    pub fn area_normal(&self, facet: usize) -> [f64; D] {
        self.normal_of(self.facets[facet]).into()
    }

    /// The total length, area or hyperarea.
    pub fn measure(&self) -> f64 {
        self.facets.iter().map(|&facet| self.normal_of(facet).norm()).sum()
    }

    /// The volume of all phases but the outside.
    pub fn volume(&self) -> f64 {
        let Some(&apex) = self.points.first() else { return 0.0 };
        let cones = self.facets.iter().zip(&self.sides).map(|(&facet, &[inner, outer])| {
            let weight = f64::from(inner != 0) - f64::from(outer != 0);
            weight * self.normal_of(facet).dot(&(self.at(facet[0]) - Vector::from(apex)))
        });
        cones.sum::<f64>() / D as f64
    }

    /// The centre of that volume; NaN if there is none.
    pub fn volume_centroid(&self) -> [f64; D] {
        let Some(&apex) = self.points.first() else { return [f64::NAN; D] };
        let (mut moment, mut volume) = (Vector::<D>::zeros(), 0.0);
        for (&facet, &[inner, outer]) in self.facets.iter().zip(&self.sides) {
            let weight = f64::from(inner != 0) - f64::from(outer != 0);
            let corners = self.corners(facet).map(|corner| corner - Vector::from(apex));
            let cone = weight * crate::geometry::area_normal(&corners).dot(&corners[0]);
            (moment, volume) = (moment + corners.iter().sum::<Vector<D>>() * cone, volume + cone);
        }
        (Vector::from(apex) + moment / (volume * (D + 1) as f64)).into()
    }

    /// The number of connected pieces.
    pub fn body_count(&self) -> usize {
        self.debts.len()
    }

    /// The attached data per unit measure, [`data_width`](Self::data_width) numbers a facet.
    pub fn data(&self) -> Vec<f64> {
        let rows = self.amounts.chunks_exact(self.width.max(1)).zip(&self.facets);
        rows.flat_map(|(amounts, &facet)| {
            let measure = self.normal_of(facet).norm();
            amounts.iter().map(move |amount| amount / measure)
        })
        .collect()
    }

    /// How many numbers are attached to each facet.
    pub fn data_width(&self) -> usize {
        self.width
    }
}

impl<const D: usize> Interface<D> {
    /// From 4D on even a Delaunay surface has slivers, whose normals mean nothing. So there is no
    /// talk of creases and folds there: every edit is followed at once by the flips that make the
    /// surface Delaunay again, whatever they do to its shape.
    pub(crate) const HAS_SLIVERS: bool = D > 3;

    /// How far a flip or collapse may move the surface, in edge lengths. That is twice the chord
    /// error of a sphere with a radius of ten edges.
    pub(crate) const MAX_SHIFT: f64 = if Self::HAS_SLIVERS { 1.0 } else { 0.03 };
}

/// An edge in its one canonical form.
#[inline]
pub(crate) fn edge(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

#[inline]
pub(crate) fn edges<const D: usize>(facet: [u32; D]) -> impl Iterator<Item = [u32; 2]> {
    (1..D).flat_map(move |i| (0..i).map(move |j| edge(facet[i], facet[j])))
}

/// The facet with one point exchanged, which keeps its orientation.
#[inline]
fn exchanged<const D: usize>(facet: [u32; D], old: u32, new: u32) -> [u32; D] {
    facet.map(|point| if point == old { new } else { point })
}
