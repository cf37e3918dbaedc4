//! What a run keeps books of.

use crate::Phase;

/// How much of a conserved quantity a phase has, or has gained.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Amount {
    /// The quantity's name, such as `volume`, `mass` or `heat`.
    pub quantity: &'static str,
    /// The phase, or `None` for all of them together.
    pub phase: Option<Phase>,
    /// The integral of the quantity.
    pub value: f64,
    /// The size that an error of the value is compared with.
    pub scale: f64,
}

impl Amount {
    /// An amount whose scale is its own size.
    pub fn new(quantity: &'static str, phase: Option<Phase>, value: f64) -> Self {
        Self { quantity, phase, value, scale: value.abs() }
    }

    /// Sets the scale of a quantity whose parts may cancel.
    #[must_use]
    pub fn with_scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }
}
