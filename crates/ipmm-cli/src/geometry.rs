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

/// An edge counts once for each simplex that has it.
pub(crate) fn mean_edge_length<'a, const D: usize>(
    points: &[[f64; D]],
    simplices: impl Iterator<Item = &'a [u32]>,
) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0);
    for simplex in simplices {
        for (i, &from) in simplex.iter().enumerate() {
            for &to in &simplex[..i] {
                let along = |axis: usize| points[from as usize][axis] - points[to as usize][axis];
                sum += (0..D).map(along).fold(0.0, f64::hypot);
                count += 1.0;
            }
        }
    }
    sum / count
}
