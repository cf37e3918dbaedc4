//! Shapes against their exact measures.

mod curvature;
mod remeshing;
mod soup;
mod validation;

use std::f64::consts::PI;

use ipmm_geometry::{Vector, area_normal, corners_of};

use ipmm_shape::*;

fn edge_lengths<const D: usize>(shape: &Shape<D>) -> Vec<f64> {
    let corners = shape.facets().iter().map(|facet| corners_of(shape.points(), facet));
    corners
        .flat_map(|c| (0..D).flat_map(move |i| (0..i).map(move |j| (c[i] - c[j]).norm())))
        .collect()
}

fn mean_edge_length<const D: usize>(shape: &Shape<D>) -> f64 {
    let lengths = edge_lengths(shape);
    lengths.iter().sum::<f64>() / lengths.len() as f64
}

fn euler_characteristic(shape: &Shape<3>) -> i64 {
    shape.points().len() as i64 - shape.facets().len() as i64 / 2
}

#[test]
fn spheres_start_with_the_papers_volume_errors() {
    let circle = Shape::sphere([0.5, 0.75], 0.15, 0.00213).unwrap();
    assert!((1.0 - circle.volume() / (PI * 0.15 * 0.15) - 3.352e-5).abs() < 1e-8);
    let sphere = Shape::sphere([0.5, 0.75, 0.0], 0.15, 0.0157).unwrap();
    let error = 1.0 - sphere.volume() / (4.0 / 3.0 * PI * 0.15f64.powi(3));
    assert!((error - 4.108e-3).abs() < 1e-4, "{error}");
}

#[test]
fn a_sphere_in_four_dimensions_has_no_flat_facets() {
    let sphere = Shape::sphere([1.0; 4], 2.0, 0.7).unwrap();
    assert!((mean_edge_length(&sphere) / 0.7 - 1.0).abs() < 0.03);
    assert!((0.9..1.0).contains(&(sphere.volume() / (PI * PI / 2.0 * 16.0))));
    let measures =
        sphere.facets().iter().map(|f| area_normal(&corners_of(sphere.points(), f)).norm());
    let smallest = measures.fold(f64::INFINITY, f64::min);
    assert!(smallest > 0.05 * sphere.measure() / sphere.facets().len() as f64, "{smallest}");
    let (_, curvatures) =
        normals_and_curvature(sphere.points(), sphere.facets(), &sharp_vertices(&sphere));
    assert!(curvatures.iter().all(|curvature| (curvature - 1.5).abs() < 1e-9));
}

#[test]
fn spheres_meet_any_edge_length() {
    for step in 0..30 {
        let wanted = 0.45 * 0.93f64.powi(step);
        let sphere = Shape::sphere([0.0; 3], 1.0, wanted).unwrap();
        assert_eq!(euler_characteristic(&sphere), 2);
        assert!((mean_edge_length(&sphere) / wanted - 1.0).abs() < 0.1, "{wanted}");
        assert!(edge_lengths(&sphere).iter().all(|l| (0.75..1.25).contains(&(l / wanted))));
    }
    assert_eq!(Shape::sphere([0.0; 3], 1.0, 1e300).unwrap().facets().len(), 20);
    assert!(matches!(Shape::sphere([0.0; 3], 1.0, 1e-9), Err(ShapeError::TooManyFacets { .. })));
}

fn sharp_vertices<const D: usize>(shape: &Shape<D>) -> Vec<bool> {
    let is_sharp =
        |v| shape.corners().contains(&v) || shape.sharp_edges().as_flattened().contains(&v);
    (0..shape.points().len() as u32).map(is_sharp).collect()
}

fn volume_of_phase_1<const D: usize>(shape: &Shape<D>) -> f64 {
    let cone = |(facet, [inner, outer]): (&[u32; D], &[Phase; 2])| {
        let corners = corners_of(shape.points(), facet);
        (f64::from(*inner == 1) - f64::from(*outer == 1)) * area_normal(&corners).dot(&corners[0])
    };
    shape.facets().iter().zip(shape.sides()).map(cone).sum::<f64>() / D as f64
}
