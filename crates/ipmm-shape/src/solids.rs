//! Boxes, ellipsoids, tori and cylinders. Each is meshed finely, remeshed, and then has its
//! vertices put back on the exact surface.

use std::array::from_fn;
use std::f64::consts::TAU;

use ipmm_geometry::{Direction, Vector};

use super::error::{check_facet_count, check_finite, check_length};
use super::{Shape, ShapeError};

/// The fewest sides of a circle before remeshing: they miss 0.07% of its area.
const FEWEST_SIDES: f64 = 96.0;

impl<const D: usize> Shape<D> {
    /// A rectangle or box with sharp edges and corners.
    ///
    /// # Errors
    /// If it is empty or not finite, and those of [`Shape::remeshed`].
    pub fn cuboid(min: [f64; D], max: [f64; D], edge_length: f64) -> Result<Self, ShapeError> {
        (0..D).try_for_each(|axis| check_length("extent of the cuboid", max[axis] - min[axis]))?;
        let corner = |bits: usize| from_fn(|i| if bits >> i & 1 == 0 { min[i] } else { max[i] });
        let strip: &[u32] = match D {
            2 => &[0, 1, 3, 2, 0],
            3 => &[3, 2, 7, 6, 4, 2, 0, 3, 1, 7, 5, 4, 1, 0],
            _ => return Err(ShapeError::UnsupportedDimension { dimension: D }),
        };
        // One strip of facets covers all sides.
        let facets = strip.windows(D).map(|facet| from_fn(|i| facet[i])).collect();
        let coarse = Self::new((0..1 << D).map(corner).collect(), facets)?;
        coarse.with_sharp_angle(Self::SHARP_ANGLE).remeshed(edge_length)
    }

    /// An ellipse or ellipsoid along the coordinate axes.
    ///
    /// # Errors
    /// If a length is not positive or the centre not finite, and those of [`Shape::remeshed`].
    pub fn ellipsoid(
        centre: [f64; D],
        semi_axes: [f64; D],
        edge_length: f64,
    ) -> Result<Self, ShapeError> {
        if D > 3 {
            return Err(ShapeError::UnsupportedDimension { dimension: D });
        }
        semi_axes.iter().try_for_each(|&length| check_length("semi-axis", length))?;
        check_length("edge length", edge_length)?;
        let (centre, axes) = (Vector::from(centre), Vector::from(semi_axes));
        let angle = TAU / sides(axes.amax(), edge_length * if D == 2 { 0.25 } else { 1.0 });
        let stretch = |point| (centre + axes.component_mul(&Vector::from(point))).into();
        let fine = Self::sphere([0.0; D], 1.0, angle)?.transformed(stretch)?;
        let level = |point: Vector<D>| (point - centre).component_div(&axes).norm() - 1.0;
        Ok(fine.remeshed(edge_length)?.snapped(&level, axes.amax() * angle * angle))
    }
}

impl Shape<3> {
    /// A ring of `radius` around `axis`, made of a tube of `tube_radius`.
    ///
    /// # Errors
    /// If a length is not positive or the tube too thick to leave a hole, and those of
    /// [`Shape::remeshed`].
    pub fn torus(
        centre: [f64; 3],
        axis: [f64; 3],
        radius: f64,
        tube_radius: f64,
        edge_length: f64,
    ) -> Result<Self, ShapeError> {
        let (major, minor) = (radius, tube_radius);
        check_length("tube radius", minor)?;
        check_length("radius less that of the tube", major - minor)?;
        check_length("edge length", edge_length)?;
        let frame = Frame::new(centre, axis.into())?;
        let [around, across] = [major + minor, minor].map(|radius| sides(radius, edge_length));
        check_facet_count(2.0 * around * across)?;
        let profile = turns(across).map(|(sin, cos)| [major + minor * cos, minor * sin]);
        let (points, facets) = frame.revolve(&profile.collect::<Vec<_>>(), around, across as u32);
        let level = |point| {
            let [radius, height] = frame.radius_and_height(point);
            libm::hypot(radius - major, height) - minor
        };
        let reach = (major + minor) * (TAU / around).powi(2) + minor * (TAU / across).powi(2);
        Ok(Self::new(points, facets)?.remeshed(edge_length)?.snapped(&level, reach))
    }

