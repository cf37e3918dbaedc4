//! Spheres through points, and around them.

use smallvec::SmallVec;

use crate::Vector;

/// An edge whose part outside the span of the earlier ones has a smaller squared sine than this is
/// rounding noise.
const DEGENERATE_SINE_SQUARED: f64 = 1e-28;

/// Centre and radius of the smallest sphere through 1 to `D + 1` points, unless they are affinely
/// dependent.
#[inline]
pub fn circumsphere<const D: usize>(points: &[Vector<D>]) -> Option<(Vector<D>, f64)> {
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
pub fn minimum_covering_sphere<const D: usize>(points: &[Vector<D>]) -> (Vector<D>, f64) {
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
