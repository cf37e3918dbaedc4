//! The body that a formula describes, which may reach beyond the domain.

use std::array::from_fn;

use ipmm::mesh::{Shape, ShapeError};

/// In edges: the lid of a body is so far beyond the domain that its rounding does not reach in.
const LID: f64 = 3.7;

/// Searches a box. A body that reaches the sides of the domain's box is closed by a lid beyond them.
pub(super) fn zero_level<const D: usize>(
    [min, max]: [[f64; D]; 2],
    domain: [[f64; D]; 2],
    h: f64,
    formula: &(dyn Fn([f64; D]) -> f64 + Sync),
) -> Result<Shape<D>, ShapeError> {
    match Shape::from_level_set(min, max, h, formula) {
        Err(ShapeError::TouchesWall { .. }) => {}
        outcome => return outcome,
    }
    let [low, high] = domain;
    let with_lid = |point: [f64; D]| {
        let beyond = (0..D).map(|k| (low[k] - point[k]).max(point[k] - high[k]) - LID * h);
        // A formula need not be defined outside the domain.
        let nearest = || formula(from_fn(|k| point[k].max(low[k]).min(high[k])));
        let value = Some(formula(point)).filter(|value| value.is_finite()).unwrap_or_else(nearest);
        if value.is_nan() { value } else { beyond.fold(value, f64::max) }
    };
    let margin = 1.5 * LID * h;
    let min = from_fn(|k| if min[k] <= low[k] { low[k] - margin } else { min[k] });
    let max = from_fn(|k| if max[k] >= high[k] { high[k] + margin } else { max[k] });
    Shape::from_level_set(min, max, h, with_lid)
}
