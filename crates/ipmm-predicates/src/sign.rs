//! The answer of a predicate.

use std::cmp::Ordering;
use std::ops::Neg;

/// The sign of an exactly evaluated expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// Below zero.
    Negative = -1,
    /// Exactly zero.
    Zero = 0,
    /// Above zero.
    Positive = 1,
}

impl Sign {
    #[inline(always)]
    pub(crate) fn of_nonzero(value: f64) -> Self {
        if value > 0.0 { Self::Positive } else { Self::Negative }
    }

    pub(crate) fn of<T: PartialOrd + Default>(value: T) -> Self {
        match value.partial_cmp(&T::default()) {
            Some(Ordering::Less) => Self::Negative,
            Some(Ordering::Greater) => Self::Positive,
            _ => Self::Zero,
        }
    }
}

impl Neg for Sign {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        match self {
            Self::Negative => Self::Positive,
            Self::Zero => Self::Zero,
            Self::Positive => Self::Negative,
        }
    }
}