    /// A cylinder between the centres of its two flat ends, with sharp rims.
    ///
    /// # Errors
    /// If a length is not positive, and those of [`Shape::remeshed`].
    pub fn cylinder(
        from: [f64; 3],
        to: [f64; 3],
        radius: f64,
        edge_length: f64,
    ) -> Result<Self, ShapeError> {
        check_length("radius", radius)?;
        check_length("edge length", edge_length)?;
        let axis = Vector::from(to) - Vector::from(from);
        let (frame, count) = (Frame::new(from, axis)?, sides(radius, edge_length));
        check_facet_count(count * count / TAU)?;
        let (mut points, mut facets) =
            frame.revolve(&[[radius, 0.0], [radius, axis.norm()]], count, 1);
        let rims = points.len() as u32;
        points.extend([from, to]);
        facets.extend((0..rims).map(|rim| [rim, (rim + 2) % rims, rims + rim % 2]));
        let prism = Self::new(points, facets)?.with_sharp_angle(Self::SHARP_ANGLE);
        let apothem = radius * libm::cos(TAU / 2.0 / count);
        prism.remeshed(edge_length)?.transformed(|point| {
            let [distance, height] = frame.radius_and_height(point.into());
            // What lies between the prism's inner and outer circle is on its side; the slack is
            // for rounding.
            let on_side = distance > apothem - 0.01 * (radius - apothem);
            let on_axis = frame.origin + frame.axes[2] * height;
            if on_side { on_axis.lerp(&point.into(), radius / distance).into() } else { point }
        })
    }
}

fn sides(radius: f64, edge_length: f64) -> f64 {
    (TAU * radius / edge_length).ceil().max(FEWEST_SIDES)
}

/// Sine and cosine of even steps around a circle.
fn turns(count: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..count as u32).map(move |step| libm::sincos(TAU * f64::from(step) / count))
}

/// Orthonormal axes, the last being that of revolution.
struct Frame {
    origin: Vector<3>,
    axes: [Vector<3>; 3],
}

impl Frame {
    fn new(origin: [f64; 3], axis: Vector<3>) -> Result<Self, ShapeError> {
        check_finite(&origin)?;
        check_length("length of the axis", axis.norm())?;
        let axis = axis.normalize();
        let first = axis.cross(&Vector::<3>::along(axis.iamin())).normalize();
        Ok(Self { origin: origin.into(), axes: [first, axis.cross(&first), axis] })
    }

    fn radius_and_height(&self, point: Vector<3>) -> [f64; 2] {
        let [x, y, height] = self.axes.map(|axis| axis.dot(&(point - self.origin)));
        [libm::hypot(x, y), height]
    }

    /// Sweeps the first `segments` of a closed profile of radii and heights around the axis.
    fn revolve(
        &self,
        profile: &[[f64; 2]],
        steps: f64,
        segments: u32,
    ) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
        let [x, y, z] = self.axes;
        let mut points = Vec::new();
        for outwards in turns(steps).map(|(sin, cos)| x * cos + y * sin) {
            let place = |&[radius, height]: &[f64; 2]| self.origin + outwards * radius + z * height;
            points.extend(profile.iter().map(place).map(<[f64; 3]>::from));
        }
        let (steps, length) = (steps as u32, profile.len() as u32);
        let quads = (0..steps).flat_map(|i| (0..segments).map(move |j| (i, j))).map(|(i, j)| {
            [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
                .map(|(i, j)| i % steps * length + j % length)
        });
        (points, quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
    }
}
