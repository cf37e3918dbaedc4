//! An acceleration, for equations that serve any dimension.

use crate::error::require;
use crate::{Error, State};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Gravity([f64; 3]);

impl Gravity {
    pub(super) fn new<const D: usize>(gravity: [f64; D]) -> Self {
        Self(State::from_fn(|axis| gravity.get(axis).copied().unwrap_or(0.0)))
    }

    /// `None` if it is zero.
    #[inline]
    pub(super) fn get<const D: usize>(&self) -> Option<[f64; D]> {
        (self.0 != [0.0; 3]).then(|| State::from_fn(|axis| self.0[axis]))
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        self.0.iter().try_for_each(|&value| require("the gravity", value, true, "finite"))
    }
}
