//! Closed surfaces from which an interface starts.

use ipmm_geometry::{BoxTree, Vector, area_normal, corners_of, precompiled};

use crate::complex::edges;
use crate::{ShapeError, crossing, nesting, topology};

/// The number of a region between interfaces. The outside is 0.
pub type Phase = u16;

/// A closed, oriented manifold that does not cross itself: curves in 2D, surfaces in 3D.
///
/// It may have several bodies, nested or apart, of any genus. Each body's facets face away from
/// what it encloses: counter-clockwise in 2D, by the right-hand rule in 3D. The phase of a region
/// is the number of bodies around it.
///
/// [`layered`](Self::layered), [`voronoi`](Self::voronoi), [`of_regions`](Self::of_regions) and [`sheet`](Self::sheet)
/// make shapes that are no such manifold: their phases meet in junctions, or their sheets are open.
#[derive(Clone, Debug, Default)]
pub struct Shape<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    pub(crate) facets: Vec<[u32; D]>,
    /// Per facet, the inner and the outer phase.
    pub(crate) sides: Vec<[Phase; 2]>,
    /// Sorted.
    pub(crate) corners: Vec<u32>,
    /// Sorted, the smaller vertex first. Only in 3D.
    pub(crate) sharp_edges: Vec<[u32; 2]>,
    /// The points at which remeshing needed short edges to resolve a feature, and their length.
    pub(crate) details: Vec<(u32, f64)>,
    /// Whether the phases were given, and are not the depths.
    pub(crate) has_own_phases: bool,
    /// Whether only the phases of its facets give it a meaning, as it may have junctions and open ends.
    pub(crate) is_complex: bool,
}

impl<const D: usize> Shape<D> {
    /// The most facets that a constructor or remeshing makes.
    pub const MAX_FACETS: usize = 20_000_000;

    /// No interface at all.
    pub fn empty() -> Self {
        Self::default()
    }

    /// A smooth shape from its facets, which may be wound either way. Unused points are dropped,
    /// the others keep their order. [`Shape::with_sharp_angle`] marks sharp edges and corners.
    ///
    /// # Errors
    /// If a point is missing or not finite, a facet is flat, or the surface is open, not a
    /// manifold, one-sided, or crosses or touches itself.
    pub fn new(points: Vec<[f64; D]>, facets: Vec<[u32; D]>) -> Result<Self, ShapeError> {
        precompiled!(
            Shape::checked,
            fn(Vec<[f64; D]>, Vec<[u32; D]>) -> Result<Shape<D>, ShapeError>
        )(points, facets)
    }

    fn checked(mut points: Vec<[f64; D]>, mut facets: Vec<[u32; D]>) -> Result<Self, ShapeError> {
        topology::check_indices(&points, facets.as_flattened())?;
        topology::drop_unused_points(&mut points, &mut facets);
        crossing::check_no_flat_facet(&points, &facets)?;
        let bodies = topology::orient_bodies(&points, &mut facets)?;
        let tree = BoxTree::of_facets(&points, &facets);
        crossing::check_no_crossing(&points, &facets, &tree)?;
        let sides = nesting::nest(&points, &mut facets, &bodies, &tree)?;
        Ok(Self { points, facets, sides, ..Self::default() })
    }

    /// The bodies of both shapes. One may lie inside another; phases are numbered afresh,
    /// unless they were [given](Self::with_phase).
    ///
    /// # Errors
    /// [`ShapeError::SelfCrossing`] if the two surfaces meet, and [`ShapeError::NestedPhases`].
    pub fn union(self, other: Self) -> Result<Self, ShapeError> {
        if self.is_complex || other.is_complex {
            return self.labelled_union(other);
        }
        let Self { points, facets, corners, sharp_edges, details, sides, has_own_phases, .. } =
            self.appended(other);
        let all = Self { corners, sharp_edges, details, ..Self::new(points, facets)? };
        if has_own_phases { all.with_sides(sides) } else { Ok(all) }
    }

    /// The facets of both shapes as they are, unchecked.
    pub(crate) fn appended(mut self, other: Self) -> Self {
        let offset = self.points.len() as u32;
        self.points.extend(other.points);
        self.facets.extend(other.facets.iter().map(|facet| facet.map(|v| v + offset)));
        self.corners.extend(other.corners.iter().map(|v| v + offset));
        self.sharp_edges.extend(other.sharp_edges.iter().map(|edge| edge.map(|v| v + offset)));
        self.details.extend(other.details.iter().map(|&(v, length)| (v + offset, length)));
        self.sides.extend(other.sides);
        self.has_own_phases |= other.has_own_phases;
        self.is_complex |= other.is_complex;
        self
    }

    /// Whether the shape is made of closed surfaces that do not touch, with no junction and no open end.
    pub fn is_manifold(&self) -> bool {
        !self.is_complex
    }

    /// The shape with this phase in all its bodies, as for an oil drop beside an air bubble. A
    /// [`union`](Self::union) keeps it; remeshing and transforming do not, so do those first.
    ///
    /// # Errors
    /// [`ShapeError::NestedPhases`] if a body lies in another or is no manifold, or the phase is 0 or above 32767.
    pub fn with_phase(self, phase: Phase) -> Result<Self, ShapeError> {
        let sides = vec![[phase, 0]; self.facets.len()];
        if phase == 0 || phase > Phase::MAX / 2 || self.is_complex {
            Err(ShapeError::NestedPhases)
        } else {
            self.with_sides(sides)
        }
    }

