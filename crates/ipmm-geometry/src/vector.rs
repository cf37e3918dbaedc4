//! Vectors. They are nalgebra's inside the crates, and plain arrays in the public API and in SIMD kernels.

/// A point or a displacement.
pub type Vector<const D: usize> = nalgebra::SVector<f64, D>;

/// What nalgebra's vectors lack for geometry in any dimension.
pub trait Direction {
    /// The unit vector of an axis. Unlike nalgebra's `ith_axis`, it puts no bound on the dimension.
    fn along(axis: usize) -> Self;

    /// The unit vector, or zero if the length is zero, subnormal or not finite.
    #[must_use]
    fn direction(&self) -> Self;

    /// The angle between two vectors in radians, or zero if either is zero. Unlike nalgebra's `angle`, it does not
    /// call the system's `acos`.
    fn angle_to(&self, other: &Self) -> f64;
}

impl<const D: usize> Direction for Vector<D> {
    #[inline]
    fn along(axis: usize) -> Self {
        Self::from_fn(|k, _| f64::from(k == axis))
    }

    #[inline]
    fn direction(&self) -> Self {
        let norm = self.norm();
        if norm.is_normal() { self / norm } else { Self::zeros() }
    }

    fn angle_to(&self, other: &Self) -> f64 {
        let lengths = self.norm() * other.norm();
        if lengths == 0.0 { 0.0 } else { libm::acos((self.dot(other) / lengths).clamp(-1.0, 1.0)) }
    }
}

#[inline]
pub fn squared_distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (Vector::from(a) - Vector::from(b)).norm_squared()
}

#[inline]
pub fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// [`Direction::direction`] of an array.
#[inline]
pub fn direction<const D: usize>(a: [f64; D]) -> [f64; D] {
    Vector::from(a).direction().into()
}
