use super::*;

/// The largest errors of normal and curvature on an ellipsoid with shaken vertices.
fn ellipsoid_errors<const D: usize>(axes: [f64; D], edge_length: f64) -> [f64; 2] {
    let shape = Shape::sphere([0.0; D], 1.0, edge_length).unwrap();
    let (mut points, facets) = (shape.points().to_vec(), shape.facets().to_vec());
    let axes = Vector::from(axes);
    for (index, point) in points.iter_mut().enumerate() {
        let shake = Vector::from_fn(|axis, _| (((D * index + axis).pow(2)) as f64).sin());
        let direction = (Vector::from(*point) + shake * 0.2 * edge_length).normalize();
        *point = direction.component_mul(&axes).into();
    }
    let (normals, curvatures) = normals_and_curvature(&points, &facets, &vec![false; points.len()]);
    let hessian = axes.map(|axis| axis.powi(-2));
    (0..points.len()).fold([0.0; 2], |worst, i| {
        let gradient = Vector::from(points[i]).component_mul(&hessian);
        let n = gradient.normalize();
        let exact =
            (hessian.iter().sum::<f64>() - n.component_mul(&n).dot(&hessian)) / gradient.norm();
        let errors = [(Vector::from(normals[i]) - n).norm(), (curvatures[i] / exact - 1.0).abs()];
        [0, 1].map(|k| f64::max(worst[k], errors[k]))
    })
}

fn check_convergence<const D: usize>(axes: [f64; D]) {
    let [coarse, fine] = [0.1, 0.025].map(|length| ellipsoid_errors(axes, length));
    println!("{D}D: {coarse:?} then {fine:?}");
    assert!(fine[0] < coarse[0] / 25.0 && fine[0] < 1e-4);
    assert!(fine[1] < coarse[1] / 10.0 && fine[1] < 3e-3);
}

#[test]
fn errors_fall_at_second_order_on_irregular_ellipsoids() {
    check_convergence([1.0, 0.6]);
    check_convergence([1.0, 0.6, 0.8]);
}

#[test]
fn spheres_are_exact() {
    assert!(ellipsoid_errors([2.0; 2], 0.3).iter().all(|&error| error < 1e-10));
    assert!(ellipsoid_errors([2.0; 3], 0.3).iter().all(|&error| error < 1e-10));
}

#[test]
fn an_unresolved_rim_stays_convex_and_bounded() {
    let shape = Shape::sphere([0.0; 3], 1.0, 0.1).unwrap();
    let (mut points, facets) = (shape.points().to_vec(), shape.facets().to_vec());
    points.iter_mut().for_each(|point| point[2] *= 0.02);
    let (normals, curvatures) = normals_and_curvature(&points, &facets, &vec![false; points.len()]);
    for (i, point) in points.iter().enumerate() {
        assert!(Vector::from(normals[i]).dot(&Vector::from(*point)) > 0.0);
        // The exact curvature is at most 2501.
        assert!((-2.0..2501.0).contains(&curvatures[i]), "{} at {point:?}", curvatures[i]);
    }
}