    /// For `ipmm-case`, and no stable API. If the outermost bodies have no point in the box, those in them become
    /// cavities, and the phases 1 and 0 alternate. Any later operation numbers them afresh.
    #[doc(hidden)]
    #[must_use]
    pub fn hollowed_around(mut self, [min, max]: [[f64; D]; 2]) -> Self {
        let is_in_box = |&point: &u32| {
            (0..D).all(|k| (min[k]..=max[k]).contains(&self.points[point as usize][k]))
        };
        let mut outermost = self.facets.iter().zip(&self.sides).filter(|(_, sides)| sides[1] == 0);
        if !self.has_own_phases && !outermost.any(|(facet, _)| facet.iter().any(is_in_box)) {
            for (facet, sides) in self.facets.iter_mut().zip(&mut self.sides) {
                if sides[0] % 2 == 0 {
                    facet.swap(0, 1);
                }
                *sides = [1, 0];
            }
        }
        self
    }

    fn with_sides(self, sides: Vec<[Phase; 2]>) -> Result<Self, ShapeError> {
        let are_apart = self.sides.iter().all(|sides| sides[1] == 0);
        if are_apart {
            Ok(Self { sides, has_own_phases: true, ..self })
        } else {
            Err(ShapeError::NestedPhases)
        }
    }

    /// The shape with every vertex mapped, to scale, turn or move it. Sharp parts stay sharp.
    ///
    /// # Errors
    /// If the image is not finite, or is flat or crosses itself.
    pub fn transformed(&self, map: impl Fn([f64; D]) -> [f64; D]) -> Result<Self, ShapeError> {
        self.with_points(self.points.iter().copied().map(map).collect())
    }

    pub(crate) fn with_points(&self, points: Vec<[f64; D]>) -> Result<Self, ShapeError> {
        let image = match self.is_complex {
            true => self.labelled_image(points)?,
            false => Self::new(points, self.facets.clone())?,
        };
        let (old, new) = (self.shortest_edges(), image.shortest_edges());
        let scaled = |&(v, length): &(u32, f64)| (v, length * new[v as usize] / old[v as usize]);
        let details = self.details.iter().map(scaled).collect();
        Ok(Self {
            corners: self.corners.clone(),
            sharp_edges: self.sharp_edges.clone(),
            details,
            ..image
        })
    }

    /// Per vertex, the length of its shortest edge.
    pub(crate) fn shortest_edges(&self) -> Vec<f64> {
        let mut shortest = vec![f64::INFINITY; self.points.len()];
        for ends in self.facets.iter().flat_map(|&facet| edges(facet)) {
            let [a, b] = ends.map(|end| Vector::from(self.points[end as usize]));
            for end in ends {
                shortest[end as usize] = shortest[end as usize].min((a - b).norm());
            }
        }
        shortest
    }

    /// The vertices.
    pub fn points(&self) -> &[[f64; D]] {
        &self.points
    }

    /// The facets, as indices into [`Shape::points`].
    pub fn facets(&self) -> &[[u32; D]] {
        &self.facets
    }

    /// The inner and the outer phase of each facet.
    pub fn sides(&self) -> &[[Phase; 2]] {
        &self.sides
    }

    /// The vertices that remeshing keeps as they are.
    pub fn corners(&self) -> &[u32] {
        &self.corners
    }

    /// The edges along which a surface in 3D stays creased.
    pub fn sharp_edges(&self) -> &[[u32; 2]] {
        &self.sharp_edges
    }

    /// For `ipmm-mesh`, and no stable API: the points of small features, with their edge lengths.
    #[doc(hidden)]
    pub fn details(&self) -> &[(u32, f64)] {
        &self.details
    }

    /// The volume (in 2D the area) of all phases but the outside, unless the shape ends on a wall.
    pub fn volume(&self) -> f64 {
        -self.volume_within(0)
    }

    /// The length, area or higher measure of the surface.
    pub fn measure(&self) -> f64 {
        self.facets.iter().map(|facet| area_normal(&corners_of(&self.points, facet)).norm()).sum()
    }

    /// The volume of a phase; for the unbounded outside, minus that of the rest.
    pub(crate) fn volume_within(&self, phase: Phase) -> f64 {
        let signed = |(facet, [inner, outer]): (&[u32; D], &[Phase; 2])| {
            let sign = f64::from(*inner == phase) - f64::from(*outer == phase);
            sign * cone_volume(&self.points[0].into(), &corners_of(&self.points, facet))
        };
        self.facets.iter().zip(&self.sides).map(signed).sum()
    }
}

impl Shape<2> {
    /// The closed polygon through `points`, in either direction. Repeated points are dropped, and
    /// a turn by more than [`Shape::SHARP_ANGLE`] is a corner that stays sharp.
    ///
    /// # Errors
    /// If there are fewer than three points, one is not finite, or the outline crosses itself.
    pub fn polygon(points: &[[f64; 2]]) -> Result<Self, ShapeError> {
        let mut points = points.to_vec();
        points.dedup();
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        let count = points.len() as u32;
        if count < 3 {
            return Err(ShapeError::Empty);
        }
        Ok(Self::new(points, closed_chain(count))?.with_sharp_angle(Self::SHARP_ANGLE))
    }
}

/// The segments of a loop through the vertices `0..count`, for `D = 2`.
pub(crate) fn closed_chain<const D: usize>(count: u32) -> Vec<[u32; D]> {
    (0..count).map(|first| std::array::from_fn(|i| (first + i as u32) % count)).collect()
}

/// The signed volume between a facet and an apex, positive for an apex on the inner side.
pub(crate) fn cone_volume<const D: usize>(apex: &Vector<D>, facet: &[Vector<D>; D]) -> f64 {
    area_normal(facet).dot(&(facet[0] - apex)) / D as f64
}
