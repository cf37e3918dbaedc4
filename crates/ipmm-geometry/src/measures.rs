//! Measures of simplices.

use crate::{Direction, Vector, determinant};

/// The positions of a facet's vertices.
#[inline]
pub fn corners_of<const D: usize>(points: &[[f64; D]], facet: &[u32; D]) -> [Vector<D>; D] {
    facet.map(|vertex| points[vertex as usize].into())
}

#[inline]
pub fn centroid<const D: usize>(points: &[Vector<D>]) -> Vector<D> {
    points.iter().sum::<Vector<D>>() / points.len() as f64
}

/// The outward normal of a facet, as long as the facet's measure.
#[inline]
pub fn area_normal<const D: usize>(facet: &[Vector<D>; D]) -> Vector<D> {
    let edge = |i: usize| facet[i] - facet[0];
    match D {
        2 => {
            let a = edge(1);
            Vector::from_fn(|i, _| if i == 0 { a[1] } else { -a[0] })
        }
        3 => edge(1).cross(&edge(2)) * 0.5,
        _ => Vector::from_fn(|axis, _| {
            let rows = std::array::from_fn(|i| if i == 0 { Vector::along(axis) } else { edge(i) });
            determinant(&rows) / factorial(D - 1)
        }),
    }
}

/// The gradient, within a facet, of the linear function that is one at a corner and zero at the others. Times the
/// facet's measure, it is the gradient of that measure by the corner.
#[inline]
pub fn hat_gradient<const D: usize>(corners: &[Vector<D>; D], own: usize) -> Vector<D> {
    let mut axes: [_; D] =
        std::array::from_fn(|k| corners[(own + 1 + k) % D] - corners[(own + 1) % D]);
    for i in 2..D {
        for j in 1..i {
            let along = axes[j] * (axes[i].dot(&axes[j]) / axes[j].norm_squared());
            axes[i] -= along;
        }
    }
    axes[D - 1] / axes[D - 1].norm_squared()
}

/// The volume of a simplex with `D + 1` corners, negative if it is inverted.
#[inline]
pub fn signed_volume<const D: usize>(simplex: &[Vector<D>]) -> f64 {
    determinant(&std::array::from_fn(|i| simplex[i + 1] - simplex[0])) / factorial(D)
}

/// What the measure of a simplex is multiplied by if its plane turns about the x axis (Pappus), and else one.
#[inline]
pub fn revolution<const D: usize>(is_axisymmetric: bool, corners: &[Vector<D>]) -> f64 {
    if D == 2 && is_axisymmetric { std::f64::consts::TAU * centroid(corners)[1] } else { 1.0 }
}

/// The sum of the principal curvatures of a curve that turns about the x axis. On that, both are equal.
#[inline]
pub fn with_hoop_curvature<const D: usize>(
    planar: f64,
    normal: [f64; D],
    position: [f64; D],
) -> f64 {
    planar + if position[1] > 0.0 { normal[1] / position[1] } else { planar }
}

#[inline]
pub fn factorial(n: usize) -> f64 {
    (1..=n).product::<usize>() as f64
}

/// The product of a facet's squared edges at a corner. Area normals divided by it add up to a
/// point's normal, exactly on spheres of any dimension (N. Max, 1999).
#[inline]
pub fn squared_spokes<const D: usize>(facet: &[Vector<D>; D], corner: usize) -> f64 {
    (1..D).map(|i| (facet[(corner + i) % D] - facet[corner]).norm_squared()).product()
}

/// Whether it takes an odd number of swaps to sort these.
#[inline]
pub fn is_odd<T: Ord>(items: &[T]) -> bool {
    let larger_before = |i: usize| items[..i].iter().filter(|&item| *item > items[i]).count();
    (1..items.len()).map(larger_before).sum::<usize>() % 2 == 1
}

/// The distance from a point to a simplex of up to `D` corners.
pub fn distance_to_simplex<const D: usize>(point: Vector<D>, corners: &[Vector<D>]) -> f64 {
    foot_on_simplex(point, corners).1
}

/// The nearest point of that simplex, and the distance. A coordinate that all corners share is exact.
pub fn foot_on_simplex<const D: usize>(
    point: Vector<D>,
    corners: &[Vector<D>],
) -> (Vector<D>, f64) {
    let count = corners.len() - 1;
    // Gram-Schmidt on the edges; `mix[i][j]` is the part of axis `j` in edge `i`.
    let (mut axes, mut mix) = ([Vector::<D>::zeros(); D], [[0.0; D]; D]);
    let (mut rest, mut weights) = (point - corners[0], [0.0; D]);
    for i in 0..count {
        axes[i] = corners[i + 1] - corners[0];
        for j in 0..i {
            mix[i][j] = axes[i].dot(&axes[j]) / axes[j].norm_squared();
            let along = axes[j] * mix[i][j];
            axes[i] -= along;
        }
        weights[i] = rest.dot(&axes[i]) / axes[i].norm_squared();
        rest -= axes[i] * weights[i];
    }
    for j in (0..count).rev() {
        weights[j] -= (j + 1..count).map(|i| weights[i] * mix[i][j]).sum::<f64>();
    }
    let weight = |k: usize| if k == 0 { 1.0 - weights.iter().sum::<f64>() } else { weights[k - 1] };
    let beyond = (0..=count).filter(|&k| weight(k) < 0.0 || weight(k).is_nan());
    let to_faces = beyond.map(|skipped| {
        let face: [_; D] =
            std::array::from_fn(|k| corners[(k + usize::from(k >= skipped)).min(count)]);
        foot_on_simplex(point, &face[..count])
    });
    let within =
        || (0..count).fold(corners[0], |foot, i| foot + (corners[i + 1] - corners[0]) * weights[i]);
    to_faces.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_else(|| (within(), rest.norm()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{circumsphere, minimum_covering_sphere};
    use approx::assert_relative_eq;

    fn check_unit_simplex<const D: usize>() {
        let facet: [Vector<D>; D] = std::array::from_fn(Vector::along);
        let simplex = [&[Vector::zeros()], &facet[..]].concat();
        assert_relative_eq!(signed_volume(&simplex), 1.0 / factorial(D));
        let is_all =
            |vector: Vector<D>, value: f64| (vector - Vector::from([value; D])).amax() < 1e-15;
        assert!(is_all(area_normal(&facet), 1.0 / factorial(D - 1)));
        assert!(is_all(circumsphere(&simplex).unwrap().0, 0.5));
        assert!(is_all(circumsphere(&facet).unwrap().0, 1.0 / D as f64));
        assert!(is_all(minimum_covering_sphere(&simplex).0, 1.0 / D as f64));
    }

    #[test]
    fn unit_simplices_have_their_known_measures() {
        check_unit_simplex::<2>();
        check_unit_simplex::<3>();
        check_unit_simplex::<4>();
        check_unit_simplex::<5>();
    }

    #[test]
    fn collinear_points_have_a_covering_sphere_but_no_circumsphere() {
        let points = [[1.0, 1.0], [0.0, 0.0], [1.0, 1.0], [4.0, 4.0]].map(Vector::from);
        assert_eq!(circumsphere(&points[1..]), None);
        assert_eq!(minimum_covering_sphere(&points), (Vector::from([2.0, 2.0]), 8f64.sqrt()));
    }
}
