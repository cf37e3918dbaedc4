//! Points and vectors. The products also take plain arrays, which is what the public API passes.
//!
//! A general library of linear algebra took a fifth of the time to compile the whole product.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, Neg, Sub, SubAssign};

#[inline(always)]
pub fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    let mut sum = a[0] * b[0];
    for k in 1..D {
        sum += a[k] * b[k];
    }
    sum
}

#[inline(always)]
pub fn length<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

#[inline(always)]
pub fn squared_distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (Vector(a) - Vector(b)).norm_squared()
}

#[inline(always)]
pub fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// Of length one, or zero if there is no direction.
#[inline]
pub fn direction<const D: usize>(a: [f64; D]) -> [f64; D] {
    Vector(a).direction().0
}

/// The centroid of a facet. It multiplies, where [`centroid`](crate::centroid) divides.
#[inline(always)]
pub fn mean<const D: usize>(points: &[[f64; D]; D]) -> [f64; D] {
    ((1..D).fold(Vector(points[0]), |sum, k| sum + Vector(points[k])) * (1.0 / D as f64)).0
}

/// Only for `D = 3`.
#[inline(always)]
pub fn cross<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    let parts = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    Vector::from_fn(|k| parts[k]).0
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vector<const D: usize>(pub [f64; D]);

impl<const D: usize> Vector<D> {
    pub const ZERO: Self = Self([0.0; D]);

    #[inline(always)]
    pub fn from_fn(mut component: impl FnMut(usize) -> f64) -> Self {
        // `array::from_fn` is often not inlined.
        let mut vector = Self::ZERO;
        for k in 0..D {
            vector.0[k] = component(k);
        }
        vector
    }

    #[inline]
    pub fn along(axis: usize) -> Self {
        Self::from_fn(|k| f64::from(k == axis))
    }

    #[inline(always)]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|k| f(self.0[k]))
    }

    #[inline(always)]
    pub fn zip_map(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(|k| f(self.0[k], other.0[k]))
    }

    #[inline(always)]
    pub fn dot(&self, other: &Self) -> f64 {
        dot(self.0, other.0)
    }

    #[inline(always)]
    pub fn cross(&self, other: &Self) -> Self {
        Self(cross(self.0, other.0))
    }

    #[inline(always)]
    pub fn norm_squared(&self) -> f64 {
        dot(self.0, self.0)
    }

    #[inline(always)]
    pub fn norm(&self) -> f64 {
        length(self.0)
    }

    #[inline]
    pub fn normalize(&self) -> Self {
        *self / self.norm()
    }

    #[inline]
    pub fn try_normalize(&self) -> Option<Self> {
        (self.norm() != 0.0).then(|| self.normalize())
    }

    /// Of length one, or zero if there is no direction.
    #[inline]
    pub fn direction(&self) -> Self {
        let norm = self.norm();
        if norm.is_normal() { *self / norm } else { Self::ZERO }
    }

    /// Zero if either is.
    pub fn angle(&self, other: &Self) -> f64 {
        let lengths = self.norm() * other.norm();
        if lengths == 0.0 { 0.0 } else { (self.dot(other) / lengths).clamp(-1.0, 1.0).acos() }
    }

    #[inline]
    pub fn lerp(&self, other: &Self, share: f64) -> Self {
        *other * share + *self * (1.0 - share)
    }

    /// The lesser of each pair of components.
    #[inline(always)]
    pub fn inf(&self, other: &Self) -> Self {
        self.zip_map(*other, |a, b| if a <= b { a } else { b })
    }

    /// The greater.
    #[inline(always)]
    pub fn sup(&self, other: &Self) -> Self {
        self.zip_map(*other, |a, b| if a >= b { a } else { b })
    }

    /// The first axis along which it is longest.
    #[inline]
    pub fn major_axis(&self) -> usize {
        (1..D).fold(0, |best, k| if self.0[k].abs() > self.0[best].abs() { k } else { best })
    }

    /// The first axis along which it is shortest.
    #[inline]
    pub fn minor_axis(&self) -> usize {
        (1..D).fold(0, |best, k| if self.0[k].abs() < self.0[best].abs() { k } else { best })
    }

    #[inline]
    pub fn max_norm(&self) -> f64 {
        self.0[self.major_axis()].abs()
    }
}

impl<const D: usize> Default for Vector<D> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const D: usize> From<[f64; D]> for Vector<D> {
    #[inline(always)]
    fn from(components: [f64; D]) -> Self {
        Self(components)
    }
}

impl<const D: usize> From<Vector<D>> for [f64; D] {
    #[inline(always)]
    fn from(vector: Vector<D>) -> Self {
        vector.0
    }
}

impl<const D: usize> Index<usize> for Vector<D> {
    type Output = f64;

    #[inline(always)]
    fn index(&self, axis: usize) -> &f64 {
        &self.0[axis]
    }
}

impl<const D: usize> IndexMut<usize> for Vector<D> {
    #[inline(always)]
    fn index_mut(&mut self, axis: usize) -> &mut f64 {
        &mut self.0[axis]
    }
}

/// An operator that works component by component, for each pair of operand types.
macro_rules! operator {
    ($name:ident::$method:ident, |$a:ident, $b:ident, $k:ident| $value:expr, $($left:ty, $right:ty);+) => {$(
        impl<const D: usize> $name<$right> for $left {
            type Output = Vector<D>;

            #[inline(always)]
            fn $method(self, other: $right) -> Vector<D> {
                let ($a, $b, mut result) = (self, other, Vector::ZERO);
                for $k in 0..D {
                    result.0[$k] = $value;
                }
                result
            }
        }
    )+};
}

operator!(Add::add, |a, b, k| a.0[k] + b.0[k], Vector<D>, Vector<D>; &Vector<D>, Vector<D>; Vector<D>, &Vector<D>; &Vector<D>, &Vector<D>);
operator!(Sub::sub, |a, b, k| a.0[k] - b.0[k], Vector<D>, Vector<D>; &Vector<D>, Vector<D>; Vector<D>, &Vector<D>; &Vector<D>, &Vector<D>);
operator!(Mul::mul, |a, b, k| a.0[k] * b, Vector<D>, f64; &Vector<D>, f64);
operator!(Mul::mul, |a, b, k| a * b.0[k], f64, Vector<D>);
operator!(Div::div, |a, b, k| a.0[k] / b, Vector<D>, f64; &Vector<D>, f64);

impl<const D: usize> Neg for Vector<D> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const D: usize> AddAssign for Vector<D> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const D: usize> SubAssign for Vector<D> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<const D: usize, V: std::borrow::Borrow<Self>> Sum<V> for Vector<D> {
    #[inline]
    fn sum<I: Iterator<Item = V>>(vectors: I) -> Self {
        vectors.fold(Self::ZERO, |sum, vector| sum + vector.borrow())
    }
}
