//! Floating-point measures of simplices. Signs that decide topology come from `ipmm-predicates`.

use nalgebra::SVector;
use smallvec::SmallVec;

pub(crate) type Vector<const D: usize> = SVector<f64, D>;

/// An edge whose part outside the span of the earlier ones has a smaller squared sine than this is
/// rounding noise.
const DEGENERATE_SINE_SQUARED: f64 = 1e-28;

/// The positions of a facet's vertices.
#[inline]
pub(crate) fn corners_of<const D: usize>(points: &[[f64; D]], facet: &[u32; D]) -> [Vector<D>; D] {
    facet.map(|vertex| points[vertex as usize].into())
}

#[inline]
pub(crate) fn centroid<const D: usize>(points: &[Vector<D>]) -> Vector<D> {
    points.iter().sum::<Vector<D>>() / points.len() as f64
}

/// The outward normal of a facet, as long as the facet's measure.
#[inline]
pub(crate) fn area_normal<const D: usize>(facet: &[Vector<D>; D]) -> Vector<D> {
    let edge = |i: usize| facet[i] - facet[0];
    match D {
        2 => {
            let a = edge(1);
            Vector::from_fn(|i, _| if i == 0 { a[1] } else { -a[0] })
        }
        3 => cross(&edge(1), &edge(2)) * 0.5,
        _ => Vector::from_fn(|axis, _| {
            let rows = std::array::from_fn(|i| if i == 0 { unit(axis) } else { edge(i) });
            determinant(rows) / factorial(D - 1)
        }),
    }
}

/// The volume of a simplex with `D + 1` corners, negative if it is inverted.
#[inline]
pub(crate) fn signed_volume<const D: usize>(simplex: &[Vector<D>]) -> f64 {
    determinant(std::array::from_fn(|i| simplex[i + 1] - simplex[0])) / factorial(D)
}

/// Centre and radius of the smallest sphere through 1 to `D + 1` points, unless they are affinely
/// dependent.
#[inline]
pub(crate) fn circumsphere<const D: usize>(points: &[Vector<D>]) -> Option<(Vector<D>, f64)> {
    let origin = *points.first()?;
    // Each further point moves the centre at right angles to the span of the earlier ones.
    let mut offset = Vector::<D>::zeros();
    let mut basis = [(Vector::<D>::zeros(), 0.0); D];
    for (count, point) in points[1..].iter().enumerate() {
        let edge = point - origin;
        let mut height = edge;
        for (direction, inverse_square) in &basis[..count] {
            height -= direction * (direction.dot(&height) * inverse_square);
        }
        let (square, edge_square) = (height.norm_squared(), edge.norm_squared());
        if count == D || square <= DEGENERATE_SINE_SQUARED * edge_square {
            return None;
        }
        basis[count] = (height, square.recip());
        offset += height * ((0.5 * edge_square - offset.dot(&edge)) * basis[count].1);
    }
    let radius = offset.norm();
    radius.is_finite().then(|| (origin + offset, radius))
}

/// Centre and radius of the smallest ball that holds a few points (at least one).
#[inline]
pub(crate) fn minimum_covering_sphere<const D: usize>(points: &[Vector<D>]) -> (Vector<D>, f64) {
    let (centre, _) = covering_sphere_through(points, &mut SmallVec::new());
    let square = points.iter().map(|point| (point - centre).norm_squared()).fold(0.0, f64::max);
    (centre, square.sqrt())
}

/// Welzl's recursion: the smallest ball that holds `points` and has `support` on its boundary.
fn covering_sphere_through<const D: usize>(
    points: &[Vector<D>],
    support: &mut SmallVec<[Vector<D>; 8]>,
) -> (Vector<D>, f64) {
    /// Keeps a cospherical point from joining the support by rounding.
    const SLACK: f64 = 1.0 + 1e-10;
    let mut sphere = circumsphere(support).unwrap_or((Vector::zeros(), -1.0));
    if support.len() > D || (sphere.1 < 0.0 && !support.is_empty()) {
        return sphere;
    }
    for (i, point) in points.iter().enumerate() {
        if (point - sphere.0).norm() > sphere.1 * SLACK {
            support.push(*point);
            let grown = covering_sphere_through(&points[..i], support);
            support.pop();
            if grown.1 >= 0.0 {
                sphere = grown;
            }
        }
    }
    sphere
}

#[inline]
pub(crate) fn factorial(n: usize) -> f64 {
    (1..=n).product::<usize>() as f64
}

#[inline]
pub(crate) fn unit<const D: usize>(axis: usize) -> Vector<D> {
    Vector::from_fn(|i, _| f64::from(i == axis))
}

/// Only for `D = 3`.
#[inline]
fn cross<const D: usize>(a: &Vector<D>, b: &Vector<D>) -> Vector<D> {
    let parts = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    Vector::from_fn(|i, _| parts[i])
}

#[inline]
fn determinant<const D: usize>(mut rows: [Vector<D>; D]) -> f64 {
    match D {
        2 => return rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0],
        3 => return rows[0].dot(&cross(&rows[1], &rows[2])),
        _ => {}
    }
    let mut product = 1.0;
    for column in 0..D {
        for row in column + 1..D {
            if rows[row][column].abs() > rows[column][column].abs() {
                rows.swap(row, column);
                product = -product;
            }
        }
        let pivot = rows[column];
        if pivot[column] == 0.0 {
            return 0.0;
        }
        product *= pivot[column];
        for row in &mut rows[column + 1..] {
            *row -= pivot * (row[column] / pivot[column]);
        }
    }
    product
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn check_unit_simplex<const D: usize>() {
        let facet: [Vector<D>; D] = std::array::from_fn(unit);
        let simplex = [&[Vector::zeros()], &facet[..]].concat();
        assert_relative_eq!(signed_volume(&simplex), 1.0 / factorial(D));
        assert_relative_eq!(area_normal(&facet), Vector::repeat(1.0 / factorial(D - 1)));
        assert_relative_eq!(circumsphere(&simplex).unwrap().0, Vector::repeat(0.5));
        let middle = Vector::repeat(1.0 / D as f64);
        assert_relative_eq!(circumsphere(&facet).unwrap().0, middle, epsilon = 1e-15);
        assert_relative_eq!(minimum_covering_sphere(&simplex).0, middle, epsilon = 1e-15);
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
