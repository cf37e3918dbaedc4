//! What can go wrong with a field.

use ipmm_shape::Phase;

/// Why a field could not be set or evaluated. Nothing has changed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum FieldError {
    /// The values do not fill a whole, positive number of columns.
    #[error("expected the same number of values for each of {rows} {of}, but got {found} in all")]
    WrongCount { rows: usize, of: &'static str, found: usize },
    /// A value or a coordinate is NaN or infinite.
    #[error("row {row} has a number that is not finite")]
    NotFinite { row: usize },
    /// No cell has the phase that a point was given.
    #[error("the mesh has no cell of phase {phase}")]
    NoSuchPhase { phase: Phase },
}

impl FieldError {
    /// The number of finite values in each row.
    pub(super) fn width_of(values: &[f64], rows: usize, of: &'static str) -> Result<usize, Self> {
        let width = values.len().checked_div(rows).unwrap_or(1);
        if width == 0 || width * rows != values.len() {
            return Err(Self::WrongCount { rows, of, found: values.len() });
        }
        let bad = values.iter().position(|value| !value.is_finite());
        bad.map_or(Ok(width), |index| Err(Self::NotFinite { row: index / width }))
    }
}
