//! The volume between a surface and an exact shape.

/// The integral of the distance over the surface, by the midpoint rule.
pub(crate) fn shape_error<const D: usize>(
    points: &[[f64; D]],
    facets: &[[u32; D]],
    signed_distance: impl Fn([f64; D]) -> f64,
) -> f64 {
    let part = |facet: &[u32; D]| {
        let corners = facet.map(|point| points[point as usize]);
        let dot = |a: usize, b: usize| -> f64 {
            (0..D).map(|k| (corners[a][k] - corners[0][k]) * (corners[b][k] - corners[0][k])).sum()
        };
        let measure = match D {
            2 => dot(1, 1).sqrt(),
            _ => 0.5 * (dot(1, 1) * dot(2, 2) - dot(1, 2).powi(2)).sqrt(),
        };
        let centre = std::array::from_fn(|k| corners.iter().map(|p| p[k]).sum::<f64>() / D as f64);
        measure * signed_distance(centre).abs()
    };
    facets.iter().map(part).sum()
}
