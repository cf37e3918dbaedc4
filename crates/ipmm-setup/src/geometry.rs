//! Points as files give them.

use ipmm_geometry::{Bounds, Brief, Vector};

use crate::error::{Error, Result};

/// The least and the greatest corner of the box around `points`.
pub(crate) fn bounds<const D: usize>(points: impl Iterator<Item = [f64; D]>) -> [[f64; D]; 2] {
    let bounds = Bounds::around(points.map(Vector::from));
    [bounds.min.into(), bounds.max.into()]
}

/// Points without their z, which in 2D must be the same for all.
pub(crate) fn flattened<const D: usize>(points: &[[f64; 3]]) -> Result<Vec<[f64; D]>> {
    /// Relative to the points' extent: what turning a plane leaves in single precision.
    const ROUNDING: f64 = 1e-6;
    let [min, max] = bounds(points.iter().copied());
    if D == 2 && max[2] - min[2] > ROUNDING * (max[0] - min[0]).max(max[1] - min[1]) {
        let [low, high] = [min[2], max[2]].map(Brief);
        let cause = format!(
            "in 2 dimensions all points must lie in a plane of constant z, but z runs from {low:.9} to {high:.9}"
        );
        let remedy = "turn it into that plane; a closed surface needs a 3D case";
        return Err(Error::new(cause).help(remedy));
    }
    Ok(points.iter().map(|point| std::array::from_fn(|axis| point[axis])).collect())
}
