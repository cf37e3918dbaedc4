//! Integers of fixed width with wrapping arithmetic.

use crate::Sign;
use std::ops::{Add, Mul, Sub};

/// An integer modulo 2^(64 N), least significant limb first.
#[derive(Clone, Copy)]
pub(crate) struct Wide<const N: usize>([u64; N]);

impl<const N: usize> Wide<N> {
    #[inline(always)]
    pub(crate) fn new(value: i128) -> Self {
        Self(std::array::from_fn(|k| (value >> (64 * k).min(127)) as u64))
    }

    /// The sign, read in two's complement.
    pub(crate) fn sign(self) -> Sign {
        if self.0 == [0; N] { Sign::Zero } else { Sign::of(self.0[N - 1] as i64 | 1) }
    }
}

impl<const N: usize> Default for Wide<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> Wide<N> {
    #[inline(always)]
    fn add_with_carry(mut self, other: [u64; N], mut carry: bool) -> Self {
        for k in 0..N {
            let (sum, first) = self.0[k].overflowing_add(other[k]);
            let (sum, second) = sum.overflowing_add(u64::from(carry));
            (self.0[k], carry) = (sum, first | second);
        }
        self
    }
}

impl<const N: usize> Add for Wide<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.add_with_carry(other.0, false)
    }
}

impl<const N: usize> Sub for Wide<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add_with_carry(std::array::from_fn(|k| !other.0[k]), true)
    }
}

impl<const N: usize> Mul for Wide<N> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let mut product = [0; N];
        for i in 0..N {
            let mut carry = 0;
            for j in 0..N - i {
                let term = u128::from(self.0[i]) * u128::from(other.0[j]);
                let sum = term.wrapping_add(u128::from(product[i + j])).wrapping_add(carry);
                (product[i + j], carry) = (sum as u64, sum >> 64);
            }
        }
        Self(product)
    }
}
