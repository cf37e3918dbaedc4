//! Shapes that are no closed manifold: the borders of labelled cells, and open sheets.

use ipmm_geometry::{BoxTree, Vector, cell_facets, centroid, corners_of};
use ipmm_predicates::Sign;

use crate::complex::{Complex, Labelled, Point, Sides, edges};
use crate::error::{check_dimension, check_facet_count, check_phase, place_of};
use crate::{Phase, PhaseFinder, Shape, ShapeError, crossing, topology};

/// Refinement leaves edges of up to so many wanted lengths, so that their mean is about one.
const LONGEST_EDGE: f64 = std::f64::consts::SQRT_2;

impl<const D: usize> Shape<D> {
    /// The borders between the cells of a mesh that have different phases. Any number of them may meet, and the
    /// borders end on the mesh's boundary, which must be the wall of the domain that the shape is put in.
    ///
    /// `cells` holds `D + 1` indices into `points` for each entry of `phases`. In 2D and 3D.
    ///
    /// # Errors
    /// If the cells are malformed, flat or overlap, or a phase is above 32767.
    pub fn of_regions(
        points: &[[f64; D]],
        cells: &[u32],
        phases: &[Phase],
    ) -> Result<Self, ShapeError> {
        if cells.len() != (D + 1) * phases.len() {
            return Err(ShapeError::BadCellList { indices: cells.len(), cells: phases.len() });
        }
        topology::check_indices(points, cells)?;
        let borders = borders(points, cells, phases, None)?;
        Ok(Self::labelled(points.to_vec(), borders)?.with_sharp_angle(Self::SHARP_ANGLE))
    }

    /// Sheets with free edges, such as cracks: curves in 2D and surfaces in 3D. They part no phases, and take the
    /// phase that a [`union`](Self::union) puts around them. Neighbouring facets must be wound alike.
    ///
    /// ```
    /// use ipmm_shape::Shape;
    ///
    /// let crack = Shape::sheet(vec![[-0.5, 0.0], [0.5, 0.0]], vec![[0, 1]])?.remeshed(0.1)?;
    /// assert_eq!(crack.measure(), 1.0);
    /// assert!(crack.sides().iter().all(|&sides| sides == [0, 0]));
    /// # Ok::<(), ipmm_shape::ShapeError>(())
    /// ```
    ///
    /// # Errors
    /// If a point is missing or not finite, a facet is flat, or a sheet branches, is one-sided or crosses itself.
    pub fn sheet(points: Vec<[f64; D]>, facets: Vec<[u32; D]>) -> Result<Self, ShapeError> {
        let shape = Self::labelled(points, facets.into_iter().map(|facet| (facet, [0, 0])))?;
        let complex = Complex::of(&shape);
        complex.live_points().try_for_each(|point| complex.check_sheet_at(point))?;
        Ok(shape.with_sharp_angle(Self::SHARP_ANGLE))
    }

    /// A shape without sharp features from facets with their phases, which must not cross.
    pub(crate) fn labelled(
        mut points: Vec<[f64; D]>,
        facets: impl IntoIterator<Item = ([u32; D], Sides)>,
    ) -> Result<Self, ShapeError> {
        check_dimension(D)?;
        let turned = facets.into_iter().map(|(facet, sides)| Labelled::new(facet, sides));
        let (mut facets, sides): (Vec<_>, Vec<_>) =
            turned.map(|facet| (facet.points, facet.sides)).unzip();
        sides.iter().try_for_each(|sides| check_phase(sides[0].into()))?;
        topology::check_indices(&points, facets.as_flattened())?;
        topology::drop_unused_points(&mut points, &mut facets);
        crossing::check_no_flat_facet(&points, &facets)?;
        crossing::check_no_crossing(&points, &facets, &BoxTree::of_facets(&points, &facets))?;
        Ok(Self {
            points,
            facets,
            sides,
            has_own_phases: true,
            is_complex: true,
            ..Self::default()
        })
    }

    /// This shape's facets on other points. A mirror image has them turned, so that each phase stays on its side.
    pub(crate) fn labelled_image(&self, points: Vec<[f64; D]>) -> Result<Self, ShapeError> {
        let centre = |points: &[[f64; D]]| {
            points.iter().copied().map(Vector::from).sum::<Vector<D>>() / points.len() as f64
        };
        // The determinant of the best linear fit to the map has the sign of that of this covariance.
        let (before, after) = (centre(&self.points), centre(&points));
        let covariance = std::array::from_fn(|axis| {
            let pairs = self.points.iter().zip(&points);
            pairs.map(|(old, &new)| (Vector::from(new) - after) * (old[axis] - before[axis])).sum()
        });
        let is_mirrored = ipmm_geometry::determinant::<D>(&covariance) < 0.0;
        let sides = self.sides.iter().map(|&[a, b]| if is_mirrored { [b, a] } else { [a, b] });
        Self::labelled(points, self.facets.iter().copied().zip(sides))
    }

