//! Quadrangles, pyramids, prisms and hexahedra as simplices on the same corners.

/// The faces of a solid with so many corners, in Gmsh's numbering.
fn faces(corners: usize) -> &'static [&'static [usize]] {
    match corners {
        5 => &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        6 => &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        _ => &[
            &[0, 1, 2, 3],
            &[4, 5, 6, 7],
            &[0, 1, 5, 4],
            &[1, 2, 6, 5],
            &[2, 3, 7, 6],
            &[3, 0, 4, 7],
        ],
    }
}

/// The corners of the simplices, one after the other.
///
/// Each joins the element's lowest node to a face without it, so that neighbours split their common face alike.
/// A quadrangle in the `plane` of these points shares no face, and takes the diagonal that suits its shape.
pub(super) fn split(dimension: usize, nodes: &[u32], plane: Option<&Vec<[f64; 3]>>) -> Vec<u32> {
    if nodes.len() == dimension + 1 {
        return nodes.to_vec();
    }
    let lowest = (0..nodes.len()).min_by_key(|&k| nodes[k]).unwrap_or(0);
    if dimension == 2 {
        let halves = |first: usize| [0, 1, 2, 0, 2, 3].map(|k| nodes[(first + k) % 4]);
        let Some(points) = plane else { return halves(lowest).into() };
        let area = |corners: &[u32]| {
            let [a, b, c] = [0, 1, 2].map(|k| points[corners[k] as usize]);
            (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        };
        // Negative if the diagonal lies outside.
        let evenness = |first| area(&halves(first)[..3]) * area(&halves(first)[3..]);
        return halves(lowest + usize::from(evenness(lowest + 1) > evenness(lowest))).into();
    }
    let mut corners = Vec::new();
    for face in faces(nodes.len()).iter().filter(|face| !face.contains(&lowest)) {
        let face: Vec<_> = face.iter().map(|&k| nodes[k]).collect();
        for triangle in split(2, &face, None).chunks(3) {
            corners.push(nodes[lowest]);
            corners.extend(triangle);
        }
    }
    corners
}
