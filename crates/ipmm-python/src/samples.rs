//! A function from its values on a grid.

use std::sync::Arc;

use ipmm_setup::Function;

/// Its two ends, and its number of samples, which is at least four.
pub(crate) type Axis = (f64, f64, usize);

/// Cubic in each cell, and constant along the normal beyond the grid. The last axis runs fastest.
pub(crate) fn interpolant(values: Vec<f64>, axes: Vec<Axis>) -> Function {
    Arc::new(move |rows, width, _, results| {
        results
            .iter_mut()
            .zip(rows.chunks(width))
            .for_each(|(result, point)| *result = interpolate(&values, &axes, point));
    })
}

fn interpolate(values: &[f64], axes: &[Axis], point: &[f64]) -> f64 {
    let Some(&(min, max, count)) = axes.first() else { return values[0] };
    let place = ((point[0] - min) / (max - min)).clamp(0.0, 1.0) * (count - 1) as f64;
    let first = (place as usize).saturating_sub(1).min(count - 4);
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|node| place - first as f64 - node);
    let weights = [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0];
    let slabs = values.chunks_exact(values.len() / count).skip(first);
    slabs
        .zip(weights)
        .map(|(slab, weight)| weight * interpolate(slab, &axes[1..], &point[1..]))
        .sum()
}