    /// The facets of two shapes that do not meet. What is outside one has the phase that the other gives it.
    pub(crate) fn labelled_union(mut self, mut other: Self) -> Result<Self, ShapeError> {
        let sides_within = |own: &Self, around: &Self| -> Vec<_> {
            let finder = PhaseFinder::new(&around.points, &around.facets, &around.sides);
            let relabelled = |(facet, sides): (&[u32; D], &Sides)| {
                let outside = finder.phase_at(own.points[facet[0] as usize], &|_| true);
                sides.map(|phase| if phase == 0 { outside } else { phase })
            };
            own.facets.iter().zip(&own.sides).map(relabelled).collect()
        };
        (self.sides, other.sides) = (sides_within(&self, &other), sides_within(&other, &self));
        let Self { points, facets, sides, corners, sharp_edges, details, .. } =
            self.appended(other);
        let all = Self::labelled(points, facets.into_iter().zip(sides))?;
        Ok(Self { corners, sharp_edges, details, ..all })
    }

    /// Marks the joints between chosen points as sharp where their facets differ by more than `angle`.
    pub(crate) fn with_creases(mut self, angle: f64, is_chosen: &dyn Fn(Point) -> bool) -> Self {
        let complex = Complex::of(&self);
        for point in complex.live_points() {
            for ridge in complex.ridges_at(point).filter(|ridge| ridge.iter().all(|&p| point <= p))
            {
                match ridge[..] {
                    _ if !complex.is_bent(&ridge, angle)
                        || !ridge.iter().all(|&p| is_chosen(p)) => {}
                    [a, b] => self.sharp_edges.push([a.min(b).0, a.max(b).0]),
                    _ => self.corners.push(point.0),
                }
            }
        }
        self.sharp_edges.sort_unstable();
        self
    }

    /// This shape with its long edges bisected, the longest first.
    pub(crate) fn refined(&self, edge_length: f64) -> Result<Self, ShapeError> {
        let mut complex = Complex::of(self);
        complex.begin();
        let (mut unseen, mut long) = (0, std::collections::BinaryHeap::new());
        loop {
            let new = complex.facets_from(unseen).flat_map(|facet| edges(complex.facet(facet)));
            let rated = new.map(|edge| (complex.length(edge), edge));
            let too_long = rated.filter(|rated| rated.0 > LONGEST_EDGE * edge_length);
            long.extend(too_long.map(|(length, edge)| (length.to_bits(), edge)));
            unseen = complex.facets().len();
            check_facet_count(0.5 * unseen as f64)?;
            let Some((_, edge)) = long.pop() else { break };
            if complex.has_face(&edge) {
                complex.split(edge, complex.centroid(&edge));
            }
        }
        complex.commit(|_| ());
        let (points, facets, sides) =
            (complex.points().to_vec(), complex.facets().to_vec(), complex.sides().to_vec());
        Ok(Self { points, facets, sides, ..self.clone() }.with_marks_of(&complex))
    }
}

/// The facets between cells of different phases. Those on the boundary count if there is a phase `outside`.
pub(crate) fn borders<const D: usize>(
    points: &[[f64; D]],
    cells: &[u32],
    phases: &[Phase],
    outside: Option<Phase>,
) -> Result<Vec<([u32; D], Sides)>, ShapeError> {
    let mut borders = Vec::new();
    for shared in cell_facets::<D>(cells).chunk_by(|a, b| a.vertices == b.vertices) {
        let (facet, own) = (shared[0].vertices, phases[shared[0].cell as usize]);
        let beyond = match shared {
            [_] => outside.unwrap_or(own),
            [_, other] => phases[other.cell as usize],
            _ => return Err(ShapeError::NonManifold { place: place_of(points, &facet) }),
        };
        if own == beyond {
            continue;
        }
        let corners = facet.map(|vertex| points[vertex as usize]);
        match crossing::side(&corners, &points[shared[0].opposite as usize]) {
            Sign::Positive => borders.push((facet, [own, beyond])),
            Sign::Negative => borders.push((facet, [beyond, own])),
            Sign::Zero => {
                let place = centroid(&corners_of(points, &facet)).as_slice().to_vec();
                return Err(ShapeError::FlatFacet { place });
            }
        }
    }
    Ok(borders)
}
