//! Small things that both case files and output need.

use std::any::Any;

/// The least and the greatest corner of the box around `points`.
pub(crate) fn bounds<const D: usize>(points: impl Iterator<Item = [f64; D]>) -> [[f64; D]; 2] {
    points.fold([[f64::INFINITY; D], [f64::NEG_INFINITY; D]], |[min, max], point| {
        [
            std::array::from_fn(|i| min[i].min(point[i])),
            std::array::from_fn(|i| max[i].max(point[i])),
        ]
    })
}

/// Hands a value of a fixed dimension to generic code that has just matched on its own `D`, which
/// the compiler cannot see.
pub(crate) fn in_dimension<Fixed: Any, Generic: Any>(value: Fixed) -> Generic {
    *(Box::new(value) as Box<dyn Any>).downcast().expect("the caller has matched on the dimension")
}
